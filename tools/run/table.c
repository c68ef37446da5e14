#include "tools/run/table.h"

#include <inttypes.h>
#include <string.h>

#include "base/utf8.h"
#include "tools/cli/print.h"

enum {
    MIN_VALUE_COLUMNS = 12,
    MAX_NAME_COLUMNS = 32
};

struct widths {
    size_t name;
    int value;
};

static void fit_signal(struct widths *widths, const struct signal *signal, struct image image)
{
    size_t name = utf8_length(signal->name);
    widths->name = name > widths->name ? name : widths->name;
    struct reading reading = signal_read(signal, image);
    if (signal->kind == SIGNAL_NUMBER && reading.problem == NULL) {
        int value = (int)strlen(reading_display(reading).text);
        /* The longest name, so that the column stays still. */
        for (size_t i = 0; i < signal->conversion.name_count; i++) {
            int length = (int)utf8_length(signal->conversion.names[i].text);
            value = length > value && length <= MAX_NAME_COLUMNS ? length : value;
        }
        widths->value = value > widths->value ? value : widths->value;
    }
}

static struct widths measure_columns(const struct columns *columns,
                                     const struct sample_layout *layout,
                                     const struct sample *sample)
{
    struct widths widths = {0, MIN_VALUE_COLUMNS};
    for (size_t i = 0; i < columns->count; i++) {
        const struct column *column = &columns->items[i];
        fit_signal(&widths, column->signal, sample_image(layout, sample, column->station));
    }
    return widths;
}

static void print_signal(const struct signal *signal, struct image image, struct widths widths,
                         FILE *out)
{
    struct reading reading = signal_read(signal, image);
    struct error text = {""};
    bool numeric =
        reading.problem != NULL || (signal->kind != SIGNAL_BYTES && signal->kind != SIGNAL_WORD);
    describe_value(signal, image, &text);
    if (reading.problem != NULL) {
        print_line(out, "  %-*s  %*s (%s)", print_width(signal->name, widths.name), signal->name,
                   widths.value, "--", reading.problem);
    } else {
        print_line(out, "  %-*s  %*s %s%s", print_width(signal->name, widths.name), signal->name,
                   numeric ? print_width(text.text, (size_t)widths.value) : 0, text.text,
                   reading.name != NULL ? "" : reading.unit,
                   signal->output && numeric ? "  (output)" : "");
    }
}

static void measure(struct cycle_meter *meter, const struct sample *sample)
{
    if (meter->cycle == 0) {
        meter->cycle = 1;
    }
    if (sample->cycle > meter->cycle) {
        meter->mean = (sample->time - meter->time) / (time_ns)(sample->cycle - meter->cycle);
        meter->cycle = sample->cycle;
        meter->time = sample->time;
    }
}

struct error trip_text(const struct trip_report *trip)
{
    struct error text;
    error_set(&text, NOWHERE, "%s at %.3f s: %s", trip->trip->name,
              (double)trip->time / TIME_SECOND, trip->cause.text);
    return text;
}

void table_print(struct table *table, struct pbdp_bus *bus, const struct sample *sample, FILE *out)
{
    const struct sample_layout *layout = bus_layout(bus);
    const struct bench *bench = layout->bench;
    struct cycle_meter *meter = &table->meter;
    measure(meter, sample);
    print_line(out, "%.1f s  %s  cycle %" PRIu64 "  cycle time %s  %s at %" PRIu32 " bit/s",
               (double)sample->time / TIME_SECOND,
               sample->held ? "safe values" : mode_name(sample->mode), sample->cycle,
               meter->mean > 0 ? duration_text(meter->mean).text : "--", bench->bus.port,
               bench->bus.baud);
    if (sample->trip != NULL) {
        struct trip_report trip;
        bus_report_trip(bus, &trip);
        print_line(out, "TRIPPED: %s", trip_text(&trip).text);
    }
    struct widths widths = measure_columns(table->columns, layout, sample);
    for (size_t i = 0; i < bench->station_count; i++) {
        const struct station *station = &bench->stations[i];
        if (i > 0 && station->bus != station[-1].bus) {
            print_line(out, "bus %s  %s at %" PRIu32 " bit/s", station->bus->name,
                       station->bus->port, station->bus->baud);
        }
        print_line(out, "%s (%u)  %s  %s", station->name, station->address,
                   sample->stations[i].state, station->title);
        for (size_t j = 0; j < table->columns->count; j++) {
            const struct column *column = &table->columns->items[j];
            if (column->station == i) {
                print_signal(column->signal, sample_image(layout, sample, i), widths, out);
            }
        }
    }
}

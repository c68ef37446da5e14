#include "tools/run/table.h"

#include <inttypes.h>

#include "gsd/text/utf8.h"
#include "stack/engine/words.h"
#include "tools/print.h"

enum {
    VALUE_COLUMNS = 12
};

static size_t name_columns(const struct bench *bench)
{
    size_t columns = 0;
    for (size_t i = 0; i < bench->station_count; i++) {
        for (size_t j = 0; j < bench->stations[i].signal_count; j++) {
            const struct signal *signal = &bench->stations[i].signals[j];
            if (signal_is_logged(signal) && utf8_length(signal->name) > columns) {
                columns = utf8_length(signal->name);
            }
        }
    }
    return columns;
}

static void print_signal(const struct signal *signal, struct image image, size_t columns, FILE *out)
{
    struct reading reading = signal_read(signal, image);
    struct error text = {""};
    bool numeric =
        reading.problem != NULL || (signal->kind != SIGNAL_BYTES && signal->kind != SIGNAL_WORD);
    describe_value(signal, image, &text);
    if (reading.problem != NULL) {
        print_line(out, "  %-*s  %*s (%s)", print_width(signal->name, columns), signal->name,
                   VALUE_COLUMNS, "--", reading.problem);
    } else {
        print_line(out, "  %-*s  %*s %s%s", print_width(signal->name, columns), signal->name,
                   numeric ? VALUE_COLUMNS : 0, text.text, reading.unit,
                   signal->output && numeric ? "  (output)" : "");
    }
}

static void measure(struct cycle_meter *meter, const struct sample *sample)
{
    if (meter->cycle == 0) {
        meter->cycle = 1;
    }
    if (sample->cycle > meter->cycle) {
        meter->mean = (sample->time - meter->time) / (fdl_time)(sample->cycle - meter->cycle);
        meter->cycle = sample->cycle;
        meter->time = sample->time;
    }
}

void table_print(const struct samples *samples, const struct sample *sample,
                 struct cycle_meter *meter, FILE *out)
{
    const struct bench *bench = samples->bench;
    measure(meter, sample);
    print_line(out, "%.1f s  %s  cycle %" PRIu64 "  cycle time %s  %s at %" PRIu32 " bit/s",
               (double)sample->time / FDL_SECOND, mode_name(sample->mode), sample->cycle,
               meter->mean > 0 ? duration_text(meter->mean).text : "--", bench->port,
               bench->master.link.timing.baud);
    size_t columns = name_columns(bench);
    for (size_t i = 0; i < bench->station_count; i++) {
        const struct station *station = &bench->stations[i];
        print_line(out, "%s (%u)  %s  %s", station->name, station->dp.address,
                   sample->stations[i].state, station_title(station));
        for (size_t j = 0; j < station->signal_count; j++) {
            if (signal_is_logged(&station->signals[j])) {
                print_signal(&station->signals[j], sample_image(samples, sample, i), columns, out);
            }
        }
    }
}

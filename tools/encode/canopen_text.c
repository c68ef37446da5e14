/* A CANopen bench's frames and inputs, for people. */
#include <math.h>

#include "stack/canopen/explain/listing.h"
#include "tools/cli/print.h"
#include "tools/encode/canopen.h"
#include "tools/encode/fields.h"

struct page {
    const struct profile *profile;
    int part;
};

static void print_frame(void *context, const struct listed_frame *listed)
{
    static const char *const headings[] = {
        [PART_CHECKS] = "Checks",
        [PART_SETTINGS] = "Settings for the run",
        [PART_TPDOS] =
            "For each TPDO that must change, by what its records hold; undone if refused",
        [PART_RPDOS] =
            "For each RPDO that must change, by what its records hold; undone if refused",
        [PART_SUPERVISION] = "Supervision, as far as it has these objects",
        [PART_START] = "Start",
        [PART_OBJECTS] = "Scales and `object.` lines",
        [PART_OUTPUTS] = "Outputs",
        [PART_COMMANDS] = "Commands",
        [PART_CYCLIC] = "Repeated"};
    struct page *page = context;
    const struct canopen_frame *frame = &listed->frame;
    struct listing listing = {.bytes = frame->data, .open = listed->open};
    struct error sent = {""};
    if (page->part != (int)listed->part) {
        page->part = (int)listed->part;
        print_line(stdout, " %s:", headings[listed->part]);
    }
    print_line(stdout, "  %s %03X%s %s", can_service_name(can_service_of(frame)), frame->id,
               frame->length > 0 ? ":" : "",
               frame->remote ? "remote" : listed_hex(listing, 0, frame->length, true).text);
    explain_can_frame((struct explainer){&listing, print_field}, page->profile, frame,
                      listed->open);
    print_line(stdout, "    why: %s", listed->why);
    if (listed->period > 0) {
        error_append(&sent, " every %s", duration_text(listed->period).text);
    }
    if (listed->when != NULL) {
        error_append(&sent, " %s", listed->when);
    }
    if (listed->has_range) {
        error_append(&sent, "; any from %u to %u is kept", listed->lowest, listed->highest);
    }
    if (sent.text[0] != '\0') {
        print_line(stdout, "    sent:%s", sent.text);
    }
}

static struct error input_text(const struct station *station, size_t index)
{
    const struct node_input *input = &canopen_station(station)->inputs[index];
    struct error text = {""};
    for (size_t i = 0; i < station->signal_count; i++) {
        const struct signal *signal = &station->signals[i];
        struct field field = signal->conversion.field;
        if (!signal_is_of_input(signal, index)) {
            continue;
        }
        error_append(&text, "%s%s.%s", text.text[0] != '\0' ? ", " : "", station->name,
                     signal->name);
        if (field.bit_count > 0) {
            error_append(&text, field.bit_count > 1 ? " (bits %u-%u)" : " (bit %u)",
                         field.first_bit, field.first_bit + field.bit_count - 1);
        }
    }
    if (text.text[0] == '\0') {
        error_append(&text, "%s, which says whether the values are good", input->name);
    }
    error_append(&text, ": %s%s%s, object ", input->ratio != NULL ? "worked out from " : "",
                 field_type_name(input->type), input->may_be_shorter ? " or shorter" : "");
    for (size_t i = 0; i < input->source_count; i++) {
        error_append(&text, "%s%s", i > 0 ? " or " : "", sdo_address_text(input->sources[i]).text);
    }
    return text;
}

static void print_selected_pdo(const struct station *station, size_t number)
{
    const struct canopen_station *own = canopen_station(station);
    const struct pdo *layout = &own->tpdos[number].layout;
    const struct node_setting *pace = node_pace(station);
    time_ns period = node_pdo_period(station, number, pace != NULL ? pace->value : 0);
    struct error rate = {""};
    if (period > 0) {
        error_set(&rate, NOWHERE, ", %s a second%s",
                  close_text((double)TIME_SECOND / (double)period, 0.05).text,
                  pace != NULL && pace->lowest != pace->highest ? " unless its own pace is kept"
                                                                : "");
    }
    print_line(stdout, "  TPDO %zu, id %03X: %zu bytes%s", number + 1, pdo_frame_id(layout->cob_id),
               pdo_size(layout), rate.text);
    for (size_t i = 0, offset = 0; i < layout->count; offset += layout->entries[i++].bits / 8U) {
        bool used = false;
        for (size_t input = 0; input < own->input_count; input++) {
            struct input_route route = route_of_input(station, input);
            if (route.way == WAY_SELECTED_PDO && route.pdo == number && route.offset == offset) {
                used = true;
                print_field(&(struct listing){0}, offset, 0, input_text(station, input).text);
            }
        }
        if (!used) {
            print_field(&(struct listing){0}, offset, 0, "not used here");
        }
    }
}

static void print_inputs_by(const struct station *station, enum input_way way, const char *heading)
{
    for (size_t i = 0; i < canopen_station(station)->input_count; i++) {
        if (route_of_input(station, i).way != way) {
            continue;
        }
        if (heading != NULL) {
            print_line(stdout, "  %s:", heading);
        }
        heading = NULL;
        print_line(stdout, "    %s", input_text(station, i).text);
    }
}

static void print_inputs(const struct station *station)
{
    const struct canopen_station *own = canopen_station(station);
    print_line(stdout, " Inputs:%s", own->input_count == 0 ? " none" : "");
    for (size_t i = 0; own->input_count > 0 && i < NODE_PDOS; i++) {
        if (own->tpdos[i].layout.count > 0) {
            print_selected_pdo(station, i);
        } else if (own->tpdos[i].kind == PDO_FIXED) {
            print_line(
                stdout,
                "  TPDO %zu: its id and layout are read from %04zX and %04zX, and never written",
                i + 1, 0x1800 + i, 0x1A00 + i);
        }
    }
    print_inputs_by(
        station, WAY_MAPPING,
        "Their places depend on the device's mapping; any that no PDO carries is polled");
    print_inputs_by(station, WAY_POLLED, "Polled by SDO");
}

void print_can_bench(const struct bench *bench)
{
    const struct bench_bus *bus = &bench->bus;
    for (size_t i = 0; i < bench->station_count; i++) {
        const struct station *station = &bench->stations[i];
        print_line(stdout, "%s (%u)%s%s", station->name, station->address,
                   *station->title != '\0' ? ": " : "", station->title);
        list_node_frames((struct frame_lister){&(struct page){station->profile, -1}, print_frame},
                         station);
        print_inputs(station);
        fputs("\n", stdout);
    }
    print_line(stdout, "The bus: a planned load of up to %.0f %% of %u kbit/s",
               ceil(100 * canopen_bus(bus)->load), bus->baud / 1000);
    list_bus_frames((struct frame_lister){&(struct page){NULL, -1}, print_frame}, bus);
    fputs("\n", stdout);
    print_line(stdout,
               "?? is a byte that depends on the device's answers, or on what is set in the run.");
    print_line(
        stdout,
        "Not listed: the end of the run; the reads before and after a write, and of PDO records;");
    print_line(stdout, "and the probes, which read one of each node's settings again every %s.",
               duration_text(canopen_bus(bus)->probe_interval / TIME_MS * TIME_MS).text);
}

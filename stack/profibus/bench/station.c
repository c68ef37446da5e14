/* The keys of a station that are PROFIBUS's own, and what the engine needs of them. */
#include "base/name.h"
#include "stack/profibus/bench/reader.h"

const char *const profibus_station_keys[] = {"gsd",
                                             "encoding",
                                             "ident",
                                             "bind.",
                                             "module*",
                                             "param*",
                                             "cfg",
                                             "user_prm",
                                             "ext_prm",
                                             "watchdog",
                                             "dpv1",
                                             "fail_safe",
                                             "groups",
                                             "min_tsdr",
                                             "min_interval",
                                             "alarms",
                                             "watchdog_factors",
                                             "sync_request",
                                             "freeze_request",
                                             "sim.ramp",
                                             "sim.shaft",
                                             "sim.load",
                                             "parameter_slot",
                                             "parameter_axis",
                                             "parameter_timeout",
                                             "check_scale",
                                             NULL};

bool profibus_read_address(struct bench_reader *reader, const struct section *section,
                           struct station *station)
{
    int64_t address = 0;
    if (!section_require(section, "address", reader->error) ||
        !section_integer(section, "address", 0, FDL_MAX_ADDRESS - 1, &address, reader->error)) {
        if (name_equal(section_text(section, "address", ""), "126")) {
            error_append(
                reader->error,
                ". A new slave at 126 needs an address of its own first; see `pbdp set-address`");
        }
        return false;
    }
    station->address = (uint8_t)address;
    return address != profibus_master(reader->bench)->link.address ||
           FAIL_AT(reader->error, section_find(section, "address")->place,
                   "address %d is the master's own; change it here, or `address` in [bus]",
                   (int)address);
}

static bool lay_out_image(struct bench_reader *reader, struct station *station)
{
    const struct profibus_station *own = profibus_station(station);
    station->input_length = own->dp.inputs;
    station->output_length = own->dp.outputs;
    station->input_parts = 1;
    station->slot_count = own->config != NULL ? own->config->slot_count : 0;
    struct station_slot *slots =
        arena_alloc(&reader->bench->arena, station->slot_count + 1, sizeof *slots);
    for (size_t i = 0; slots != NULL && i < station->slot_count; i++) {
        const struct gsd_slot *slot = &own->config->slots[i];
        slots[i] = (struct station_slot){slot->number,
                                         {slot->input_offset, slot->module->inputs},
                                         {slot->output_offset, slot->module->outputs}};
    }
    station->slots = slots;
    return slots != NULL || FAIL_MEMORY(reader->error);
}

static bool read_parameter_channel(const struct section *section, struct parameter_channel *channel,
                                   struct error *error)
{
    int64_t slot = -1;
    int64_t axis = -1;
    bool good = section_integer(section, "parameter_slot", 0, UINT8_MAX - 1, &slot, error) &&
                section_integer(section, "parameter_axis", 0, UINT8_MAX, &axis, error) &&
                section_duration(section, "parameter_timeout", TIME_MS, 300 * TIME_SECOND,
                                 &channel->patience, error);
    channel->slot = slot < 0 ? 0 : (uint8_t)slot;
    channel->axis = axis < 0 ? 0 : (uint8_t)axis;
    channel->stated = slot >= 0 || axis >= 0;
    return good;
}

bool profibus_read_station(struct bench_reader *reader, const struct section *section,
                           struct station *station)
{
    struct profibus_station *own = station->own =
        arena_alloc(&reader->bench->arena, 1, sizeof *own);
    if (own == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    own->dp.address = station->address;
    if (!read_station_bytes(reader, section, station) ||
        !read_station_parameters(reader, section, station) ||
        !read_parameter_channel(section, &own->parameters, reader->error)) {
        return false;
    }
    own->file_parameters = own->parameters;
    if (section_find(section, "gsd") == NULL) {
        bench_warn_unused(reader, section_find(section, "encoding"),
                          "without `gsd`, whose encoding it names");
    }
    if (own->dp.ext_prm_length == 0) {
        bench_warn_unused(reader, section_find(section, "ext_prm"), "without bytes");
    }
    station->title = station->profile != NULL ? station->profile->title
                     : own->gsd != NULL       ? own->gsd->model
                                              : "";
    return lay_out_image(reader, station);
}

static bool find_slot(struct bench_reader *reader, const struct section *attributes,
                      const struct station *station, bool output, struct span *span)
{
    *span = (struct span){0, output ? station->output_length : station->input_length};
    int64_t number = -1;
    if (!section_integer(attributes, "slot", 0, UINT8_MAX, &number, reader->error)) {
        return false;
    }
    for (size_t i = 0; i < station->slot_count; i++) {
        if (station->slots[i].number == number) {
            *span = output ? station->slots[i].outputs : station->slots[i].inputs;
            return true;
        }
    }
    return number < 0 || FAIL_AT(reader->error, attributes->place,
                                 "%s has no module in slot %d; `pbdp encode` shows the slots",
                                 station->name, (int)number);
}

bool profibus_place_signal(struct bench_reader *reader, const struct section *attributes,
                           struct station *station, struct signal *signal)
{
    static const char *const orders[] = {"big", "little", NULL};
    struct error *error = reader->error;
    struct field *field = &signal->conversion.field;
    int order = 0;
    int64_t offset = 0;
    struct span span;
    if (!section_choice(attributes, "endian", orders, &order, error) ||
        !section_integer(attributes, "offset", 0, IMAGE_MAX_BYTES - 1, &offset, error) ||
        !find_slot(reader, attributes, station, signal->output, &span)) {
        return false;
    }
    field->offset = span.offset + (size_t)offset;
    field->little_endian = order == 1;
    size_t width = field_width(field->type);
    if (width == 1) {
        bench_warn_unused(reader, section_find(attributes, "endian"), "on a single byte");
    }
    return (size_t)offset + width <= span.length ||
           FAIL_AT(error, attributes->place, "%s ends at byte %zu, but the %s has %zu bytes of %s",
                   attributes->kind, (size_t)offset + width,
                   section_find(attributes, "slot") != NULL ? "module" : "station", span.length,
                   signal->output ? "outputs" : "inputs");
}

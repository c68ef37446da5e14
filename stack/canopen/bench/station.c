/* The keys of a station that are CANopen's own, and the signals of a node without a profile. */
#include "base/name.h"
#include "stack/canopen/bench/reader.h"

enum {
    FIRST_APPLICATION_INDEX = 0x2000
};

const char *const canopen_station_keys[] = {"supervision", "on_alarm", "timeout",
                                            "watchdog",    "cob_id.",  "eds",
                                            "encoding",    "download", NULL};

static const struct object error_register = {
    .name = "error register", .address = {0x1001, 0}, .conversion.field.type = FIELD_UINT8};
static const struct profile_node any_node = {
    .pdos = {{.kind = PDO_FREE}, {.kind = PDO_FREE}, {.kind = PDO_FREE}, {.kind = PDO_FREE}},
    .supervision = NODE_ANY_SUPERVISION,
    .alarm = &error_register,
    .alarm_mask = 0xFF,
    .alarm_byte = -1};

bool canopen_read_address(struct bench_reader *reader, const struct section *section,
                          struct station *station)
{
    int64_t address = 0;
    if (!section_require(section, "address", reader->error) ||
        !section_integer(section, "address", 1, CANOPEN_MAX_NODE, &address, reader->error)) {
        return false;
    }
    station->address = (uint8_t)address;
    return address != canopen_bus(station->bus)->own_id ||
           FAIL_AT(reader->error, section_find(section, "address")->place,
                   "node id %d is the master's own; change it here, or `address` in [bus]",
                   (int)address);
}

struct field node_add_field(struct station *station, bool output, enum field_type type)
{
    size_t *length = output ? &station->output_length : &station->input_length;
    struct field field = {.offset = *length, .type = type};
    *length += field_width(type);
    return field;
}

struct node_input *node_add_input(struct station *station, const char *name, enum field_type type,
                                  struct place place, struct error *error)
{
    struct canopen_station *own = canopen_station(station);
    if (own->input_count == NODE_MAX_INPUTS) {
        error_set(error, place, "more than the limit of %d inputs on a node", NODE_MAX_INPUTS);
        return NULL;
    }
    struct node_input *input = &own->inputs[own->input_count++];
    *input = (struct node_input){.name = name, .field = node_add_field(station, false, type)};
    input->type = type;
    station->input_parts = own->input_count + 1;
    return input;
}

struct node_output *node_add_output(struct station *station, struct node_output output,
                                    struct place place, struct error *error)
{
    struct canopen_station *own = canopen_station(station);
    if (own->output_count == NODE_MAX_OUTPUTS) {
        error_set(error, place, "more than the limit of %d outputs on a node", NODE_MAX_OUTPUTS);
        return NULL;
    }
    own->outputs[own->output_count] = output;
    return &own->outputs[own->output_count++];
}

static const struct field *place_input(struct station *station, struct signal *signal,
                                       struct sdo_address address, struct place place,
                                       struct error *error)
{
    struct canopen_station *own = canopen_station(station);
    struct node_input *input = own->inputs;
    while (input < own->inputs + own->input_count && !sdo_same_address(*input->sources, address)) {
        input++;
    }
    if (input == own->inputs + own->input_count) {
        input = node_add_input(station, signal->name, signal->conversion.field.type, place, error);
    }
    if (input == NULL) {
        return NULL;
    }
    input->sources[0] = address;
    input->source_count = 1;
    signal->part = (unsigned)(input - own->inputs);
    return &input->field;
}

static const struct field *place_output(struct station *station, const struct signal *signal,
                                        struct sdo_address address, struct place place,
                                        struct error *error)
{
    struct canopen_station *own = canopen_station(station);
    for (size_t i = 0; i < own->output_count; i++) {
        if (sdo_same_address(own->outputs[i].address, address)) {
            return &own->outputs[i].field;
        }
    }
    if (address.index < FIRST_APPLICATION_INDEX) {
        error_set(error, place,
                  "%s: objects below 2000 set up the communication, and cannot be outputs; use "
                  "`pbdp write`",
                  signal->name);
        return NULL;
    }
    enum field_type type = signal->conversion.field.type;
    struct node_output output = {
        signal->name, OUTPUT_VALUE, address, type, node_add_field(station, true, type), 0, 0};
    const struct node_output *added = node_add_output(station, output, place, error);
    return added != NULL ? &added->field : NULL;
}

/* Signals that name one object, such as its bits, share its place. */
bool canopen_place_signal(struct bench_reader *reader, const struct section *attributes,
                          struct station *station, struct signal *signal)
{
    struct error *error = reader->error;
    struct field *field = &signal->conversion.field;
    struct object_address address;
    const struct setting *object = section_find(attributes, "object");
    if (object == NULL) {
        return FAIL_AT(error, attributes->place, "%s needs its object, as in `int16 object=6401.1`",
                       attributes->kind);
    }
    const struct eds *eds = station_eds(station);
    if (eds != NULL && !find_signal_in_eds(reader, attributes, eds, signal, &address)) {
        return false;
    }
    if (eds == NULL && !object_parse_address(object->value, &address, error)) {
        return FAIL_SETTING(error, object);
    }
    const struct field *place =
        signal->output
            ? place_output(station, signal, sdo_address_of(address), attributes->place, error)
            : place_input(station, signal, sdo_address_of(address), attributes->place, error);
    if (place == NULL) {
        return false;
    }
    field->offset = place->offset;
    return field_width(place->type) == field_width(field->type) ||
           FAIL_AT(error, attributes->place,
                   "%s: an earlier line gives %s the type %s; give this one that too",
                   attributes->kind, object_address_text(address).text,
                   field_type_name(place->type));
}

static bool read_id(struct bench_reader *reader, const struct setting *line, const char *name,
                    struct canopen_station *own)
{
    static const char *const names[] = {"tpdo1", "tpdo2", "tpdo3", "tpdo4", "rpdo1",
                                        "rpdo2", "rpdo3", "rpdo4", NULL};
    int64_t id = 0;
    int number = name_choose(name, names, "PDO", reader->error);
    if (number < 0 || !parse_integer(line->value, 1, 0x7FF, &id, reader->error)) {
        return FAIL_SETTING(reader->error, line);
    }
    struct node_pdo *pdo =
        number < NODE_PDOS ? &own->tpdos[number] : &own->rpdos[number - NODE_PDOS];
    if (pdo->kind != PDO_FREE) {
        return FAIL_AT(reader->error, line->place,
                       "%s: a run never changes this device's COB-IDs; remove the line", line->key);
    }
    /* Up to 0x0FF lie SYNC and the emergency messages, and at 0x100 the time stamp. */
    if (!pdo_id_is_allowed((uint32_t)id) || id <= 0x100) {
        return FAIL_AT(reader->error, line->place,
                       "%s: 0x%03X belongs to another service; choose from 0x181 to 0x57F",
                       line->key, (unsigned)id);
    }
    pdo->stated_id = (uint32_t)id;
    pdo->id_place = line->place;
    return true;
}

static bool read_habits(struct bench_reader *reader, const struct section *section,
                        struct canopen_station *own)
{
    static const char *const supervisions[] = {NODE_SUPERVISION_NAMES, NULL};
    static const char *const reactions[] = {"withdraw", "warn", NULL};
    int supervision = NODE_ANY_SUPERVISION;
    int reaction = 0;
    if (!section_choice(section, "supervision", supervisions, &supervision, reader->error) ||
        !section_choice(section, "on_alarm", reactions, &reaction, reader->error) ||
        !section_duration(section, "timeout", NODE_MIN_TIMEOUT, NODE_MAX_TIMEOUT, &own->timeout,
                          reader->error)) {
        return false;
    }
    own->supervision = supervision != NODE_ANY_SUPERVISION ? (enum node_supervision)supervision
                                                           : own->traits->supervision;
    own->ignores_alarms = reaction == 1;
    for (const struct setting *line = section->settings; line < section->settings + section->count;
         line++) {
        const char *name = setting_after(line, "cob_id.");
        if (name != NULL && !read_id(reader, line, name, own)) {
            return false;
        }
    }
    return true;
}

static void take_traits(struct station *station)
{
    struct canopen_station *own = canopen_station(station);
    own->traits = station_is_device(station) ? &station->profile->node : &any_node;
    bool all_free = true;
    for (size_t i = 0; i < NODE_PDOS; i++) {
        const struct profile_pdo *pdo = &own->traits->pdos[i];
        own->tpdos[i] = (struct node_pdo){
            .kind = pdo->kind, .follows_sync = pdo->follows_sync, .rate = pdo->rate};
        all_free &= pdo->kind == PDO_FREE;
    }
    for (size_t i = 0; all_free && i < NODE_PDOS; i++) {
        own->rpdos[i].kind = PDO_FREE;
    }
}

bool canopen_read_station(struct bench_reader *reader, const struct section *section,
                          struct station *station)
{
    static const char *const of_plain_node[] = {"input.", "output.", NULL};
    static const char *const of_profile[] = {"format", "inputs",    "outputs", "enable", "decimals",
                                             "unit",   "decimals.", "unit.",   NULL};
    static const char *const of_file[] = {"eds", "encoding", "download", NULL};
    struct bench *bench = reader->bench;
    struct canopen_station *own = station->own = arena_alloc(&bench->arena, 1, sizeof *own);
    if (own == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    own->timeout = canopen_bus(station->bus)->timeout;
    station->input_parts = 1;
    station->has_object_channel = station->values_await_setup = station->own_scale_counts = true;
    if (section_find(section, "device") != NULL
            ? !bench_read_profile(reader, section, station) ||
                  !refuse_keys(reader, section, of_file,
                               "doesn't go with `device`, whose profile describes the node; keep "
                               "one of them") ||
                  !refuse_keys(
                      reader, section, of_plain_node,
                      "doesn't go with `device`; choose the data with `inputs` and `outputs`")
            : !refuse_keys(
                  reader, section, of_profile,
                  "is for a station with `device = PROFILE`. Without one, name each signal, "
                  "as in `input.position = uint32 object=6004.0`") ||
                  !read_eds_node(reader, section, station)) {
        return false;
    }
    station->title = station->profile != NULL ? station->profile->title : "";
    take_traits(station);
    return read_habits(reader, section, own) &&
           (!station_is_device(station) || read_profile_node(reader, section, station));
}

bool node_holds_outputs(const struct station *station)
{
    const struct canopen_station *own = canopen_station(station);
    bool holds = false;
    for (size_t i = 0; i < own->output_count; i++) {
        holds |= own->outputs[i].kind == OUTPUT_VALUE;
    }
    return holds;
}

time_ns node_supervision_period(const struct station *station)
{
    return (station->watchdog_ms > 0 ? station->watchdog_ms / 4 : 250) * TIME_MS;
}

const struct setup_step *node_stated(const struct station *station, struct sdo_address address,
                                     uint32_t *raw)
{
    for (const struct setup_step *step = station->setup_steps;
         station->setup_writes > 0 && step < station->setup_steps + station->setup_step_count;
         step++) {
        const struct object *object = step->object;
        struct record record;
        if (step->value != NULL && sdo_same_address(sdo_address_of(object->address), address) &&
            object->conversion.channel == NO_CHANNEL &&
            object_encode_value(object, NULL, step->value, &record, &(struct error){""})) {
            *raw = field_get(object->conversion.field, record.bytes);
            return step;
        }
    }
    return NULL;
}

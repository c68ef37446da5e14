/* The lines of a profile's [simulation] that describe a CANopen node. */
#include <stdio.h>
#include <string.h>

#include "base/attributes.h"
#include "base/bytes.h"
#include "base/name.h"
#include "devices/profile_reader.h"

static const char *const node_keys[] = {
    "boot_up", "sized_replies", "indexed_aborts", "block_transfer", "pdo_at_start", "lss",
    "alarm",   "rpm",           "mapping",        "rpdo_mapping",   "absent",       "value.",
    "mirror.", "pdo1.",         "pdo2.",          "pdo3.",          "pdo4."};

struct node_reader {
    struct profile *profile;
    struct simulated_node *node;
    struct arena *arena;
    struct error *error;
};

/* A channel may have any of these names, and then the line is the channel's. */
bool profile_is_node_line(const struct profile *profile, const struct setting *line)
{
    bool found = false;
    for (size_t i = 0; i < COUNT_OF(node_keys); i++) {
        found |= strchr(node_keys[i], '.') != NULL ? setting_after(line, node_keys[i]) != NULL
                                                   : name_equal(line->key, node_keys[i]);
    }
    for (size_t i = 0; i < profile->channel_count; i++) {
        found &= !name_equal(line->key, profile->channels[i].name);
    }
    return found;
}

void profile_hint_at_node_lines(const struct profile *profile, const struct setting *line,
                                struct error *error)
{
    if (profile->protocol != PROTOCOL_CANOPEN) {
        return;
    }
    struct nearest nearest = {.wanted = line->key};
    for (size_t i = 0; i < profile->channel_count; i++) {
        nearest_offer(&nearest, profile->channels[i].name);
    }
    for (size_t i = 0; i < COUNT_OF(node_keys); i++) {
        nearest_offer(&nearest, node_keys[i]);
    }
    error_set(error, NOWHERE, "\"%s\" is neither a channel nor a key of [simulation]", line->key);
    nearest_hint(&nearest, error);
}

static const struct object *find(const struct node_reader *reader, const struct setting *line,
                                 const char *name, bool whole_number)
{
    const struct object *object = profile_find_object(reader->profile, name, reader->error);
    if (object != NULL && whole_number && (object->is_text || object_is_part(object))) {
        error_set(reader->error, NOWHERE,
                  "%s is a text or some bits; name a whole object with a number", object->name);
        object = NULL;
    }
    if (object == NULL) {
        (void)FAIL_SETTING(reader->error, line);
    }
    return object;
}

static struct simulated_object *habits_of(const struct node_reader *reader,
                                          const struct object *object)
{
    return &reader->node->objects[object - reader->profile->objects];
}

static bool read_item(const struct node_reader *reader, const struct setting *line,
                      const char *text, bool whole_number, struct listed_object *item)
{
    size_t length = strcspn(text, ":");
    const char *name = arena_span(reader->arena, text, length);
    if (name == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    if ((item->object = find(reader, line, name, whole_number)) == NULL) {
        return false;
    }
    int64_t bits = 8 * (int64_t)field_width(item->object->conversion.field.type);
    if (text[length] != '\0' && !parse_integer(text + length + 1, 1, bits, &bits, reader->error)) {
        return FAIL_SETTING(reader->error, line);
    }
    item->bits = (unsigned)bits;
    return true;
}

static bool read_list(const struct node_reader *reader, const struct setting *line,
                      bool whole_numbers, struct object_list *list)
{
    const char **names =
        text_split(reader->arena, name_equal(line->value, "none") ? "" : line->value, ", \t");
    for (list->count = 0; names != NULL && names[list->count] != NULL;) {
        list->count++;
    }
    list->items = arena_alloc(reader->arena, list->count + 1, sizeof *list->items);
    if (names == NULL || list->items == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    for (size_t i = 0; i < list->count; i++) {
        if (!read_item(reader, line, names[i], whole_numbers, &list->items[i])) {
            return false;
        }
    }
    return true;
}

static bool read_mapping(const struct node_reader *reader, const struct setting *line,
                         struct object_list *list)
{
    if (!read_list(reader, line, true, list)) {
        return false;
    }
    size_t bits = 0;
    for (size_t i = 0; i < list->count; i++) {
        bits += list->items[i].bits;
    }
    return (bits <= 64 && list->count <= PDO_MAX_INPUTS) ||
           FAIL_AT(reader->error, line->place, "%s: a frame has room for 8 bytes, and %d objects",
                   line->key, PDO_MAX_INPUTS);
}

static bool read_absent(const struct node_reader *reader, const struct setting *line)
{
    struct object_list list;
    if (!read_list(reader, line, false, &list)) {
        return false;
    }
    for (size_t i = 0; i < list.count; i++) {
        habits_of(reader, list.items[i].object)->absent = true;
    }
    return true;
}

static bool read_alarm(const struct node_reader *reader, const struct setting *line)
{
    static const char *const keys[] = {"bits", "code", "register", "stops", NULL};
    struct simulated_node *node = reader->node;
    struct section attributes;
    int64_t bits = node->alarm.bits;
    int64_t code = node->alarm.code;
    int64_t error_register = node->alarm.error_register;
    bool good =
        setting_attributes(line, keys, reader->arena, &attributes, reader->error) &&
        section_integer(&attributes, "bits", 1, UINT32_MAX, &bits, reader->error) &&
        section_integer(&attributes, "code", 1, UINT16_MAX, &code, reader->error) &&
        section_integer(&attributes, "register", 0, UINT8_MAX, &error_register, reader->error) &&
        section_yes_no(&attributes, "stops", &node->alarm.stops, reader->error);
    node->alarm.bits = (uint32_t)bits;
    node->alarm.code = (uint16_t)code;
    node->alarm.error_register = (uint8_t)error_register;
    return good;
}

static bool read_value(const struct node_reader *reader, const struct setting *line,
                       const char *name)
{
    const struct object *object = find(reader, line, name, false);
    struct given_value given;
    struct record record;
    if (object == NULL) {
        return false;
    }
    if (object_is_part(object)) {
        return FAIL_AT(reader->error, line->place,
                       "%s: these are some bits; give the value of their whole object", line->key);
    }
    reader->profile->objects[object - reader->profile->objects].simulated = line->value;
    return (object->conversion.channel != NO_CHANNEL
                ? conversion_parse(&object->conversion, line->value, &given, reader->error)
                : object_encode(object, NULL, line->value, &record, reader->error)) ||
           FAIL_SETTING(reader->error, line);
}

static bool read_content(const struct node_reader *reader, const struct setting *line)
{
    struct simulated_content *content = &reader->node->contents[reader->node->content_count++];
    char prefix[] = "pdo1.";
    for (; setting_after(line, prefix) == NULL; prefix[3]++) {
        content->pdo++;
    }
    if (reader->profile->node.pdos[content->pdo].kind != PDO_SELECTED) {
        return FAIL_AT(reader->error, line->place, "%s: [pdo %c] has no `source`", line->key,
                       prefix[3]);
    }
    return (parse_integer(setting_after(line, prefix), 0, UINT32_MAX, &content->code,
                          reader->error) ||
            FAIL_SETTING(reader->error, line)) &&
           read_mapping(reader, line, &content->objects);
}

static bool read_about_object(const struct node_reader *reader, const struct setting *line)
{
    const char *name = setting_after(line, "value.");
    if (name != NULL) {
        return read_value(reader, line, name);
    }
    if ((name = setting_after(line, "mirror.")) == NULL) {
        return read_content(reader, line);
    }
    const struct object *object = find(reader, line, name, true);
    if (object == NULL) {
        return false;
    }
    return (habits_of(reader, object)->mirrors = find(reader, line, line->value, true)) != NULL;
}

static bool read_line(const struct node_reader *reader, const struct section *section,
                      const struct setting *line)
{
    static const char *const lss_kinds[] = {"no", "yes", "restarts", NULL};
    struct simulated_node *node = reader->node;
    bool *const switches[] = {&node->boot_up, &node->sized_replies, &node->indexed_aborts,
                              &node->block_transfer, &node->pdo_at_start};
    for (size_t i = 0; i < COUNT_OF(switches); i++) {
        if (name_equal(line->key, node_keys[i])) {
            return section_yes_no(section, line->key, switches[i], reader->error);
        }
    }
    if (name_equal(line->key, "lss")) {
        int kind = 0;
        bool good = section_choice(section, "lss", lss_kinds, &kind, reader->error);
        node->lss = (enum simulated_lss)kind;
        return good;
    }
    if (name_equal(line->key, "rpm")) {
        return profile_read_wave(reader->profile, line, reader->arena, &node->rpm, reader->error) &&
               ((!node->rpm.ramp && node->rpm.factors[0] == NO_CHANNEL) ||
                FAIL_AT(reader->error, line->place, "rpm: it can only be a sine"));
    }
    return name_equal(line->key, "alarm")          ? read_alarm(reader, line)
           : name_equal(line->key, "absent")       ? read_absent(reader, line)
           : name_equal(line->key, "mapping")      ? read_mapping(reader, line, &node->mapping)
           : name_equal(line->key, "rpdo_mapping") ? read_mapping(reader, line, &node->rpdo_mapping)
                                                   : read_about_object(reader, line);
}

/* A copy shows the setting that has its name and a format's suffix. */
static void link_copies(const struct node_reader *reader)
{
    const struct profile *profile = reader->profile;
    for (size_t i = 0; i < profile->object_count; i++) {
        for (size_t j = 0; profile->objects[i].access == OBJECT_COPY && j < profile->format_count;
             j++) {
            char name[SECTIONS_MAX_KEY + 64];
            snprintf(name, sizeof name, "%s%s", profile->objects[i].name,
                     profile->formats[j].suffix);
            size_t twin = name_index_find(&profile->object_names, name);
            if (twin != NAME_NOT_FOUND && profile->objects[twin].access == OBJECT_SETTING) {
                reader->node->objects[i].mirrors = &profile->objects[twin];
            }
        }
    }
}

bool profile_read_simulated_node(struct profile *profile, const struct sections *sections,
                                 struct arena *arena, struct error *error)
{
    const struct section *section = sections_find(sections, "simulation", "");
    size_t count = section != NULL ? section->count : 0;
    struct simulated_node *node = &profile->simulated_node;
    struct node_reader reader = {profile, node, arena, error};
    *node = SIMULATED_TEXTBOOK_NODE;
    node->rpm.factors[0] = node->rpm.factors[1] = NO_CHANNEL;
    node->objects = arena_alloc(arena, profile->object_count + 1, sizeof *node->objects);
    node->contents = arena_alloc(arena, count + 1, sizeof *node->contents);
    if (node->objects == NULL || node->contents == NULL) {
        return FAIL_MEMORY(error);
    }
    link_copies(&reader);
    for (size_t i = 0; i < count; i++) {
        if (profile_is_node_line(profile, &section->settings[i]) &&
            !read_line(&reader, section, &section->settings[i])) {
            return false;
        }
    }
    return true;
}

#include "stack/canopen/survey/node.h"

#include <string.h>

#include "base/utf8.h"
#include "devices/profile_file.h"
#include "stack/canopen/bench/settings.h"

static bool has_type_object(const struct profile *profile)
{
    return profile_object_for(profile, PURPOSE_TYPE) != NULL;
}

bool can_profiles_load(struct can_profiles *profiles, struct arena *arena, struct error *error)
{
    profiles->count = 0;
    for (const struct source *file = device_files;
         file->name != NULL && profiles->count < CAN_MAX_PROFILES; file++) {
        if (strstr(file->name, ".ini") == NULL) {
            continue;
        }
        const struct profile *profile = profile_parse(*file, PROTOCOL_CANOPEN, arena, error);
        /* One that is for PROFIBUS alone gives NULL. */
        if (profile != NULL && has_type_object(profile)) {
            profiles->items[profiles->count++] = profile;
        }
    }
    return profiles->count > 0;
}

static bool read_record(struct can_line *line, struct can_node *node, struct sdo_address address,
                        size_t size, struct record *record)
{
    struct sdo_transfer transfer = {.address = address,
                                    .data = record->bytes,
                                    .length = sizeof record->bytes,
                                    .type_size = size};
    if (node->fell_silent) {
        return false;
    }
    enum sdo_outcome outcome = can_line_transfer(line, node->id, &transfer, line->timeout);
    /* Some nodes ignore a request for an object that they lack. The next read tells. */
    node->fell_silent = outcome == SDO_NOT_SENT || line->failed;
    record->length = transfer.length;
    return outcome == SDO_DONE;
}

struct can_number can_node_read(struct can_line *line, struct can_node *node,
                                struct sdo_address address, size_t size)
{
    struct record record;
    bool known = read_record(line, node, address, size, &record) && record.length > 0 &&
                 record.length <= sizeof(uint32_t);
    return (struct can_number){known, known ? bytes_get_little(record.bytes, record.length) : 0};
}

struct can_number can_node_read_object(struct can_line *line, struct can_node *node,
                                       const struct object *object)
{
    return can_node_read(line, node, sdo_address_of(object->address),
                         field_width(object->conversion.field.type));
}

static void read_text(struct can_line *line, struct can_node *node, struct sdo_address address,
                      struct can_text *text)
{
    struct record record;
    if (read_record(line, node, address, 0, &record)) {
        *text = (struct can_text){""};
        memcpy(text->text, record.bytes, record.length);
        for (size_t end = strlen(text->text); end > 0 && text->text[end - 1] == ' '; end--) {
            text->text[end - 1] = '\0';
        }
        utf8_make_printable(text->text);
    }
}

static bool fits(struct can_line *line, struct can_node *node, const struct profile *profile)
{
    for (const struct object *object = profile->objects;
         object < profile->objects + profile->object_count; object++) {
        struct record record;
        struct error cause;
        size_t size = object->is_text ? 0 : field_width(object->conversion.field.type);
        if (object->purpose == PURPOSE_TYPE &&
            !(read_record(line, node, sdo_address_of(object->address), size, &record) &&
              object_check_type(object, &record, &cause))) {
            return false;
        }
    }
    return true;
}

static void read_own_text(struct can_line *line, struct can_node *node, enum object_purpose purpose,
                          struct can_text *text)
{
    const struct object *object = profile_object_for(node->profile, purpose);
    if (object != NULL && object->is_text && text->text[0] == '\0') {
        read_text(line, node, sdo_address_of(object->address), text);
    }
}

static void recognise(struct can_line *line, const struct can_profiles *profiles,
                      struct can_node *node)
{
    for (size_t i = 0; i < profiles->count && node->lookalike == NULL; i++) {
        if (fits(line, node, profiles->items[i])) {
            *(node->profile == NULL ? &node->profile : &node->lookalike) = profiles->items[i];
        }
    }
    if (node->profile != NULL) {
        read_own_text(line, node, PURPOSE_FIRMWARE, &node->firmware);
        read_own_text(line, node, PURPOSE_SERIAL, &node->serial);
    }
}

void can_node_identify(struct can_line *line, const struct can_profiles *profiles, uint8_t id,
                       struct can_node *node)
{
    *node = (struct can_node){.id = id};
    if (!line->traffic.nodes[id].answers) {
        node->fell_silent = true;
        return;
    }
    node->device_type = can_node_read(line, node, (struct sdo_address){0x1000, 0}, 4);
    node->error_register = can_node_read(line, node, (struct sdo_address){0x1001, 0}, 1);
    for (uint8_t part = 0; part < CAN_IDENTITY_PARTS && node->identity[0].known == (part > 0);
         part++) {
        node->identity[part] =
            can_node_read(line, node, (struct sdo_address){0x1018, (uint8_t)(part + 1)}, 4);
    }
    read_text(line, node, (struct sdo_address){0x1008, 0}, &node->name);
    read_text(line, node, (struct sdo_address){0x1009, 0}, &node->hardware);
    read_text(line, node, (struct sdo_address){0x100A, 0}, &node->firmware);
    recognise(line, profiles, node);
}

static void read_pdo(struct can_line *line, struct can_node *node, struct pdo *pdo)
{
    struct pdo_reading reading = {0};
    struct sdo_address address;
    size_t size = 0;
    while (pdo_next_read(pdo, &reading, &address, &size)) {
        struct can_number number = can_node_read(line, node, address, size);
        pdo_take_read(pdo, &reading, number.known ? &number.value : NULL);
    }
    if (!reading.exists || !pdo_mapping_is_sound(pdo)) {
        pdo->count = 0;
    }
}

void can_node_read_pdos(struct can_line *line, struct can_node *node)
{
    for (size_t to_node = 0; to_node < 2; to_node++) {
        for (size_t number = 0; number < NODE_PDOS; number++) {
            struct pdo *pdo = &node->pdos[to_node][number];
            *pdo = (struct pdo){.to_node = to_node != 0, .number = (uint16_t)number};
            read_pdo(line, node, pdo);
        }
    }
}

bool can_node_has_identity(const struct can_node *node)
{
    bool whole = true;
    for (size_t part = 0; part < CAN_IDENTITY_PARTS; part++) {
        whole &= node->identity[part].known;
    }
    return whole;
}

const char *can_state_name(const struct can_heard *heard)
{
    switch (heard->state) {
    case NMT_STOPPED:
        return "stopped";
    case NMT_OPERATIONAL:
        return "operational";
    case NMT_PRE_OPERATIONAL:
        return "pre-operational";
    default:
        return NULL;
    }
}

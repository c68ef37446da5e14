/* The entries that CompactSubObj and CompactPDO imply, as drafts like those with a section. */
#include <string.h>

#include "eds/parser.h"

enum {
    MAX_COMPACT = 255
};

struct implied {
    const char *name;
    const char *type;
    const char *access;
    const char *value;
};

static void fill(struct eds_draft *draft, enum eds_key key, const char *text)
{
    draft->keys[key] = draft->keys[key] != NULL ? draft->keys[key] : text;
}

/* What the file says of the member itself comes first. */
static struct eds_draft *imply(struct eds_parser *parser, struct eds_draft_object *object,
                               unsigned sub, struct implied implied)
{
    struct eds_draft *member = eds_draft_member(parser, object, (uint8_t)sub);
    if (member != NULL) {
        member->line = member->line != 0 ? member->line : object->own.line;
        fill(member, KEY_NAME, implied.name);
        fill(member, KEY_DATA_TYPE, implied.type);
        fill(member, KEY_ACCESS, implied.access);
        fill(member, KEY_DEFAULT, implied.value);
    }
    return member;
}

static const char *text_of(struct eds_parser *parser, const char *prefix, unsigned number)
{
    const char *text = arena_printf(&parser->scratch, "%s%u", prefix, number);
    if (text == NULL) {
        error_set(parser->error, NOWHERE, "out of memory");
        parser->failed = true;
    }
    return text;
}

static void expand_array(struct eds_parser *parser, struct eds_draft_object *object, unsigned count)
{
    const char *const *keys = object->own.keys;
    for (enum eds_key key = 0; key < KEY_COUNT; key++) {
        if (keys[key] != NULL && strlen(keys[key]) > EDS_MAX_NAME_LENGTH) {
            error_set(parser->error, EDS_PLACE(parser, object->own.line),
                      "a value of a compact array is longer than the limit of %d bytes",
                      EDS_MAX_NAME_LENGTH);
            parser->failed = true;
            return;
        }
    }
    imply(parser, object, 0,
          (struct implied){"NrOfObjects", "5", "ro", text_of(parser, "", count)});
    for (unsigned sub = 1; sub <= count; sub++) {
        struct implied implied = {NULL, keys[KEY_DATA_TYPE], keys[KEY_ACCESS], keys[KEY_DEFAULT]};
        struct eds_draft *member = imply(parser, object, sub, implied);
        if (member != NULL) {
            fill(member, KEY_MAPPING, keys[KEY_MAPPING]);
            fill(member, KEY_LOW, keys[KEY_LOW]);
            fill(member, KEY_HIGH, keys[KEY_HIGH]);
        }
    }
}

/* A mapping's sub-index 0 counts the places that are used, and is written like them. */
static void count_mapped(struct eds_parser *parser, struct eds_draft_object *object)
{
    unsigned used = 0;
    for (const struct eds_draft *member = object->members; member != NULL; member = member->next) {
        used = member->keys[KEY_VALUE] != NULL ? member->sub : used;
    }
    struct eds_draft *count = eds_draft_member(parser, object, 0);
    if (count != NULL) {
        fill(count, KEY_ACCESS, object->own.keys[KEY_ACCESS]);
        fill(count, KEY_VALUE, used > 0 ? text_of(parser, "", used) : NULL);
    }
}

static bool is_mapping(unsigned index)
{
    return (index >= 0x1600 && index < 0x1800) || (index >= 0x1A00 && index < 0x1C00);
}

static void expand_arrays(struct eds_parser *parser)
{
    size_t total = 0;
    struct eds_draft_object *object = NULL;
    for (unsigned index = 0;
         !parser->failed && (object = eds_draft_next(parser, &index)) != NULL;) {
        if (object->own.keys[KEY_COMPACT] == NULL) {
            continue;
        }
        struct eds_number count = eds_number(object->own.keys[KEY_COMPACT], 0);
        if (!count.known || count.value > MAX_COMPACT) {
            EDS_WARN(parser, object->own.line,
                     "%04X: CompactSubObj \"%.40s\" is ignored, since it is no number up to %d",
                     index, object->own.keys[KEY_COMPACT], MAX_COMPACT);
        } else if (count.value > 0) {
            total += count.value + 1;
            if (is_mapping(index)) {
                count_mapped(parser, object);
            }
            if (eds_has_room(parser, total, object->own.line)) {
                expand_array(parser, object, count.value);
            }
        }
    }
}

static bool is_described(const struct eds_parser *parser, unsigned index)
{
    const struct eds_draft_object *object = eds_draft_find(parser, index);
    return object != NULL &&
           (object->own.line != 0 || (object->members != NULL && object->members->line != 0));
}

static struct eds_draft_object *imply_object(struct eds_parser *parser, unsigned index,
                                             const char *name)
{
    struct eds_draft_object *object =
        is_described(parser, index) ? NULL : eds_draft_object(parser, index);
    if (object != NULL) {
        object->own.line = parser->compact_pdo_line;
        object->own.keys[KEY_NAME] = name;
    }
    return object;
}

/* Bit 0 of CompactPDO stands for sub-index 1, and so on. Only the first four have a preset id. */
static void imply_communication(struct eds_parser *parser, bool transmit, unsigned slot)
{
    struct eds_draft_object *object = imply_object(
        parser, (transmit ? 0x1800U : 0x1400U) + slot,
        text_of(parser, transmit ? "TPDO communication " : "RPDO communication ", slot + 1));
    if (object == NULL) {
        return;
    }
    const char *id = slot < 4
                         ? text_of(parser, "$NODEID+", (transmit ? 0x180U : 0x200U) + 0x100 * slot)
                         : "0x80000000";
    const struct implied members[] = {
        {"COB-ID", "7", "rw", id},         {"Transmission type", "5", "rw", NULL},
        {"Inhibit time", "6", "rw", NULL}, {"Reserved", "5", "rw", NULL},
        {"Event timer", "6", "rw", NULL},  {"SYNC start value", "5", "rw", NULL}};
    unsigned highest = 0;
    for (unsigned bit = 0; bit < sizeof members / sizeof *members; bit++) {
        if ((parser->compact_pdo >> bit & 1) != 0) {
            highest = bit + 1;
            imply(parser, object, highest, members[bit]);
        }
    }
    imply(parser, object, 0,
          (struct implied){"Highest sub-index", "5", "ro", text_of(parser, "", highest)});
}

static void imply_mapping(struct eds_parser *parser, bool transmit, unsigned slot)
{
    struct eds_draft_object *object =
        imply_object(parser, (transmit ? 0x1A00U : 0x1600U) + slot,
                     text_of(parser, transmit ? "TPDO mapping " : "RPDO mapping ", slot + 1));
    if (object == NULL) {
        return;
    }
    struct eds_number granularity = parser->eds->granularity;
    const char *access = granularity.known && granularity.value == 0 ? "ro" : "rw";
    unsigned count = EDS_MAX_MAPPED / (granularity.value > 0 ? granularity.value : 8);
    count_mapped(parser, object);
    imply(parser, object, 0, (struct implied){"Number of mapped objects", "5", access, NULL});
    for (unsigned sub = 1; sub <= count; sub++) {
        imply(parser, object, sub, (struct implied){NULL, "7", access, NULL});
    }
}

/* The PDOs that NrOfRXPDO or NrOfTXPDO counts, but no section describes, take the free numbers. */
static void expand_pdos(struct eds_parser *parser, bool transmit)
{
    unsigned base = transmit ? 0x1800U : 0x1400U;
    unsigned count = 0;
    for (unsigned slot = 0; slot < EDS_MAX_PDOS; slot++) {
        count += is_described(parser, base + slot);
    }
    unsigned wanted = parser->pdo_counts[transmit ? EDS_TRANSMIT : EDS_RECEIVE];
    for (unsigned slot = 0; slot < EDS_MAX_PDOS && count < wanted; slot++) {
        if (!is_described(parser, base + slot)) {
            imply_communication(parser, transmit, slot);
            imply_mapping(parser, transmit, slot);
            count++;
        }
    }
}

void eds_expand_compact(struct eds_parser *parser)
{
    expand_arrays(parser);
    if (parser->compact_pdo != 0) {
        expand_pdos(parser, false);
        expand_pdos(parser, true);
    }
}

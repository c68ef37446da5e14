/*
 * Warnings about what a user would miss, or send wrongly. Odd defaults and limits, wrong counts
 * and unlisted objects are common, and harm nobody.
 */
#include "eds/parser.h"

enum {
    MAX_ALIKE = 3,
    MAX_PDO_BITS = 64
};

/* A file with one fault in every object must leave room for the other warnings. */
static bool is_worth_telling(struct eds_parser *parser, unsigned *count, unsigned line)
{
    if (++*count == MAX_ALIKE + 1) {
        EDS_WARN(parser, line, "the same fault again; further ones of this kind are not listed");
    }
    return *count <= MAX_ALIKE;
}

static void review_objects(struct eds_parser *parser)
{
    unsigned absent = 0;
    const struct eds_draft_object *object = NULL;
    for (unsigned index = 0; (object = eds_draft_next(parser, &index)) != NULL;) {
        if (object->listed_at != 0 && object->own.line == 0 && object->members == NULL &&
            is_worth_telling(parser, &absent, object->listed_at)) {
            EDS_WARN(parser, object->listed_at,
                     "object %04X is listed, but has no section; the file may be cut short", index);
        }
    }
}

static bool has_no_value(const struct eds *eds, unsigned index,
                         const struct eds_draft_object *object)
{
    return object->own.line != 0 && object->members == NULL &&
           eds_find(eds, (uint16_t)index, 0) == NULL;
}

static void review_arrays(struct eds_parser *parser)
{
    unsigned empty = 0;
    const struct eds_draft_object *object = NULL;
    for (unsigned index = 0; (object = eds_draft_next(parser, &index)) != NULL;) {
        if (has_no_value(parser->eds, index, object) &&
            is_worth_telling(parser, &empty, object->own.line)) {
            EDS_WARN(
                parser, object->own.line,
                "%04X is left out: it is an array or record, but has no section such as [%04Xsub1]",
                index, index);
        }
    }
}

static void review_types(struct eds_parser *parser)
{
    unsigned untyped = 0;
    for (size_t i = 0; i < parser->eds->entry_count; i++) {
        const struct eds_entry *entry = &parser->eds->entries[i];
        if (entry->type.code == 0 && is_worth_telling(parser, &untyped, entry->line)) {
            EDS_WARN(parser, entry->line, "%04X.%X has no DataType, so its value is only bytes",
                     entry->index, entry->sub);
        }
    }
}

static void review_values(struct eds_parser *parser)
{
    unsigned bad = 0;
    for (size_t i = 0; i < parser->eds->entry_count; i++) {
        const struct eds_entry *entry = &parser->eds->entries[i];
        const char *text = entry->parameter_value;
        if (entry->type.size == 0 || entry->type.kind == EDS_OCTETS || !eds_writable(entry)) {
            continue;
        }
        struct eds_value value;
        enum eds_outcome outcome = eds_evaluate(entry->type, text, 1, &value);
        bool octal = outcome == EDS_VALUE && entry->type.kind != EDS_FLOAT && eds_is_octal(text);
        if ((octal || (outcome != EDS_VALUE && outcome != EDS_EMPTY)) &&
            is_worth_telling(parser, &bad, entry->line)) {
            EDS_WARN(parser, entry->line, "%04X.%X (%s): ParameterValue \"%.40s\" %s", entry->index,
                     entry->sub, entry->type.name, text,
                     octal ? "is taken as octal, for its leading 0" : eds_outcome_text(outcome));
        }
    }
}

static void review_pdos(struct eds_parser *parser, enum eds_direction direction)
{
    unsigned overfull = 0;
    struct eds_pdo pdo;
    for (unsigned number = 1; number <= EDS_MAX_PDOS; number++) {
        if (eds_pdo(parser->eds, direction, number, EDS_CONFIGURED, 0, &pdo) && !pdo.disabled &&
            pdo.bits > MAX_PDO_BITS) {
            unsigned index = (direction == EDS_TRANSMIT ? 0x1A00 : 0x1600) + number - 1;
            unsigned line = eds_find(parser->eds, (uint16_t)index, 0)->line;
            if (is_worth_telling(parser, &overfull, line)) {
                EDS_WARN(parser, line, "%04X maps %u bits, but a PDO holds %d", index, pdo.bits,
                         MAX_PDO_BITS);
            }
        }
    }
}

void eds_review(struct eds_parser *parser)
{
    review_objects(parser);
    review_arrays(parser);
    review_types(parser);
    review_values(parser);
    review_pdos(parser, EDS_RECEIVE);
    review_pdos(parser, EDS_TRANSMIT);
}

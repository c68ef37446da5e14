/* Diagnosis texts. They put no byte on the wire, so a line that cannot be read is left out. */
#include <string.h>

#include "gsd/parser.h"

enum {
    MAX_BIT = 8 * 62 - 1, /* of the longest device block */
    MAX_AREA_BITS = 32,
    MAX_CHANNEL_ERROR = 31
};

static bool is_typed(const struct statement *statement)
{
    return statement->keyword[0] == 'x';
}

static void add_rule(struct parser *parser, struct statement *statement, struct gsd_diag_rule rule)
{
    bool modules_own = rule.kind == GSD_DIAG_CHANNEL || rule.type != GSD_UNTYPED;
    struct gsd_diag_rules *rules =
        parser->module != NULL && modules_own ? &parser->module->module.diag : &parser->gsd->diag;
    scan_mark(&statement->rest, '=');
    rule.text = parser_string(parser, statement);
    if (rule.text[0] != '\0' && parser_has_room(parser, statement->line, rules->count,
                                                GSD_MAX_DEFINITIONS, "diagnosis texts")) {
        struct gsd_diag_rule *last =
            PARSER_APPEND(parser, parser->arena, rules->items, rules->count);
        if (last != NULL) {
            *last = rule;
        }
    }
}

/* Ends an open area, and returns the UnitDiagType that the statement belongs to. */
static int begin_rule(struct parser *parser, const struct statement *statement)
{
    parser->area.bit_count = 0;
    if (!is_typed(statement)) {
        parser_leave_module(parser);
        return GSD_UNTYPED;
    }
    return parser->diag_type;
}

static void read_bit(struct parser *parser, struct statement *statement)
{
    int type = begin_rule(parser, statement);
    bool when_set = strstr(statement->keyword, "diag_bit") != NULL;
    int64_t bit = 0;
    if (scan_index(&statement->rest, MAX_BIT, &bit)) {
        add_rule(parser, statement,
                 (struct gsd_diag_rule){when_set ? GSD_DIAG_BIT : GSD_DIAG_NOT_BIT, type,
                                        (unsigned)bit, 1, when_set, NULL});
    }
}

static void begin_area(struct parser *parser, struct statement *statement)
{
    int type = begin_rule(parser, statement);
    int64_t first = 0;
    int64_t last = 0;
    scan_mark(&statement->rest, '=');
    if (scan_range(&statement->rest, &first, &last) && first >= 0 && first <= last &&
        last <= MAX_BIT && last - first < MAX_AREA_BITS) {
        parser->area = (struct gsd_diag_rule){
            GSD_DIAG_AREA, type, (unsigned)first, (unsigned)(last - first + 1), 0, NULL};
    }
}

static void read_value(struct parser *parser, struct statement *statement)
{
    int64_t value = 0;
    if (parser->area.bit_count > 0 && scan_index(&statement->rest, UINT32_MAX, &value)) {
        parser->area.value = (uint32_t)value;
        add_rule(parser, statement, parser->area);
    }
}

static void end_area(struct parser *parser, struct statement *statement)
{
    (void)statement;
    parser->area.bit_count = 0;
}

/* Serves the End line too, which has no number. */
static void read_type(struct parser *parser, struct statement *statement)
{
    int64_t type = 0;
    bool given =
        scan_mark(&statement->rest, '=') && scan_bounded(&statement->rest, UINT8_MAX, &type);
    parser->diag_type = given ? (int)type : GSD_UNTYPED;
    parser->area.bit_count = 0;
}

static void read_channel(struct parser *parser, struct statement *statement)
{
    int64_t error = 0;
    if (scan_index(&statement->rest, MAX_CHANNEL_ERROR, &error)) {
        add_rule(parser, statement,
                 (struct gsd_diag_rule){
                     .kind = GSD_DIAG_CHANNEL, .type = GSD_UNTYPED, .value = (uint32_t)error});
    }
}

const struct keyword parser_diag_keywords[] = {
    KEYWORD("value", read_value),
    KEYWORD("x_value", read_value),
    KEYWORD("unit_diag_bit", read_bit),
    KEYWORD("x_unit_diag_bit", read_bit),
    KEYWORD("unit_diag_not_bit", read_bit),
    KEYWORD("x_unit_diag_not_bit", read_bit),
    KEYWORD("unit_diag_!bit", read_bit),
    KEYWORD("unit_diag_area", begin_area),
    KEYWORD("x_unit_diag_area", begin_area),
    KEYWORD("unit_diag_area_end", end_area),
    KEYWORD("x_unit_diag_area_end", end_area),
    KEYWORD("unitdiagtype", read_type),
    KEYWORD("endunitdiagtype", read_type),
    KEYWORD("channel_diag", read_channel),
    {0},
};

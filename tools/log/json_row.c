/* By hand, so that a value keeps its decimal places. Names are plain, and need no escaping. */
#include "tools/log/json_row.h"

#include <stdlib.h>

#include "stack/json/values.h"

/* An object that is left out unless it gets a member, or is opened. */
struct members {
    struct text *out;
    const char *name;
    bool open;
    bool filled;
};

static void open_members(struct members *members)
{
    text_add(members->out, ", \"");
    text_add(members->out, members->name);
    text_add(members->out, "\": {");
    members->open = true;
}

static void add_key(struct members *members, const struct column *column)
{
    if (!members->open) {
        open_members(members);
    }
    if (members->filled) {
        text_add(members->out, ", ");
    }
    text_add_char(members->out, '"');
    text_add(members->out, column->name);
    text_add(members->out, "\": ");
    members->filled = true;
}

static void close_members(const struct members *members)
{
    if (members->open) {
        text_add_char(members->out, '}');
    }
}

static void add_string(struct text *out, const char *string)
{
    const char *end = string;
    while (*end >= ' ' && *end <= '~' && *end != '"' && *end != '\\') {
        end++;
    }
    if (*end == '\0') {
        text_add_char(out, '"');
        text_add(out, string);
        text_add_char(out, '"');
        return;
    }
    json_t *json = json_printable(string);
    char *escaped = json_dumps(json, JSON_ENCODE_ANY);
    text_add(out, escaped != NULL ? escaped : "null");
    free(escaped);
    json_decref(json);
}

static void add_values(const struct row *row, struct text *out)
{
    struct members members = {.out = out, .name = "values"};
    open_members(&members);
    for (size_t i = 0; i < row->columns->count; i++) {
        const struct column *column = &row->columns->items[i];
        const struct cell *cell = &row->cells[i];
        add_key(&members, column);
        if (cell->reading.problem != NULL) {
            text_add(out, "null");
        } else if (column->signal->kind == SIGNAL_BYTES) {
            add_string(out, hex_compact(cell->bytes, column->signal->length).text);
        } else {
            cell_add_value(cell, out);
        }
    }
    close_members(&members);
}

static void add_extremes(const struct row *row, bool highest, struct text *out)
{
    struct members members = {.out = out, .name = highest ? "max" : "min"};
    open_members(&members);
    for (size_t i = 0; i < row->columns->count; i++) {
        const struct cell *cell = &row->cells[i];
        if (!column_has_extremes(&row->columns->items[i])) {
            continue;
        }
        add_key(&members, &row->columns->items[i]);
        if (cell->valid == 0) {
            text_add(out, "null");
        } else {
            text_add_reading(out, highest ? &cell->highest : &cell->lowest);
        }
    }
    close_members(&members);
}

static void add_bit_names(const struct column *column, uint32_t raw, struct text *out)
{
    const struct signal *word = column->signal;
    const char *opening = "\"";
    text_add_char(out, '[');
    for (size_t i = 0; i < word->flag_count; i++) {
        const struct conversion *flag = &word[1 + i].conversion;
        double value = ((raw & column->bits[i]) != 0 ? flag->factor : 0) + flag->bias;
        if (flag->field.bit_count == 1 && value != 0) {
            text_add(out, opening);
            text_add(out, word[1 + i].name + strlen(word->name) + 1);
            text_add_char(out, '"');
            opening = ", \"";
        }
    }
    text_add_char(out, ']');
}

/* `unsteady` has those of an interval's flags that were not set throughout, such as an OK bit. */
static void add_flags(const struct row *row, bool unsteady, struct text *out)
{
    struct members members = {.out = out, .name = unsteady ? "unsteady" : "flags"};
    for (size_t i = 0; i < row->columns->count; i++) {
        const struct column *column = &row->columns->items[i];
        const struct cell *cell = &row->cells[i];
        uint32_t raw = cell->reading.raw & ~(unsteady ? cell->lowest.raw : 0);
        if (column->signal->kind == SIGNAL_WORD && cell->valid > 0 && (raw != 0 || !unsteady)) {
            add_key(&members, column);
            add_bit_names(column, raw, out);
        }
    }
    close_members(&members);
}

static void add_interval(const struct row *row, struct text *out)
{
    add_flags(row, true, out);
    text_add(out, ", \"cycles\": ");
    text_add_count(out, row->cycles);
    text_add(out, ", \"valid_cycles\": ");
    text_add_count(out, row->valid_cycles);
    struct members members = {.out = out, .name = "valid"};
    for (size_t i = 0; i < row->columns->count; i++) {
        if (row->cells[i].valid < row->cycles) {
            add_key(&members, &row->columns->items[i]);
            text_add_count(out, row->cells[i].valid);
        }
    }
    close_members(&members);
    if (row->has_extremes) {
        add_extremes(row, false, out);
        add_extremes(row, true, out);
    }
}

static void add_names(const struct row *row, struct text *out)
{
    struct members members = {.out = out, .name = "names"};
    for (size_t i = 0; i < row->columns->count; i++) {
        const struct reading *reading = &row->cells[i].reading;
        if (reading->problem == NULL && reading->name != NULL) {
            add_key(&members, &row->columns->items[i]);
            add_string(out, reading->name);
        }
    }
    close_members(&members);
}

static void add_problems(const struct row *row, struct text *out)
{
    struct members members = {.out = out, .name = "problems"};
    for (size_t i = 0; i < row->columns->count; i++) {
        if (row->cells[i].reading.problem != NULL) {
            add_key(&members, &row->columns->items[i]);
            add_string(out, row->cells[i].reading.problem);
        }
    }
    close_members(&members);
}

static void add_new_units(struct json_rows *rows, const struct row *row, struct text *out)
{
    bool news = !rows->begun;
    rows->begun = true;
    for (size_t i = 0; i < row->columns->count; i++) {
        const char *unit = row->cells[i].reading.unit;
        news = news || (unit != rows->units[i] && strcmp(unit, rows->units[i]) != 0);
        rows->units[i] = unit;
    }
    if (!news) {
        return;
    }
    struct members members = {.out = out, .name = "units"};
    open_members(&members);
    for (size_t i = 0; i < row->columns->count; i++) {
        if (rows->units[i][0] != '\0') {
            add_key(&members, &row->columns->items[i]);
            add_string(out, rows->units[i]);
        }
    }
    close_members(&members);
}

void json_row(struct json_rows *rows, const struct row *row, struct text *out)
{
    text_add(out, "{\"time\": ");
    text_add_seconds(out, row->time);
    text_add(out, ", \"cycle\": ");
    text_add_count(out, row->cycle);
    add_values(row, out);
    text_add(out, ", \"mode\": ");
    add_string(out, mode_name(row->mode));
    if (row->held) {
        text_add(out, ", \"safe\": true");
    }
    if (row->trip != NULL) {
        text_add(out, ", \"trip\": ");
        add_string(out, row->trip->name);
    }
    add_flags(row, false, out);
    if (row->is_interval) {
        add_interval(row, out);
    }
    add_names(row, out);
    add_problems(row, out);
    add_new_units(rows, row, out);
    text_add(out, ", \"unix_time\": ");
    text_add_seconds(out, row->calendar);
    text_add_char(out, '}');
}

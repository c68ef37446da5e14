#include "tools/log/csv_row.h"

#include <stdlib.h>

#include "tools/cli/print.h"

static void add_separator(const struct csv_rows *rows, struct text *out)
{
    text_add_char(out, rows->options->german ? ';' : ',');
}

static void add_text(const struct csv_rows *rows, const char *text, struct text *out)
{
    char *field = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&field, &length);
    add_separator(rows, out);
    if (stream != NULL) {
        print_csv_text(stream, text);
        fclose(stream);
    }
    out->failed |= field == NULL;
    text_add_bytes(out, field, field != NULL ? length : 0);
    free(field);
}

static void add_title(const struct csv_rows *rows, size_t column, const char *suffix,
                      const char *unit, struct text *out)
{
    struct error title;
    error_set(&title, NOWHERE, "%s%s", rows->columns->items[column].name, suffix);
    if (unit != NULL && unit[0] != '\0') {
        error_append(&title, " [%s]", unit);
    }
    add_text(rows, title.text, out);
}

void csv_header(const struct csv_rows *rows, struct text *out)
{
    const struct log_options *options = rows->options;
    text_add(out, options->german ? "\xEF\xBB\xBFtime [s]" : "time [s]");
    add_text(rows, "cycle", out);
    if (options->timestamps) {
        add_text(rows, "timestamp", out);
    }
    for (size_t i = 0; i < rows->columns->count; i++) {
        add_title(rows, i, "", rows->units[i], out);
    }
    if (options->feed.every > 0) {
        add_text(rows, "cycles", out);
        add_text(rows, "valid_cycles", out);
    }
    if (options->feed.every > 0 && rows->has_trips) {
        add_text(rows, "trip", out);
    }
    for (size_t i = 0; options->feed.extremes && i < rows->columns->count; i++) {
        if (column_has_extremes(&rows->columns->items[i])) {
            add_title(rows, i, ".min", rows->units[i], out);
            add_title(rows, i, ".max", rows->units[i], out);
        }
    }
    text_add_char(out, '\n');
}

static void localize_number(const struct csv_rows *rows, size_t start, struct text *out)
{
    for (size_t i = start; rows->options->german && i < out->length; i++) {
        if (out->bytes[i] == '.') {
            out->bytes[i] = ',';
        }
    }
}

/* Only a stream gets here: a file is followed by another, with a new header. */
static void add_with_unit(const struct csv_rows *rows, size_t start, const char *unit,
                          struct text *out)
{
    struct error cell;
    error_set(&cell, NOWHERE, "%.*s %s", (int)(out->length - start), out->bytes + start,
              unit[0] != '\0' ? unit : "(no unit)");
    out->length = start - 1;
    add_text(rows, cell.text, out);
}

/* `extreme` is NULL for the cell's own value. */
static void add_number(const struct csv_rows *rows, size_t column, const struct cell *cell,
                       const struct reading *extreme, struct text *out)
{
    const char *promised = rows->units[column];
    const char *unit = cell->reading.unit;
    add_separator(rows, out);
    /* While the device's unit is in doubt, a number could be read in the wrong one. */
    if (cell->valid == 0 || (promised != NULL && !cell->unit_known)) {
        return;
    }
    size_t start = out->length;
    if (extreme != NULL) {
        text_add_reading(out, extreme);
    } else {
        cell_add_value(cell, out);
    }
    localize_number(rows, start, out);
    if (promised != NULL && promised != unit && !unit_equal(promised, unit) && !out->failed) {
        add_with_unit(rows, start, unit, out);
    }
}

static void add_count(const struct csv_rows *rows, uint64_t count, struct text *out)
{
    add_separator(rows, out);
    text_add_count(out, count);
}

static void add_interval(const struct csv_rows *rows, const struct row *row, struct text *out)
{
    add_count(rows, row->cycles, out);
    add_count(rows, row->valid_cycles, out);
    if (rows->has_trips) {
        add_text(rows, row->trip != NULL ? row->trip->name : "", out);
    }
    for (size_t i = 0; row->has_extremes && i < rows->columns->count; i++) {
        if (column_has_extremes(&rows->columns->items[i])) {
            add_number(rows, i, &row->cells[i], &row->cells[i].lowest, out);
            add_number(rows, i, &row->cells[i], &row->cells[i].highest, out);
        }
    }
}

void csv_row(struct csv_rows *rows, const struct row *row, struct text *out)
{
    size_t start = out->length;
    text_add_seconds(out, row->time);
    localize_number(rows, start, out);
    add_count(rows, row->cycle, out);
    if (rows->options->timestamps) {
        add_separator(rows, out);
        text_add(out, stamp_text(&rows->stamp, row->calendar));
    }
    for (size_t i = 0; i < rows->columns->count; i++) {
        const struct signal *signal = rows->columns->items[i].signal;
        if (signal->kind == SIGNAL_BYTES && row->cells[i].valid > 0) {
            /* Without the prefix, a spreadsheet would read 12e3 as a number. */
            add_separator(rows, out);
            text_add(out, "0x");
            text_add(out, hex_compact(row->cells[i].bytes, signal->length).text);
        } else {
            add_number(rows, i, &row->cells[i], NULL, out);
        }
    }
    if (row->is_interval) {
        add_interval(rows, row, out);
    }
    text_add_char(out, '\n');
}

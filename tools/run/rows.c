#include "tools/run/rows.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "tools/cli/print.h"

bool rows_init(struct rows *rows, const struct sample_layout *layout)
{
    const struct bench *bench = layout->bench;
    size_t most = 1;
    for (size_t i = 0; i < bench->station_count; i++) {
        most += bench->stations[i].signal_count;
    }
    *rows = (struct rows){.layout = layout, .columns = calloc(most, sizeof *rows->columns)};
    for (size_t i = 0; rows->columns != NULL && i < bench->station_count; i++) {
        for (size_t j = 0; j < bench->stations[i].signal_count; j++) {
            if (signal_is_logged(&bench->stations[i].signals[j])) {
                rows->columns[rows->column_count++] =
                    (struct column){i, &bench->stations[i].signals[j], ""};
            }
        }
    }
    return rows->columns != NULL;
}

void rows_free(struct rows *rows)
{
    free(rows->columns);
}

static struct image image_of(const struct rows *rows, const struct sample *sample,
                             const struct column *column)
{
    return sample_image(rows->layout, sample, column->station);
}

static const char *station_of(const struct rows *rows, const struct column *column)
{
    return rows->layout->bench->stations[column->station].name;
}

static struct hex_text bytes_text(const struct signal *signal, struct image image)
{
    return hex_compact(signal->output ? image.outputs : image.inputs, signal->length);
}

static void print_time(FILE *out, time_ns time)
{
    fprintf(out, "%" PRId64 ".%06" PRId64, time / TIME_SECOND, time % TIME_SECOND / TIME_US);
}

static void print_csv_header(struct rows *rows, const struct sample *sample, FILE *out)
{
    fputs("time [s],cycle", out);
    for (struct column *column = rows->columns; column < rows->columns + rows->column_count;
         column++) {
        column->unit = signal_read(column->signal, image_of(rows, sample, column)).unit;
        struct error name = {""};
        error_append(&name, "%s.%s", station_of(rows, column), column->signal->name);
        if (column->unit[0] != '\0') {
            error_append(&name, " [%s]", column->unit);
        }
        fputc(',', out);
        print_csv_text(out, name.text);
    }
    fputc('\n', out);
}

void rows_print_csv(struct rows *rows, const struct sample *sample, FILE *out)
{
    if (!rows->begun) {
        rows->begun = true;
        print_csv_header(rows, sample, out);
    }
    print_time(out, sample->time);
    fprintf(out, ",%" PRIu64, sample->cycle);
    for (struct column *column = rows->columns; column < rows->columns + rows->column_count;
         column++) {
        struct image image = image_of(rows, sample, column);
        struct reading reading = signal_read(column->signal, image);
        fputc(',', out);
        if (reading.problem != NULL) {
            continue;
        }
        if (column->signal->kind == SIGNAL_BYTES) {
            /* Without the prefix, a spreadsheet would read 12e3 as a number. */
            fprintf(out, "0x%s", bytes_text(column->signal, image).text);
        } else if (strcmp(reading.unit, column->unit) == 0) {
            fputs(reading_text(reading).text, out);
        } else {
            /* A bare number would be read in the header's unit. */
            struct error cell = {""};
            error_append(&cell, "%s %s", reading_text(reading).text, reading.unit);
            print_csv_text(out, cell.text);
        }
    }
    fputc('\n', out);
}

static void print_active_flags(const struct signal *word, struct image image, FILE *out)
{
    const char *separator = "";
    for (const struct signal *flag = word + 1; flag <= word + word->flag_count; flag++) {
        if (flag->conversion.field.bit_count == 1 && signal_read(flag, image).value != 0) {
            fprintf(out, "%s\"%s\"", separator, flag->name + strlen(word->name) + 1);
            separator = ", ";
        }
    }
}

static void print_json_flags(const struct rows *rows, const struct sample *sample, FILE *out)
{
    const char *separator = ", \"flags\": {";
    for (struct column *column = rows->columns; column < rows->columns + rows->column_count;
         column++) {
        struct image image = image_of(rows, sample, column);
        if (column->signal->kind == SIGNAL_WORD && image.inputs != NULL) {
            fprintf(out, "%s\"%s.%s\": [", separator, station_of(rows, column),
                    column->signal->name);
            print_active_flags(column->signal, image, out);
            fputc(']', out);
            separator = ", ";
        }
    }
    fputs(separator[2] == '\0' ? "}" : "", out);
}

static void print_json_member(const struct rows *rows, const struct column *column,
                              const char *separator, const char *text, FILE *out)
{
    fprintf(out, "%s\"%s.%s\": ", separator, station_of(rows, column), column->signal->name);
    print_json_string(out, text);
}

static void print_json_units(const struct rows *rows, FILE *out)
{
    const char *separator = "";
    fputs(", \"units\": {", out);
    for (struct column *column = rows->columns; column < rows->columns + rows->column_count;
         column++) {
        if (column->unit[0] != '\0') {
            print_json_member(rows, column, separator, column->unit, out);
            separator = ", ";
        }
    }
    fputc('}', out);
}

static void print_json_problems(const struct rows *rows, const struct sample *sample, FILE *out)
{
    const char *separator = "";
    fputs(", \"problems\": {", out);
    for (struct column *column = rows->columns; column < rows->columns + rows->column_count;
         column++) {
        const char *problem = signal_read(column->signal, image_of(rows, sample, column)).problem;
        if (problem != NULL) {
            print_json_member(rows, column, separator, problem, out);
            separator = ", ";
        }
    }
    fputc('}', out);
}

/* By hand, so that a value keeps its decimal places. Names are plain, and need no escaping. */
void rows_print_json(struct rows *rows, const struct sample *sample, FILE *out)
{
    bool new_units = !rows->begun;
    bool has_problems = false;
    rows->begun = true;
    fputs("{\"time\": ", out);
    print_time(out, sample->time);
    fprintf(out, ", \"cycle\": %" PRIu64 ", \"values\": {", sample->cycle);
    for (struct column *column = rows->columns; column < rows->columns + rows->column_count;
         column++) {
        struct image image = image_of(rows, sample, column);
        struct reading reading = signal_read(column->signal, image);
        fprintf(out, "%s\"%s.%s\": ", column == rows->columns ? "" : ", ", station_of(rows, column),
                column->signal->name);
        if (reading.problem != NULL) {
            fputs("null", out);
            has_problems = true;
        } else if (column->signal->kind == SIGNAL_BYTES) {
            fprintf(out, "\"%s\"", bytes_text(column->signal, image).text);
        } else {
            fputs(reading_text(reading).text, out);
        }
        new_units |= strcmp(reading.unit, column->unit) != 0;
        column->unit = reading.unit;
    }
    fprintf(out, "}, \"mode\": \"%s\"", mode_name(sample->mode));
    fputs(sample->held ? ", \"safe\": true" : "", out);
    if (sample->trip != NULL) {
        fprintf(out, ", \"trip\": \"%s\"", sample->trip->name);
    }
    print_json_flags(rows, sample, out);
    if (has_problems) {
        print_json_problems(rows, sample, out);
    }
    if (new_units) {
        print_json_units(rows, out);
    }
    fputs("}\n", out);
}

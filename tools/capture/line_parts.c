#include "tools/capture/line_parts.h"

#include <inttypes.h>

#include "tools/cli/print.h"

static struct error value_text(const struct telegram_value *value)
{
    struct error text;
    if (value->text == NULL) {
        error_set(&text, NOWHERE, "%s: %s", value->name, value->problem);
    } else {
        error_set(&text, NOWHERE, "%s = %s%s%s", value->name, value->text,
                  value->unit[0] != '\0' ? " " : "", value->unit);
    }
    return text;
}

void line_print_stamp(FILE *out, const struct capture_stamp *stamp)
{
    if (stamp->time != CAPTURE_NO_TIME) {
        fprintf(out, "%12s ", capture_time_text(stamp->time).text);
    } else if (stamp->line > 0) {
        fprintf(out, "%5u: ", stamp->line);
    }
    if (stamp->direction != CAPTURE_UNSTATED) {
        fprintf(out, "%s ", capture_direction_name(stamp->direction));
    }
}

void line_print_remarks(FILE *out, const struct remarks *remarks)
{
    size_t parts = remarks->detail_count + remarks->value_count;
    for (size_t i = 0; i < parts; i++) {
        struct error part;
        if (i < remarks->detail_count) {
            error_set(&part, NOWHERE, "%s", remarks->details[i]);
        } else {
            part = value_text(&remarks->values[i - remarks->detail_count]);
        }
        fprintf(out, "%s%s", i > 0 ? "; " : "", part.text);
    }
    fputc('\n', out);
}

enum value_part {
    PART_VALUE,
    PART_UNIT,
    PART_PROBLEM
};

/* By hand, so that a value keeps its decimal places. Names are plain, and need no escaping. */
static void print_values(FILE *out, const struct remarks *remarks, const char *key,
                         enum value_part part)
{
    bool begun = false;
    for (size_t i = 0; i < remarks->value_count; i++) {
        const struct telegram_value *value = &remarks->values[i];
        const char *text = part == PART_VALUE  ? value->text
                           : part == PART_UNIT ? value->unit
                                               : value->problem;
        if (part != PART_VALUE && (text == NULL || text[0] == '\0')) {
            continue;
        }
        if (!begun) {
            fprintf(out, ", \"%s\": {", key);
        }
        fprintf(out, "%s\"%s\": ", begun ? ", " : "", value->name);
        begun = true;
        if (text == NULL || (part == PART_VALUE && value->is_number)) {
            fputs(text != NULL ? text : "null", out);
        } else {
            print_json_string(out, text);
        }
    }
    fputs(begun ? "}" : "", out);
}

void json_print_stamp(FILE *out, const struct capture_stamp *stamp, time_ns origin)
{
    bool timed = stamp->time != CAPTURE_NO_TIME;
    fprintf(out, "{\"time\": %s", timed ? capture_time_text(stamp->time).text : "null");
    if (timed && origin != CAPTURE_NO_TIME) {
        fprintf(out, ", \"unix_time\": %s", capture_time_text(origin + stamp->time).text);
    }
    if (stamp->line > 0) {
        fprintf(out, ", \"line\": %u", stamp->line);
    }
    if (stamp->direction != CAPTURE_UNSTATED) {
        fprintf(out, ", \"direction\": \"%s\"", stamp->direction == CAPTURE_SENT ? "tx" : "rx");
    }
}

void json_print_remarks(FILE *out, const struct remarks *remarks)
{
    for (size_t i = 0; i < remarks->field_count; i++) {
        const struct telegram_field *field = &remarks->fields[i];
        fprintf(out, ", \"%s\": ", field->name);
        if (field->text != NULL) {
            print_json_string(out, field->text);
        } else {
            fprintf(out, "%" PRId64, field->number);
        }
    }
    print_values(out, remarks, "values", PART_VALUE);
    print_values(out, remarks, "units", PART_UNIT);
    print_values(out, remarks, "problems", PART_PROBLEM);
    fputs(", \"details\": [", out);
    for (size_t i = 0; i < remarks->detail_count; i++) {
        fputs(i > 0 ? ", " : "", out);
        print_json_string(out, remarks->details[i]);
    }
    fputs("]}\n", out);
}

#include "tools/device/drive_parameters.h"

#include <string.h>

#include "base/name.h"
#include "stack/profibus/bench/settings.h"
#include "stack/profibus/records/drive.h"
#include "tools/cli/print.h"

struct order {
    struct parameter_name name;
    const char *value;
};

struct orders {
    struct order items[MAX_ARGUMENTS];
    size_t count;
};

bool parameters_check_unused(const struct arguments *arguments, const char *option,
                             struct error *error)
{
    const char *unused = option_text(arguments, "axis") != NULL   ? "axis"
                         : option_text(arguments, "type") != NULL ? "type"
                                                                  : NULL;
    return unused == NULL || option_text(arguments, option) != NULL ||
           FAIL(error, "--%s goes with --%s", unused, option);
}

static bool read_channel(struct target *target, const struct arguments *arguments,
                         struct error *error)
{
    struct parameter_channel *channel = &profibus_station(target->station)->parameters;
    int64_t slot = channel->slot;
    int64_t axis = channel->axis;
    bool good = option_integer(arguments, "slot", 0, UINT8_MAX - 1, &slot, error) &&
                option_integer(arguments, "axis", 0, UINT8_MAX, &axis, error) &&
                option_duration(arguments, "timeout", &channel->patience, error);
    channel->slot = (uint8_t)slot;
    channel->axis = (uint8_t)axis;
    return good;
}

static bool read_order(struct arena *arena, const char *given, bool write, const char *type,
                       struct order *order, struct error *error)
{
    char *text = arena_text(arena, given);
    if (text == NULL) {
        return FAIL_MEMORY(error);
    }
    char *equals = strchr(text, '=');
    if (write != (equals != NULL)) {
        return write ? FAIL(error, "\"%s\" lacks a value; write --parameter %s=VALUE", text, text)
                     : FAIL(error, "\"%s\" has a value; to change a parameter, use `pbdp write`",
                            text);
    }
    if (write) {
        *equals = '\0';
        order->value = text_unquote(equals + 1);
    }
    return parameter_parse_name(text, &order->name, error) &&
           (type == NULL || order->name.has_type ||
            parameter_parse_type(type, &order->name, error) ||
            FAIL_WITHIN(error, NOWHERE, "--type"));
}

static enum exit_status begin(struct target *target, const struct arguments *arguments,
                              struct names names, bool write, struct orders *orders)
{
    static const char *const others[] = {"index", "length", "data", "transport", "im", "im0",
                                         "im1",   "im2",    "im3",  "im4",       NULL};
    struct error error;
    bool good = records_check_alone(arguments, names, "--parameter", others, &error) &&
                read_channel(target, arguments, &error);
    orders->count = 0;
    for (size_t i = 0; good && i < arguments->option_count; i++) {
        good = strcmp(arguments->options[i].name, "parameter") != 0 ||
               read_order(&target->bench->arena, arguments->options[i].value, write,
                          option_text(arguments, "type"), &orders->items[orders->count++], &error);
    }
    return good ? target_connect(target) : print_failure(&error, EXIT_WRONG_CALL);
}

static enum exit_status fail(struct target *target, pbdp_status status,
                             const struct parameter *parameter, struct error *error)
{
    error_prepend(error, NOWHERE, "parameter %s", parameter_name_text(&parameter->name).text);
    return target_fail(target, status, NULL, error);
}

static void print_value(const struct parameter *parameter, bool named)
{
    struct number_text name = parameter_name_text(&parameter->name);
    struct error text;
    if (parameter->unread) {
        print_line(stdout, "%s was written, but not read back", name.text);
        return;
    }
    parameter_text(parameter, &text);
    print_line(stdout, "%s%s%s", named ? name.text : "", named ? " = " : "", text.text);
    if (parameter_problem(parameter, &text)) {
        print_line(stderr, "parameter %s: %s", name.text, text.text);
    }
}

enum exit_status parameters_read(struct target *target, const struct arguments *arguments,
                                 struct names names, bool json)
{
    struct orders orders;
    enum exit_status exit_status = begin(target, arguments, names, false, &orders);
    json_t *list = json_array();
    for (size_t i = 0; i < orders.count && exit_status == EXIT_DONE; i++) {
        struct error error;
        struct parameter parameter = {.name = orders.items[i].name};
        pbdp_status status = drive_read(&target->access, &parameter, &error);
        if (status != PBDP_OK) {
            exit_status = fail(target, status, &parameter, &error);
        } else if (json) {
            json_array_append_new(list, parameter_json(&parameter));
        } else {
            print_value(&parameter, orders.count > 1);
        }
    }
    if (json && exit_status == EXIT_DONE) {
        exit_status = print_json(json_pack("{s:O}", "parameters", list));
    }
    json_decref(list);
    return exit_status;
}

static enum exit_status check_writes(struct target *target, const struct orders *orders)
{
    for (size_t i = 0; i < orders->count; i++) {
        struct error error;
        struct parameter parameter = {.name = orders->items[i].name};
        struct parameter_given given = {.text = orders->items[i].value};
        pbdp_status status = drive_check_write(&target->access, &parameter, &given, &error);
        if (status != PBDP_OK) {
            error_append(&error, ". Nothing was written");
            return fail(target, status, &parameter, &error);
        }
    }
    return EXIT_DONE;
}

enum exit_status parameters_write(struct target *target, const struct arguments *arguments,
                                  struct names names)
{
    struct orders orders;
    enum exit_status exit_status = begin(target, arguments, names, true, &orders);
    if (exit_status == EXIT_DONE && orders.count > 1) {
        exit_status = check_writes(target, &orders);
    }
    for (size_t i = 0; i < orders.count && exit_status == EXIT_DONE; i++) {
        struct error error;
        struct error note;
        struct parameter parameter = {.name = orders.items[i].name};
        struct parameter_given given = {.text = orders.items[i].value};
        pbdp_status status = drive_write(&target->access, &parameter, &given, &note, &error);
        if (status != PBDP_OK) {
            if (i + 1 < orders.count) {
                error_append(&error, ". The parameters after it were not written");
            }
            exit_status = fail(target, status, &parameter, &error);
            return i == 0 ? exit_status : EXIT_FAILED;
        }
        print_value(&parameter, true);
        if (note.text[0] != '\0') {
            print_line(stderr, "parameter %s: %s", parameter_name_text(&parameter.name).text,
                       note.text);
        }
    }
    return exit_status;
}

static const char *text_at(const json_t *entry, const char *key)
{
    const char *text = json_string_value(json_object_get(entry, key));
    return text != NULL ? text : "";
}

static bool is_absent(const json_t *entry)
{
    return json_is_true(json_object_get(entry, "absent"));
}

static void print_row(FILE *out, const json_t *entry)
{
    const char *failure = text_at(entry, "error");
    const char *problem = text_at(entry, "problem");
    print_line(out, "%-14s %-12s %s%s%s%s%s%s", text_at(entry, "name"), text_at(entry, "type"),
               is_absent(entry)     ? "(absent)"
               : failure[0] != '\0' ? "FAILED "
                                    : "",
               failure, text_at(entry, "text"), problem[0] != '\0' ? " (" : "", problem,
               problem[0] != '\0' ? ")" : "");
}

static void print_csv_row(FILE *out, const json_t *entry)
{
    const char *raw = text_at(entry, "raw");
    const json_t *value = json_object_get(entry, "value");
    /* Without the prefix, a spreadsheet would read hex as a number. */
    fprintf(out, "%s,%s,%s%s,", text_at(entry, "name"), text_at(entry, "type"),
            raw[0] != '\0' ? "0x" : "", raw);
    if (json_is_number(value)) {
        fputs(text_at(entry, "text"), out);
    } else {
        print_csv_text(out, json_is_null(value) ? "" : text_at(entry, "text"));
    }
    fprintf(out, ",%s,", is_absent(entry) ? "yes" : "");
    print_csv_text(out, text_at(entry, "problem"));
    fputc(',', out);
    print_csv_text(out, text_at(entry, "error"));
    fputc('\n', out);
}

static enum exit_status print_dump(FILE *out, json_t *dump, enum dump_format format)
{
    const json_t *entries = json_object_get(dump, "parameters");
    if (format == AS_JSON) {
        return print_json_to(out, json_incref(dump));
    }
    fputs(format == AS_CSV ? "name,type,raw,value,absent,problem,error\n"
                           : "parameter      type         value\n",
          out);
    for (size_t i = 0; i < json_array_size(entries); i++) {
        (format == AS_CSV ? print_csv_row : print_row)(out, json_array_get(entries, i));
    }
    return EXIT_DONE;
}

enum exit_status parameters_dump(struct target *target, const struct arguments *arguments,
                                 enum dump_format format)
{
    static const char *const others[] = {"slots", "indexes", NULL};
    struct error error;
    struct output_file file = {0};
    struct parameter_list list = {0};
    json_t *dump = NULL;
    size_t failed = 0;
    enum exit_status status =
        records_check_alone(arguments, (struct names){0}, "--parameters", others, &error) &&
                read_channel(target, arguments, &error) &&
                parameter_parse_list(option_text(arguments, "parameters"), &target->bench->arena,
                                     &list, &error) &&
                output_file_open(&file, arguments, "output", &error)
            ? target_connect(target)
            : print_failure(&error, EXIT_WRONG_CALL);
    if (status == EXIT_DONE) {
        status = end_reading(
            target, drive_dump(&target->access, &list, show_reading, &dump, &failed, &error),
            &(struct dump){0}, &error);
        bus_stop(target->bus);
    }
    status = status == EXIT_DONE ? print_dump(file.stream, dump, format) : status;
    json_decref(dump);
    if (!output_file_close(&file, status == EXIT_DONE, &error)) {
        return print_failure(&error, EXIT_FAILED);
    }
    if (status == EXIT_DONE && failed > 0) {
        print_line(stderr, "%zu of %zu parameters could not be read; each is marked", failed,
                   list.count);
        return EXIT_FAILED;
    }
    return status;
}

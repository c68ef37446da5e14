#include "tools/device/labels.h"

#include <string.h>

#include "base/name.h"
#include "stack/profibus/bench/settings.h"
#include "stack/profibus/records/identification.h"
#include "tools/cli/print.h"

static const char *const others[] = {"slot", "index", "length", "data", "transport", "im0", NULL};

static bool is_wanted(const struct arguments *arguments, unsigned number)
{
    static const char *const options[] = {"im1", "im2", "im3", "im4"};
    return option_text(arguments, options[number - 1]) != NULL;
}

bool labels_are_wanted(const struct arguments *arguments)
{
    bool wanted = false;
    for (unsigned number = 1; number <= DPV1_LAST_IM; number++) {
        wanted |= is_wanted(arguments, number);
    }
    return wanted;
}

static bool read_patience(struct target *target, const struct arguments *arguments,
                          struct error *error)
{
    return option_duration(arguments, "timeout",
                           &profibus_station(target->station)->parameters.patience, error);
}

static void print_fields(const struct im_record *record)
{
    for (const struct im_field *field = im_fields; field < im_fields + IM_FIELDS; field++) {
        if (field->record == record->number) {
            print_line(stdout, "%-18s %s", field->name, im_field_text(field, record).text);
        }
    }
}

enum exit_status labels_read(struct target *target, const struct arguments *arguments,
                             struct names names, bool json)
{
    struct error error;
    enum exit_status exit_status =
        records_check_alone(arguments, names, "I&M1 to 4", others, &error) &&
                read_patience(target, arguments, &error)
            ? target_connect(target)
            : print_failure(&error, EXIT_WRONG_CALL);
    json_t *fields = json_object();
    for (unsigned number = 1; number <= DPV1_LAST_IM && exit_status == EXIT_DONE; number++) {
        struct im_record record = {.number = number};
        if (!is_wanted(arguments, number)) {
            continue;
        }
        pbdp_status status = im_read(&target->access, &record, &error);
        if (status != PBDP_OK) {
            exit_status = target_fail(target, status, NULL, &error);
        } else if (json) {
            im_add_json(fields, &record);
        } else {
            print_fields(&record);
        }
    }
    if (json && exit_status == EXIT_DONE) {
        return print_json(fields);
    }
    json_decref(fields);
    return exit_status;
}

static bool read_change(struct arena *arena, const char *given, struct im_changes *changes,
                        struct error *error)
{
    char *name = arena_text(arena, given);
    char *equals = name != NULL ? strchr(name, '=') : NULL;
    if (equals == NULL) {
        return FAIL(error,
                    "\"%s\" lacks a field or a text; write it as in --im location=\"Hall 2\"",
                    given);
    }
    *equals = '\0';
    const struct im_field *field = im_find_field(name, error);
    return field != NULL && im_add_change(changes, field, text_unquote(equals + 1), error);
}

enum exit_status labels_write(struct target *target, const struct arguments *arguments,
                              struct names names)
{
    struct error error;
    struct im_changes changes = {0};
    bool good = records_check_alone(arguments, names, "--im", others, &error) &&
                read_patience(target, arguments, &error);
    for (size_t i = 0; good && i < arguments->option_count; i++) {
        good = strcmp(arguments->options[i].name, "im") != 0 ||
               read_change(&target->bench->arena, arguments->options[i].value, &changes, &error);
    }
    enum exit_status exit_status =
        good ? target_connect(target) : print_failure(&error, EXIT_WRONG_CALL);
    bool written = false;
    for (unsigned number = 1; number <= DPV1_LAST_IM && exit_status == EXIT_DONE; number++) {
        struct im_record record = {.number = number};
        if (!im_is_changed(&changes, number)) {
            continue;
        }
        pbdp_status status = im_write(&target->access, &changes, &record, &error);
        if (status != PBDP_OK) {
            exit_status = target_fail(target, status, NULL, &error);
            return written ? EXIT_FAILED : exit_status;
        }
        written = true;
        print_fields(&record);
    }
    return exit_status;
}

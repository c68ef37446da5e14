#include <string.h>
#include <strings.h>

#include "base/bytes.h"
#include "stack/objects/dump_file.h"
#include "tools/cli/output_file.h"
#include "tools/cli/print.h"
#include "tools/device/drive_parameters.h"
#include "tools/dump/take.h"

static const char *or_empty(const char *text)
{
    return text != NULL ? text : "";
}

static struct number_text ident_text(const struct dump *dump)
{
    struct number_text ident = {""};
    if (dump->has_ident) {
        snprintf(ident.text, sizeof ident.text, "0x%04X", dump->ident);
    }
    return ident;
}

static void print_table(const struct dump *dump, FILE *out)
{
    struct number_text ident = ident_text(dump);
    const char *const facts[][2] = {{"device", dump->profile != NULL ? dump->profile->title : NULL},
                                    {"ident", dump->has_ident ? ident.text : NULL},
                                    {"firmware", dump->firmware},
                                    {"serial", dump->serial},
                                    {"time", dump->time}};
    for (size_t i = 0; i < COUNT_OF(facts); i++) {
        if (facts[i][1] != NULL) {
            print_line(out, "%-9s %s", facts[i][0], facts[i][1]);
        }
    }
    fputc('\n', out);
    bool canopen = dump->protocol == PROTOCOL_CANOPEN;
    size_t width = canopen ? 29 : 26;
    print_line(out, "%s  %-8s  %-*s value", canopen ? "object " : "slot index", "access",
               (int)width, "name");
    for (size_t i = 0; i < dump->count; i++) {
        const struct dump_entry *entry = &dump->entries[i];
        struct number_text place;
        if (canopen && entry->object != NULL) {
            snprintf(place.text, sizeof place.text, "%-7s", entry->object->canopen);
        } else {
            snprintf(place.text, sizeof place.text, "%4u  0x%02X", entry->slot, entry->index);
        }
        print_line(out, "%s  %-8s  %-*s %s%s", place.text,
                   entry->object != NULL ? object_access_name(entry->access) : "",
                   print_width(entry->name, width), entry->name,
                   entry->error != NULL && !dump_entry_is_excused(entry) ? "FAILED " : "",
                   dump_entry_text(entry).text);
    }
}

static void print_csv(const struct dump *dump, FILE *out)
{
    fputs("name,slot,index,raw,value,unit,access,canopen,error,profile,ident,firmware,serial,time,"
          "version",
          out);
    bool canopen = dump->protocol == PROTOCOL_CANOPEN;
    fputs(canopen ? ",protocol\n" : "\n", out);
    for (size_t i = 0; i < dump->count; i++) {
        const struct dump_entry *entry = &dump->entries[i];
        const struct object *object = entry->object;
        /* Without the prefix, a spreadsheet would read hex as a number. */
        const char *prefix = entry->has_raw && entry->raw.length > 0 ? "0x" : "";
        fprintf(out, "%s,%s,%s,%s%s,", entry->name,
                entry->has_slot ? number_text(entry->slot, 0).text : "",
                entry->has_slot ? number_text(entry->index, 0).text : "", prefix,
                hex_compact(entry->raw.bytes, entry->raw.length).text);
        if (entry->is_number || object == NULL) {
            fprintf(out, "%s%s", object == NULL ? prefix : "", entry->value);
        } else {
            print_csv_text(out, or_empty(entry->value));
        }
        struct number_text ident = ident_text(dump);
        const char *const texts[] = {entry->unit,
                                     object != NULL ? object_access_name(entry->access) : NULL,
                                     object != NULL ? object->canopen : NULL,
                                     entry->error,
                                     dump->profile_name,
                                     ident.text,
                                     dump->firmware,
                                     dump->serial,
                                     dump->time};
        for (size_t j = 0; j < COUNT_OF(texts); j++) {
            fputc(',', out);
            print_csv_text(out, or_empty(texts[j]));
        }
        fprintf(out, ",%d%s\n", DUMP_VERSION, canopen ? ",canopen" : "");
    }
}

static bool read_ranges(struct target *target, const struct arguments *arguments,
                        struct dump_ranges *ranges, bool *walking, struct error *error)
{
    if (option_text(arguments, "slot") != NULL) {
        return FAIL(error, "--slot goes with --parameters; did you mean --slots?");
    }
    *walking = option_text(arguments, "slots") != NULL || option_text(arguments, "indexes") != NULL;
    if (!*walking && target->station->profile == NULL &&
        target_protocol(target) == PROTOCOL_PROFIBUS) {
        return FAIL(
            error,
            "give the device's profile, as in --device t12, or the records to try, as in "
            "--slots 0-3 --indexes 0-254, or a drive's parameters, as in --parameters 900-999");
    }
    if (!*walking) {
        return target_need_objects(target, error);
    }
    return option_ranges(arguments, "slots", "0", UINT8_MAX - 1, ranges->slots, error) &&
           option_ranges(arguments, "indexes", "0-254", UINT8_MAX, ranges->indexes, error);
}

static bool read_format(const struct arguments *arguments, int *format, struct error *error)
{
    static const char *const formats[] = {"table", "json", "csv", NULL};
    const char *output = option_text(arguments, "output");
    const char *extension = output != NULL ? strrchr(output, '.') : NULL;
    *format = output == NULL                                            ? AS_TABLE
              : extension != NULL && strcasecmp(extension, ".csv") == 0 ? AS_CSV
                                                                        : AS_JSON;
    if (target_is_at(arguments) && arguments->operand_count > 0) {
        return FAIL(error, "give either a bench file and a station, or --address");
    }
    return option_choice(arguments, "format", formats, format, error);
}

static enum exit_status dump_device(const struct arguments *arguments)
{
    struct error error;
    struct target target = {0};
    struct output_file file = {0};
    struct dump_ranges ranges = {0};
    struct dump dump = {0};
    bool walking = false;
    int format = AS_TABLE;
    if (!read_format(arguments, &format, &error) ||
        !parameters_check_unused(arguments, "parameters", &error) ||
        !target_choose(&target, arguments, arguments->operands[0], arguments->operands[1],
                       &error)) {
        return target_close(&target, print_failure(&error, EXIT_WRONG_CALL));
    }
    if (option_text(arguments, "parameters") != NULL) {
        return target_close(&target, parameters_dump(&target, arguments, (enum dump_format)format));
    }
    enum exit_status status = read_ranges(&target, arguments, &ranges, &walking, &error) &&
                                      output_file_open(&file, arguments, "output", &error)
                                  ? target_connect(&target)
                                  : print_failure(&error, EXIT_WRONG_CALL);
    if (status == EXIT_DONE) {
        status = take_dump(&target, walking ? &ranges : NULL, &dump);
        bus_stop(target.bus);
    }
    if (status == EXIT_DONE && format == AS_JSON) {
        status = print_json_to(file.stream, dump_json(&dump));
    } else if (status == EXIT_DONE) {
        (format == AS_CSV ? print_csv : print_table)(&dump, file.stream);
    }
    if (!output_file_close(&file, status == EXIT_DONE, &error)) {
        status = print_failure(&error, EXIT_FAILED);
    }
    if (status == EXIT_DONE && dump.failed > 0) {
        print_line(stderr, "%zu of %zu objects could not be read; each is marked", dump.failed,
                   dump.count);
        status = EXIT_FAILED;
    }
    dump_free(&dump);
    return target_close(&target, status);
}

const struct command dump_command = {
    .name = "dump",
    .usage = "AT --device PROFILE [OPTIONS]\nAT --eds FILE [OPTIONS]\nBENCH STATION [OPTIONS]\nAT "
             "--parameters LIST [OPTIONS]",
    .summary = "read all of a device's parameters, to look at or to keep",
    .details = "It changes nothing on the device. `diff` and `restore` take the JSON form, unless "
               "it\nholds --parameters.\n" AT_DETAILS,
    .options =
        (const struct option_spec[]){
            AT_OPTIONS,
            DEVICE_OPTIONS,
            {"format", "FORMAT", "table (the default), json or csv", false},
            {"output", "FILE", "save it, as JSON unless its name or --format says csv", false},
            {"slots", "RANGES", "without a profile: the slots to try, as in 0-3,10", false},
            {"indexes", "RANGES", "and the indexes; 0-254 if not given", false},
            {"parameters", "LIST", "a drive's parameters, as in 918,945[0..7],960-975", false},
            {"slot", "S", "with --parameters: the slot of record 47; 0 if not given", false},
            AXIS_OPTION,
            {0}},
    .max_operands = 2,
    .run = dump_device,
};

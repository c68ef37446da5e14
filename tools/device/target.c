#include "tools/device/target.h"

#include <string.h>

#include "base/name.h"
#include "devices/eds_profile.h"
#include "stack/bench/names.h"
#include "stack/fieldbus.h"
#include "tools/cli/interrupt.h"
#include "tools/cli/print.h"

bool target_is_at(const struct arguments *arguments)
{
    return option_text(arguments, "address") != NULL;
}

bool target_check_port(const char *port, struct error *error)
{
    if (port == NULL) {
        return FAIL(error, "give the port, as in --port /dev/ttyUSB0; `pbdp ports` lists them");
    }
    return !name_equal(port, "sim") ||
           FAIL(error, "the port `sim` needs a bench file; `pbdp sim` gives a port that doesn't");
}

static bool choose_by_address(struct target *target, const struct arguments *arguments,
                              const struct bench_options *options, struct error *error)
{
    int64_t address = 0;
    int64_t master = 0;
    const struct fieldbus *fieldbus = fieldbus_of_port(options->port != NULL ? options->port : "");
    if ((options->port != NULL && !option_check_fieldbus(arguments, fieldbus, error)) ||
        !option_integer(arguments, "address", fieldbus->lowest_address, fieldbus->highest_address,
                        &address, error) ||
        !option_integer(arguments, "master", 0, fieldbus->highest_address - 1, &master, error) ||
        !target_check_port(options->port, error)) {
        return false;
    }
    target->by_address = true;
    target->bench = fieldbus->bench_for_address(options, (uint8_t)master, (uint8_t)address, error);
    return target->bench != NULL;
}

static bool choose_from_bench(struct target *target, const struct arguments *arguments,
                              const struct bench_options *options, const char *path,
                              const char *name, struct error *error)
{
    if (path == NULL || name == NULL) {
        return FAIL(error, "name a bench file and a station, or give --port, --baud and --address");
    }
    if (option_text(arguments, "master") != NULL) {
        return FAIL(error, "--master goes with --address; a bench file has `address` in [bus]");
    }
    char station_name[256];
    snprintf(station_name, sizeof station_name, "%.*s", (int)strcspn(name, "."), name);
    struct bench_options of_its_bus = *options;
    of_its_bus.only_station = station_name;
    target->bench = bench_load(path, &of_its_bus, error);
    if (target->bench == NULL ||
        !option_check_fieldbus(arguments, target->bench->bus.fieldbus, error)) {
        return false;
    }
    print_warnings(&target->bench->warnings);
    size_t station = 0;
    return bench_find_station(target->bench, station_name, &station, error) &&
           target->bench->bus.fieldbus->reduce_bench(target->bench, station, options, error);
}

static bool read_options(const struct arguments *arguments, struct bench_options *options,
                         struct error *error)
{
    if (!option_line_overrides(arguments, options, error)) {
        return false;
    }
    options->baud_text = option_text(arguments, "baud");
    options->without_run = true;
    /* `call` has a --timeout of its own. */
    return arguments->command->profibus_only || option_text(arguments, "timeout") == NULL ||
           (option_duration(arguments, "timeout", &options->timeout, error) &&
            (options->timeout > 0 || FAIL(error, "--timeout must be above 0")));
}

enum protocol target_protocol(const struct target *target)
{
    return target->bench->bus.fieldbus->protocol;
}

static bool take_eds(struct target *target, const struct arguments *arguments, struct error *error)
{
    const char *path = option_text(arguments, "eds");
    const char *encoding = option_text(arguments, "encoding");
    struct arena *arena = &target->bench->arena;
    if (path == NULL) {
        return encoding == NULL || FAIL(error, "--encoding goes with --eds FILE");
    }
    if (target_protocol(target) != PROTOCOL_CANOPEN) {
        return FAIL(error, "--eds is for CANopen, whose ports begin with slcan: or can:");
    }
    if (option_text(arguments, "device") != NULL) {
        return FAIL(error, "give either --device or --eds");
    }
    if (station_is_device(target->station) || station_eds(target->station) != NULL) {
        return FAIL(error, "--eds: the bench file already describes %s", target->station->name);
    }
    const struct eds *eds = eds_load(path, encoding, arena, error);
    if (eds == NULL) {
        return false;
    }
    print_warnings(&eds->warnings);
    target->station->profile = eds_profile(eds, 0, arena);
    return target->station->profile != NULL || FAIL_MEMORY(error);
}

bool target_choose(struct target *target, const struct arguments *arguments, const char *bench_path,
                   const char *station_name, struct error *error)
{
    *target = (struct target){0};
    struct bench_options options;
    if (!read_options(arguments, &options, error) ||
        !(target_is_at(arguments)
              ? choose_by_address(target, arguments, &options, error)
              : choose_from_bench(target, arguments, &options, bench_path, station_name, error))) {
        return false;
    }
    target->station = target->bench->stations;
    if (!take_eds(target, arguments, error)) {
        return false;
    }
    const char *device = option_text(arguments, "device");
    if (device != NULL && target->station->profile != NULL) {
        return FAIL(error, "--device: the bench file already gives %s a profile",
                    target->station->name);
    }
    return target_set_profile(target, device, error) || FAIL_WITHIN(error, NOWHERE, "--device");
}

bool target_choose_at(struct target *target, const struct arguments *arguments, struct error *error)
{
    return target_is_at(arguments)
               ? target_choose(target, arguments, NULL, NULL, error)
               : FAIL(error, "give the station with --port, --baud and --address");
}

bool target_set_profile(struct target *target, const char *name, struct error *error)
{
    struct station *station = target->station;
    if (name == NULL || station->profile != NULL) {
        return true;
    }
    station->profile =
        profile_load(name, "", target_protocol(target), &target->bench->arena, error);
    if (station->profile != NULL) {
        print_warnings(&station->profile->warnings);
        profile_forget_scales(station->profile, NULL, station->scales);
    }
    return station->profile != NULL;
}

bool target_need_objects(const struct target *target, struct error *error)
{
    if (target->station->profile == NULL) {
        return FAIL(error, "objects get their names from a profile; give one, as in --device t12%s",
                    target_protocol(target) == PROTOCOL_CANOPEN
                        ? ", or the node's file with --eds FILE"
                        : "");
    }
    return profile_check_has_objects(target->station->profile, error);
}

const struct object *target_find_object(const struct target *target, const char *name,
                                        struct error *error)
{
    size_t station = 0;
    if (!target_need_objects(target, error)) {
        return NULL;
    }
    if (!target->by_address && !bench_split_name(target->bench, name, &station, &name, error)) {
        error_append(error, ". One call reaches one station");
        return NULL;
    }
    return profile_find_object(target->station->profile, name, error);
}

enum exit_status target_connect(struct target *target)
{
    struct error error;
    bool has_port = target->bench->bus.port != NULL;
    target->bus = bus_create(target->bench, &error);
    if (target->bus == NULL) {
        target->bench = NULL;
        return print_failure(&error, EXIT_FAILED);
    }
    target->events = (struct event_printer){.bus = target->bus, .warnings_only = true};
    trace_attach(target->bus);
    interrupt_catch(target->bus);
    bool exchanging = !target->by_address && target->bench->bus.fieldbus->inspects_in_exchange;
    if (!bus_start(target->bus, (struct engine_plan){.mode = exchanging ? PBDP_CLEAR : PBDP_STOP},
                   &error)) {
        return print_failure(&error, has_port ? EXIT_FAILED : EXIT_WRONG_CALL);
    }
    if (bus_wait_running(target->bus, &error) != PBDP_OK) {
        return print_failure(&error, EXIT_FAILED);
    }
    target->access = access_to(target->bus, 0);
    return EXIT_DONE;
}

enum exit_status target_fail(struct target *target, pbdp_status status, const char *subject,
                             struct error *error)
{
    const struct station *station = target->station;
    if (subject != NULL) {
        error_prepend(error, NOWHERE, "%s", subject);
    }
    if (status != PBDP_BUS_FAILED) {
        error_prepend(error, NOWHERE, target->by_address ? "%s %u" : "%s (%u)", station->name,
                      station->address);
    }
    return print_failure(error, status == PBDP_BAD_CALL ? EXIT_WRONG_CALL : EXIT_FAILED);
}

enum exit_status target_close(struct target *target, enum exit_status status)
{
    if (target->bus == NULL) {
        bench_free(target->bench);
        return status;
    }
    bus_stop(target->bus);
    event_printer_flush(&target->events);
    interrupt_catch(NULL);
    bus_free(target->bus);
    return status;
}

#include "tools/scan/can_call.h"

#include "base/name.h"
#include "stack/canopen/bench/settings.h"
#include "stack/canopen/port/rates.h"
#include "stack/fieldbus.h"
#include "tools/cli/bench_option.h"
#include "tools/cli/interrupt.h"
#include "tools/cli/trace.h"

bool names_can_port(const struct arguments *arguments)
{
    const char *port = option_text(arguments, "port");
    return port != NULL && fieldbus_of_port(port)->protocol == PROTOCOL_CANOPEN;
}

static bool refuse_options(const struct arguments *arguments, const char *const *names,
                           const char *reason, struct error *error)
{
    for (; *names != NULL; names++) {
        if (option_text(arguments, *names) != NULL) {
            return FAIL(error, "--%s is for %s; leave it out", *names, reason);
        }
    }
    return true;
}

bool refuse_can_options(const struct arguments *arguments, struct error *error)
{
    static const char *const names[] = {"eds",    "timeout", "to-baud", "identity",
                                        "method", "save",    "stopped", NULL};
    return refuse_options(arguments, names,
                          "CANopen, whose ports begin with slcan: or can:", error);
}

static void take_from_bench(struct can_call *call, const struct bench *bench)
{
    const struct canopen_bus *bus = canopen_bus(&bench->bus);
    call->line.name = bench->bus.port;
    call->line.latency = bus->latency;
    call->line.timeout = bus->timeout;
    call->baud = bus->baud_is_stated ? bench->bus.baud : 0;
}

static bool read_line(struct can_call *call, const struct arguments *arguments, struct error *error)
{
    struct can_line *line = &call->line;
    struct bench_options options;
    const char *baud = option_text(arguments, "baud");
    if (!option_line_overrides(arguments, &options, error) ||
        !option_duration(arguments, "timeout", &line->timeout, error)) {
        return false;
    }
    line->name = options.port != NULL ? options.port : line->name;
    line->latency = options.latency != 0 ? options.latency : line->latency;
    if (line->timeout < NODE_MIN_TIMEOUT || line->timeout > NODE_MAX_TIMEOUT) {
        return FAIL(error, "--timeout must be from %s to %s", duration_text(NODE_MIN_TIMEOUT).text,
                    duration_text(NODE_MAX_TIMEOUT).text);
    }
    return baud == NULL || name_equal(baud, "auto") || can_parse_rate(baud, &call->baud, error) ||
           FAIL_WITHIN(error, NOWHERE, "--baud");
}

static struct bus_tap make_tap(uint32_t baud)
{
    return trace_tap(PROTOCOL_CANOPEN, baud);
}

bool can_call_read(struct can_call *call, const struct arguments *arguments,
                   const struct bench *bench, struct error *error)
{
    static const char *const foreign[] = {"gsd", "master", "ring", "rs485", "lock", NULL};
    const char *folder = option_text(arguments, "eds");
    call->line.latency = CAN_LINE_LATENCY;
    call->line.timeout = CAN_LINE_TIMEOUT;
    call->line.stop_wanted = interrupted;
    call->line.warn = print_warning;
    call->line.make_tap = make_tap;
    call->line.seeks_stopped = option_text(arguments, "stopped") != NULL;
    if (bench != NULL) {
        take_from_bench(call, bench);
    }
    if (!refuse_options(arguments, foreign, "PROFIBUS, and this bus is CANopen", error) ||
        !option_json(arguments, &call->json, error) || !read_line(call, arguments, error) ||
        !can_profiles_load(&call->profiles, &call->catalogue.arena, error)) {
        return false;
    }
    bool good = folder == NULL || eds_catalogue_read(&call->catalogue, folder, error);
    print_warnings(&call->catalogue.warnings);
    return good;
}

bool can_call_connect(struct can_call *call, struct error *error)
{
    interrupt_catch(NULL);
    if (call->baud == 0) {
        print_progress("listening for the rate");
    }
    bool good = can_connect(&call->line, call->baud, error);
    print_progress("%s", "");
    if (good && call->baud == 0) {
        print_line(stderr, "frames come at %u bit/s", call->line.baud);
    }
    if (good && call->line.port->warning[0] != '\0') {
        print_warning(NULL, call->line.port->warning);
    }
    return good;
}

enum exit_status can_call_close(struct can_call *call, enum exit_status status)
{
    can_line_close(&call->line);
    arena_free(&call->catalogue.arena);
    return status;
}

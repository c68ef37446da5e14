#include <inttypes.h>

#include "base/name.h"
#include "stack/profibus/survey/scan.h"
#include "tools/cli/interrupt.h"
#include "tools/cli/output_file.h"
#include "tools/cli/print.h"
#include "tools/device/target.h"
#include "tools/scan/bench_writer.h"
#include "tools/scan/can_commands.h"
#include "tools/scan/report.h"

static void show_progress(void *context, unsigned address)
{
    const struct scan *scan = context;
    print_progress("%" PRIu32 " bit/s: address %u of %d", scan->options.baud, address,
                   FDL_MAX_ADDRESS);
}

static void attach(void *context, struct pbdp_bus *bus)
{
    (void)context;
    if (bus != NULL) {
        trace_attach(bus);
    }
    interrupt_catch(bus);
}

static bool finish(void *context)
{
    const struct scan *scan = context;
    print_progress("%s", "");
    event_printer_flush(&(struct event_printer){.bus = scan->bus, .warnings_only = true});
    return interrupted();
}

static bool read_options(struct scan *scan, const struct arguments *arguments, struct error *error)
{
    const char *baud = option_text(arguments, "baud");
    const char *folder = option_text(arguments, "gsd");
    bool auto_baud = baud == NULL || name_equal(baud, "auto");
    if (!option_line_overrides(arguments, &scan->options, error) ||
        !target_check_port(scan->options.port, error) ||
        !option_integer(arguments, "master", 0, FDL_MAX_ADDRESS - 1, &scan->master, error) ||
        !option_ranges(arguments, "addresses", "0-126", FDL_MAX_ADDRESS, scan->addresses, error)) {
        return false;
    }
    if (auto_baud && scan->options.ring) {
        return FAIL(error, "--ring needs the rate at which the other master runs; give --baud");
    }
    return (auto_baud || bench_parse_baud(baud, &scan->options.baud, error) ||
            FAIL_WITHIN(error, NOWHERE, "--baud")) &&
           (folder == NULL || catalogue_read(&scan->catalogue, folder, error));
}

static bool find_stations(struct scan *scan, struct error *error)
{
    bool auto_baud = scan->options.baud == 0;
    bool good = scan_run(scan, error);
    if (good && auto_baud && scan->count > 0) {
        print_line(stderr, "stations answer at %" PRIu32 " bit/s", scan->options.baud);
    }
    return good;
}

static void print_findings(const struct scan *scan, bool json)
{
    for (size_t i = 0; !json && i < scan->count; i++) {
        finding_print(&scan->findings[i]);
    }
    if (json) {
        print_json(scan_json(scan));
    }
    if (scan->count == 0) {
        print_line(stderr,
                   "No station answered. Check the power, the termination, that A and B are not "
                   "swapped, and the rate; "
                   "`pbdp doctor --port %s` checks the adapter.",
                   scan->options.port);
    }
}

static enum exit_status scan_bus(const struct arguments *arguments)
{
    if (names_can_port(arguments)) {
        return can_scan(arguments);
    }
    static struct scan scan = {.catalogue = {.context = &scan, .warn = print_warning},
                               .watcher = {attach, show_progress, finish}};
    struct error error;
    struct output_file file = {0};
    bool json = false;
    enum exit_status status = EXIT_DONE;
    if (!refuse_can_options(arguments, &error) || !option_json(arguments, &json, &error) ||
        !read_options(&scan, arguments, &error) ||
        !output_file_open(&file, arguments, "output", &error)) {
        status = print_failure(&error, EXIT_WRONG_CALL);
    } else if (!find_stations(&scan, &error)) {
        status = print_failure(&error, EXIT_FAILED);
    } else if (file.path == NULL || file.stream != stdout) {
        print_findings(&scan, json);
    }
    if (status == EXIT_DONE && file.path != NULL &&
        write_scanned_bench(file.stream, bus_bench(scan.bus), scan.findings, scan.count) == 0) {
        print_line(stderr, "%s: not written, since no slave can be run", file.path);
        status = EXIT_FAILED;
    }
    if (!output_file_close(&file, status == EXIT_DONE, &error)) {
        status = print_failure(&error, EXIT_FAILED);
    }
    scan_close(&scan);
    arena_free(&scan.catalogue.arena);
    return status;
}

const struct command scan_command = {
    .name = "scan",
    .usage = "--port PORT [--baud RATE] [OPTIONS]",
    .summary = "find the stations on a bus, and write a bench file for them",
    .details = "It changes nothing on any slave or node. On a CAN port, --baud auto only listens\n"
               "for the rate, so it needs a bus that has traffic.",
    .options =
        (const struct option_spec[]){
            PORT_OPTION,
            {"baud", "RATE", "such as 187500 or 1.5M; or auto, the default, to try them all",
             false},
            {"master", "A", "our own address; 0 if not given", false},
            {"addresses", "RANGES", "where to look, as in 3-9,126; everywhere if not given", false},
            {"gsd", "FOLDER", "GSD files in which to find the devices and their modules", false},
            {"eds", "FOLDER", "on CANopen: EDS files that give the signals' names and types",
             false},
            {"stopped", NULL, "on CANopen: look for stopped nodes too, by a guarding request",
             false},
            CAN_TIMEOUT_OPTION,
            {"output", "FILE", "write a bench file", false},
            FORCE_OPTION,
            FORMAT_OPTION,
            LINE_OPTIONS,
            TRACE_OPTION,
            {0}},
    .run = scan_bus,
};

#include "tools/cli/output_file.h"
#include "tools/scan/can_call.h"

struct can_scan {
    struct can_call call;
    bool wanted[CANOPEN_MAX_NODE + 1];
    struct can_station stations[CANOPEN_MAX_NODE];
    size_t count;
};

static bool find_nodes(struct can_scan *scan, bool with_pdos, struct error *error)
{
    struct can_line *line = &scan->call.line;
    if (!can_call_connect(&scan->call, error)) {
        return false;
    }
    print_progress("asking the node ids");
    bool complete = can_search(line, scan->wanted);
    for (uint8_t id = 1; id <= CANOPEN_MAX_NODE && !line->failed; id++) {
        if (scan->wanted[id] && line->traffic.nodes[id].present) {
            struct can_station *station = &scan->stations[scan->count++];
            print_progress("reading node %u", id);
            can_station_identify(&scan->call, id, station);
            if (with_pdos && station->node.profile == NULL) {
                can_node_read_pdos(line, &station->node);
            }
        }
    }
    can_await_rivals(line);
    print_progress("%s", "");
    for (size_t i = 0; i < scan->count; i++) {
        can_station_check_id(line, &scan->stations[i]);
    }
    if (!complete) {
        can_line_warn(line, "frames kept getting lost, so a node may be missing; `pbdp doctor` "
                            "checks the adapter");
    }
    if (line->traffic.other_master) {
        can_line_warn(line, "another master is using this bus; stop it before `pbdp run`");
    }
    return !line->failed || FAIL(error, "%s", line->failure.text);
}

static void print_nodes(const struct can_scan *scan)
{
    const struct can_line *line = &scan->call.line;
    json_t *stations = scan->call.json ? json_array() : NULL;
    for (const struct can_station *station = scan->stations; station < scan->stations + scan->count;
         station++) {
        const struct can_heard *heard = &line->traffic.nodes[station->node.id];
        if (scan->call.json) {
            json_array_append_new(stations, can_station_json(station, heard));
        } else {
            can_station_print(station, heard);
        }
    }
    if (scan->call.json) {
        print_json(json_pack("{sI so sb}", "baud", (json_int_t)line->baud, "stations", stations,
                             "node_without_id", line->traffic.without_id));
    }
    fflush(stdout);
}

static void advise(const struct can_scan *scan)
{
    const struct can_line *line = &scan->call.line;
    if (line->traffic.without_id) {
        print_line(stderr,
                   "At least one node has no id. Give it one with `pbdp set-address --port %s "
                   "--baud %u --address none --to ID`.",
                   line->name, line->baud);
    } else if (can_rate_seems_wrong(line)) {
        print_line(stderr,
                   "The bus gives only errors at %u bit/s, so the scan has stopped. Check the "
                   "rate; --baud auto listens for it.",
                   line->baud);
    } else if (scan->count == 0) {
        print_line(stderr,
                   "No node answered. Check the power, the two terminators, that CAN_H and CAN_L "
                   "are not swapped, and the rate; `pbdp doctor --port %s --baud %u` checks the "
                   "adapter.",
                   line->name, line->baud);
    }
}

/* The nodes may send more than the rate carries, which only the bench's reader works out. */
static void check_bench(const char *path)
{
    struct error error;
    struct bench *bench = bench_load(path, &(struct bench_options){0}, &error);
    if (bench == NULL) {
        error_prepend(&error, NOWHERE, "the bench file needs a change before it runs");
        print_warning(NULL, error.text);
    }
    bench_free(bench);
}

enum exit_status can_scan(const struct arguments *arguments)
{
    static struct can_scan scan;
    struct error error;
    struct output_file file = {0};
    enum exit_status status = EXIT_DONE;
    if (!can_call_read(&scan.call, arguments, NULL, &error) ||
        !option_ranges(arguments, "addresses", "1-127", CANOPEN_MAX_NODE, scan.wanted, &error) ||
        !output_file_open(&file, arguments, "output", &error)) {
        status = print_failure(&error, EXIT_WRONG_CALL);
    } else if (!find_nodes(&scan, file.path != NULL, &error)) {
        status = print_failure(&error, EXIT_FAILED);
    } else {
        if (file.path == NULL || file.stream != stdout) {
            print_nodes(&scan);
        }
        advise(&scan);
    }
    const char *path = file.path;
    bool is_file = file.temporary != NULL;
    if (status == EXIT_DONE && path != NULL &&
        can_write_bench(file.stream, &scan.call.line, scan.stations, scan.count) == 0) {
        print_line(stderr, "%s: not written, since no node can be run", path);
        status = EXIT_FAILED;
    }
    if (!output_file_close(&file, status == EXIT_DONE, &error)) {
        status = print_failure(&error, EXIT_FAILED);
    }
    if (status == EXIT_DONE && is_file) {
        check_bench(path);
    }
    return can_call_close(&scan.call, status);
}

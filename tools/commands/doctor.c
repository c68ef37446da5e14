#include "stack/profibus/doctor/doctor.h"

#include <math.h>

#include "base/name.h"
#include "stack/fieldbus.h"
#include "stack/profibus/bench/inspection.h"
#include "tools/cli/bench_option.h"
#include "tools/cli/interrupt.h"
#include "tools/cli/output_file.h"
#include "tools/cli/print.h"
#include "tools/cli/trace.h"
#include "tools/scan/can_commands.h"

enum {
    ANY_ADDRESS = FDL_BROADCAST
};

static struct bench *bench_from_options(const struct arguments *arguments, uint8_t address,
                                        struct error *error)
{
    struct bench_options options;
    int64_t master = 0;
    if (!option_bench_overrides(arguments, &options, error) ||
        !option_integer(arguments, "master", 0, FDL_MAX_ADDRESS - 1, &master, error)) {
        return NULL;
    }
    if (options.port == NULL) {
        error_set(error, NOWHERE, "name a bench file, or give --port; `pbdp ports` lists them");
        return NULL;
    }
    if (name_equal(options.port, "sim")) {
        error_set(error, NOWHERE, "the port `sim` needs a bench file");
        return NULL;
    }
    return bench_for_address(&options, (uint8_t)master, address, error);
}

static bool check_call(const struct arguments *arguments, const struct bench *bench,
                       uint8_t address, struct error *error)
{
    if (bench->bus.port == NULL) {
        return FAIL(error, "%s: names no port; add `port` to [bus], or give --port", bench->file);
    }
    if (arguments->operand_count > 0 && option_text(arguments, "master") != NULL) {
        return FAIL(error, "--master goes without a bench file, which has `address` in [bus]");
    }
    return address != profibus_master(bench)->link.address ||
           FAIL(error, "--address: %u is the master's own in %s", address, bench->file);
}

static void make_plan(struct probe_plan *plan, const struct arguments *arguments,
                      const struct bench *bench, uint8_t address)
{
    *plan = (struct probe_plan){.address = profibus_master(bench)->link.address,
                                .timing = profibus_master(bench)->link.timing};
    if (address != ANY_ADDRESS) {
        plan->stations[plan->station_count++] = address;
    } else if (arguments->operand_count > 0) {
        for (; plan->station_count < bench->station_count; plan->station_count++) {
            plan->stations[plan->station_count] = bench->stations[plan->station_count].address;
        }
    }
}

/* Not during the timed requests, to which a slow terminal would add. */
static bool show_progress(const struct probe *probe)
{
    if (probe->state == PROBE_LISTENING) {
        print_progress("listening");
    } else if (probe->state == PROBE_FINDING && probe->awaited >= 0) {
        print_progress("asking address %d", probe->awaited);
    } else if (probe->state == PROBE_TIMING && probe->station < 0) {
        print_progress("measuring");
    }
    return !interrupted();
}

static json_t *measured(int64_t value)
{
    return value != 0 ? json_integer(value) : json_null();
}

static double milliseconds(int64_t nanoseconds)
{
    return round((double)nanoseconds / 1e3) / 1e3;
}

static json_t *round_trip_json(const struct report *report)
{
    if (report->round_trip.count == 0) {
        return json_null();
    }
    return json_pack("{si si sf sf sf}", "address", report->round_trip.station, "replies",
                     (int)report->round_trip.count, "min_ms",
                     milliseconds(report->round_trip.minimum_ns), "median_ms",
                     milliseconds(report->round_trip.median_ns), "max_ms",
                     milliseconds(report->round_trip.maximum_ns));
}

static json_t *report_json(const struct report *report)
{
    json_t *findings = json_array();
    for (enum check check = 0; check < CHECK_COUNT; check++) {
        const struct finding *finding = &report->findings[check];
        const char *remedy = finding->remedy.text;
        json_array_append_new(findings,
                              json_pack("{ss ss so so}", "check", check_name(check), "result",
                                        verdict_name(finding->verdict), "text",
                                        json_printable(finding->text.text), "remedy",
                                        remedy[0] != '\0' ? json_printable(remedy) : json_null()));
    }
    return json_pack("{so so so so so}", "findings", findings, "baud", measured(report->baud),
                     "latency_timer_ms", measured(report->latency_timer_ms), "round_trip",
                     round_trip_json(report), "latency_ms", measured(report->latency_ms));
}

static enum exit_status print_table(const struct report *report)
{
    for (enum check check = 0; check < CHECK_COUNT; check++) {
        const struct finding *finding = &report->findings[check];
        print_line(stdout, "%-13s  %-12s  %s", check_name(check), verdict_name(finding->verdict),
                   finding->text.text);
        if (finding->remedy.text[0] != '\0') {
            print_line(stdout, "%28s %s", "->", finding->remedy.text);
        }
    }
    return EXIT_DONE;
}

static enum exit_status examine(const struct arguments *arguments, struct bench *bench,
                                uint8_t address, bool json)
{
    static struct report report;
    struct bus_tap tap = trace_tap(PROTOCOL_PROFIBUS, bench->bus.baud);
    interrupt_catch(NULL);
    struct doctor_visit visit = {.bench = bench, .tap = tap, .go_on = show_progress};
    make_plan(&visit.plan, arguments, bench, address);
    doctor_examine(&visit, &report);
    print_progress("%s", "");
    enum exit_status status = json ? print_json(report_json(&report)) : print_table(&report);
    return interrupted() || report_count(&report, VERDICT_FAILURE) > 0 ? EXIT_FAILED : status;
}

/* The bench is NULL without a file. Frees it. */
static enum exit_status profibus_doctor(const struct arguments *arguments, struct bench *bench)
{
    struct error error;
    bool json = false;
    int64_t address = ANY_ADDRESS;
    if (!refuse_can_options(arguments, &error) || !option_json(arguments, &json, &error) ||
        !option_integer(arguments, "address", 0, FDL_MAX_ADDRESS, &address, &error)) {
        bench_free(bench);
        return print_failure(&error, EXIT_WRONG_CALL);
    }
    bench = bench != NULL ? bench : bench_from_options(arguments, (uint8_t)address, &error);
    bool ready = bench != NULL && check_call(arguments, bench, (uint8_t)address, &error);
    enum exit_status status = ready ? examine(arguments, bench, (uint8_t)address, json)
                                    : print_failure(&error, EXIT_WRONG_CALL);
    bench_free(bench);
    return status;
}

static enum exit_status doctor(const struct arguments *arguments)
{
    struct error error;
    if (arguments->operand_count == 0) {
        return names_can_port(arguments) ? can_doctor(arguments, NULL)
                                         : profibus_doctor(arguments, NULL);
    }
    struct bench *bench = option_bench(arguments, &error);
    if (bench == NULL) {
        return print_failure(&error, EXIT_WRONG_CALL);
    }
    if (bench->bus.fieldbus->protocol == PROTOCOL_PROFIBUS) {
        return profibus_doctor(arguments, bench);
    }
    enum exit_status status = can_doctor(arguments, bench);
    bench_free(bench);
    return status;
}

const struct command doctor_command = {
    .name = "doctor",
    .usage = "--port PORT [OPTIONS]\nBENCH [OPTIONS]",
    .summary = "check a port and its line, and say what to fix",
    .details = "It listens first, and sends nothing if another master is active. Then it sends\n"
               "only FDL status requests, which change nothing in a station. The exit status is 1\n"
               "if a check fails. On a CAN port it listens first too, and then only reads.",
    .options =
        (const struct option_spec[]){
            PORT_OPTION,
            BAUD_OPTION,
            {"address", "A", "the station to ask; else the bench's, or the first found", false},
            {"master", "A", "our own address without a bench file; 0 if not given", false},
            {"latency", "TIME", "the setting to judge, and the search's wait per address", false},
            CAN_TIMEOUT_OPTION,
            RS485_OPTION,
            FORMAT_OPTION,
            TRACE_OPTION,
            BUS_OPTION,
            FORCE_OPTION,
            {0}},
    .max_operands = 1,
    .run = doctor,
};

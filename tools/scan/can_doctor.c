#include <math.h>

#include "stack/canopen/doctor/doctor.h"
#include "stack/fieldbus.h"
#include "tools/cli/interrupt.h"
#include "tools/scan/can_call.h"

static double milliseconds(time_ns time)
{
    return round((double)time / 1e3) / 1e3;
}

static json_t *report_json(const struct can_report *report)
{
    json_t *findings = json_array();
    for (enum can_check check = 0; check < CAN_CHECK_COUNT; check++) {
        const struct can_finding *finding = &report->findings[check];
        const char *remedy = finding->remedy.text;
        json_array_append_new(findings,
                              json_pack("{ss ss so so}", "check", can_check_name(check), "result",
                                        can_verdict_name(finding->verdict), "text",
                                        json_printable(finding->text.text), "remedy",
                                        remedy[0] != '\0' ? json_printable(remedy) : json_null()));
    }
    json_t *round_trip = report->round_trip.count == 0
                             ? json_null()
                             : json_pack("{si si sf sf sf}", "address", report->round_trip.node,
                                         "replies", (int)report->round_trip.count, "min_ms",
                                         milliseconds(report->round_trip.minimum), "median_ms",
                                         milliseconds(report->round_trip.median), "max_ms",
                                         milliseconds(report->round_trip.maximum));
    return json_pack("{so so so so}", "findings", findings, "baud",
                     can_number_json((struct can_number){report->baud != 0, report->baud}),
                     "load_percent",
                     report->load < 0 ? json_null() : json_real(round(1000 * report->load) / 10),
                     "round_trip", round_trip);
}

static enum exit_status show(const struct can_report *report, bool json)
{
    enum exit_status status = json ? print_json(report_json(report)) : EXIT_DONE;
    for (enum can_check check = 0; check < CAN_CHECK_COUNT; check++) {
        const struct can_finding *finding = &report->findings[check];
        status = finding->verdict == CAN_FAILURE ? EXIT_FAILED : status;
        if (!json) {
            print_line(stdout, "%-13s  %-12s  %s", can_check_name(check),
                       can_verdict_name(finding->verdict), finding->text.text);
        }
        if (!json && finding->remedy.text[0] != '\0') {
            print_line(stdout, "%28s %s", "->", finding->remedy.text);
        }
    }
    return status;
}

static bool check_port(const char *port, struct error *error)
{
    return (port != NULL && fieldbus_of_port(port)->protocol == PROTOCOL_CANOPEN) ||
           FAIL(error, "give a CAN adapter with --port, as in slcan:/dev/ttyACM0 or can:can0");
}

enum exit_status can_doctor(const struct arguments *arguments, const struct bench *bench)
{
    static struct can_call call;
    static struct can_report report;
    bool expected[CANOPEN_MAX_NODE + 1] = {false};
    struct error error;
    int64_t id = 0;
    if (!can_call_read(&call, arguments, bench, &error) || !check_port(call.line.name, &error) ||
        !option_integer(arguments, "address", 1, CANOPEN_MAX_NODE, &id, &error)) {
        return can_call_close(&call, print_failure(&error, EXIT_WRONG_CALL));
    }
    expected[id] = true;
    for (size_t i = 0; id == 0 && bench != NULL && i < bench->station_count; i++) {
        expected[bench->stations[i].address] = true;
    }
    interrupt_catch(NULL);
    print_progress("measuring");
    can_doctor_examine(&call.line, call.baud, id != 0 || bench != NULL ? expected : NULL, &report);
    print_progress("%s", "");
    return can_call_close(&call, show(&report, call.json));
}

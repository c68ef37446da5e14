#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "stack/canopen/doctor/parts.h"
#include "stack/canopen/survey/search.h"

#define FIRST_LOOK (300 * TIME_MS)
#define RATE_REMEDY                                                                                \
    "give the nodes' rate with --baud, or look for it with --baud auto; check that CAN_H and "     \
    "CAN_L are not swapped"

const char *can_check_name(enum can_check check)
{
    static const char *const names[CAN_CHECK_COUNT] = {
        "port",    "permissions", "adapter",  "serial_line", "rate",
        "traffic", "acknowledge", "stations", "round_trip",  "errors"};
    return names[check];
}

const char *can_verdict_name(enum can_verdict verdict)
{
    static const char *const names[] = {"not measured", "ok", "warning", "failure"};
    return names[verdict];
}

void can_report_set(struct can_report *report, enum can_check check, enum can_verdict verdict,
                    const char *remedy, const char *format, ...)
{
    struct can_finding *finding = &report->findings[check];
    finding->verdict = verdict;
    error_set(&finding->remedy, NOWHERE, "%s", remedy);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(finding->text.text, sizeof finding->text.text, format, arguments);
    va_end(arguments);
}

/* A message's first clause is the cause, and its rest the remedy. */
static void report_message(struct can_report *report, enum can_check check,
                           enum can_verdict verdict, const char *message)
{
    const char *end = message;
    while (*end != '\0' && !(strchr(";.", *end) != NULL && end[1] == ' ')) {
        end++;
    }
    can_report_set(report, check, verdict,
                   *end != '\0' ? end + 2 : "check its connection, and its name with `pbdp ports`",
                   "%.*s", (int)(end - message), message);
}

static void judge_failed_port(const struct can_line *line, struct can_report *report)
{
    report_message(report,
                   can_port_is_forbidden(line->name) ? CAN_CHECK_PERMISSIONS : CAN_CHECK_PORT,
                   CAN_FAILURE, line->failure.text);
}

static void judge_interface(const struct can_port_facts *facts, struct can_report *report)
{
    bool stuck = !facts->recovers;
    can_report_set(report, CAN_CHECK_ADAPTER, stuck ? CAN_WARNING : CAN_OK,
                   stuck ? "take the interface down, and bring it up with `restart-ms 100`" : "",
                   "%s%s",
                   facts->tells_faults ? "a SocketCAN controller" : "a virtual SocketCAN link",
                   stuck ? ", which would stay bus-off after a fault" : "");
    can_report_set(report, CAN_CHECK_SERIAL_LINE, CAN_NOT_MEASURED, "", "SocketCAN shows none");
}

static void judge_slcan(const struct can_line *line, struct can_report *report)
{
    const struct can_port_facts *facts = &line->facts;
    if (facts->tells_faults) {
        can_report_set(report, CAN_CHECK_ADAPTER, CAN_OK, "",
                       "SLCAN; it confirms commands, and tells of faults");
    } else {
        can_report_set(report, CAN_CHECK_ADAPTER, CAN_WARNING,
                       "for a rig with outputs use SocketCAN, as with a CANable's candleLight "
                       "firmware",
                       "SLCAN; it %s, and tells of no fault",
                       facts->confirms ? "confirms commands"
                                       : "confirms no command, like a CANable");
    }
    if (line->port->warning[0] != '\0') {
        report_message(report, CAN_CHECK_SERIAL_LINE, CAN_WARNING, line->port->warning);
    } else {
        can_report_set(report, CAN_CHECK_SERIAL_LINE, CAN_OK, "", "it doesn't limit the bus");
    }
}

static void judge_port(struct can_line *line, struct can_report *report)
{
    line->facts = line->open == NULL ? can_port_facts(line->name, line->port) : line->facts;
    can_report_set(report, CAN_CHECK_PORT, CAN_OK, "", "%s is open", line->name);
    can_report_set(report, CAN_CHECK_PERMISSIONS, CAN_OK, "", "this user may use it");
    if (line->facts.fixed_rate) {
        judge_interface(&line->facts, report);
    } else {
        judge_slcan(line, report);
    }
}

/* False if nothing must be sent. An adapter that cannot listen only is given the stated rate. */
static bool settle_rate(struct can_line *line, uint32_t *baud, struct can_report *report)
{
    struct error error;
    if (*baud == 0 && !can_find_rate(line, &error)) {
        bool opened = !line->failed || strstr(error.text, "listen only") != NULL;
        if (opened) {
            report_message(report, CAN_CHECK_RATE, CAN_FAILURE, error.text);
        } else {
            judge_failed_port(line, report);
        }
        return false;
    }
    if (*baud == 0) {
        *baud = line->baud;
    } else if (can_line_open(line, *baud, true)) {
        can_line_pause(line, FIRST_LOOK);
        if (can_rate_seems_wrong(line)) {
            can_report_set(report, CAN_CHECK_RATE, CAN_FAILURE, RATE_REMEDY,
                           "only damaged frames come at %u bit/s, so nothing was sent", *baud);
            return false;
        }
    }
    return true;
}

static void judge_rate(const struct can_line *line, struct can_report *report)
{
    if (line->traffic.frames > 0) {
        can_report_set(report, CAN_CHECK_RATE, CAN_OK, "", "frames come at %u bit/s", line->baud);
    } else if (can_rate_seems_wrong(line)) {
        can_report_set(report, CAN_CHECK_RATE, CAN_FAILURE, RATE_REMEDY,
                       "only errors come at %u bit/s", line->baud);
    } else {
        can_report_set(report, CAN_CHECK_RATE, CAN_NOT_MEASURED, "",
                       "no frame has come to confirm %u bit/s", line->baud);
    }
}

static void examine(struct can_line *line, uint32_t baud, const bool *expected,
                    struct can_report *report)
{
    if (!settle_rate(line, &baud, report)) {
        return;
    }
    if (can_line_open(line, baud, false)) {
        report->baud = line->baud;
        can_judge_traffic(line, report);
        judge_port(line, report);
        can_judge_nodes(line, expected, report);
        judge_rate(line, report);
        can_judge_errors(line, report);
    }
    if (line->failed) {
        judge_failed_port(line, report);
    }
}

void can_doctor_examine(struct can_line *line, uint32_t baud, const bool *expected,
                        struct can_report *report)
{
    *report = (struct can_report){.load = -1};
    examine(line, baud, expected, report);
    can_line_close(line);
    for (enum can_check check = 0; check < CAN_CHECK_COUNT; check++) {
        if (report->findings[check].text.text[0] == '\0') {
            can_report_set(report, check, CAN_NOT_MEASURED, "", "another check has failed");
        }
    }
}

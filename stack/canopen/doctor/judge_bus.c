/* The doctor's checks of the bus: its traffic, its nodes and its errors. */
#include <stdlib.h>

#include "base/number.h"
#include "stack/canopen/doctor/parts.h"
#include "stack/canopen/survey/search.h"

#define LISTENING_TIME (500 * TIME_MS)
#define HIGH_LOAD 0.7
#define WIRING_REMEDY                                                                              \
    "check the nodes' power and rate, that CAN_H and CAN_L are not swapped, and that 60 ohms lie " \
    "between them while all is switched off"

enum {
    ROUND_TRIPS = 21
};

void can_judge_traffic(struct can_line *line, struct can_report *report)
{
    const struct can_traffic *traffic = &line->traffic;
    time_ns start = can_line_now(line);
    can_line_pause(line, LISTENING_TIME);
    if (line->failed) {
        return;
    }
    double seconds = (double)(can_line_now(line) - start) / TIME_SECOND;
    report->load = (double)traffic->bits / seconds / line->baud;
    const char *remedy = report->load > HIGH_LOAD ? "slow the nodes' PDOs down, or raise the rate"
                         : traffic->other_master  ? "stop that master before `pbdp run`"
                                                  : "";
    can_report_set(report, CAN_CHECK_TRAFFIC, remedy[0] != '\0' ? CAN_WARNING : CAN_OK, remedy,
                   "%.0f frames a second, a load of at least %.0f %%%s",
                   (double)traffic->frames / seconds, 100 * report->load,
                   traffic->other_master ? "; another master is active" : "");
}

static int compare_times(const void *left, const void *right)
{
    time_ns difference = *(const time_ns *)left - *(const time_ns *)right;
    return (difference > 0) - (difference < 0);
}

static void judge_round_trip(struct can_line *line, uint8_t node, struct can_report *report)
{
    time_ns times[ROUND_TRIPS];
    size_t count = 0;
    for (; count < ROUND_TRIPS; count++) {
        uint32_t type = 0;
        time_ns start = can_line_now(line);
        enum sdo_outcome outcome =
            can_line_read(line, node, (struct sdo_address){0x1000, 0}, sizeof type, &type);
        times[count] = can_line_now(line) - start;
        if (outcome != SDO_DONE && outcome != SDO_REFUSED) {
            can_report_set(report, CAN_CHECK_ROUND_TRIP, CAN_FAILURE,
                           "check the cable and its two terminators, or raise --timeout",
                           "node %u has left request %zu unanswered", node, count + 1);
            return;
        }
    }
    qsort(times, count, sizeof *times, compare_times);
    report->round_trip.node = node;
    report->round_trip.count = count;
    report->round_trip.minimum = times[0];
    report->round_trip.median = times[count / 2];
    report->round_trip.maximum = times[count - 1];
    struct error remedy = {""};
    if (times[count - 1] > line->latency + 2 * can_line_frame_time(line)) {
        error_append(&remedy, "set `latency = %s` in [bus], or try another adapter or USB socket",
                     duration_text((2 * times[count - 1] / TIME_MS + 1) * TIME_MS).text);
    }
    can_report_set(report, CAN_CHECK_ROUND_TRIP, remedy.text[0] != '\0' ? CAN_WARNING : CAN_OK,
                   remedy.text, "node %u: %.1f ms at least, %.1f as a rule, %.1f at most", node,
                   (double)times[0] / TIME_MS, (double)report->round_trip.median / TIME_MS,
                   (double)times[count - 1] / TIME_MS);
}

static void judge_acknowledgement(const struct can_line *line, bool answered,
                                  struct can_report *report)
{
    const unsigned *events = line->traffic.events;
    if (answered) {
        can_report_set(report, CAN_CHECK_ACKNOWLEDGE, CAN_OK, "", "our frames reach the nodes");
    } else if (events[CAN_ITEM_NO_ACK] + events[CAN_ITEM_PASSIVE] > 0) {
        can_report_set(report, CAN_CHECK_ACKNOWLEDGE, CAN_FAILURE, WIRING_REMEDY,
                       "no node acknowledges our frames");
    } else {
        can_report_set(report, CAN_CHECK_ACKNOWLEDGE, CAN_NOT_MEASURED, "",
                       "no request was answered, and the adapter tells of no fault");
    }
}

void can_judge_nodes(struct can_line *line, const bool *expected, struct can_report *report)
{
    struct error found = {""};
    struct error missing = {""};
    uint8_t partner = 0;
    can_search(line, expected);
    for (unsigned node = 1; node <= CANOPEN_MAX_NODE; node++) {
        const struct can_heard *heard = &line->traffic.nodes[node];
        struct error *list = heard->present ? &found : &missing;
        if (heard->present || (expected != NULL && expected[node])) {
            error_append(list, "%s%u", list->text[0] != '\0' ? ", " : "", node);
        }
        partner = partner == 0 && heard->answers ? (uint8_t)node : partner;
    }
    if (line->failed) {
        return;
    }
    if (missing.text[0] != '\0') {
        can_report_set(report, CAN_CHECK_STATIONS, CAN_FAILURE,
                       "`pbdp scan` shows the ids that are there; " WIRING_REMEDY,
                       "no answer from node %s", missing.text);
    } else if (found.text[0] != '\0') {
        can_report_set(report, CAN_CHECK_STATIONS, CAN_OK, "", "found node %s", found.text);
    } else if (line->traffic.without_id) {
        can_report_set(report, CAN_CHECK_STATIONS, CAN_WARNING,
                       "give it one with `pbdp set-address --address none`",
                       "only a node without an id answers");
    } else {
        can_report_set(report, CAN_CHECK_STATIONS, CAN_FAILURE, WIRING_REMEDY, "no node answers");
    }
    judge_acknowledgement(line, partner != 0 || line->traffic.without_id, report);
    if (partner != 0) {
        judge_round_trip(line, partner, report);
    } else {
        can_report_set(report, CAN_CHECK_ROUND_TRIP, CAN_NOT_MEASURED, "",
                       "no node answers by SDO");
    }
}

void can_judge_errors(const struct can_line *line, struct can_report *report)
{
    static const struct {
        enum can_item_kind kind;
        enum can_verdict verdict;
        const char *text;
        const char *remedy;
    } worst_first[] = {
        {CAN_ITEM_BUS_OFF, CAN_FAILURE, "the controller went bus-off", WIRING_REMEDY},
        {CAN_ITEM_GARBLED, CAN_FAILURE, "the adapter sends what is no frame",
         "check that it speaks SLCAN, and its serial speed, as in slcan:PATH@115200"},
        {CAN_ITEM_PASSIVE, CAN_WARNING, "the controller went error-passive", WIRING_REMEDY},
        {CAN_ITEM_BUS_ERRORS, CAN_WARNING, "frames were damaged", WIRING_REMEDY},
        {CAN_ITEM_OVERRUN, CAN_WARNING, "frames from the bus were lost",
         "slow the nodes' PDOs down, or use a faster adapter"},
        {CAN_ITEM_QUEUE_FULL, CAN_WARNING, "frames of ours could not be sent",
         "lower the bus's load; " WIRING_REMEDY}};
    for (size_t i = 0; i < COUNT_OF(worst_first); i++) {
        if (line->traffic.events[worst_first[i].kind] > 0) {
            can_report_set(report, CAN_CHECK_ERRORS, worst_first[i].verdict, worst_first[i].remedy,
                           "%s", worst_first[i].text);
            return;
        }
    }
    bool told = line->facts.tells_faults;
    can_report_set(report, CAN_CHECK_ERRORS, told ? CAN_OK : CAN_NOT_MEASURED, "", "%s",
                   told ? "none" : "the adapter tells of none, whatever happens");
}

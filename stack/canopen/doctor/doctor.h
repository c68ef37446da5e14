/* Checks a CAN port and the bus behind it. It writes to no node, and sends no NMT command. */
#ifndef STACK_CANOPEN_DOCTOR_DOCTOR_H
#define STACK_CANOPEN_DOCTOR_DOCTOR_H

#include "stack/canopen/survey/line.h"

enum can_check {
    CAN_CHECK_PORT,
    CAN_CHECK_PERMISSIONS,
    CAN_CHECK_ADAPTER,
    CAN_CHECK_SERIAL_LINE,
    CAN_CHECK_RATE,
    CAN_CHECK_TRAFFIC,
    CAN_CHECK_ACKNOWLEDGE,
    CAN_CHECK_STATIONS,
    CAN_CHECK_ROUND_TRIP,
    CAN_CHECK_ERRORS,
    CAN_CHECK_COUNT
};

enum can_verdict {
    CAN_NOT_MEASURED,
    CAN_OK,
    CAN_WARNING,
    CAN_FAILURE
};

struct can_finding {
    enum can_verdict verdict;
    struct error text;
    struct error remedy; /* every warning and failure has one */
};

struct can_report {
    struct can_finding findings[CAN_CHECK_COUNT];
    uint32_t baud; /* 0 if not known */
    double load;   /* a share of the rate; negative if not measured */
    struct {
        uint8_t node;
        size_t count; /* 0 if not measured */
        time_ns minimum, median, maximum;
    } round_trip;
};

const char *can_check_name(enum can_check check);
const char *can_verdict_name(enum can_verdict verdict);

/*
 * Opens and closes the line, and gives every check a finding. A rate of 0 is looked for.
 * `expected` marks the node ids that should answer, and may be NULL.
 */
void can_doctor_examine(struct can_line *line, uint32_t baud, const bool *expected,
                        struct can_report *report);

#endif

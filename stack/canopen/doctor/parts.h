/* What the doctor's files share. */
#ifndef STACK_CANOPEN_DOCTOR_PARTS_H
#define STACK_CANOPEN_DOCTOR_PARTS_H

#include "stack/canopen/doctor/doctor.h"

/* `remedy` is "" for a check that has passed. */
void can_report_set(struct can_report *report, enum can_check check, enum can_verdict verdict,
                    const char *remedy, const char *format, ...)
    __attribute__((format(printf, 5, 6)));

/* These three are for a line that is open for sending, and are called in this order. */
void can_judge_traffic(struct can_line *line, struct can_report *report);
void can_judge_nodes(struct can_line *line, const bool *expected, struct can_report *report);
void can_judge_errors(const struct can_line *line, struct can_report *report);

#endif

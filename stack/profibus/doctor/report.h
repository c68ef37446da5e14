/* What `pbdp doctor` found: a verdict for each check, in words and with its remedy. */
#ifndef STACK_PROFIBUS_DOCTOR_REPORT_H
#define STACK_PROFIBUS_DOCTOR_REPORT_H

#include <stdint.h>

#include "base/error.h"

enum check {
    CHECK_PORT,
    CHECK_PERMISSIONS,
    CHECK_HOLDER,
    CHECK_RATE,
    CHECK_LATENCY_TIMER,
    CHECK_EVENT_CHAR,
    CHECK_PARITY,
    CHECK_OTHER_MASTER,
    CHECK_NOISE,
    CHECK_ECHO,
    CHECK_STATIONS,
    CHECK_ROUND_TRIP,
    CHECK_LATENCY,
    CHECK_COUNT
};

enum verdict {
    VERDICT_NOT_MEASURED,
    VERDICT_OK,
    VERDICT_WARNING,
    VERDICT_FAILURE
};

struct finding {
    enum verdict verdict;
    struct error text;
    struct error remedy; /* every warning and failure has one */
};

/* A number is 0 where it was not measured. */
struct report {
    struct finding findings[CHECK_COUNT];
    uint32_t baud;
    unsigned latency_timer_ms;
    struct {
        uint8_t station;
        size_t count;
        int64_t minimum_ns;
        int64_t median_ns;
        int64_t maximum_ns;
    } round_trip;
    unsigned latency_ms; /* the one to use */
};

const char *check_name(enum check check);
const char *verdict_name(enum verdict verdict);

/* Replaces the check's finding, and returns its remedy, which is empty. */
struct error *report_set(struct report *report, enum check check, enum verdict verdict,
                         const char *format, ...) __attribute__((format(printf, 4, 5)));

/* From a message whose first clause is the cause, and whose rest is the remedy. */
void report_message(struct report *report, enum check check, enum verdict verdict,
                    const char *message);
/* The same for a port's error, which opens with its name. */
void report_port_failure(struct report *report, enum check check, const char *port,
                         const struct error *error);

/* Gives the reason to each check that has no finding yet. */
void report_skip_rest(struct report *report, const char *reason);

size_t report_count(const struct report *report, enum verdict verdict);

#endif

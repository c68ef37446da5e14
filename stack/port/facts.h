/* What opening a port finds out about it, whether or not that succeeds. */
#ifndef STACK_PORT_FACTS_H
#define STACK_PORT_FACTS_H

#include "stack/port/adapter.h"

enum port_kind {
    PORT_SIMULATED,
    PORT_PSEUDO_TERMINAL,
    PORT_TTY,
    PORT_FTDI,
    PORT_TCP
};

enum port_obstacle {
    PORT_UNUSABLE, /* for any cause but those below */
    PORT_FORBIDDEN,
    PORT_HELD,
    PORT_WRONG_RATE,
    PORT_NO_PARITY
};

struct port_facts {
    enum port_obstacle obstacle; /* only after a failure; the rest only after a success */
    enum port_kind kind;
    struct adapter adapter;    /* of a tty or an FTDI chip */
    uint32_t baud;             /* as really set; 0 if not known */
    unsigned latency_timer_ms; /* 0 if there is none, or it is not known */
};

/* Passes a check's result on, and notes the obstacle if that is false. */
static inline bool port_passes(bool passed, struct port_facts *facts, enum port_obstacle obstacle)
{
    if (!passed) {
        facts->obstacle = obstacle;
    }
    return passed;
}

#endif

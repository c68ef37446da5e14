/* A way to the bus. Every kind of port stands behind the same three functions. */
#ifndef STACK_PORT_PORT_H
#define STACK_PORT_PORT_H

#include "base/error.h"
#include "base/time.h"
#include "stack/port/adapter.h"

/* Those of stack/canopen/port/, which port_open refuses. */
#define SLCAN_PREFIX "slcan:"
#define SOCKETCAN_PREFIX "can:"

enum {
    PORT_CHUNK = 512,
    /* Many telegrams can be queued, so a queue that stays full this long has stopped draining. */
    PORT_SEND_PATIENCE_MS = 100
};

struct port_options {
    const char *name;
    uint32_t baud;
    bool rs485; /* have the kernel's driver switch the transmitter */
};

struct port_input {
    uint8_t bytes[PORT_CHUNK];
    bool damaged[PORT_CHUNK]; /* a parity or framing error, a break or an overrun */
    size_t length;
    bool woken;
};

struct port;

/* A false result means that the port is gone: close it, and open it again later. */
struct port_functions {
    /*
     * Hands one frame over without waiting for it to leave. Behind a stall it is held or dropped;
     * see backlog.h.
     */
    bool (*send)(struct port *port, const uint8_t *bytes, size_t length, struct error *error);
    /*
     * Sleeps until bytes come, wake_fd is readable (it is not read; -1 for none) or the deadline
     * passes. May return early with nothing. Doesn't allocate.
     */
    bool (*receive)(struct port *port, time_ns deadline, int wake_fd, struct port_input *input,
                    struct error *error);
    void (*close)(struct port *port);
};

struct port {
    const struct port_functions *functions;
    bool paced;        /* bytes take their time on a wire, unlike on a pseudo-terminal */
    char warning[320]; /* a limit of this adapter that the user should know, or empty */
};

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

/* What opening a port finds out about it, whether or not that succeeds. */
struct port_facts {
    enum port_obstacle obstacle; /* only after a failure; the rest only after a success */
    enum port_kind kind;
    struct adapter adapter;    /* of a tty or an FTDI chip */
    uint32_t baud;             /* as really set; 0 if not known */
    unsigned latency_timer_ms; /* 0 if there is none, or it is not known */
    bool event_char;           /* it is on; see event_char.h */
    int event_char_refusal;    /* the errno, if the chip has one that could not be set */
};

/* Passes a check's result on, and notes the obstacle if that is false. */
static inline bool port_passes(bool passed, struct port_facts *facts, enum port_obstacle obstacle)
{
    if (!passed) {
        facts->obstacle = obstacle;
    }
    return passed;
}

/* In any letter case. */
bool port_has_prefix(const char *name, const char *prefix);

/* NULL is a failure, whose message names the port, the cause and the remedy. */
struct port *port_open(const struct port_options *options, struct error *error);
/* The same, and tells what it found. */
struct port *port_open_with_facts(const struct port_options *options, struct port_facts *facts,
                                  struct error *error);

#endif

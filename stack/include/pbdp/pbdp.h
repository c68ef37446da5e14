/*
 * libpbdp: a PROFIBUS DP master.
 *
 *     pbdp_bus *bus;
 *     double torque;
 *     if (pbdp_open(&bus, "bench.ini", NULL) || pbdp_start(bus, PBDP_OPERATE) ||
 *         pbdp_get(bus, "shaft.torque_lp1", &torque))
 *         fprintf(stderr, "%s\n", pbdp_message());
 *     pbdp_close(bus);
 *
 * A bus runs on a thread of its own. Any thread may make any call at any time, except that
 * nothing may run beside or after pbdp_close. Buses are independent of each other. The library
 * neither prints nor exits, and installs no signal handler.
 *
 * Text is UTF-8, and no call keeps a pointer that it is given. A signal is named STATION.NAME.
 * A NULL argument is PBDP_BAD_CALL wherever a comment doesn't allow it.
 */
#ifndef PBDP_PBDP_H
#define PBDP_PBDP_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define PBDP_API __attribute__((visibility("default")))

/* Later releases may add statuses. Anything but PBDP_OK comes with a pbdp_message. */
typedef enum pbdp_status {
    PBDP_OK = 0,
    PBDP_BAD_CALL = 1,      /* a wrong name, value or order of calls; nothing was sent */
    PBDP_BAD_FILE = 2,      /* a bench file, profile or GSD file is missing or wrong */
    PBDP_PORT_FAILED = 3,   /* the port is missing, held or forbidden */
    PBDP_BUS_FAILED = 4,    /* the bus has ended, as when another master appeared */
    PBDP_DEVICE_FAILED = 5, /* a station is absent, refused, or didn't confirm */
    PBDP_NOT_VALID = 6,     /* the signal has no fresh and valid value */
    PBDP_PENDING = 7,       /* the output is stored, and goes out once the station operates */
    PBDP_TIMEOUT = 8,
    PBDP_NO_MEMORY = 9
} pbdp_status;

typedef enum pbdp_mode {
    PBDP_STOP = 0,   /* no cyclic traffic; the slaves are released */
    PBDP_CLEAR = 1,  /* inputs are read; outputs are zeros, or absent for a fail-safe slave */
    PBDP_OPERATE = 2 /* outputs are live */
} pbdp_mode;

typedef struct pbdp_bus pbdp_bus;

/* Such as "0.1.0". The text is static. */
PBDP_API const char *pbdp_version(void);

/*
 * Where and why this thread's last failed call failed, and what to do. The library owns the text,
 * which lasts until this thread's next failure.
 */
PBDP_API const char *pbdp_message(void);

/*
 * Reads and checks a bench file; the port is not touched yet. `port` replaces the file's, and may
 * be NULL. The caller closes *bus, which is NULL after a failure.
 * Errors: PBDP_BAD_FILE, PBDP_NO_MEMORY.
 */
PBDP_API pbdp_status pbdp_open(pbdp_bus **bus, const char *bench_path, const char *port);

/* The same from a bench file's text. Paths in it are relative to the working directory. */
PBDP_API pbdp_status pbdp_open_text(pbdp_bus **bus, const char *bench_text, const char *port);

/*
 * Opens the port, listens for other masters, brings the stations up in Clear, and goes to `mode`.
 * Blocks until the first cycle in that mode: a fraction of a second, or some seconds if a station
 * says it is not ready.
 * Errors: PBDP_PORT_FAILED (the call may be repeated), PBDP_BUS_FAILED, PBDP_BAD_CALL if started
 * before, and PBDP_DEVICE_FAILED if a station is not up: the bus then runs, and keeps trying it.
 */
PBDP_API pbdp_status pbdp_start(pbdp_bus *bus, pbdp_mode mode);

/*
 * Goes to Clear, releases the slaves, closes the port and frees the bus. Blocks for about two
 * cycles. NULL is allowed.
 */
PBDP_API void pbdp_close(pbdp_bus *bus);

/*
 * Blocks until the bus is in that mode.
 * Errors: PBDP_BAD_CALL before the start, PBDP_BUS_FAILED, and PBDP_DEVICE_FAILED if auto-clear
 * holds the bus in Clear.
 */
PBDP_API pbdp_status pbdp_set_mode(pbdp_bus *bus, pbdp_mode mode);

/* Doesn't block. Auto-clear may have changed the mode. */
PBDP_API pbdp_status pbdp_get_mode(pbdp_bus *bus, pbdp_mode *mode);

/*
 * Blocks until the next cycle is complete. A negative time-out is none.
 * Errors: PBDP_TIMEOUT, PBDP_BUS_FAILED, PBDP_BAD_CALL before the start.
 */
PBDP_API pbdp_status pbdp_wait_cycle(pbdp_bus *bus, int timeout_ms);

/*
 * A signal's value in the latest cycle, in its unit. Doesn't block. After any failure *value is
 * NaN.
 * Errors: PBDP_NOT_VALID, and PBDP_BAD_CALL for an unknown name.
 */
PBDP_API pbdp_status pbdp_get(pbdp_bus *bus, const char *signal, double *value);

/*
 * Sets an output, in its unit, and blocks until the slave has confirmed an exchange that carried
 * it. Before the start, outside Operate or while the station is away, the value is kept for later
 * and the status is PBDP_PENDING.
 * Errors: PBDP_BAD_CALL for a wrong name or a value out of range, PBDP_BUS_FAILED.
 */
PBDP_API pbdp_status pbdp_set(pbdp_bus *bus, const char *signal, double value);

/* The same for STATION.out, the outputs of a station without named signals. */
PBDP_API pbdp_status pbdp_set_bytes(pbdp_bus *bus, const char *signal, const uint8_t *bytes,
                                    size_t length);

/*
 * Fires a control bit such as "force.tare" once, and blocks until the slave has confirmed it and
 * one more cycle is complete. It is never kept for later, and never repeated.
 * Errors: PBDP_BAD_CALL if the bit is unknown or not enabled, PBDP_BUS_FAILED, and
 * PBDP_DEVICE_FAILED, whose message says whether the bit went out.
 */
PBDP_API pbdp_status pbdp_fire(pbdp_bus *bus, const char *signal);

typedef enum pbdp_counter {
    PBDP_EXCHANGES = 0, /* that brought valid inputs */
    PBDP_RETRIES = 1,
    PBDP_TIMEOUTS = 2,   /* requests that were met with silence, probes included */
    PBDP_BAD_FRAMES = 3, /* replies that were damaged, negative or of the wrong length */
    PBDP_RESTARTS = 4    /* times that it dropped out of data exchange */
} pbdp_counter;

/* A station's count since the start. Doesn't block. Errors: PBDP_BAD_CALL. */
PBDP_API pbdp_status pbdp_get_counter(pbdp_bus *bus, const char *station, pbdp_counter counter,
                                      uint64_t *count);

/*
 * The time from one cycle's start to the next, over the whole run: 0 gives the minimum, 0.5 the
 * median, 0.99 the 99th percentile and 1 the maximum. Doesn't block.
 * Errors: PBDP_NOT_VALID before the second cycle, PBDP_BAD_CALL.
 */
PBDP_API pbdp_status pbdp_get_cycle_time(pbdp_bus *bus, double quantile, double *seconds);

#ifdef __cplusplus
}
#endif

#endif

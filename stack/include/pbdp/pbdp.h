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
 * <pbdp/bench.h> describes a bench's stations, signals and objects. <pbdp/dump.h> saves and
 * restores a device's settings, and <pbdp/scan.h> finds the stations on a port.
 * <pbdp/records.h> has a drive's parameters by number, and I&M1 to 4.
 * <pbdp/gsd.h> and <pbdp/telegram.h> have what works without a bus.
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

/* The size of a buffer that holds any text that a call gives. */
#define PBDP_MAX_TEXT 2048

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

/* ---- A bus, from opening to closing ---- */

/* Such as "0.2.0". The text is static. */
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
 * before, and PBDP_DEVICE_FAILED if a station is not up. The bus then runs in `mode` all the same
 * (with auto-clear, once all are up), and the station gets its outputs when it comes. To have no
 * outputs unless all are there, start in Clear and call pbdp_set_mode after PBDP_OK.
 */
PBDP_API pbdp_status pbdp_start(pbdp_bus *bus, pbdp_mode mode);

/*
 * Goes to Clear, releases the slaves, closes the port and frees the bus. Blocks for about two
 * cycles, after the safe time if the bench has safe values and is in Operate. NULL is allowed.
 */
PBDP_API void pbdp_close(pbdp_bus *bus);

/*
 * Begins the same stop, for good, but doesn't block and frees nothing. Once it is over, calls that
 * block in other threads fail, and pbdp_next_event gives the last events and then PBDP_BUS_FAILED.
 * A signal handler may call it. pbdp_close must still follow. NULL is allowed.
 */
PBDP_API void pbdp_end(pbdp_bus *bus);

/*
 * Blocks until the bus is in that mode and, but for Stop, has run a cycle in it. Leaving Operate
 * takes effect at once, though the mode stays Operate while safe values are sent. From Stop, the
 * stations are first brought up as in pbdp_start. Operate resets a trip.
 * Errors: PBDP_BAD_CALL before the start, PBDP_BUS_FAILED, and PBDP_DEVICE_FAILED if the port is
 * missing, auto-clear or a trip's signal holds the bus in Clear, or another call chose another
 * mode. A request for Operate that failed is not carried out later.
 */
PBDP_API pbdp_status pbdp_set_mode(pbdp_bus *bus, pbdp_mode mode);

/* Doesn't block. Auto-clear or a trip may have changed the mode. */
PBDP_API pbdp_status pbdp_get_mode(pbdp_bus *bus, pbdp_mode *mode);

/*
 * Blocks until the next cycle is complete. A negative time-out is none.
 * Errors: PBDP_TIMEOUT, PBDP_BUS_FAILED, and PBDP_BAD_CALL before the start or in Stop.
 */
PBDP_API pbdp_status pbdp_wait_cycle(pbdp_bus *bus, int timeout_ms);

/* ---- Signals ---- */

/*
 * A signal's value in the latest cycle, in its unit. One older than 500 ms, or than two cycles with
 * their retries if that is longer, is not valid. Doesn't block. After any failure *value is NaN.
 * Errors: PBDP_NOT_VALID, and PBDP_BAD_CALL for an unknown name.
 */
PBDP_API pbdp_status pbdp_get(pbdp_bus *bus, const char *signal, double *value);

/*
 * The same for STATION.in or STATION.out of a station without named signals; 244 bytes are always
 * enough. After any failure *length is 0.
 */
PBDP_API pbdp_status pbdp_get_bytes(pbdp_bus *bus, const char *signal, uint8_t *bytes,
                                    size_t capacity, size_t *length);

/*
 * Any signal as the program's table shows it, without its unit: a number or its name, bytes in hex,
 * or the titles of a status word's set bits, as in "limit 1, value OK". After any failure the text
 * is "". Errors: as pbdp_get, and PBDP_BAD_CALL for too small a buffer.
 */
PBDP_API pbdp_status pbdp_get_text(pbdp_bus *bus, const char *signal, char *text, size_t size);

/*
 * Sets an output to the nearest value that it can take, in its unit. Blocks until the slave has
 * confirmed an exchange that carried it, and until that cycle is complete; threads that set the
 * same output take turns. Before the start, outside Operate or while the station is away, the value
 * is kept for later and the status is PBDP_PENDING. With a `rate`, it returns once the ramp has
 * begun.
 * Errors: PBDP_BAD_CALL for a wrong name or a value out of range or past `min` or `max`;
 * PBDP_DEVICE_FAILED while a trip holds; PBDP_BUS_FAILED.
 */
PBDP_API pbdp_status pbdp_set(pbdp_bus *bus, const char *signal, double value);

/* The same for STATION.out, the outputs of a station without named signals. */
PBDP_API pbdp_status pbdp_set_bytes(pbdp_bus *bus, const char *signal, const uint8_t *bytes,
                                    size_t length);

/* As pbdp_set, from a text: a value's name, "2.5 kN", "0x047E", "on", or hex for bytes. */
PBDP_API pbdp_status pbdp_set_text(pbdp_bus *bus, const char *signal, const char *text);

typedef struct pbdp_output {
    const char *signal;
    double value;
    const char *text; /* if not NULL, in place of the value: "2.5 kN", a value's name, or hex */
} pbdp_output;

/*
 * Sets up to 256 outputs from the start of one cycle, and blocks as pbdp_set does. All are checked
 * first, and if one is refused, none is set. With several buses, each sends its part from the start
 * of its own next cycle. Outside Operate all are kept for later, and the status is PBDP_PENDING.
 * Errors: as pbdp_set; PBDP_BAD_CALL for a control bit that is fired, or two outputs that share a
 * bit; PBDP_DEVICE_FAILED in Operate if one of the stations is away. If a station fails after the
 * check, the message names the outputs that did go out. Also PBDP_NO_MEMORY.
 */
PBDP_API pbdp_status pbdp_set_together(pbdp_bus *bus, const pbdp_output *outputs, size_t count);

/*
 * Fires a control bit such as "force.tare" once, and blocks until the slave has confirmed it and
 * one more cycle is complete. It is never kept for later, and never repeated.
 * Errors: PBDP_BAD_CALL if the bit is unknown or not enabled, PBDP_BUS_FAILED, and
 * PBDP_DEVICE_FAILED, whose message says whether the bit went out.
 */
PBDP_API pbdp_status pbdp_fire(pbdp_bus *bus, const char *signal);

/*
 * PBDP_OK while the station is in data exchange. Doesn't block.
 * Errors: PBDP_DEVICE_FAILED, whose message says why; PBDP_BUS_FAILED; PBDP_BAD_CALL for an unknown
 * name, or before the start.
 */
PBDP_API pbdp_status pbdp_check_station(pbdp_bus *bus, const char *station);

/*
 * The name of the bench's signal at that index, from 0. The bus owns the text. Doesn't block.
 * Errors: PBDP_BAD_CALL past the last one.
 */
PBDP_API pbdp_status pbdp_get_signal_name(pbdp_bus *bus, size_t index, const char **signal);

/* ---- Snapshots: all signals of one and the same cycle ---- */

/* For one thread at a time. Only pbdp_snapshot_free may be called once its bus is closed. */
typedef struct pbdp_snapshot pbdp_snapshot;

/*
 * Of the latest cycle. Doesn't block. The caller frees *snapshot, which is NULL after a failure.
 * Errors: PBDP_NO_MEMORY.
 */
PBDP_API pbdp_status pbdp_snapshot_take(pbdp_bus *bus, pbdp_snapshot **snapshot);

/*
 * Moves it on to the cycle after its own, and blocks until that is complete; a negative time-out is
 * none. So a loop sees every cycle. One that falls more than 2 MB of cycles behind skips some,
 * which shows in the cycle's number.
 * Errors: as pbdp_wait_cycle. The snapshot then stays as it was.
 */
PBDP_API pbdp_status pbdp_snapshot_next(pbdp_snapshot *snapshot, int timeout_ms);

/*
 * Moves it on by up to `capacity` cycles, and gives a row for each: values[row * signal_count +
 * column] is that signal's value, or NaN if it is not valid. `cycles` and `seconds`, which may be
 * NULL, get each row's number and start. So calls in a loop give every cycle once, and a skipped
 * one shows as a gap in the numbers.
 * Blocks until all rows are filled or the time is over; a negative time-out is none. A block also
 * ends before a change of unit, so pbdp_snapshot_get_unit holds for all of its rows.
 * Errors, each with *rows 0: as pbdp_wait_cycle if there is no row to give; PBDP_BAD_CALL for an
 * unknown name, a signal of bytes, or a count of 0; PBDP_NO_MEMORY.
 */
PBDP_API pbdp_status pbdp_snapshot_read_block(pbdp_snapshot *snapshot, const char *const *signals,
                                              size_t signal_count, double *values, uint64_t *cycles,
                                              double *seconds, size_t capacity, size_t *rows,
                                              int timeout_ms);

/* As pbdp_get, pbdp_get_bytes and pbdp_get_text. None blocks. */
PBDP_API pbdp_status pbdp_snapshot_get(const pbdp_snapshot *snapshot, const char *signal,
                                       double *value);
PBDP_API pbdp_status pbdp_snapshot_get_bytes(const pbdp_snapshot *snapshot, const char *signal,
                                             uint8_t *bytes, size_t capacity, size_t *length);
PBDP_API pbdp_status pbdp_snapshot_get_text(const pbdp_snapshot *snapshot, const char *signal,
                                            char *text, size_t size);

/* The unit in that cycle, or "". The bus owns the text. Doesn't block. Errors: PBDP_BAD_CALL. */
PBDP_API pbdp_status pbdp_snapshot_get_unit(const pbdp_snapshot *snapshot, const char *signal,
                                            const char **unit);

/*
 * The cycle's number, from 1, and its start in seconds since the first. Either pointer may be NULL.
 * Doesn't block. Errors: PBDP_NOT_VALID if it was taken before the first cycle.
 */
PBDP_API pbdp_status pbdp_snapshot_get_cycle(const pbdp_snapshot *snapshot, uint64_t *cycle,
                                             double *seconds);

/* NULL is allowed. */
PBDP_API void pbdp_snapshot_free(pbdp_snapshot *snapshot);

/*
 * ---- Objects, named STATION.OBJECT, and raw records ----
 *
 * PROFIBUS uses class 1 where the station has it enabled, and class 2 otherwise and in Stop.
 * CANopen uses SDO, and has no records: those calls give PBDP_BAD_CALL there. Each call
 * blocks until the device has answered: a few cycles, or some seconds if it doesn't.
 * Errors: PBDP_BAD_CALL, with nothing written, for a wrong name or value or too small a buffer;
 * PBDP_BUS_FAILED; and PBDP_DEVICE_FAILED, whose message has the device's codes, and says if a
 * write may have been carried out.
 */

/* A number in its unit; else NaN. Also PBDP_NOT_VALID, and PBDP_BAD_CALL for a text or a choice. */
PBDP_API pbdp_status pbdp_read_object(pbdp_bus *bus, const char *object, double *value);

/* Any object as people write it, such as "100 Hz" or "12.50 Nm"; 512 bytes are always enough. Also
 * PBDP_NOT_VALID. */
PBDP_API pbdp_status pbdp_read_object_text(pbdp_bus *bus, const char *object, char *text,
                                           size_t size);

/*
 * Each checks access, range and choice first, and reads a setting back. More decimal places than
 * the device keeps are refused, not rounded. A text or a choice needs the second.
 */
PBDP_API pbdp_status pbdp_write_object(pbdp_bus *bus, const char *object, double value);
PBDP_API pbdp_status pbdp_write_object_text(pbdp_bus *bus, const char *object, const char *text);

/* The device sends the shorter of the record and `capacity`; 240 bytes are always enough. */
PBDP_API pbdp_status pbdp_read_record(pbdp_bus *bus, const char *station, uint8_t slot,
                                      uint8_t index, uint8_t *data, size_t capacity,
                                      size_t *length);
PBDP_API pbdp_status pbdp_write_record(pbdp_bus *bus, const char *station, uint8_t slot,
                                       uint8_t index, const uint8_t *data, size_t length);

/*
 * For a record that answers a request, such as a drive's record 47 or I&M. Writes the request once,
 * and reads the answer on the same connection, with no other job of this bus between. Only the read
 * is repeated, while the device says "not ready"; a negative time-out is none. The answer is cut to
 * `capacity`. Also PBDP_TIMEOUT. After a failure, the message says whether the request was written.
 */
PBDP_API pbdp_status pbdp_call_record(pbdp_bus *bus, const char *station, uint8_t slot,
                                      uint8_t index, const uint8_t *request, size_t request_length,
                                      uint8_t *answer, size_t capacity, size_t *length,
                                      int timeout_ms);

/*
 * A CANopen object's bytes as on the wire, 1 MiB at most. Nothing is checked or read back. A reply
 * that states no size gives four bytes, unless the station's profile has the object's type. An
 * object that is longer than `capacity` gives PBDP_DEVICE_FAILED, and PROFIBUS PBDP_BAD_CALL.
 */
PBDP_API pbdp_status pbdp_read_sdo(pbdp_bus *bus, const char *station, uint16_t index,
                                   uint8_t sub_index, uint8_t *data, size_t capacity,
                                   size_t *length);
PBDP_API pbdp_status pbdp_write_sdo(pbdp_bus *bus, const char *station, uint16_t index,
                                    uint8_t sub_index, const uint8_t *data, size_t length);

/* ---- Events and alarms ---- */

typedef enum pbdp_event_level {
    PBDP_LEVEL_INFO = 0,
    PBDP_LEVEL_WARNING = 1,
    PBDP_LEVEL_ERROR = 2
} pbdp_event_level;

/* Later releases may add kinds. */
typedef enum pbdp_event_kind {
    PBDP_EVENT_BUS = 0,     /* the mode, the port, the line, and the bench file's warnings */
    PBDP_EVENT_STATION = 1, /* it came, went or refused */
    PBDP_EVENT_DIAGNOSIS = 2,
    PBDP_EVENT_COMMAND = 3,
    PBDP_EVENT_ALARM = 4, /* the library acknowledges it */
    PBDP_EVENT_TRIP = 5
} pbdp_event_kind;

typedef struct pbdp_event {
    pbdp_event_kind kind;
    pbdp_event_level level;
    double time;         /* in seconds since 1970 */
    uint64_t missed;     /* events lost just before this one; 512 are kept */
    const char *station; /* NULL for the bus, which owns the text */
    char text[1024];
    uint8_t alarm[64]; /* an alarm's block: length, type, slot, specifier, data */
    size_t alarm_length;
} pbdp_event;

/*
 * Takes the oldest event, so each goes to one caller. Blocks until there is one; a negative
 * time-out is none. Errors: PBDP_TIMEOUT; and once all are taken, PBDP_BUS_FAILED if the bus has
 * ended, or PBDP_BAD_CALL if it has not been started.
 */
PBDP_API pbdp_status pbdp_next_event(pbdp_bus *bus, pbdp_event *event, int timeout_ms);

/* ---- Trips ---- */

/* The bus owns the texts. */
typedef struct pbdp_trip {
    const char *name;   /* of its [trip NAME] section; NULL if no trip holds */
    const char *signal; /* STATION.NAME */
    double value;       /* when it tripped; NaN if the signal had none */
    const char *unit;
    double seconds; /* since the first cycle, as a snapshot's */
    uint64_t count; /* of all trips so far, also those that were reset */
    char text[512]; /* the cause, as in "shaft.torque_lp1 is 152.3 Nm, above 150 Nm" */
} pbdp_trip;

/* The trip that holds the bench in Clear until pbdp_set_mode asks for Operate. Doesn't block. */
PBDP_API pbdp_status pbdp_get_trip(pbdp_bus *bus, pbdp_trip *trip);

/*
 * Sends the bench's safe values for the safe time, also from Clear and while a trip holds, and
 * blocks until the bench is in Clear. It stops a drive that has missed them, or that was found
 * running. Errors: PBDP_BAD_CALL without safe values, before the start and in Stop;
 * PBDP_DEVICE_FAILED if a station has not confirmed them; PBDP_BUS_FAILED.
 */
PBDP_API pbdp_status pbdp_send_safe_values(pbdp_bus *bus);

/* ---- The application's watchdog ---- */

/*
 * The bus thread keeps the slaves' own watchdogs happy even when the caller hangs. With this, the
 * bus goes from Operate to Clear if pbdp_feed_watchdog is not called for that long, and stays there
 * until pbdp_set_mode. 0 switches it off, as it is at first. The time starts anew with this call
 * and with each change to Operate. Neither call blocks. Errors: PBDP_BAD_CALL for a negative time.
 */
PBDP_API pbdp_status pbdp_set_watchdog(pbdp_bus *bus, int timeout_ms);

/* Errors: PBDP_BUS_FAILED; PBDP_TIMEOUT if it has expired, until Operate is asked for again. */
PBDP_API pbdp_status pbdp_feed_watchdog(pbdp_bus *bus);

/* ---- Health ---- */

typedef enum pbdp_counter {
    PBDP_COUNT_EXCHANGES = 0, /* that brought valid inputs */
    PBDP_COUNT_RETRIES = 1,
    PBDP_COUNT_TIMEOUTS = 2,   /* requests that were met with silence, probes included */
    PBDP_COUNT_BAD_FRAMES = 3, /* replies that were damaged, negative or of the wrong length */
    PBDP_COUNT_RESTARTS = 4    /* times that it dropped out of data exchange */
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

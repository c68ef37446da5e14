/*
 * What a bench has: its stations, and what its signals and objects are. The rules of <pbdp/pbdp.h>
 * hold. Unless a comment says more, a call works from pbdp_open on and doesn't block, the bus owns
 * the texts that it points to, and the only error is PBDP_BAD_CALL. A list is read by an index from
 * 0, and gives PBDP_OK and NULL past its end. Later releases may add values to each enum.
 */
#ifndef PBDP_BENCH_H
#define PBDP_BENCH_H

#include <pbdp/pbdp.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Stations ---- */

typedef enum pbdp_station_state {
    PBDP_STATION_STOPPED = 0, /* the bus is not started, is in Stop, or has ended */
    PBDP_STATION_STARTING = 1,
    PBDP_STATION_EXCHANGE = 2,
    PBDP_STATION_ABSENT = 3,
    PBDP_STATION_NOT_READY = 4,
    PBDP_STATION_LOCKED = 5, /* by another master */
    PBDP_STATION_REFUSED = 6 /* its parameters or its configuration */
} pbdp_station_state;

/* In the bench file's order. */
PBDP_API pbdp_status pbdp_get_station_name(pbdp_bus *bus, size_t index, const char **station);

/* The title says what the device is, or is "". Either result may be NULL. */
PBDP_API pbdp_status pbdp_get_station_info(pbdp_bus *bus, const char *station, unsigned *address,
                                           const char **title);

/*
 * The text is the state's word, as in "exchange". After a fault, ": " and the reason follow.
 * `text` may be NULL. A buffer of PBDP_MAX_TEXT is always enough, here and below.
 */
PBDP_API pbdp_status pbdp_get_station_state(pbdp_bus *bus, const char *station,
                                            pbdp_station_state *state, char *text, size_t size);

/* The device's latest diagnosis in words, or "" if it has none. */
PBDP_API pbdp_status pbdp_get_station_diagnosis(pbdp_bus *bus, const char *station, char *text,
                                                size_t size);

/* ---- Signals, as pbdp_get_signal_name lists them, and the bits of their status words ---- */

typedef enum pbdp_signal_kind {
    PBDP_SIGNAL_NUMBER = 0,
    PBDP_SIGNAL_BIT = 1,  /* 0 or 1; as an output, it holds its value */
    PBDP_SIGNAL_EDGE = 2, /* a control bit that acts once, for pbdp_fire; it reads as it was sent */
    PBDP_SIGNAL_WORD = 3, /* a status or control word, whose bits pbdp_get_text names */
    PBDP_SIGNAL_BYTES = 4 /* for pbdp_get_bytes and pbdp_set_bytes */
} pbdp_signal_kind;

/* *is_output is 0 or 1. Any result may be NULL. */
PBDP_API pbdp_status pbdp_get_signal_info(pbdp_bus *bus, const char *signal, pbdp_signal_kind *kind,
                                          int *is_output, const char **title);

/* The bits of a word, each as the name of a signal. Any other kind of signal has none. */
PBDP_API pbdp_status pbdp_get_bit_name(pbdp_bus *bus, const char *word, size_t index,
                                       const char **bit);

/*
 * A signal's named values. *name is NULL past the last, and *value is then NaN. pbdp_get_text gives
 * the name of the present value, and pbdp_set_text takes one. `value` may be NULL.
 */
PBDP_API pbdp_status pbdp_get_named_value(pbdp_bus *bus, const char *signal, size_t index,
                                          const char **name, double *value);

/* The name of a value, such as one from a snapshot. *name is NULL if it has none. */
PBDP_API pbdp_status pbdp_get_value_name(pbdp_bus *bus, const char *signal, double value,
                                         const char **name);

/*
 * The unit in the latest cycle. It is "" if there is none, or if the device has yet to tell it.
 * Errors: also PBDP_NO_MEMORY.
 */
PBDP_API pbdp_status pbdp_get_unit(pbdp_bus *bus, const char *signal, const char **unit);

/* ---- Objects, named STATION.OBJECT ---- */

typedef enum pbdp_object_kind {
    PBDP_OBJECT_NUMBER = 0,
    PBDP_OBJECT_CHOICE = 1, /* this and a text need the calls that end in _text */
    PBDP_OBJECT_TEXT = 2
} pbdp_object_kind;

typedef enum pbdp_object_access {
    PBDP_ACCESS_SETTING = 0,
    PBDP_ACCESS_CONSTANT = 1, /* read-only, such as a version */
    PBDP_ACCESS_MEASURED = 2, /* read-only, and changes by itself */
    PBDP_ACCESS_ACTION = 3,   /* writing it does something, so it is never restored */
    PBDP_ACCESS_LINK = 4,     /* may cut the device off the bus, so it is never restored */
    PBDP_ACCESS_COPY = 5      /* another form of a setting, which is restored in its place */
} pbdp_object_access;

/* In the profile's order. A station without a profile has none. */
PBDP_API pbdp_status pbdp_get_object_name(pbdp_bus *bus, const char *station, size_t index,
                                          const char **object);

/* The action that stores the settings in the parameter set whose number it gets; or NULL. */
PBDP_API pbdp_status pbdp_get_save_object(pbdp_bus *bus, const char *station, const char **object);

/* The type is as in a profile, such as "uint16", "float" or "text". Any result may be NULL. */
PBDP_API pbdp_status pbdp_get_object_info(pbdp_bus *bus, const char *object, pbdp_object_kind *kind,
                                          pbdp_object_access *access, const char **type,
                                          const char **title);

/* On the station's fieldbus: PROFIBUS has a slot and an index, CANopen an index and a sub-index. */
PBDP_API pbdp_status pbdp_get_object_address(pbdp_bus *bus, const char *object, unsigned *group,
                                             unsigned *entry);

/* In its unit. A limit that the profile doesn't state is infinite. After a failure both are NaN. */
PBDP_API pbdp_status pbdp_get_object_range(pbdp_bus *bus, const char *object, double *minimum,
                                           double *maximum);

/* The texts that pbdp_write_object_text takes for a choice. */
PBDP_API pbdp_status pbdp_get_object_choice(pbdp_bus *bus, const char *object, size_t index,
                                            const char **choice);

/*
 * The unit, or "". Where that is a setting of the device, the device is asked: the call then blocks
 * and fails as pbdp_read_object does.
 */
PBDP_API pbdp_status pbdp_get_object_unit(pbdp_bus *bus, const char *object, const char **unit);

#ifdef __cplusplus
}
#endif

#endif

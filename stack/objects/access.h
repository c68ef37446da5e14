/* Reading and writing one station's records and objects. Each call blocks until the device is done.
 */
#ifndef STACK_OBJECTS_ACCESS_H
#define STACK_OBJECTS_ACCESS_H

#include "stack/bus/commands.h"
#include "stack/engine/transfer.h"

/* How long a record call waits for its answer, unless the caller says otherwise. */
#define ACCESS_CALL_PATIENCE (5 * TIME_SECOND)

enum {
    ACCESS_MAX_BULK = 1 << 20 /* of a CANopen object that is read or written as bytes */
};

/* Someone who may go away while the call waits, such as an HTTP client. */
struct access_caller {
    bool (*has_left)(struct access_caller *caller); /* it must not block */
};

struct access {
    struct pbdp_bus *bus;
    size_t station;
    bool standalone;
    bool brief;           /* as a transfer's */
    struct transfer last; /* the latest, for its outcome */
    bool has_ident;       /* once a transfer has reached the device */
    uint16_t ident;
    bool type_checked;
    /* If not NULL, nothing is sent once it has left, but for what follows a write. */
    struct access_caller *caller;
};

/* As a part of its data exchange, if it has that and the bus is not in Stop; else standalone. */
struct access access_to(struct pbdp_bus *bus, size_t station);

/* The same by the station's name; with `objects`, it must have a profile that lists some. */
bool access_by_name(struct pbdp_bus *bus, const char *station, bool objects, struct access *access,
                    struct error *error);

const struct station *access_station(const struct access *access);

enum protocol access_protocol(const struct access *access);

/* Makes access->last an SDO transfer of those bytes. A read is cut to the profile's type. */
void access_prepare_sdo(struct access *access, enum transfer_kind kind,
                        struct object_address address, uint8_t *bytes, size_t length);

/* Carries out access->last. Messages name neither the station nor the record. */
pbdp_status access_transfer(struct access *access, struct error *error);

/* Between these, no other thread has a turn at the station. Turns come in the order of asking. */
void access_begin_turn(const struct access *access);
void access_end_turn(const struct access *access);
/* Within a turn: one more than the last time. The first comes from the clock, so that runs differ.
 */
uint64_t access_next_job(const struct access *access);

/* After a plain read that got "not ready": adds that `way`, a record call, may be what it needs. */
void access_suggest_call(const struct access *access, const char *way, struct error *error);

/* For an answer that is incomplete: if the channel's limit has cut it, that becomes the error. */
bool access_blame_limit(const struct access *access, struct error *error);

/* After a failure that restarted the station: gives it a few seconds to come back. */
void access_await_station(struct access *access);

pbdp_status access_read_record(struct access *access, const struct object *object,
                               struct record *record, struct error *error);

/* A CANopen text or bytes of up to `most` bytes, as the arena's text. */
pbdp_status access_read_long(struct access *access, const struct object *object, size_t most,
                             struct arena *arena, const char **text, struct error *error);

/* Reads the scale first, if the object has one. */
pbdp_status access_read(struct access *access, const struct object *object, struct record *record,
                        struct object_value *value, struct error *error);

/* As object_decode, but it also takes what a node may rightly send in place of the profile's type.
 */
bool access_decode(const struct object *object, const struct scale *scales,
                   const struct record *record, struct object_value *value, struct error *error);

/*
 * Writes the record, and unless it is an action's, reads it back. If the device has rounded it up,
 * the record becomes what it keeps, and an event says so.
 */
pbdp_status access_write_record(struct access *access, const struct object *object,
                                struct record *record, bool *written, struct error *error);

/* Checks the text before anything is written. `value` is what the device then holds. */
pbdp_status access_write(struct access *access, const struct object *object,
                         const struct given_value *given, struct object_value *value,
                         struct error *error);

/* Reads a number that counts as a switch, such as what another object `needs`. */
pbdp_status access_read_switch(struct access *access, const struct object *object, bool *on,
                               struct error *error);
pbdp_status access_write_switch(struct access *access, const struct object *object, bool on,
                                struct error *error);

/* Refuses a device whose type objects, or vendor id, are not those of the profile or EDS file. */
pbdp_status access_check_type(struct access *access, struct error *error);

/* The same where nothing else has: a node has no ident number, and only a run checks its type. */
pbdp_status access_identify(struct access *access, struct error *error);

/* Fails, with the reason, once the bus has ended. */
pbdp_status access_check_bus(const struct access *access, struct error *error);

/* The next cyclic telegram would undo such a write, after we had reported it as done. */
bool access_check_not_driven(const struct access *access, const struct object *object,
                             struct error *error);

#endif

/* All of a device's objects at one time. Taking a dump only reads. */
#ifndef STACK_OBJECTS_DUMP_H
#define STACK_OBJECTS_DUMP_H

#include "base/name_index.h"
#include "stack/objects/access.h"

enum {
    DUMP_VERSION = 1,
    DUMP_MAX_VALUE = 4096 /* bytes; past a record's length, an entry has no raw form */
};

#define DUMP_ABSENT_TEXT "absent on this model"
#define DUMP_LONG_TEXT "too long for a dump; `pbdp read` gives it"

struct dump_entry {
    const char *name;
    const struct object *object; /* NULL without a profile */
    bool has_slot;
    uint8_t slot;
    uint8_t index;
    enum object_access access;
    bool has_access;     /* a stored dump has stated it */
    const char *canopen; /* likewise, or NULL */
    bool has_raw;
    struct record raw;
    bool converted;    /* it is from the other fieldbus, and a number's bytes were turned round */
    const char *error; /* NULL unless it has no value */
    bool absent;       /* the reason is that this model lacks it, which is no failure */
    bool unreached;    /* the device or the bus had failed when it was to be read */
    bool left_out;     /* of a restore, by the user's choice */
    const char *value;
    bool is_number;
    const char *unit;
    const struct profile_datum *word; /* names its bits, on CANopen; or NULL */
};

/* Texts that are not known are NULL. */
struct dump {
    struct arena arena;
    enum protocol protocol; /* over which it was taken */
    const struct profile *profile;
    const char *profile_name;
    bool has_ident;
    uint16_t ident;
    int address;
    const char *firmware;
    const char *serial;
    const char *time;
    struct dump_entry *entries;
    size_t count;
    struct name_index names;
    size_t failed;
    bool cut_short; /* the device or the bus failed while it was taken */
    struct warnings warnings;
};

typedef void dump_progress(size_t done, size_t total);

/* Which slots and indexes to try on a device without a profile. */
struct dump_ranges {
    bool slots[256];
    bool indexes[256];
};

/*
 * By the station's profile if `ranges` is NULL. A failed object is marked and the rest go on, so
 * this fails only if the device cannot be reached at all, or is a node of another type. `progress`
 * may be NULL. Free the dump in any case.
 */
pbdp_status dump_take(struct access *access, const struct dump_ranges *ranges,
                      dump_progress *progress, struct dump *dump, struct error *error);
void dump_free(struct dump *dump);

/* Adds a copy, whose texts must last as long as the dump. False when memory runs out. */
bool dump_add(struct dump *dump, const struct dump_entry *entry);
const struct dump_entry *dump_find(const struct dump *dump, const char *name);

/* Whether it is a record that was found without a profile. Its value is then hex. */
bool dump_entry_is_walked(const struct dump_entry *entry);

/* Whether it has no value for a reason that is no failure. */
bool dump_entry_is_excused(const struct dump_entry *entry);

/* A part is in its whole, and a write-only object is never read. */
static inline bool dump_holds(const struct object *object)
{
    return !object_is_part(object) && !object->write_only && !object->read_acts;
}

/* An entry that has no value yet. */
struct dump_entry dump_entry_for(const struct profile *profile, const struct object *object);

/* Whether the entry is of an object that the device doesn't have on that fieldbus. */
bool dump_entry_is_foreign(const struct dump *dump, const struct dump_entry *entry,
                           enum protocol protocol);

/* The titles of a status word's active bits; empty for any other entry. */
struct error dump_entry_bits(const struct dump_entry *entry);

/* Between the fieldbuses' byte orders. */
void dump_turn_round(const struct object *object, struct record *record);

/* The scales that the entries' bytes hold. */
void dump_scales(const struct dump *dump, const struct scale *stated, struct scale *scales);

/* Whether two entries for one object have the same value, however it is written. */
bool dump_same_value(const struct dump_entry *left, const struct dump_entry *right);

/* The value with its unit, in quotes if it is a free text; or why there is none. */
struct error dump_entry_text(const struct dump_entry *entry);

/* To show behind its value: none if an edit has put one there. */
const char *dump_entry_unit(const struct dump_entry *entry);

#endif

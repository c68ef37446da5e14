/* States and commands that span several bits of a device's words. */
#ifndef DEVICES_SEQUENCE_H
#define DEVICES_SEQUENCE_H

#include "base/time.h"
#include "devices/field.h"
#include "devices/value_names.h"

enum {
    MAX_INTERLOCKS = 32
};

/* Some bits of one word, each set or clear. Without any, it always holds. */
struct bit_pattern {
    const struct profile_datum *word;
    size_t datum; /* the word's index in the profile */
    uint32_t mask;
    uint32_t value;
};

/* An input whose value is the index of the first state that holds. */
struct state_list {
    const char *name;
    size_t datum; /* the word that all of them look at */
    struct bit_pattern *patterns;
    struct choice *names;
    size_t count;
};

struct sequence_step {
    struct bit_pattern set;
    struct bit_pattern until;
    time_ns within;
    int falling;        /* the datum whose every new low restarts that time; or -1 */
    const char *advice; /* for when the time is up; may be empty */
};

struct sequence {
    const char *name;
    const char *title;
    struct place place;
    struct bit_pattern needs;
    struct bit_pattern undo; /* is set if it ends in any other way than done */
    bool urgent;             /* it ends the commands before it, in place of waiting for them */
    bool skips;              /* to its last step, where all is as it would leave it */
    struct sequence_step *steps;
    size_t step_count;
    struct bit_pattern effect; /* of all steps together */
};

/* Of a control bit that must never stand without the user's fresh request. */
struct interlock {
    struct bit_pattern needs; /* at all times */
    struct bit_pattern keeps; /* from when it first holds */
};

/* `words` says where each of the profile's data lies. */
static inline bool pattern_holds(struct bit_pattern pattern, const struct field *words,
                                 const uint8_t *bytes)
{
    return pattern.mask == 0 ||
           (field_get(words[pattern.datum], bytes) & pattern.mask) == pattern.value;
}

static inline void pattern_put(struct bit_pattern pattern, const struct field *words,
                               uint8_t *bytes)
{
    if (pattern.mask != 0) {
        struct field word = words[pattern.datum];
        field_put(word, bytes, (field_get(word, bytes) & ~pattern.mask) | pattern.value);
    }
}

#endif

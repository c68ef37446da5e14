/* What a device's bytes mean, as read from a profile. docs/profiles.md describes the file. */
#ifndef DEVICES_PROFILE_H
#define DEVICES_PROFILE_H

#include "base/setting.h"
#include "base/time.h"
#include "devices/profile_node.h"
#include "devices/profile_simulation.h"
#include "devices/protocol.h"
#include "devices/signal.h"
#include "devices/stated.h"

enum {
    PROFILE_VERSION = 1,
    PROFILE_MAX_DATA = 64
};

/* No manual says how often a firmware looks at its outputs; this outlasts the usual periods. */
#define DEFAULT_PULSE (50 * TIME_MS)
#define MAX_PULSE (10 * TIME_SECOND)

/* What an output is when nobody has set it; as the members of struct signal. */
struct profile_rest {
    const char *initial_text;
    const char *safe_text;
    bool resets;
};

/* Lists of names end with NULL. */
struct profile_bit {
    const char *name;
    const char *alias;
    const char *title;
    struct place place;
    struct field field;
    double bias;
    struct conversion shown; /* with its notation and its names */
    bool edge;
    bool rescales;         /* a change of it may change the decimal places or units */
    const char **enablers; /* names that the GSD may have for its enabling parameter */
    const char **spoils;   /* inputs that are invalid while it is set */
    const char **vouches;  /* inputs that are invalid while it is clear */
    int diag_bit;
    const char *object; /* that a control bit is written to on CANopen */
    int64_t writes;     /* what an edge writes to it */
    struct profile_rest rest;
    const char *advice;          /* for when a status bit stands in a command's way; or empty */
    const struct setting *needs; /* these two become the interlock; each may be NULL */
    const struct setting *keeps;
    struct interlock *interlock;
    struct role role;
};

enum ratio_part {
    RATIO_ALL,
    RATIO_WHOLE,
    RATIO_REST
};

/* Where a datum comes from, or goes, on CANopen. */
struct datum_source {
    const char **objects; /* names or addresses; the first that the node has counts */
    bool always;          /* a status word that is fetched even if it is not chosen */
    bool may_be_shorter;  /* than its type, in a PDO */
    /* It is divided by `per`; or by `otherwise`, if the node lacks that or `when` is 0. */
    const char *per; /* NULL if it is not divided */
    const char *when;
    const char *otherwise;
    enum ratio_part part;
};

/* One selectable input or output. */
struct profile_datum {
    const char *name;
    const char *title;
    struct place place;
    bool output;
    bool required;
    bool follows_format;
    struct conversion conversion;
    const struct stated_value *times; /* these scale it further; each may be NULL */
    const struct stated_value *over;
    struct profile_rest rest;
    unsigned select_bit;
    const char **modules; /* names that the GSD may have for its module */
    struct datum_source source;
    struct profile_bit *bits;
    size_t bit_count;
    struct role role;
};

struct profile_format {
    const char *name;
    enum field_type type;
    const char *param;
    int64_t value;
    const char *suffix; /* of the names of the objects that hold values in this format */
};

struct code_list {
    const char *name; /* empty for [codes] */
    struct code *codes;
    size_t count;
};

struct profile_channel {
    const char *name;
    /* The objects that hold its scale, each NULL if there is none. */
    const struct object *decimals;
    const struct object *twin; /* should agree with the decimals */
    const struct object *unit;
    struct profile_wave wave;
};

enum profile_layout {
    LAYOUT_MODULES,
    LAYOUT_SELECTION,
    LAYOUT_TELEGRAM
};
enum profile_ident {
    IDENT_FROM_GSD,
    IDENT_LEARN,
    IDENT_PLACEHOLDER
};

/* A device as it is on one fieldbus. What it has only on the other is left out. */
struct profile {
    enum protocol protocol;
    const char *name;
    const char *title;
    const struct gsd *gsd;
    bool objects_only;     /* it is made for a node whose signals the bench file names */
    const struct eds *eds; /* that such a one is made from, or NULL */
    enum profile_layout layout;
    const char **modules; /* names that the GSD may have for the telegram's module */
    enum profile_ident ident;
    time_ns pulse; /* how long a control bit stands, high and then low */
    struct setting default_inputs;
    struct setting default_outputs;
    struct profile_format *formats;
    size_t format_count;
    struct profile_channel channels[MAX_CHANNELS];
    size_t channel_count;
    struct code_list *code_lists;
    size_t code_list_count;
    struct profile_datum data[PROFILE_MAX_DATA];
    size_t datum_count;
    struct stated_value stated[MAX_STATED];
    size_t stated_count;
    struct state_list *state_lists;
    size_t state_list_count;
    struct sequence *sequences;
    size_t sequence_count;
    struct object *objects;
    size_t object_count;
    struct name_index object_names;
    struct name_index signal_choices; /* the [choices] that a signal has */
    const char *no_objects;           /* why there are none, or empty */
    struct profile_node node;         /* on CANopen */
    struct simulated_node simulated_node;
    uint8_t simulated_diag[IMAGE_MAX_BYTES - 6];
    size_t simulated_diag_length;
    struct warnings warnings;
};

/* A built-in profile's name, or a path as seen from the file `beside`. NULL is a failure. */
const struct profile *profile_load(const char *name, const char *beside, enum protocol protocol,
                                   struct arena *arena, struct error *error);
const struct profile *profile_parse(struct source source, enum protocol protocol,
                                    struct arena *arena, struct error *error);

/* For a message about something that the device may have only on PROFIBUS. */
const char *profile_qualifier(const struct profile *profile);

/* An index, or -1 with a message that has no place. */
int profile_find_channel(const struct profile *profile, const char *name, struct error *error);
int profile_find_datum(const struct profile *profile, const char *name, bool output,
                       struct error *error);

bool profile_check_has_objects(const struct profile *profile, struct error *error);
/* On CANopen, the name may be an address. NULL if there is none; by name, that comes with a message
 * that has no place. */
const struct object *profile_find_object(const struct profile *profile, const char *name,
                                         struct error *error);
/* The whole object, not a part of it. */
const struct object *profile_object_at(const struct profile *profile, uint16_t group,
                                       uint8_t entry);
const struct object *profile_object_for(const struct profile *profile, enum object_purpose purpose);

/* Scales in which all that the device can tell is unknown. The rest is `stated`, if not NULL. */
void profile_forget_scales(const struct profile *profile, const struct scale *stated,
                           struct scale *scales);
/* Updates the scales, if the object holds a part of one. */
void profile_learn_scale(const struct profile *profile, const struct object *object,
                         const struct record *record, struct scale *scales);

/* False, with a warning, if the twin's record doesn't agree with the scale. */
bool profile_check_twin(const struct profile_channel *channel, const struct record *record,
                        struct scale scale, struct error *warning);

#endif

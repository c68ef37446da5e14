/* The steps from a bench file's sections to a bench. */
#ifndef STACK_BENCH_READER_H
#define STACK_BENCH_READER_H

#include "base/setting.h"
#include "stack/bench/bench.h"

struct bench_reader {
    struct bench *bench;
    const struct bench_options *options;
    const struct section *bus; /* NULL if the file has none */
    struct error *error;
    struct source source;
};

#define BENCH_WARN(reader, ...)                                                                    \
    warn_at(&(reader)->bench->warnings, &(reader)->bench->arena, __VA_ARGS__)

struct bus_list {
    const struct section
        *head; /* the file's first bus, which has the whole bench's keys; or NULL */
    const struct section *sections[BENCH_MAX_BUSES];
    struct sections stations[BENCH_MAX_BUSES];
    const char *ports[BENCH_MAX_BUSES]; /* that the caller sets in place of the file's */
    size_t count;
};

/* Those that the options ask for. */
bool bench_list_buses(struct bench_reader *reader, const struct sections *sections,
                      struct bus_list *list);
/* [bus] is called "main". */
const char *bus_section_name(const struct section *bus);

enum {
    BENCH_MAX_KEYS = 128
};

enum key_kind {
    KEYS_OF_BUS,
    KEYS_OF_STATION,
    KEYS_OF_SIGNAL
};

struct key_list {
    const char *keys[BENCH_MAX_KEYS + 1];
};

struct key_list keys_joined(const char *const *common, const char *const *own);
/* Against the keys of every fieldbus, and those of this one. */
bool bench_check_keys(struct bench_reader *reader, const struct section *section,
                      const char *const *common, enum key_kind kind);
/* After a failure: if the first key that is not in the list is another fieldbus's, says so. */
void explain_foreign_key(struct bench_reader *reader, const struct section *section,
                         const char *const *keys, enum key_kind kind);
/* "KEY REASON", if the section has one of the keys. */
bool refuse_keys(struct bench_reader *reader, const struct section *section,
                 const char *const *keys, const char *reason);

/* What several stations share is warned about once. */
void bench_pass_on(struct bench *bench, const struct warnings *warnings);
/* For a station that has `device`. */
bool bench_read_profile(struct bench_reader *reader, const struct section *section,
                        struct station *station);

/* Named signals for a station without a profile, and every station's initial outputs. */
bool read_station_signals(struct bench_reader *reader, const struct section *section,
                          struct station *station);

/* As bench_check_keys, and those that its profile lets a station state. */
bool bench_check_station_keys(struct bench_reader *reader, const struct section *section,
                              const char *const *common);
/* Once its signals are known: what is left to check of stated values and interlocks, and `sim.`. */
bool read_station_extras(struct bench_reader *reader, const struct section *section,
                         struct station *station);
/* Once a bus's stations are known. */
bool couple_shafts(struct bench_reader *reader);

/* For a named signal that is not yet counted in its station. The second is for an output. */
bool read_edge(struct bench_reader *reader, const struct section *attributes,
               struct signal *signal);
bool fit_among_outputs(struct bench_reader *reader, const struct section *attributes,
                       struct station *station, struct signal *signal);
/* Once all are read. */
bool check_words_do_not_ramp(struct bench_reader *reader, const struct section *section,
                             const struct station *station);

/* The object values to write at start-up, and the scales to read. */
bool read_station_objects(struct bench_reader *reader, const struct section *section,
                          struct station *station);

/* Before the file's, which replace them. */
bool take_profile_initials(struct bench_reader *reader, struct station *station);
/* Its outputs' limits, rates and safe values. */
bool read_output_rules(struct bench_reader *reader, const struct section *section,
                       struct station *station);
/* Any unit passes if the device has yet to tell its own. */
bool check_level_unit(const struct station *station, const struct signal *signal,
                      const struct given_value *level, struct error *error);
/* Once all stations are known. */
bool read_trips(struct bench_reader *reader, const struct sections *sections);

/* Warnings of lines that are well formed, but don't do what they seem to. */
void warn_of_unused_station_keys(struct bench_reader *reader, const struct section *section,
                                 const struct station *station);
/* These two take a NULL setting too. */
void bench_warn_unused(struct bench_reader *reader, const struct setting *setting,
                       const char *reason);
void warn_of_comment_in_unit(struct bench_reader *reader, const struct setting *setting);

#endif

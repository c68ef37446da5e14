/* The steps of reading a bench file that are PROFIBUS's own. */
#ifndef STACK_PROFIBUS_BENCH_READER_H
#define STACK_PROFIBUS_BENCH_READER_H

#include "stack/bench/reader.h"
#include "stack/profibus/bench/settings.h"

/* As the members of struct fieldbus. */
extern const char *const profibus_bus_keys[];
extern const char *const profibus_station_keys[];
bool profibus_read_bus(struct bench_reader *reader);
bool profibus_read_address(struct bench_reader *reader, const struct section *section,
                           struct station *station);
bool profibus_read_station(struct bench_reader *reader, const struct section *section,
                           struct station *station);
bool profibus_place_signal(struct bench_reader *reader, const struct section *attributes,
                           struct station *station, struct signal *signal);
bool profibus_finish_bus(struct bench_reader *reader, const struct sections *sections);

/* The user parameters and identifiers: from a profile, a GSD file or the section itself. */
bool read_station_bytes(struct bench_reader *reader, const struct section *section,
                        struct station *station);

/* The rest of Set_Prm but for the watchdog, and how the station is polled. */
bool read_station_parameters(struct bench_reader *reader, const struct section *section,
                             struct station *station);

/* Once all stations are known: the slot time and the watchdogs. */
bool settle_timing(struct bench_reader *reader, const struct sections *sections);

struct cycle_times {
    time_ns shortest; /* with the quickest slaves */
    time_ns longest;  /* with the slowest, and no fault */
    time_ns worst;    /* over USB, when one station fails and another is probed */
};

/* By the opening comment, which today's writer words differently. */
bool is_early_copy(struct source source);

/* From `watchdog` and `watchdog_factors` to the bytes of Set_Prm. */
bool read_watchdog(struct bench_reader *reader, const struct section *section,
                   struct station *station, struct cycle_times times);

/* Group numbers 1 to 8, as a mask. */
bool read_groups(struct bench_reader *reader, const struct setting *setting, uint8_t *mask);

#endif

/* Finds a bench's stations and signals by name. Messages have no place, and name the nearest. */
#ifndef STACK_BENCH_NAMES_H
#define STACK_BENCH_NAMES_H

#include "stack/bench/bench.h"

bool bench_find_station(const struct bench *bench, const char *name, size_t *station,
                        struct error *error);

/* Splits STATION.REST. */
bool bench_split_name(const struct bench *bench, const char *name, size_t *station,
                      const char **rest, struct error *error);

bool bench_find_signal(const struct bench *bench, const char *name, struct signal_ref *ref,
                       struct error *error);
const struct signal *station_find_signal(const struct station *station, const char *name,
                                         struct error *error);

#endif

/* Benches for looking at one node. They are run in Stop, where nothing but SDO is sent. */
#ifndef STACK_CANOPEN_INSPECTION_H
#define STACK_CANOPEN_INSPECTION_H

#include "stack/bench/bench.h"

/* As the members of struct fieldbus. An SDO client has no address, so `master` is not used. */
struct bench *canopen_bench_for_address(const struct bench_options *options, uint8_t master,
                                        uint8_t address, struct error *error);
bool canopen_reduce_bench(struct bench *bench, size_t station, const struct bench_options *options,
                          struct error *error);

#endif

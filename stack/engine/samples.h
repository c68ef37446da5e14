/*
 * Each cycle's raw data, in a ring that never blocks. Readers copy samples out and decode them
 * in their own time, so formatting costs the bus nothing.
 */
#ifndef STACK_ENGINE_SAMPLES_H
#define STACK_ENGINE_SAMPLES_H

#include "stack/bench/bench.h"
#include "stack/engine/plan.h"

struct sample_station {
    time_ns time; /* of its oldest inputs, on the sample's scale */
    const char *state;
    uint32_t diag_bits;
    uint32_t stale_parts;
    bool inputs_valid;
    bool outputs_valid;
};

/* The stations' scales, inputs and outputs follow, so its size is that of its layout. */
struct sample {
    uint64_t cycle;   /* from 1; 0 before the first */
    time_ns time;     /* of the cycle's start, since that of the first */
    time_ns calendar; /* the same moment since 1970, as the computer's clock then had it */
    pbdp_mode mode;
    bool held;               /* Operate is sending the safe values */
    const struct trip *trip; /* that is latched, or NULL */
    struct sample_station stations[];
};

/* It never changes, so it may be used without the lock. */
struct sample_layout {
    const struct bench *bench;
    size_t offsets[BENCH_MAX_STATIONS];
    size_t size;
};

struct samples {
    struct sample_layout layout;
    size_t capacity;
    uint8_t *ring;
    uint64_t count;
};

bool samples_init(struct samples *samples, const struct bench *bench);
void samples_free(struct samples *samples);

/* The next place in the ring, to be filled in at once. */
struct sample *samples_add(struct samples *samples);
void sample_put(const struct sample_layout *layout, struct sample *sample, size_t station,
                struct image image);

/* Copies up to `most` samples in a row, and adds to `missed` those that were overwritten. */
size_t samples_read(const struct samples *samples, uint64_t *cursor, void *copies, size_t most,
                    uint64_t *missed);

const struct sample *sample_at(const struct sample_layout *layout, const void *copies,
                               size_t index);
struct image sample_image(const struct sample_layout *layout, const struct sample *sample,
                          size_t station);

#endif

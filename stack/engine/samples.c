#include "stack/engine/samples.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

enum {
    RING_BYTES = 2 * 1024 * 1024,
    MIN_CAPACITY = 32
};

static size_t scales_size(const struct station *station)
{
    return station->profile != NULL ? station->profile->channel_count * sizeof(struct scale) : 0;
}

bool samples_init(struct samples *samples, const struct bench *bench)
{
    *samples = (struct samples){.bench = bench,
                                .size = sizeof(struct sample) +
                                        bench->station_count * sizeof(struct sample_station)};
    for (size_t i = 0; i < bench->station_count; i++) {
        const struct station *station = &bench->stations[i];
        size_t size = scales_size(station) + station->dp.inputs + station->dp.outputs;
        samples->offsets[i] = samples->size;
        samples->size += (size + alignof(struct sample) - 1) & ~(alignof(struct sample) - 1);
    }
    size_t fitting = RING_BYTES / samples->size;
    samples->capacity = fitting > MIN_CAPACITY ? fitting : MIN_CAPACITY;
    samples->ring = calloc(samples->capacity, samples->size);
    return samples->ring != NULL;
}

void samples_free(struct samples *samples)
{
    free(samples->ring);
}

static void *place_of(const struct samples *samples, uint64_t number)
{
    return samples->ring + number % samples->capacity * samples->size;
}

struct sample *samples_add(struct samples *samples)
{
    return place_of(samples, samples->count++);
}

void sample_put(const struct samples *samples, struct sample *sample, size_t station,
                struct image image)
{
    const struct station *layout = &samples->bench->stations[station];
    uint8_t *next = (uint8_t *)sample + samples->offsets[station];
    sample->stations[station].diag_bits = image.diag_bits;
    sample->stations[station].inputs_valid = image.inputs != NULL;
    sample->stations[station].outputs_valid = image.outputs != NULL;
    next = mempcpy(next, image.scales, scales_size(layout));
    if (image.inputs != NULL) {
        memcpy(next, image.inputs, layout->dp.inputs);
    }
    if (image.outputs != NULL) {
        memcpy(next + layout->dp.inputs, image.outputs, layout->dp.outputs);
    }
}

size_t samples_read(const struct samples *samples, uint64_t *cursor, void *copies, size_t most,
                    uint64_t *missed)
{
    if (samples->count - *cursor > samples->capacity) {
        *missed += samples->count - samples->capacity - *cursor;
        *cursor = samples->count - samples->capacity;
    }
    size_t count = 0;
    for (; count < most && *cursor < samples->count; count++) {
        copies = mempcpy(copies, place_of(samples, (*cursor)++), samples->size);
    }
    return count;
}

const struct sample *sample_at(const struct samples *samples, const void *copies, size_t index)
{
    return (const void *)((const uint8_t *)copies + index * samples->size);
}

struct image sample_image(const struct samples *samples, const struct sample *sample,
                          size_t station)
{
    const struct station *layout = &samples->bench->stations[station];
    const struct sample_station *head = &sample->stations[station];
    const uint8_t *scales = (const uint8_t *)sample + samples->offsets[station];
    const uint8_t *inputs = scales + scales_size(layout);
    return (struct image){.inputs = head->inputs_valid ? inputs : NULL,
                          .outputs = head->outputs_valid ? inputs + layout->dp.inputs : NULL,
                          .diag_bits = head->diag_bits,
                          .scales = (const void *)scales};
}

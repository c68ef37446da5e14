#include "stack/capture/recorder.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "stack/bus/thread.h"
#include "stack/port/clock.h"

/* The reader looks by itself, since waking it would cost the bus thread a system call. */
enum {
    LOOK_INTERVAL_MS = 10
};

struct slot {
    time_ns time;
    uint64_t lost_before;
    uint32_t line_errors; /* a bit for each byte */
    uint8_t length;       /* 0 is silence */
    bool sent;
    uint8_t bytes[RECORDER_SLOT_BYTES];
};

struct recorder {
    struct recorder_output output;
    struct slot *slots;
    size_t capacity;
    atomic_size_t written;
    atomic_size_t read;
    atomic_bool stopping;
    pthread_t thread;
    /* The putting thread's. */
    time_ns origin;
    time_ns last_loss;
    uint64_t unmarked_loss;
    uint64_t lost;
};

static bool has_room(const struct recorder *recorder, size_t slots)
{
    size_t used = atomic_load(&recorder->written) - atomic_load(&recorder->read);
    /* After a loss, wait for room to spare: one long gap is better than a thousand scraps. */
    return used + slots <=
           (recorder->unmarked_loss > 0 ? recorder->capacity / 2 : recorder->capacity);
}

static void put_slot(struct recorder *recorder, const uint8_t *bytes, const bool *damaged,
                     size_t length, time_ns now)
{
    size_t written = atomic_load(&recorder->written);
    struct slot *slot = &recorder->slots[written % recorder->capacity];
    *slot = (struct slot){.time = now - recorder->origin,
                          .lost_before = recorder->unmarked_loss,
                          .length = (uint8_t)length,
                          .sent = damaged == NULL};
    for (size_t i = 0; i < length; i++) {
        slot->bytes[i] = bytes[i];
        slot->line_errors |= (uint32_t)(damaged != NULL && damaged[i]) << i;
    }
    recorder->unmarked_loss = 0;
    atomic_store_explicit(&recorder->written, written + 1, memory_order_release);
}

void recorder_put(void *recorder, const uint8_t *bytes, const bool *damaged, size_t length,
                  time_ns now)
{
    struct recorder *self = recorder;
    if (!has_room(self, (length + RECORDER_SLOT_BYTES - 1) / RECORDER_SLOT_BYTES)) {
        self->unmarked_loss += length;
        self->lost += length;
        self->last_loss = now - self->origin;
        return;
    }
    for (size_t at = 0; at < length; at += RECORDER_SLOT_BYTES) {
        put_slot(self, bytes + at, damaged != NULL ? damaged + at : NULL,
                 length - at < RECORDER_SLOT_BYTES ? length - at : RECORDER_SLOT_BYTES, now);
    }
}

void recorder_put_silence(struct recorder *recorder, time_ns now)
{
    if (has_room(recorder, 1)) {
        put_slot(recorder, NULL, NULL, 0, now);
    }
}

static void take_slot(const struct recorder *recorder, const struct slot *slot)
{
    struct capture_stamp stamp = {slot->time, 0, slot->sent ? CAPTURE_SENT : CAPTURE_RECEIVED};
    recorder->output.take(recorder->output.taker,
                          &(struct recorder_piece){stamp, slot->lost_before, slot->bytes,
                                                   slot->length, slot->line_errors});
}

static void *run_thread(void *context)
{
    struct recorder *recorder = context;
    for (bool last = false; !last;) {
        last = atomic_load(&recorder->stopping);
        size_t written = atomic_load(&recorder->written);
        for (size_t read = atomic_load(&recorder->read); read != written; read++) {
            take_slot(recorder, &recorder->slots[read % recorder->capacity]);
            atomic_store_explicit(&recorder->read, read + 1, memory_order_release);
        }
        if (last) {
            take_slot(recorder, &(struct slot){.time = recorder->last_loss,
                                               .lost_before = recorder->unmarked_loss});
        }
        recorder->output.caught_up(recorder->output.context);
        if (!last && atomic_load(&recorder->written) - written < recorder->capacity / 8) {
            clock_poll(NULL, 0, clock_after_ms(LOOK_INTERVAL_MS));
        }
    }
    return NULL;
}

struct recorder *recorder_start(struct recorder_output output, size_t slots, time_ns origin,
                                struct error *error)
{
    struct recorder *recorder = calloc(1, sizeof *recorder);
    /* With its pages in place, so that the bus thread doesn't wait for them. */
    void *ring = mmap(NULL, slots * sizeof(struct slot), PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
    if (recorder != NULL && ring != MAP_FAILED) {
        recorder->output = output;
        recorder->slots = ring;
        recorder->capacity = slots;
        recorder->origin = origin;
        if (thread_start(&recorder->thread, run_thread, recorder) == 0) {
            return recorder;
        }
    }
    if (ring != MAP_FAILED) {
        munmap(ring, slots * sizeof(struct slot));
    }
    free(recorder);
    error_set(error, NOWHERE, "cannot start recording: out of memory or threads");
    return NULL;
}

uint64_t recorder_stop(struct recorder *recorder)
{
    atomic_store(&recorder->stopping, true);
    pthread_join(recorder->thread, NULL);
    uint64_t lost = recorder->lost;
    munmap(recorder->slots, recorder->capacity * sizeof *recorder->slots);
    free(recorder);
    return lost;
}

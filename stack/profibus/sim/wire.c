#include "stack/profibus/sim/wire.h"

#include <stdlib.h>
#include <string.h>

#include "stack/profibus/sim/reply.h"

/* A request that a pseudo-terminal delivers in pieces is still one request. */
#define REAL_TIME_GAP (20 * TIME_MS)

/* After this long without a request, a chip that has no master searches for the rate again. */
#define LONG_SILENCE (2 * TIME_SECOND)

/* Short enough for a reply's first chunk to pass within the shortest slot time. */
enum {
    EXACT_CHUNK = 8
};

struct sim_wire *sim_wire_create(const struct bench *bench, struct sim_log log, time_ns now)
{
    struct sim_wire *wire = calloc(1, sizeof *wire);
    struct sim_slave *slaves = calloc(bench->station_count + 1, sizeof *slaves);
    if (wire == NULL || slaves == NULL) {
        free(wire);
        free(slaves);
        return NULL;
    }
    wire->baud = bench->bus.baud;
    wire->slaves = slaves;
    wire->master_count = 1;
    wire->last_request = now - LONG_SILENCE;
    wire->latency = profibus_master(bench)->link.timing.latency;
    wire->reply_timeout = fdl_reply_timeout(&profibus_master(bench)->link.timing);
    wire->faults.origin = now;
    wire->slave_count = bench->station_count;
    for (size_t i = 0; i < wire->slave_count; i++) {
        if (!sim_slave_init(&slaves[i], &bench->stations[i], log, now)) {
            sim_wire_free(wire);
            return NULL;
        }
    }
    for (size_t i = 0; i < wire->slave_count; i++) {
        const struct station *drive = bench->stations[i].turned_by;
        if (drive != NULL) {
            instrument_turn_by(&slaves[i].instrument,
                               &slaves[drive - bench->stations].instrument.drive, now);
        }
    }
    return wire;
}

void sim_wire_free(struct sim_wire *wire)
{
    if (wire != NULL) {
        for (size_t i = 0; i < wire->slave_count; i++) {
            sim_slave_free(&wire->slaves[i]);
        }
        free(wire->slaves);
        free(wire);
    }
}

static time_ns time_of(const struct sim_wire *wire, const struct sim_burst *burst, size_t bytes)
{
    return burst->start + fdl_bytes_time(wire->baud, bytes);
}

static void damage(struct sim_burst *burst)
{
    for (size_t i = burst->delivered; i < burst->length; i++) {
        burst->damaged[i] = true;
    }
}

static void meet_other_bursts(struct sim_wire *wire, struct sim_burst *burst)
{
    for (size_t i = 0; i < wire->burst_count; i++) {
        struct sim_burst *other = &wire->bursts[i];
        time_ns other_end = time_of(wire, other, other->length);
        if (other == burst || other->delivered == other->length) {
            continue;
        }
        /* A slave doesn't queue replies, so one that has not begun by the next request is void. */
        if (!wire->exact && burst->sender != SIM_FROM_SLAVE && other->sender == SIM_FROM_SLAVE &&
            other->delivered == 0 && !other->held_up) {
            other->delivered = other->length;
        } else if (burst->start >= other_end ||
                   other->start >= time_of(wire, burst, burst->length)) {
            continue;
        } else if (wire->exact) {
            wire->collisions++;
            damage(burst);
            damage(other);
        } else {
            burst->start = other_end;
            i = SIZE_MAX; /* and start over, since it may meet another now */
        }
    }
}

static struct sim_burst *free_burst(struct sim_wire *wire)
{
    for (size_t i = 0; i < wire->burst_count; i++) {
        if (wire->bursts[i].delivered == wire->bursts[i].length) {
            return &wire->bursts[i];
        }
    }
    return wire->burst_count < SIM_BURSTS ? &wire->bursts[wire->burst_count++] : NULL;
}

struct sim_burst *sim_wire_send(struct sim_wire *wire, int sender, const uint8_t *bytes,
                                size_t length, time_ns now)
{
    struct sim_burst *burst = length > 0 && length <= SIM_MAX_BURST ? free_burst(wire) : NULL;
    if (burst == NULL) {
        return NULL;
    }
    burst->sender = sender;
    burst->start =
        sender == SIM_FROM_SLAVE
            ? now
            : sim_adapter_send(&wire->adapters[sender], fdl_bytes_time(wire->baud, length), now);
    burst->length = length;
    burst->delivered = 0;
    burst->held_up = false;
    memcpy(burst->bytes, bytes, length);
    memset(burst->damaged, 0, length);
    wire->early_requests += sender != SIM_FROM_SLAVE &&
                            now < wire->quiet_since + fdl_bits_time(wire->baud, FDL_SYN_BITS);
    meet_other_bursts(wire, burst);
    return burst;
}

static size_t chunk_end(const struct sim_wire *wire, const struct sim_burst *burst)
{
    size_t per_millisecond = wire->baud / (FDL_CHARACTER_BITS * 1000);
    size_t size = wire->exact || per_millisecond < EXACT_CHUNK ? EXACT_CHUNK : per_millisecond;
    return burst->length - burst->delivered < size ? burst->length : burst->delivered + size;
}

/* The index of the burst whose next chunk passes first, and when. */
static size_t next_burst(const struct sim_wire *wire, time_ns *due)
{
    size_t first = 0;
    *due = TIME_NEVER;
    for (size_t i = 0; i < wire->burst_count; i++) {
        const struct sim_burst *burst = &wire->bursts[i];
        if (burst->delivered < burst->length &&
            time_of(wire, burst, chunk_end(wire, burst)) < *due) {
            *due = time_of(wire, burst, chunk_end(wire, burst));
            first = i;
        }
    }
    return first;
}

time_ns sim_wire_deadline(const struct sim_wire *wire)
{
    time_ns due = TIME_NEVER;
    next_burst(wire, &due);
    for (size_t i = 0; i < wire->master_count; i++) {
        due = time_earlier(due, sim_adapter_deadline(&wire->adapters[i]));
    }
    return due;
}

static void offer_to_slaves(struct sim_wire *wire, int master, const struct fdl_frame *request,
                            time_ns now)
{
    if (now - wire->last_request >= LONG_SILENCE) {
        wire->requests_since = now;
    }
    wire->last_request = now;
    for (size_t i = 0; i < wire->slave_count; i++) {
        if (request->destination == wire->slaves[i].address ||
            request->destination == FDL_BROADCAST) {
            sim_reply(wire, &wire->adapters[master], i, request, now);
        }
    }
}

static void hear_requests(struct sim_wire *wire, int master, time_ns now)
{
    struct fdl_piece piece;
    while (fdl_framer_next(&wire->framer, &piece)) {
        if (piece.kind == FDL_PIECE_FRAME && fdl_is_request(&piece.frame)) {
            offer_to_slaves(wire, master, &piece.frame, now);
        }
    }
}

static void let_slaves_hear(struct sim_wire *wire, const struct sim_chunk *chunk, time_ns now)
{
    time_ns gap = now - fdl_bytes_time(wire->baud, chunk->length) - wire->last_heard;
    if (gap > (wire->exact ? fdl_bytes_time(wire->baud, 1) : REAL_TIME_GAP)) {
        wire->framer.start = wire->framer.end = wire->framer.damaged_count = 0;
    }
    wire->last_heard = now;
    for (size_t taken = 0; taken < chunk->length;) {
        taken += fdl_framer_push(&wire->framer, chunk->bytes + taken, chunk->damaged + taken,
                                 chunk->length - taken);
        hear_requests(wire, chunk->master, now);
    }
}

static bool pass_chunk(struct sim_wire *wire, time_ns now)
{
    time_ns due = TIME_NEVER;
    struct sim_burst *burst = &wire->bursts[next_burst(wire, &due)];
    if (due > now) {
        return false;
    }
    size_t end = chunk_end(wire, burst);
    struct sim_chunk chunk = {burst->sender, burst->bytes + burst->delivered,
                              burst->damaged + burst->delivered, end - burst->delivered};
    wire->quiet_since = due;
    for (size_t i = 0; i < wire->master_count; i++) {
        if (burst->sender != (int)i || wire->echo) {
            sim_adapter_hear(&wire->adapters[i], chunk.bytes, chunk.damaged, chunk.length, due);
        }
    }
    /* Marked as delivered only afterwards, so that a reply cannot take this burst's place. */
    if (burst->sender != SIM_FROM_SLAVE) {
        let_slaves_hear(wire, &chunk, due);
    }
    burst->delivered = end;
    return true;
}

bool sim_wire_deliver(struct sim_wire *wire, time_ns now, struct sim_chunk *chunk)
{
    do {
        for (size_t i = 0; i < wire->master_count; i++) {
            if (sim_adapter_hand_over(&wire->adapters[i], now, chunk)) {
                chunk->master = (int)i;
                return true;
            }
        }
    } while (pass_chunk(wire, now));
    return false;
}

#include "stack/doctor/probe.h"

#define LISTEN_TIME (500 * FDL_MS)
/* Far above the default latency, so that a setting that is too low can be measured. */
#define MIN_PATIENCE (250 * FDL_MS)
#define TIMING_BUDGET (3 * FDL_SECOND)

enum {
    NOBODY = -1,
    /* A master at another rate looks like noise, even like 00 and FF alone. */
    MAX_IDLE_NOISE = 8,
    MAX_BYTES_PER_REQUEST = 96,
    TOKENS_AS_PROOF = 5,
    TRIES_PER_STATION = 3,
    MIN_REQUESTS = 20,
    MAX_MISSES_IN_A_ROW = 5,
    STATUS_BYTES = 6
};

fdl_time probe_listen_time(const struct probe_plan *plan)
{
    return LISTEN_TIME + plan->timing.latency;
}

static fdl_time usual_wait(const struct probe *probe)
{
    const struct fdl_timing *timing = &probe->plan.timing;
    return fdl_bytes_time(timing->baud, 2 * STATUS_BYTES) + fdl_reply_timeout(timing);
}

static fdl_time patient_wait(const struct probe *probe)
{
    return fdl_later(MIN_PATIENCE, usual_wait(probe));
}

void probe_start(struct probe *probe, const struct probe_plan *plan, fdl_time now)
{
    *probe = (struct probe){
        .plan = *plan,
        .deadline = now + probe_listen_time(plan),
        .other_master = NOBODY,
        .station = NOBODY,
        .awaited = NOBODY,
    };
}

static void hear_noise(struct probe *probe, const struct fdl_piece *piece)
{
    bool idle = probe->state == PROBE_LISTENING;
    struct probe_noise *noise = idle ? &probe->idle_noise : &probe->busy_noise;
    for (size_t i = 0; i < piece->size; i++, noise->bytes++) {
        if (noise->bytes < sizeof noise->first) {
            noise->first[noise->bytes] = piece->bytes[i];
        }
        noise->glitches += fdl_is_idle_glitch(piece->bytes[i]);
    }
}

static bool is_too_busy(const struct probe *probe)
{
    return probe->state == PROBE_LISTENING ? probe->idle_noise.bytes > MAX_IDLE_NOISE
                                           : probe->heard > MAX_BYTES_PER_REQUEST;
}

/* Noise can look like one token, but not like several from the same station. */
static bool is_stray_token(struct probe *probe, const struct fdl_piece *piece)
{
    if (piece->frame.kind != FDL_TOKEN || !piece->suspect) {
        return false;
    }
    return ++probe->tokens[piece->frame.source % PROBE_ADDRESSES] < TOKENS_AS_PROOF;
}

static void add_round_trip(struct probe *probe, fdl_time time)
{
    size_t place = probe->replies++;
    for (; place > 0 && probe->round_trips[place - 1] > time; place--) {
        probe->round_trips[place] = probe->round_trips[place - 1];
    }
    probe->round_trips[place] = time;
    probe->misses_in_a_row = 0;
}

static void hear_reply(struct probe *probe, uint8_t source, fdl_time now)
{
    const struct fdl_timing *timing = &probe->plan.timing;
    probe->answered[source] = true;
    if (source != probe->awaited) {
        probe->surplus += probe->state == PROBE_TIMING && source == probe->station;
        return;
    }
    if (probe->state == PROBE_TIMING) {
        add_round_trip(probe, now - probe->sent_at);
    }
    probe->awaited = NOBODY;
    /* Long enough for a second reply to show, which would pass for the next request's. */
    probe->deadline = now + FDL_MS + fdl_bits_time(timing->baud, timing->slot_bits) +
                      fdl_bytes_time(timing->baud, STATUS_BYTES);
}

static bool was_asked(const struct probe *probe, uint8_t address)
{
    return address < PROBE_ADDRESSES && probe->asked[address];
}

static void hear_piece(struct probe *probe, const struct fdl_piece *piece, fdl_time now)
{
    const struct fdl_frame *frame = &piece->frame;
    /* No request of ours is answered by a short acknowledgement. */
    if (piece->kind != FDL_PIECE_FRAME || frame->kind == FDL_SC || is_stray_token(probe, piece)) {
        hear_noise(probe, piece);
        return;
    }
    bool from_master = frame->kind == FDL_TOKEN || fdl_is_request(frame);
    uint8_t master = from_master ? frame->source : frame->destination;
    uint8_t station = from_master ? frame->destination : frame->source;
    bool ours =
        frame->kind != FDL_TOKEN && master == probe->plan.address && was_asked(probe, station);
    if (ours && !from_master) {
        hear_reply(probe, station, now);
    } else if (ours && frame->control == (FDL_REQUEST | FDL_STATUS)) {
        probe->echoes++;
    } else {
        probe->other_master = master;
        probe->state = PROBE_OTHER_MASTER;
    }
}

static void hear_pieces(struct probe *probe, fdl_time now)
{
    struct fdl_piece piece;
    while (!probe_has_ended(probe) && fdl_framer_next(&probe->framer, &piece)) {
        hear_piece(probe, &piece, now);
    }
}

void probe_receive(struct probe *probe, const uint8_t *bytes, const bool *damaged, size_t length,
                   fdl_time now)
{
    for (size_t taken = 0; taken < length && !probe_has_ended(probe);) {
        taken += fdl_framer_push(&probe->framer, bytes + taken,
                                 damaged != NULL ? damaged + taken : NULL, length - taken);
        hear_pieces(probe, now);
    }
    probe->heard += length;
    if (is_too_busy(probe)) {
        /* Listening goes on, since the noise may be the tail of a master's telegram. */
        bool listening = probe->state == PROBE_LISTENING && now < probe->deadline;
        probe->state = listening || probe_has_ended(probe) ? probe->state : PROBE_NOT_QUIET;
    } else if (length > 0 && fdl_framer_pending(&probe->framer)) {
        /* Never send into a telegram. */
        probe->deadline = fdl_later(probe->deadline, now + usual_wait(probe));
    }
}

static size_t ask(struct probe *probe, uint8_t address, fdl_time wait, fdl_time now)
{
    const struct fdl_frame request = {
        .destination = address,
        .source = probe->plan.address,
        .control = FDL_REQUEST | FDL_STATUS,
        .dsap = FDL_NO_SAP,
        .ssap = FDL_NO_SAP,
    };
    probe->asked[address] = true;
    probe->awaited = address;
    probe->sent++;
    probe->heard = 0;
    probe->sent_at = now;
    probe->deadline = now + wait;
    probe->noise_at_request = probe->busy_noise;
    return fdl_frame_encode(&request, probe->frame);
}

static int first_answered(const struct probe *probe)
{
    for (int address = 0; address < PROBE_ADDRESSES; address++) {
        if (probe->answered[address]) {
            return address;
        }
    }
    return NOBODY;
}

static int next_to_find(struct probe *probe)
{
    const struct probe_plan *plan = &probe->plan;
    while (probe->next < plan->station_count * TRIES_PER_STATION) {
        uint8_t address = plan->stations[probe->next++ % plan->station_count];
        if (!probe->answered[address]) {
            return address;
        }
    }
    probe->next += probe->next == plan->address;
    bool searching = plan->station_count == 0 && first_answered(probe) == NOBODY;
    return searching && probe->next < PROBE_ADDRESSES ? (int)probe->next++ : NOBODY;
}

/* A late reply would pass for the next request's, and give too short a time. */
static size_t settle(struct probe *probe, fdl_time now)
{
    probe->awaited = NOBODY;
    probe->deadline = now + patient_wait(probe);
    return 0;
}

static size_t find_station(struct probe *probe, fdl_time now)
{
    int address = next_to_find(probe);
    if (address != NOBODY) {
        fdl_time wait = probe->plan.station_count > 0 ? patient_wait(probe) : usual_wait(probe);
        return ask(probe, (uint8_t)address, wait, now);
    }
    probe->state = PROBE_TIMING;
    probe->timing_since = now;
    return settle(probe, now);
}

static size_t count_miss(struct probe *probe, fdl_time now)
{
    const struct probe_noise *before = &probe->noise_at_request;
    bool garbled =
        probe->busy_noise.bytes - probe->busy_noise.glitches > before->bytes - before->glitches;
    probe->damaged += garbled;
    probe->lost += !garbled;
    probe->misses_in_a_row++;
    return settle(probe, now);
}

static size_t time_station(struct probe *probe, fdl_time now)
{
    if (probe->awaited != NOBODY) {
        return count_miss(probe, now);
    }
    if (probe->station == NOBODY) {
        probe->station = first_answered(probe);
    }
    size_t requests = probe->replies + probe->lost + probe->damaged;
    if (probe->station == NOBODY || requests == PROBE_REQUESTS ||
        probe->misses_in_a_row == MAX_MISSES_IN_A_ROW ||
        (requests >= MIN_REQUESTS && now - probe->timing_since > TIMING_BUDGET)) {
        probe->state = PROBE_DONE;
        return 0;
    }
    return ask(probe, (uint8_t)probe->station, patient_wait(probe), now);
}

size_t probe_process(struct probe *probe, fdl_time now)
{
    if (now < probe->deadline) {
        return 0;
    }
    fdl_framer_silence(&probe->framer);
    hear_pieces(probe, now);
    if (probe_has_ended(probe) || now < probe->deadline) {
        return 0;
    }
    if (probe->state == PROBE_LISTENING) {
        if (is_too_busy(probe)) {
            probe->state = PROBE_NOT_QUIET;
            return 0;
        }
        probe->listened = true;
        probe->state = PROBE_FINDING;
    }
    return probe->state == PROBE_FINDING ? find_station(probe, now) : time_station(probe, now);
}

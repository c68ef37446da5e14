#include "tests/benchmark/responder.h"

#include <sys/mman.h>
#include <unistd.h>

#include "stack/port/clock.h"

struct overload {
    int slaves;
    int live_requests; /* in a row */
    int station;       /* that shows it; or 0 */
    time_ns shown_at;
    int requests;
    unsigned safe; /* a bit for each slave */
};

static void follow_outputs(struct overload *overload, const struct fdl_frame *request,
                           struct tally *tally, time_ns now)
{
    uint8_t output = request->length > 0 ? request->data[0] : 0;
    if (overload->station == 0) {
        overload->live_requests = output == LIVE_OUTPUT ? overload->live_requests + 1 : 0;
        bool next = request->destination == 1 + tally->reaction_count % (size_t)overload->slaves;
        if (overload->live_requests > overload->slaves && next &&
            tally->reaction_count < TRIP_TRIALS) {
            *overload = (struct overload){overload->slaves, .station = request->destination};
        }
        return;
    }
    overload->requests++;
    overload->safe |= (unsigned)(output == SAFE_OUTPUT) << (request->destination - 1);
    if (overload->safe + 1 == 1U << overload->slaves) {
        tally->reactions[tally->reaction_count] =
            (struct reaction){now - overload->shown_at, overload->requests};
        tally->reaction_count++;
        overload->station = 0;
    }
}

static void make_inputs(uint8_t *inputs)
{
    static uint64_t state = 1;
    for (size_t i = 0; i < DATA_BYTES; i++) {
        state = state * 6364136223846793005U + 1442695040888963407U;
        inputs[i] = (uint8_t)(state >> 56);
    }
}

static size_t make_reply(const struct fdl_frame *request, const uint8_t *inputs, uint8_t *bytes)
{
    const uint8_t ready[] = {0x00, 0x0C, 0x00, request->source, 0x00, 0x01};
    bool diagnosis = request->dsap == DP_SAP_SLAVE_DIAG;
    struct fdl_frame reply = {diagnosis || request->dsap == FDL_NO_SAP ? FDL_SD2 : FDL_SC,
                              request->source,
                              request->destination,
                              FDL_DL,
                              request->ssap,
                              request->dsap,
                              diagnosis ? ready : inputs,
                              diagnosis ? sizeof ready : DATA_BYTES};
    /* After a late reply, the master asks for the status to see that we have caught up. */
    if (fdl_code(request) == FDL_STATUS) {
        reply.kind = FDL_SD1;
        reply.control = FDL_OK;
        reply.length = 0;
    }
    return fdl_frame_encode(&reply, bytes);
}

static void count(struct tally *tally, const struct fdl_frame *request, time_ns now)
{
    tally->first = ++tally->exchanges <= WARM_UP_EXCHANGES ? now : tally->first;
    if (tally->exchanges > WARM_UP_EXCHANGES) {
        histogram_add(&tally->intervals, now - tally->last);
    }
    tally->last = now;
    if (tally->exchanges > WARM_UP_EXCHANGES && request->destination == 1 &&
        tally->start_count < MAX_STARTS) {
        tally->starts[tally->start_count++] = now;
    }
}

static void serve(int fd, uint32_t baud, int tripping, struct tally *tally)
{
    struct overload overload = {.slaves = tripping};
    uint8_t inputs[DATA_BYTES];
    struct fdl_framer framer = {0};
    time_ns replied = 0;
    uint8_t bytes[FDL_MAX_FRAME];
    for (ssize_t length; (length = read(fd, bytes, sizeof bytes)) > 0;) {
        time_ns now = clock_now();
        tally->shortest_gap = time_earlier(tally->shortest_gap, now - replied);
        fdl_framer_push(&framer, bytes, NULL, (size_t)length);
        for (struct fdl_piece piece; fdl_framer_next(&framer, &piece);) {
            if (!fdl_is_request(&piece.frame) || piece.frame.destination == FDL_BROADCAST) {
                continue;
            }
            make_inputs(inputs);
            bool exchange = piece.frame.dsap == FDL_NO_SAP && fdl_code(&piece.frame) != FDL_STATUS;
            if (exchange) {
                count(tally, &piece.frame, now);
            }
            if (exchange && tripping > 0) {
                follow_outputs(&overload, &piece.frame, tally, now);
                inputs[0] = overload.station == piece.frame.destination;
            }
            size_t size = make_reply(&piece.frame, inputs, bytes);
            time_ns due = baud == 0 ? now : now + fdl_bytes_time(baud, piece.size + size + 1);
            /* A sleep would add its own delay to both masters, and flatter the slower one. */
            while ((replied = clock_now()) < due) {
            }
            overload.shown_at = overload.requests == 0 ? replied : overload.shown_at;
            if (write(fd, bytes, size) < 0) {
                return;
            }
        }
    }
}

struct responder responder_start(uint32_t baud, int tripping)
{
    struct responder responder = {.tally = shared_memory(sizeof *responder.tally)};
    responder.tally->shortest_gap = TIME_NEVER;
    responder.peer = peer_fork();
    if (responder.peer.pid == 0) {
        serve(responder.peer.fd, baud, tripping, responder.tally);
        _exit(1);
    }
    return responder;
}

struct tally responder_stop(struct responder responder)
{
    peer_stop(responder.peer);
    struct tally tally = *responder.tally;
    munmap(responder.tally, sizeof tally);
    return tally;
}

void responder_requests(uint8_t (*requests)[FDL_MAX_FRAME], int slaves)
{
    const uint8_t outputs[DATA_BYTES] = {0};
    for (int i = 0; i < slaves; i++) {
        struct fdl_request request = dp_exchange_request((uint8_t)(i + 1), outputs, DATA_BYTES);
        struct fdl_frame frame = fdl_request_frame(&request, 0, 0);
        fdl_frame_encode(&frame, requests[i]);
    }
}

#include "fdl/link.h"

#define MIN_LISTEN_TIME (100 * FDL_MS)
/* Shorter than the time that others listen for, so that a slow cycle doesn't hide us. */
#define TOKEN_INTERVAL (40 * FDL_MS)
/* USB may join two writes that are closer than this, and a slave needs the gap between them. */
#define MAX_WRITE_JITTER (2 * FDL_MS)

enum {
    LISTEN_SLOTS = 10,
    MAX_LISTEN_NOISE = 64,
    TOKEN_BYTES = 3
};

static fdl_time bytes_time(const struct fdl_link *link, size_t count)
{
    return fdl_bytes_time(link->config.timing.baud, count);
}

static fdl_time listen_time(const struct fdl_link *link)
{
    const struct fdl_timing *timing = &link->config.timing;
    fdl_time slots = fdl_bits_time(timing->baud, (uint64_t)LISTEN_SLOTS * timing->slot_bits);
    return fdl_later(MIN_LISTEN_TIME, slots + bytes_time(link, FDL_MAX_FRAME)) + timing->latency;
}

static fdl_time settle_time(const struct fdl_timing *timing, size_t request_size)
{
    /* A second reply is as late as the first was, so it comes one whole attempt after it. */
    return fdl_bytes_time(timing->baud, request_size) + fdl_reply_timeout(timing) * 3 / 2;
}

fdl_time fdl_exchange_time(const struct fdl_timing *timing, size_t request_unit, size_t reply_unit)
{
    return fdl_bytes_time(timing->baud, fdl_frame_size(request_unit) + fdl_frame_size(reply_unit)) +
           fdl_bits_time(timing->baud, timing->max_tsdr_bits + fdl_idle_bits(timing));
}

fdl_time fdl_loss_time(const struct fdl_timing *timing, size_t request_unit)
{
    size_t size = fdl_frame_size(request_unit);
    fdl_time attempt = fdl_bytes_time(timing->baud, size) + fdl_reply_timeout(timing);
    return attempt * (timing->retries + 1) + settle_time(timing, size);
}

void fdl_link_init(struct fdl_link *link, const struct fdl_link_config *config,
                   struct fdl_user user, fdl_time now)
{
    *link = (struct fdl_link){
        .config = *config,
        .user = user,
        .idle_time = fdl_bits_time(config->timing.baud, fdl_idle_bits(&config->timing)),
        .reply_timeout = fdl_reply_timeout(&config->timing),
    };
    fdl_link_restart(link, now);
}

void fdl_link_restart(struct fdl_link *link, fdl_time now)
{
    if (link->state == FDL_LINK_AWAITING || link->state == FDL_LINK_RETRYING) {
        link->user.done(link->user.context, now, NULL);
    }
    for (size_t i = 0; i < COUNT_OF(link->remotes); i++) {
        link->remotes[i].alive = false;
    }
    link->framer = (struct fdl_framer){0};
    link->echo = (struct fdl_echo){0};
    link->attempt.noise = 0;
    link->tokens_heard.count = 0;
    link->busy_since = FDL_NEVER;
    link->state = FDL_LINK_LISTENING;
    link->deadline = now + listen_time(link);
}

void fdl_link_settle(struct fdl_link *link, fdl_time now)
{
    link->free_at =
        fdl_later(link->free_at, now + settle_time(&link->config.timing, link->frame_size));
}

static void finish(struct fdl_link *link, const struct fdl_frame *reply, fdl_time now)
{
    struct fdl_remote *remote = &link->remotes[link->request.destination];
    /* A late reply to a mere probe does no harm: it carries its address. */
    if (link->reply_overdue && (remote->alive || !link->request.needs_address)) {
        fdl_link_settle(link, now);
    }
    if (link->request.function != FDL_STATUS) {
        remote->alive = reply != NULL;
    }
    link->state = FDL_LINK_IDLE;
    link->user.done(link->user.context, now, reply);
}

static void fail_attempt(struct fdl_link *link, fdl_time now)
{
    if (link->retries_left > 0) {
        link->state = FDL_LINK_RETRYING;
    } else {
        finish(link, NULL, now);
    }
}

static void yield_to(struct fdl_link *link, uint8_t master, fdl_time now)
{
    fdl_link_restart(link, now);
    link->other_master = master;
    link->state = FDL_LINK_OTHER_MASTER;
}

/* Noise can look like one token, but not like several from the same station. */
static void hear_token(struct fdl_link *link, uint8_t source, fdl_time now)
{
    bool listening = link->state == FDL_LINK_LISTENING;
    bool recent = link->tokens_heard.count > 0 && now - link->tokens_heard.time < FDL_SECOND;
    if (recent && source != link->tokens_heard.source) {
        return;
    }
    link->tokens_heard.count = recent ? link->tokens_heard.count + 1 : 1;
    link->tokens_heard.source = source;
    link->tokens_heard.time = now;
    if (link->tokens_heard.count >= (listening ? 2U : 3U)) {
        yield_to(link, source, now);
    } else if (listening) {
        link->deadline = now + FDL_SECOND;
    }
}

static bool is_from_addressee(const struct fdl_link *link, const struct fdl_frame *frame)
{
    return frame->destination == link->config.address &&
           frame->source == link->request.destination && !fdl_is_request(frame);
}

static bool answers_request(const struct fdl_link *link, const struct fdl_frame *frame)
{
    if (frame->kind == FDL_SC) {
        return !link->request.needs_address;
    }
    return is_from_addressee(link, frame) &&
           (frame->kind == FDL_SD1 ||
            (frame->dsap == link->request.ssap && frame->ssap == link->request.dsap));
}

/* An E5 with other bytes hard behind it is noise before the real reply. */
static bool opens_more(const struct fdl_link *link, const struct fdl_piece *ack)
{
    return fdl_framer_pending(&link->framer) && !fdl_is_idle_glitch(ack->bytes[1]) &&
           ack->bytes[1] != ack->bytes[0];
}

static void hear_reply(struct fdl_link *link, const struct fdl_piece *piece, fdl_time now)
{
    if (link->state != FDL_LINK_AWAITING || !answers_request(link, &piece->frame)) {
        link->counters.stray_frames++;
    } else if (link->config.echo == FDL_ECHO_ON && !link->echo.latest_heard) {
        link->counters.missing_echoes++;
    } else if (piece->frame.kind == FDL_SC && (piece->suspect || opens_more(link, piece))) {
        link->attempt.ends_in_ack = true;
    } else {
        finish(link, &piece->frame, now);
    }
}

static void hear_frame(struct fdl_link *link, const struct fdl_piece *piece, fdl_time now)
{
    const struct fdl_frame *frame = &piece->frame;
    if (frame->kind != FDL_TOKEN && !fdl_is_request(frame)) {
        hear_reply(link, piece, now);
    } else if (frame->source == link->config.address && link->config.echo != FDL_ECHO_OFF &&
               fdl_echo_matches(&link->echo, piece->bytes, piece->size)) {
        link->counters.echoes++;
    } else if (frame->kind == FDL_TOKEN && !piece->suspect) {
        hear_token(link, frame->source, now);
    } else if (frame->kind != FDL_TOKEN && (!piece->suspect || link->state == FDL_LINK_LISTENING)) {
        yield_to(link, frame->source, now);
    } else {
        link->counters.stray_frames++;
    }
}

static void hear_noise(struct fdl_link *link, const struct fdl_piece *piece, fdl_time now)
{
    struct fdl_line_counters *counters = &link->counters;
    if (piece->kind == FDL_PIECE_BAD_CHECKSUM && link->state == FDL_LINK_AWAITING &&
        is_from_addressee(link, &piece->frame)) {
        link->remotes[link->request.destination].bad_frames++;
        fail_attempt(link, now);
        return;
    }
    for (size_t i = 0; i < piece->size; i++) {
        bool glitch = fdl_is_idle_glitch(piece->bytes[i]);
        counters->recent_noise[counters->noise_bytes++ % sizeof counters->recent_noise] =
            piece->bytes[i];
        counters->glitch_bytes += glitch;
        link->attempt.noise += !glitch;
    }
    if (link->state == FDL_LINK_LISTENING && link->attempt.noise > MAX_LISTEN_NOISE) {
        link->state = FDL_LINK_NOT_QUIET;
    }
}

static bool has_stopped(const struct fdl_link *link)
{
    return link->state == FDL_LINK_OTHER_MASTER || link->state == FDL_LINK_NOT_QUIET;
}

static void hear_pieces(struct fdl_link *link, fdl_time now)
{
    struct fdl_piece piece;
    while (!has_stopped(link) && fdl_framer_next(&link->framer, &piece)) {
        link->attempt.ends_in_ack = false;
        if (piece.kind == FDL_PIECE_FRAME) {
            hear_frame(link, &piece, now);
        } else {
            hear_noise(link, &piece, now);
        }
    }
}

void fdl_link_receive(struct fdl_link *link, const uint8_t *bytes, const bool *damaged,
                      size_t length, fdl_time now)
{
    if (length == 0) {
        return;
    }
    for (size_t taken = 0; taken < length && !has_stopped(link);) {
        taken += fdl_framer_push(&link->framer, bytes + taken,
                                 damaged != NULL ? damaged + taken : NULL, length - taken);
        hear_pieces(link, now);
    }
    if (link->state == FDL_LINK_AWAITING) {
        fdl_time more = fdl_earlier(now + link->reply_timeout, link->attempt.give_up);
        link->deadline = fdl_later(link->deadline, more);
        return;
    }
    /* The rest of a frame may be held up in the adapter; a line that never rests is ignored. */
    link->busy_since = fdl_earlier(link->busy_since, now);
    if (now - link->busy_since < link->reply_timeout + bytes_time(link, FDL_MAX_FRAME)) {
        bool in_frame = fdl_framer_pending(&link->framer) || link->framer.after_noise;
        link->free_at =
            fdl_later(link->free_at, now + (in_frame ? link->reply_timeout : link->idle_time));
    }
}

static void hear_silence(struct fdl_link *link, fdl_time now)
{
    fdl_framer_silence(&link->framer);
    hear_pieces(link, now);
}

static void time_out(struct fdl_link *link, fdl_time now)
{
    hear_silence(link, now);
    if (link->state != FDL_LINK_AWAITING) {
        return;
    }
    /* An E5 after less noise than any frame's head, with nothing behind it, was real. */
    if (link->attempt.ends_in_ack && link->attempt.noise < 4) {
        static const struct fdl_frame ack = {
            .kind = FDL_SC, .dsap = FDL_NO_SAP, .ssap = FDL_NO_SAP};
        finish(link, &ack, now);
        return;
    }
    struct fdl_remote *remote = &link->remotes[link->request.destination];
    remote->bad_frames += link->attempt.noise > 0;
    remote->timeouts += link->attempt.noise == 0;
    link->reply_overdue = true;
    fail_attempt(link, now);
}

static fdl_time unanswered_time(const struct fdl_link *link, size_t size)
{
    const struct fdl_timing *timing = &link->config.timing;
    return bytes_time(link, size) + fdl_bits_time(timing->baud, timing->max_tsdr_bits) +
           (link->config.paced ? fdl_earlier(timing->latency, MAX_WRITE_JITTER) : 0);
}

void fdl_link_sent(struct fdl_link *link, fdl_time now)
{
    link->last_sent = now;
    if (link->state == FDL_LINK_AWAITING) {
        link->deadline = now + bytes_time(link, link->frame_size) + link->reply_timeout;
        link->attempt.give_up =
            link->deadline + link->reply_timeout + bytes_time(link, FDL_MAX_FRAME);
    } else {
        link->deadline = link->free_at = now + unanswered_time(link, link->frame_size);
    }
}

static size_t transmit(struct fdl_link *link, enum fdl_link_state state, fdl_time now)
{
    link->state = state;
    link->busy_since = FDL_NEVER;
    link->attempt.noise = 0;
    link->attempt.ends_in_ack = false;

    fdl_echo_expect(&link->echo, link->frame, link->frame_size);
    fdl_link_sent(link, now);
    return link->frame_size;
}

struct fdl_frame fdl_request_frame(const struct fdl_request *request, uint8_t source,
                                   unsigned count_bits)
{
    return (struct fdl_frame){
        .destination = request->destination,
        .source = source,
        .control = (uint8_t)(FDL_REQUEST | request->function | count_bits),
        .dsap = request->dsap,
        .ssap = request->ssap,
        .data = request->data,
        .length = request->length,
    };
}

static size_t send_request(struct fdl_link *link, fdl_time now)
{
    const struct fdl_request *request = &link->request;
    bool answered = request->function != FDL_SDN_LOW && request->function != FDL_SDN_HIGH;
    unsigned count_bits = 0;
    link->retries_left = 0;
    link->reply_overdue = link->retried = false;
    if (answered && request->function != FDL_STATUS) {
        struct fdl_remote *remote = &link->remotes[request->destination];
        remote->fcb = !remote->alive || !remote->fcb;
        count_bits = (remote->fcb ? FDL_FCB : 0U) | (remote->alive ? FDL_FCV : 0U);
        link->retries_left = remote->alive ? link->config.timing.retries : 0;
    }
    struct fdl_frame frame = fdl_request_frame(request, link->config.address, count_bits);
    link->frame_size = fdl_frame_encode(&frame, link->frame);
    return transmit(link, answered ? FDL_LINK_AWAITING : FDL_LINK_IDLE, now);
}

static size_t send_own_token(struct fdl_link *link, fdl_time now)
{
    uint8_t own = link->config.address;
    struct fdl_frame token = {.kind = FDL_TOKEN, .destination = own, .source = own};
    link->frame_size = fdl_frame_encode(&token, link->frame);
    return transmit(link, FDL_LINK_IDLE, now);
}

static size_t use_free_line(struct fdl_link *link, fdl_time now)
{
    if (link->state == FDL_LINK_RETRYING) {
        link->retries_left--;
        link->retried = true;
        link->remotes[link->request.destination].retries++;
        return transmit(link, FDL_LINK_AWAITING, now);
    }
    fdl_time wake = FDL_NEVER;
    if (link->user.next(link->user.context, now, &link->request, &wake)) {
        return send_request(link, now);
    }
    fdl_time token_due = link->last_sent + TOKEN_INTERVAL;
    bool token_fits = fdl_later(now, token_due) + 2 * unanswered_time(link, TOKEN_BYTES) < wake;
    if (token_fits && now >= token_due) {
        return send_own_token(link, now);
    }
    link->deadline = token_fits ? token_due : wake;
    return 0;
}

size_t fdl_link_process(struct fdl_link *link, fdl_time now)
{
    if (link->state == FDL_LINK_LISTENING && now >= link->deadline) {
        link->state = FDL_LINK_IDLE;
        link->last_sent = now;
    }
    if (link->state == FDL_LINK_AWAITING && now >= link->deadline) {
        time_out(link, now);
    }
    if (link->state == FDL_LINK_IDLE || link->state == FDL_LINK_RETRYING) {
        if (now < link->free_at) {
            link->deadline = link->free_at;
            return 0;
        }
        hear_silence(link, now);
    }
    if (has_stopped(link)) {
        link->deadline = FDL_NEVER;
    }
    bool line_free = link->state == FDL_LINK_IDLE || link->state == FDL_LINK_RETRYING;
    return line_free ? use_free_line(link, now) : 0;
}

#include "stack/profibus/capture/splitter.h"

#include <string.h>

#include "fdl/framer.h"

enum {
    END_DELIMITER = 0x16,
    SD2_HEAD = 4,
    UNDECIDED = 0
};

/* What the bytes at one place look like. */
struct sighting {
    enum fdl_verdict verdict;
    enum fdl_kind kind;
    size_t size;
    bool has_head; /* the four bytes that open an SD2 frame; `size` is then what they announce */
};

static struct sighting sight(const uint8_t *bytes, size_t length)
{
    struct fdl_frame frame;
    struct sighting seen = {0};
    seen.has_head = length >= SD2_HEAD &&
                    fdl_frame_decode(bytes, SD2_HEAD, &frame, &seen.size) == FDL_INCOMPLETE &&
                    frame.kind == FDL_SD2;
    seen.verdict = fdl_frame_decode(bytes, length, &frame, &seen.size);
    seen.kind = frame.kind;
    return seen;
}

bool splitter_sees_frame(const uint8_t *bytes, size_t length)
{
    struct sighting seen = sight(bytes, length);
    return seen.has_head || seen.verdict == FDL_COMPLETE || seen.verdict == FDL_BAD_CHECKSUM;
}

static struct sighting sight_at(const struct splitter *splitter, size_t at)
{
    return sight(splitter->bytes + at, splitter->end - at);
}

static bool is_checked(struct sighting seen)
{
    return seen.verdict == FDL_COMPLETE && seen.kind != FDL_SC && seen.kind != FDL_TOKEN;
}

static bool must_wait(const struct splitter *splitter, struct sighting seen)
{
    return seen.verdict == FDL_INCOMPLETE && !splitter->flushing;
}

static bool only_glitches_before(const struct splitter *splitter, size_t at)
{
    while (at > splitter->start && fdl_is_idle_glitch(splitter->bytes[at - 1])) {
        at--;
    }
    return at == splitter->start;
}

/* Whether a new record starts here, after damaged bytes that began as `first`. */
static bool resumes_at(const struct splitter *splitter, struct sighting first, size_t at)
{
    struct sighting seen = sight_at(splitter, at);
    size_t offset = at - splitter->start;
    bool opens_line = splitter->notes[at].opens_line;
    bool after_end = splitter->bytes[at - 1] == END_DELIMITER;
    if (is_checked(seen) || seen.has_head) {
        return true;
    }
    if (opens_line && (after_end || !first.has_head || offset >= first.size)) {
        return true;
    }
    if (seen.verdict == FDL_NOT_A_FRAME) {
        return false;
    }
    /* E5 and DC occur in data too, so they count only where a frame is to be expected. */
    if (opens_line || after_end || (first.size > 1 && offset == first.size) ||
        only_glitches_before(splitter, at)) {
        return true;
    }
    return seen.verdict == FDL_COMPLETE && seen.kind == FDL_TOKEN && !first.has_head &&
           sight_at(splitter, at + seen.size).verdict == FDL_COMPLETE;
}

static size_t measure_damage(const struct splitter *splitter, struct sighting first)
{
    size_t size = 1;
    for (; size < FDL_MAX_FRAME; size++) {
        size_t at = splitter->start + size;
        if (must_wait(splitter, sight_at(splitter, at))) {
            return UNDECIDED;
        }
        if (at == splitter->end || resumes_at(splitter, first, at)) {
            break;
        }
    }
    return size;
}

/* A token, or a frame that was cut short, may have swallowed the start of a good frame. */
static size_t measure_unchecked(const struct splitter *splitter, struct sighting first)
{
    for (size_t size = 1; size < first.size; size++) {
        size_t at = splitter->start + size;
        struct sighting seen = sight_at(splitter, at);
        if (is_checked(seen) &&
            (splitter->notes[at].opens_line || size + seen.size >= first.size)) {
            return size;
        }
    }
    return first.size;
}

static size_t measure(const struct splitter *splitter)
{
    struct sighting first = sight_at(splitter, splitter->start);
    if (must_wait(splitter, first)) {
        return UNDECIDED;
    }
    if (is_checked(first)) {
        return first.size;
    }
    bool delimited = first.verdict == FDL_COMPLETE || first.verdict == FDL_BAD_CHECKSUM;
    return delimited ? measure_unchecked(splitter, first) : measure_damage(splitter, first);
}

static void drain(struct splitter *splitter)
{
    for (size_t size; splitter_pending(splitter) && (size = measure(splitter)) != UNDECIDED;) {
        struct capture_record record = {.stamp = splitter->notes[splitter->start].stamp,
                                        .bytes = splitter->bytes + splitter->start,
                                        .size = size};
        for (size_t i = 0; i < size; i++) {
            record.line_error |= splitter->notes[splitter->start++].line_error;
        }
        splitter->sink.take(splitter->sink.context, &record);
    }
    size_t kept = splitter->end - splitter->start;
    if (splitter->start > 0) {
        memmove(splitter->bytes, splitter->bytes + splitter->start, kept);
        memmove(splitter->notes, splitter->notes + splitter->start, kept * sizeof *splitter->notes);
    }
    splitter->start = 0;
    splitter->end = kept;
}

void splitter_push(struct splitter *splitter, struct capture_stamp stamp, const uint8_t *bytes,
                   const bool *line_errors, size_t length)
{
    if (splitter_pending(splitter) && splitter->notes[0].stamp.direction != stamp.direction) {
        splitter_flush(splitter);
    }
    for (size_t i = 0; i < length; i++) {
        splitter->notes[splitter->end] = (struct splitter_note){
            stamp, line_errors != NULL && line_errors[i], splitter->next_opens_line};
        splitter->next_opens_line = false;
        splitter->bytes[splitter->end++] = bytes[i];
        /* A decision needs two frames' length at most, so this always makes room. */
        if (splitter->end == SPLITTER_ROOM || i + 1 == length) {
            drain(splitter);
        }
    }
}

void splitter_open_line(struct splitter *splitter)
{
    splitter->next_opens_line = true;
}

void splitter_flush(struct splitter *splitter)
{
    splitter->flushing = true;
    drain(splitter);
    splitter->flushing = false;
}

void splitter_mark_loss(struct splitter *splitter, struct capture_stamp stamp, uint64_t lost)
{
    splitter_flush(splitter);
    stamp.direction = CAPTURE_UNSTATED;
    splitter->sink.take(splitter->sink.context,
                        &(struct capture_record){.stamp = stamp, .lost = lost});
}

void splitter_put_spoilt(struct splitter *splitter, struct capture_stamp stamp,
                         const uint8_t *bytes, size_t length)
{
    splitter_flush(splitter);
    for (size_t at = 0; at < length; at += FDL_MAX_FRAME) {
        size_t size = length - at < FDL_MAX_FRAME ? length - at : FDL_MAX_FRAME;
        splitter->sink.take(splitter->sink.context,
                            &(struct capture_record){stamp, bytes + at, size, true, 0});
    }
}

void splitter_take_piece(void *splitter, const struct recorder_piece *piece)
{
    bool line_errors[RECORDER_SLOT_BYTES];
    for (size_t i = 0; i < RECORDER_SLOT_BYTES; i++) {
        line_errors[i] = (piece->line_errors >> i & 1) != 0;
    }
    if (piece->lost_before > 0) {
        splitter_mark_loss(splitter, piece->stamp, piece->lost_before);
    }
    if (piece->length == 0) {
        splitter_flush(splitter);
    } else {
        splitter_push(splitter, piece->stamp, piece->bytes, line_errors, piece->length);
    }
}

bool splitter_pending(const struct splitter *splitter)
{
    return splitter->start < splitter->end;
}

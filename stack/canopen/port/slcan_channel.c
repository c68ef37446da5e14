#include "stack/canopen/port/slcan_channel.h"

#include <string.h>

#include "stack/canopen/port/rates.h"

/* Well over an FTDI chip's 16 ms. */
#define QUIET_TIME (40 * TIME_MS)
#define ANSWER_TIME (300 * TIME_MS)
#define POLL_INTERVAL (100 * TIME_MS)
#define ALONE_TIME (500 * TIME_MS)

#define STALL_REMEDY "The adapter has stopped taking frames; if that lasts, plug it in again"
#define GARBLED_REMEDY                                                                             \
    "Check that the adapter speaks SLCAN, and the serial line's speed, as in slcan:PATH@115200"

enum {
    SETUP_COMMANDS = 5, /* V, C, Sn, O and F */
    MAX_OPEN_POLLS = 5,
    SETTLED_STYLE = 16,
    WINDOW_FRAMES = 24 /* a CANable holds 28, and drops more without a word */
};

static void say(struct slcan_channel *channel, const char *command)
{
    size_t length = strlen(command);
    if (channel->text_length + length <= sizeof channel->text) {
        memcpy(channel->text + channel->text_length, command, length);
        channel->text_length += length;
    }
}

static void enter(struct slcan_channel *channel, enum slcan_state state, time_ns now)
{
    channel->state = state;
    channel->since = now;
    channel->answers = 0;
}

static void restart(struct slcan_channel *channel, time_ns now)
{
    enter(channel, SLCAN_CLOSING, now);
    /* `V` is harmless, and spoils half a line in the adapter, which `C` or a CR might complete. */
    say(channel, "V\rC\r");
    channel->last_byte = now;
    channel->busy_until = now;
    channel->bus_off_suspected = TIME_NEVER;
    channel->refusing_since = TIME_NEVER;
    channel->unanswered_since = TIME_NEVER;
}

void slcan_channel_start(struct slcan_channel *channel, uint32_t baud, time_ns frame_time,
                         bool paced, time_ns now)
{
    *channel = (struct slcan_channel){.outbox.patience = can_patience(frame_time),
                                      .rate_digit = (char)('0' + can_rate_index(baud)),
                                      .frame_time = frame_time,
                                      .paced = paced};
    restart(channel, now);
}

void slcan_channel_stalled(struct slcan_channel *channel, time_ns now)
{
    channel->text_length = 0;
    channel->flush_wanted = true;
    can_inbox_event(&channel->inbox, CAN_ITEM_QUEUE_FULL, STALL_REMEDY, now);
    restart(channel, now);
}

static void run(struct slcan_channel *channel, unsigned setup_answers, time_ns now)
{
    enter(channel, SLCAN_RUNNING, now);
    channel->was_running = true;
    channel->setup_answers = setup_answers;
    channel->open_polls = 1;
    channel->next_poll = now + POLL_INTERVAL;
    if (channel->inbox.bus_off) {
        can_inbox_state(&channel->inbox, CAN_ITEM_ACTIVE, NULL, now);
    }
}

/* By the last two answers. A slow answer to `C` may be among them, so a refusal must come twice. */
static bool setup_was_accepted(struct slcan_channel *channel, time_ns now)
{
    if ((channel->refusals & 3) == 0) {
        return true;
    }
    if (channel->second_try) {
        enter(channel, (channel->refusals & 2) != 0 ? SLCAN_RATE_REFUSED : SLCAN_OPEN_REFUSED, now);
    } else {
        channel->second_try = true;
        restart(channel, now);
    }
    return false;
}

static void hear_answer(struct slcan_channel *channel, bool refused, time_ns now)
{
    channel->acknowledges = true;
    channel->answers++;
    channel->refusals = channel->refusals << 1 | refused;
    if (channel->state == SLCAN_OPENING && channel->answers == 2) {
        if (setup_was_accepted(channel, now)) {
            channel->second_try = false;
            run(channel, 1, now);
        }
    } else if (channel->state != SLCAN_RUNNING) {
        return;
    } else if (channel->setup_answers > 0) {
        channel->setup_answers--;
    } else if (refused) {
        channel->open_polls = 0;
        channel->refusing_since = time_earlier(channel->refusing_since, now);
        can_inbox_event(&channel->inbox, CAN_ITEM_QUEUE_FULL, NULL, now);
    } else {
        channel->refusing_since = TIME_NEVER;
    }
}

static void hear_flags(struct slcan_channel *channel, unsigned flags, time_ns now)
{
    if (channel->setup_answers > 0 && !setup_was_accepted(channel, now)) {
        return;
    }
    channel->setup_answers = 0;
    channel->has_flags = true;
    channel->open_polls = 0;
    if ((flags & (SLCAN_OVERRUN | SLCAN_RECEIVE_FULL)) != 0) {
        can_inbox_event(&channel->inbox, CAN_ITEM_OVERRUN, NULL, now);
    }
    if ((flags & SLCAN_BUS_OFF) != 0) {
        channel->bus_off_suspected = time_earlier(channel->bus_off_suspected, now);
    }
    if ((flags & SLCAN_PASSIVE) != 0) {
        can_inbox_state(&channel->inbox, CAN_ITEM_PASSIVE, NULL, now);
    } else if (!channel->alone && (flags & SLCAN_BUS_OFF) == 0) {
        can_inbox_state(&channel->inbox, CAN_ITEM_ACTIVE, NULL, now);
    }
}

/* Four digits too many or too few look like a time stamp, or like none, but break the habit. */
static bool keeps_style(struct slcan_channel *channel, const struct canopen_frame *frame)
{
    bool stamped = channel->splitter.length > slcan_length(frame);
    bool settled = channel->same_style == SETTLED_STYLE;
    if (stamped == channel->stamped) {
        channel->same_style += !settled;
        return true;
    }
    channel->stamped = stamped;
    channel->same_style = 0;
    return !settled;
}

static void hear_frame(struct slcan_channel *channel, const struct canopen_frame *frame,
                       time_ns now)
{
    if (channel->state != SLCAN_RUNNING) {
        if (channel->was_running) {
            can_inbox_event(&channel->inbox, CAN_ITEM_OVERRUN, NULL, now);
        }
        return;
    }
    /* Some adapters set that flag for any bus error. One that is bus-off hears nothing. */
    if (channel->bus_off_suspected != TIME_NEVER) {
        channel->bus_off_suspected = TIME_NEVER;
        can_inbox_event(&channel->inbox, CAN_ITEM_BUS_ERRORS, NULL, now);
    }
    channel->unanswered_since = TIME_NEVER;
    channel->refusing_since = TIME_NEVER;
    channel->alone = false;
    if (keeps_style(channel, frame)) {
        can_inbox_frame(&channel->inbox, frame, now);
    } else {
        can_inbox_event(&channel->inbox, CAN_ITEM_GARBLED, GARBLED_REMEDY, now);
    }
}

static void hear_junk(struct slcan_channel *channel, time_ns now)
{
    if (channel->state == SLCAN_RUNNING && !channel->junk_excused) {
        can_inbox_event(&channel->inbox, CAN_ITEM_GARBLED, GARBLED_REMEDY, now);
    }
    channel->junk_excused = false;
}

static void hear_piece(struct slcan_channel *channel, enum slcan_piece piece, time_ns now)
{
    const char *line = channel->splitter.line;
    size_t length = channel->splitter.length;
    bool whole = piece == SLCAN_PIECE_LINE;
    struct canopen_frame frame;
    unsigned flags = 0;
    if (whole && slcan_decode(line, length, &frame)) {
        channel->junk_excused = false;
        hear_frame(channel, &frame, now);
    } else if (length == 0) {
        hear_answer(channel, !whole, now);
    } else if (whole && length == 1 && (line[0] == 'z' || line[0] == 'Z')) {
        channel->setup_answers = 0;
        channel->refusing_since = TIME_NEVER;
    } else if (whole && slcan_decode_flags(line, length, &flags)) {
        if (channel->state == SLCAN_RUNNING) {
            hear_flags(channel, flags, now);
        }
    } else {
        hear_junk(channel, now);
    }
}

void slcan_channel_hear(struct slcan_channel *channel, const uint8_t *bytes, size_t length,
                        time_ns now)
{
    can_inbox_look(&channel->inbox, length > 0, now);
    for (size_t i = 0; i < length; i++) {
        enum slcan_piece piece = slcan_split(&channel->splitter, bytes[i]);
        if (piece != SLCAN_PIECE_NONE) {
            hear_piece(channel, piece, now);
        }
        channel->last_byte = now;
    }
}

static void say_setup(struct slcan_channel *channel)
{
    say(channel, (char[]){'S', channel->rate_digit, '\r', '\0'});
    if (!channel->listens) {
        say(channel, "O\r");
    } else if (channel->acknowledges) {
        say(channel, "L\r");
    } else {
        /* A CANable needs `M1`. An adapter that is only slow to answer obeys `L`, and refuses `O`.
         */
        say(channel, "M1\rL\rO\r");
    }
    say(channel, "F\r");
}

static time_ns process_closing(struct slcan_channel *channel, time_ns now)
{
    if (channel->acknowledges && channel->answers == 0) {
        if (now >= channel->since + SLCAN_DEAD_TIME) {
            enter(channel, SLCAN_DEAD, now);
        }
        return channel->since + SLCAN_DEAD_TIME;
    }
    /* `O` must not reach an adapter that would have refused `L`, had we waited for its answers. */
    bool unsure = channel->listens && !channel->acknowledges;
    time_ns quiet = channel->last_byte + (channel->second_try || unsure ? ANSWER_TIME : QUIET_TIME);
    /* An adapter that ignores `C` never falls quiet. */
    time_ns due = time_earlier(quiet, channel->since +
                                          (channel->acknowledges ? SLCAN_DEAD_TIME : ANSWER_TIME));
    due = time_later(due,
                     channel->since + (channel->inbox.bus_off ? channel->inbox.restart_pause : 0));
    if (now < due) {
        return due;
    }
    if (now >= quiet) {
        channel->splitter = (struct slcan_splitter){0};
    }
    say_setup(channel);
    channel->refusals = 0;
    channel->junk_excused = true;
    if (channel->acknowledges) {
        enter(channel, SLCAN_OPENING, now);
    } else {
        run(channel, SETUP_COMMANDS + (channel->listens ? 2 : 0), now);
    }
    return now;
}

static time_ns process_opening(struct slcan_channel *channel, time_ns now)
{
    if (now < channel->since + ANSWER_TIME) {
        return channel->since + ANSWER_TIME;
    }
    run(channel, 3 - channel->answers, now);
    return now;
}

/* Returns when there is room for more. */
static time_ns hand_over(struct slcan_channel *channel, time_ns now)
{
    time_ns window = WINDOW_FRAMES * channel->frame_time;
    channel->busy_until = time_later(channel->busy_until, now);
    while (channel->outbox.count > 0 &&
           channel->text_length <= (size_t)CAN_BATCH * SLCAN_MAX_FRAME_TEXT) {
        if (channel->paced && channel->busy_until - now >= window) {
            return channel->busy_until - window / 2;
        }
        channel->text_length +=
            slcan_encode(can_outbox_at(&channel->outbox, 0), channel->text + channel->text_length);
        can_outbox_remove(&channel->outbox, 1);
        channel->busy_until += channel->frame_time;
        channel->unanswered_since = time_earlier(channel->unanswered_since, now);
    }
    return TIME_NEVER;
}

/* Closing the channel is the only way out of bus-off, and to empty the adapter's queue. */
static bool needs_restart(struct slcan_channel *channel, time_ns now)
{
    if (channel->bus_off_suspected <= now - POLL_INTERVAL) {
        channel->alone = false;
        can_inbox_state(&channel->inbox, CAN_ITEM_BUS_OFF, NULL, now);
        return true;
    }
    if (channel->inbox.passive && channel->unanswered_since <= now - ALONE_TIME) {
        channel->alone = true;
        can_inbox_event(&channel->inbox, CAN_ITEM_NO_ACK, NULL, now);
        return true;
    }
    return channel->refusing_since <= now - ALONE_TIME;
}

static time_ns process_running(struct slcan_channel *channel, time_ns now)
{
    if (now >= channel->next_poll) {
        channel->next_poll = now + POLL_INTERVAL;
        if (needs_restart(channel, now)) {
            restart(channel, now);
            return now;
        }
        /* Polls are counted rather than timed, since it may be we who have slept. */
        if (channel->has_flags && channel->open_polls++ >= MAX_OPEN_POLLS) {
            slcan_channel_stalled(channel, now);
            return now;
        }
        say(channel, channel->has_flags ? "F\r" : "");
    }
    return time_earlier(channel->next_poll, hand_over(channel, now));
}

time_ns slcan_channel_process(struct slcan_channel *channel, time_ns now)
{
    time_ns next = can_outbox_expire(&channel->outbox, &channel->inbox, now);
    if (channel->state == SLCAN_CLOSING) {
        next = time_earlier(next, process_closing(channel, now));
    } else if (channel->state == SLCAN_OPENING) {
        next = time_earlier(next, process_opening(channel, now));
    } else if (channel->state == SLCAN_RUNNING) {
        next = time_earlier(next, process_running(channel, now));
    }
    return time_earlier(next, can_inbox_release(&channel->inbox, now));
}

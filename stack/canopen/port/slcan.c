#include "stack/canopen/port/slcan.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "stack/canopen/port/slcan_channel.h"
#include "stack/canopen/port/slcan_tty.h"
#include "stack/port/backlog.h"
#include "stack/port/clock.h"
#include "stack/port/line.h"

/* For USB to carry the last frames to the adapter, and for those to win the bus. */
#define CLOSING_MARGIN (10 * TIME_MS)

enum {
    CANABLE_WRONG_BAUD = 800000
};

struct slcan {
    struct slcan_tty tty;
    struct slcan_channel channel;
    /* The text up to `mark` must have left the tty by `mark_due`. Both count bytes since opening.
     */
    uint64_t written;
    uint64_t mark;
    time_ns mark_due;
    time_ns stalled_since;
};

static void discard_output(struct slcan *self)
{
    line_discard_output(self->tty.base.fd);
    self->channel.flush_wanted = false;
    self->mark_due = TIME_NEVER;
}

static bool write_text(struct slcan *self, time_ns now, struct error *error)
{
    struct slcan_channel *channel = &self->channel;
    size_t count = 0;
    if (channel->flush_wanted) {
        discard_output(self);
    }
    if (channel->text_length == 0) {
        return true;
    }
    if (self->mark_due == TIME_NEVER) {
        self->mark = self->written + channel->text_length;
        self->mark_due = now + channel->outbox.patience;
    }
    if (!descriptor_offer(&self->tty.base, (uint8_t *)channel->text, channel->text_length, &count,
                          error)) {
        return false;
    }
    self->written += count;
    channel->text_length -= count;
    memmove(channel->text, channel->text + count, channel->text_length);
    return true;
}

static void watch_output(struct slcan *self, time_ns now)
{
    if (now < self->mark_due) {
        return;
    }
    size_t queued = descriptor_queued(&self->tty.base.port);
    if (self->written < self->mark + queued) {
        self->stalled_since = time_earlier(self->stalled_since, now);
        slcan_channel_stalled(&self->channel, now);
        return;
    }
    self->stalled_since = TIME_NEVER;
    self->mark = self->written + self->channel.text_length;
    self->mark_due =
        queued + self->channel.text_length > 0 ? now + self->channel.outbox.patience : TIME_NEVER;
}

static bool check_state(const struct slcan *self, time_ns now, struct error *error)
{
    if (self->channel.state == SLCAN_RATE_REFUSED) {
        return FAIL(error,
                    "%s: the adapter refuses %u bit/s (command S%c); plug it in again, or choose "
                    "a rate that it has",
                    self->tty.base.name, self->tty.baud, self->channel.rate_digit);
    }
    if (self->channel.state == SLCAN_OPEN_REFUSED && self->channel.listens) {
        return FAIL(error,
                    "%s: the adapter cannot listen only (it refuses command L); use one that can",
                    self->tty.base.name);
    }
    if (self->channel.state == SLCAN_OPEN_REFUSED) {
        return FAIL(error,
                    "%s: the adapter refuses to open its CAN channel (command O); plug it in "
                    "again, and check that its CAN side has power",
                    self->tty.base.name);
    }
    return (self->channel.state != SLCAN_DEAD && self->stalled_since > now - SLCAN_DEAD_TIME) ||
           FAIL(error, "%s: " BACKLOG_DEAD_TEXT, self->tty.base.name);
}

/* Does all that is due, and lowers `deadline` to when more is. */
static bool work(struct slcan *self, time_ns now, time_ns *deadline, struct error *error)
{
    watch_output(self, now);
    time_ns next = slcan_channel_process(&self->channel, now);
    bool full = self->channel.text_length > (size_t)CAN_BATCH * SLCAN_MAX_FRAME_TEXT;
    if (!check_state(self, now, error) || !write_text(self, now, error)) {
        return false;
    }
    if (full || self->channel.text_length > 0) {
        next = time_earlier(next, now + TIME_MS);
    }
    *deadline = time_earlier(*deadline, time_earlier(next, self->mark_due));
    return true;
}

static bool read_text(struct slcan *self, time_ns deadline, int wake_fd, struct port_input *input,
                      struct error *error)
{
    deadline = time_earlier(deadline, clock_now() + CAN_REPEAT_INTERVAL);
    if (!descriptor_receive(&self->tty.base.port, deadline, wake_fd, input, error)) {
        return false;
    }
    slcan_channel_hear(&self->channel, input->bytes, input->length, clock_now());
    return true;
}

static bool slcan_send(struct port *port, const uint8_t *bytes, size_t length, struct error *error)
{
    struct slcan *self = (struct slcan *)port;
    time_ns now = clock_now();
    time_ns next = TIME_NEVER;
    can_outbox_add(&self->channel.outbox, bytes, self->channel.listens ? 0 : length,
                   &self->channel.inbox, now);
    return work(self, now, &next, error);
}

static bool slcan_receive(struct port *port, time_ns deadline, int wake_fd,
                          struct port_input *input, struct error *error)
{
    struct slcan *self = (struct slcan *)port;
    input->woken = false;
    bool alive =
        work(self, clock_now(), &deadline, error) &&
        (self->channel.inbox.count > 0 || read_text(self, deadline, wake_fd, input, error));
    can_inbox_take(&self->channel.inbox, input);
    return alive;
}

/* `C` throws the adapter's queue away, and the last frames may be the safe outputs. */
static void let_frames_out(struct slcan *self)
{
    struct slcan_channel *channel = &self->channel;
    struct port_input input;
    struct error error;
    time_ns limit = clock_now() + 2 * channel->outbox.patience;
    time_ns end = channel->busy_until + CLOSING_MARGIN;
    for (time_ns now = clock_now(); now < limit; now = clock_now()) {
        bool waiting = channel->outbox.count > 0 || channel->text_length > 0;
        time_ns next = waiting ? limit : time_earlier(end, limit);
        if (now >= next || (waiting && !work(self, now, &next, &error))) {
            return;
        }
        if (waiting) {
            end = channel->busy_until + CLOSING_MARGIN;
            next = time_earlier(next, now + TIME_MS);
        }
        if (!read_text(self, next, -1, &input, &error)) {
            return;
        }
    }
}

static void close_channel(struct slcan *self)
{
    struct error error;
    size_t count = 0;
    let_frames_out(self);
    const char *command = "C\r";
    if (self->channel.text_length > 0 || descriptor_queued(&self->tty.base.port) > 0) {
        discard_output(self);
        command = "V\rC\r";
    }
    descriptor_offer(&self->tty.base, (const uint8_t *)command, strlen(command), &count, &error);
    /* A CANable would stay mute for its next user. */
    if (self->channel.listens && !self->channel.acknowledges) {
        descriptor_offer(&self->tty.base, (const uint8_t *)"M0\r", 3, &count, &error);
    }
    time_ns limit = clock_now() + PORT_SEND_PATIENCE_MS * TIME_MS;
    while (descriptor_queued(&self->tty.base.port) > 0) {
        if (clock_now() >= limit) {
            /* close() would wait half a minute for it. */
            discard_output(self);
            return;
        }
        clock_poll(NULL, 0, clock_now() + TIME_MS);
    }
}

static void release(struct slcan *self)
{
    slcan_tty_close(&self->tty);
    free(self);
}

static void slcan_close(struct port *port)
{
    close_channel((struct slcan *)port);
    release((struct slcan *)port);
}

static const struct port_functions functions = {slcan_send, slcan_receive, slcan_close};

static bool open_channel(struct slcan *self, bool listens, struct error *error)
{
    struct port_input input;
    slcan_channel_start(&self->channel, self->tty.baud, self->tty.frame_time,
                        self->tty.base.port.paced, clock_now());
    self->channel.listens = listens;
    while (self->channel.state != SLCAN_RUNNING) {
        time_ns next = TIME_NEVER;
        if (!work(self, clock_now(), &next, error) ||
            (self->channel.state != SLCAN_RUNNING && !read_text(self, next, -1, &input, error))) {
            return false;
        }
    }
    if (self->tty.baud == CANABLE_WRONG_BAUD && !self->channel.acknowledges) {
        char *warning = self->tty.base.port.warning;
        size_t used = strlen(warning);
        snprintf(warning + used, sizeof self->tty.base.port.warning - used,
                 "%s CANable, which is silent like this adapter, sets 750k when asked for 800k; "
                 "if it is one, use another rate",
                 used > 0 ? ". A" : "a");
    }
    return true;
}

struct port *slcan_open(const char *name, uint32_t baud, bool listens, struct error *error)
{
    struct slcan *self = calloc(1, sizeof *self);
    if (self == NULL) {
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    self->tty.base.port.functions = &functions;
    self->mark_due = TIME_NEVER;
    self->stalled_since = TIME_NEVER;
    if (!slcan_tty_open(&self->tty, name, baud, error)) {
        error_prepend(error, NOWHERE, "%s", self->tty.base.name);
        release(self);
        return NULL;
    }
    if (!open_channel(self, listens, error)) {
        slcan_close(&self->tty.base.port);
        return NULL;
    }
    return &self->tty.base.port;
}

struct can_port_facts slcan_facts(const struct port *port)
{
    const struct slcan *self = (const struct slcan *)port;
    bool line_is_slower = self->tty.frame_time > can_full_frame_time(self->tty.baud);
    return (struct can_port_facts){.baud = self->tty.baud,
                                   .serial_frame_time = line_is_slower ? self->tty.frame_time : 0,
                                   .confirms = self->channel.acknowledges,
                                   .tells_faults = self->channel.has_flags,
                                   .recovers = self->channel.has_flags};
}

#include "stack/canopen/port/slcan.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/bit_rate.h"
#include "stack/canopen/port/rates.h"
#include "stack/canopen/port/slcan_channel.h"
#include "stack/port/backlog.h"
#include "stack/port/clock.h"
#include "stack/port/tty.h"
#include "stack/port/tty_setup.h"

/* For USB to carry the last frames to the adapter, and for those to win the bus. */
#define CLOSING_MARGIN (10 * TIME_MS)
#define DEAD_TIME (2500 * TIME_MS)

enum {
    DEFAULT_SERIAL_RATE = 115200,
    MIN_SERIAL_RATE = 2400,
    MAX_SERIAL_RATE = 12000000,
    PSEUDO_TERMINAL_BAUD = 1000000,
    CANABLE_WRONG_BAUD = 800000,
    SERIAL_BITS_PER_FRAME = 22 * 10,
    UNSTUFFED_FRAME_BITS = 111
};

struct slcan {
    struct descriptor_port base;
    struct slcan_channel channel;
    uint32_t baud;
    bool exclusive;
    /* The text up to `mark` must have left the tty by `mark_due`. Both count bytes since opening.
     */
    uint64_t written;
    uint64_t mark;
    time_ns mark_due;
    time_ns stalled_since;
};

static void discard_output(struct slcan *self)
{
    line_discard_output(self->base.fd);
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
    if (!descriptor_offer(&self->base, (uint8_t *)channel->text, channel->text_length, &count,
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
    size_t queued = descriptor_queued(&self->base.port);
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
                    self->base.name, self->baud, self->channel.rate_digit);
    }
    if (self->channel.state == SLCAN_OPEN_REFUSED) {
        return FAIL(error,
                    "%s: the adapter refuses to open its CAN channel (command O); plug it in "
                    "again, and check that its CAN side has power",
                    self->base.name);
    }
    return (self->channel.state != SLCAN_DEAD && self->stalled_since > now - DEAD_TIME) ||
           FAIL(error, "%s: " BACKLOG_DEAD_TEXT, self->base.name);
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
    if (!descriptor_receive(&self->base.port, deadline, wake_fd, input, error)) {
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
    can_outbox_add(&self->channel.outbox, bytes, length, &self->channel.inbox, now);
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
    if (self->channel.text_length > 0 || descriptor_queued(&self->base.port) > 0) {
        discard_output(self);
        command = "V\rC\r";
    }
    descriptor_offer(&self->base, (const uint8_t *)command, strlen(command), &count, &error);
    time_ns limit = clock_now() + PORT_SEND_PATIENCE_MS * TIME_MS;
    while (descriptor_queued(&self->base.port) > 0) {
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
    if (self->exclusive) {
        ioctl(self->base.fd, TIOCNXCL);
    }
    if (self->base.fd >= 0) {
        close(self->base.fd);
    }
    free(self);
}

static void slcan_close(struct port *port)
{
    close_channel((struct slcan *)port);
    release((struct slcan *)port);
}

static const struct port_functions functions = {slcan_send, slcan_receive, slcan_close};

static bool parse_name(const char *name, char path[PATH_MAX], uint32_t *serial_rate,
                       struct error *error)
{
    const char *rest = name + strlen(SLCAN_PREFIX);
    if (snprintf(path, PATH_MAX, "%s", rest + strspn(rest, " \t")) >= PATH_MAX) {
        return FAIL(error, "the path is too long");
    }
    char *at = strrchr(path, '@');
    *serial_rate = DEFAULT_SERIAL_RATE;
    if (at != NULL && strchr(at, '/') == NULL && access(path, F_OK) != 0) {
        *at = '\0';
        *serial_rate = parse_bit_rate(at + 1);
        if (*serial_rate < MIN_SERIAL_RATE || *serial_rate > MAX_SERIAL_RATE) {
            return FAIL(error,
                        "\"%s\" is no speed of a serial line; write one from 2400 to 12M, as in "
                        "slcan:/dev/ttyUSB0@115200",
                        at + 1);
        }
    }
    return path[0] != '\0' || FAIL(error, "names no tty; write one, as in slcan:/dev/ttyACM0");
}

/* Returns the time that a frame takes on a serial line that limits the bus, or else 0. */
static time_ns note_slow_line(struct slcan *self, const struct adapter *adapter,
                              uint32_t serial_rate)
{
    uint32_t line_frames = serial_rate / SERIAL_BITS_PER_FRAME;
    uint32_t bus_frames = self->baud / UNSTUFFED_FRAME_BITS;
    if (strcmp(adapter->driver.text, "cdc_acm") == 0 || adapter->driver.text[0] == '\0' ||
        line_frames >= bus_frames) {
        return 0;
    }
    snprintf(self->base.port.warning, sizeof self->base.port.warning,
             "the serial line to the adapter carries %u frames a second at %u bit/s, and the bus "
             "up to %u, so a busy bus loses frames; set the adapter to a faster line, and name "
             "that as in slcan:PATH@2M",
             line_frames, serial_rate, bus_frames);
    return TIME_SECOND / line_frames;
}

static bool take_tty(struct slcan *self, const char *name, struct error *error)
{
    char given[PATH_MAX];
    uint32_t serial_rate = 0;
    struct tty_claim claim;
    struct adapter adapter = {0};
    if (!parse_name(name, given, &serial_rate, error) ||
        !tty_claim(given, &self->base.fd, &claim, error)) {
        return false;
    }
    if (self->baud == 0 && !claim.pseudo) {
        return FAIL(error, "the bus's bit rate is not stated, and a frame at the wrong rate "
                           "disturbs the bus; give it with --baud, or `baud` in [bus]");
    }
    self->baud = self->baud != 0 ? self->baud : PSEUDO_TERMINAL_BAUD;
    if (can_rate_index(self->baud) < 0) {
        return FAIL(error, "%u bit/s is not a CANopen rate", self->baud);
    }
    if (!tty_setup_plain(self->base.fd, &claim, serial_rate, &adapter, error)) {
        return false;
    }
    self->exclusive = !claim.pseudo && ioctl(self->base.fd, TIOCEXCL) == 0;
    self->base.port.paced = !claim.pseudo;
    self->base.lost = claim.pseudo ? TTY_PSEUDO_LOST : TTY_LOST "; plug it in again";
    time_ns frame_time =
        time_later(can_full_frame_time(self->baud), note_slow_line(self, &adapter, serial_rate));
    line_discard_input(self->base.fd);
    slcan_channel_start(&self->channel, self->baud, frame_time, !claim.pseudo, clock_now());
    return true;
}

static bool open_channel(struct slcan *self, struct error *error)
{
    struct port_input input;
    while (self->channel.state != SLCAN_RUNNING) {
        time_ns next = TIME_NEVER;
        if (!work(self, clock_now(), &next, error) ||
            (self->channel.state != SLCAN_RUNNING && !read_text(self, next, -1, &input, error))) {
            return false;
        }
    }
    if (self->baud == CANABLE_WRONG_BAUD && !self->channel.acknowledges) {
        char *warning = self->base.port.warning;
        size_t used = strlen(warning);
        snprintf(warning + used, sizeof self->base.port.warning - used,
                 "%s CANable, which is silent like this adapter, sets 750k when asked for 800k; "
                 "if it is one, use another rate",
                 used > 0 ? ". A" : "a");
    }
    return true;
}

struct port *slcan_open(const char *name, uint32_t baud, struct error *error)
{
    struct slcan *self = calloc(1, sizeof *self);
    if (self == NULL) {
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    self->base.port.functions = &functions;
    self->base.fd = -1;
    self->baud = baud;
    self->mark_due = TIME_NEVER;
    self->stalled_since = TIME_NEVER;
    snprintf(self->base.name, sizeof self->base.name, "%s", name);
    if (!take_tty(self, name, error)) {
        error_prepend(error, NOWHERE, "%s", self->base.name);
        release(self);
        return NULL;
    }
    if (!open_channel(self, error)) {
        slcan_close(&self->base.port);
        return NULL;
    }
    return &self->base.port;
}

#include "stack/canopen/port/socketcan.h"

#include <errno.h>
#include <linux/can/raw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "stack/canopen/port/interface.h"
#include "stack/canopen/port/socketcan_frame.h"
#include "stack/port/clock.h"

/* After ENOBUFS, poll says that the socket is writable although it isn't. */
#define RETRY_INTERVAL (500 * TIME_US)
#define STATE_INTERVAL (250 * TIME_MS)

#define OVERRUN_REMEDY                                                                             \
    "The socket's buffer was full; let it grow with `sudo sysctl -w net.core.rmem_max=1048576`"

enum {
    READ_BATCH = PORT_CHUNK / sizeof(struct can_item),
    RECEIVE_BUFFER_BYTES = 1 << 20,
    ASSUMED_BAUD = 125000
};

struct socketcan {
    struct port port;
    int fd;
    struct can_interface interface;
    struct can_inbox inbox;
    struct can_outbox outbox;
    uint32_t drops;     /* as the kernel last counted them */
    time_ns next_check; /* of the controller's state */
};

static bool fail_io(const struct socketcan *self, int cause, struct error *error)
{
    /* An adapter that is unplugged goes down first, so the two cannot be told apart. */
    if (cause == ENETDOWN || cause == ENODEV || cause == ENXIO) {
        can_interface_explain(
            &self->interface,
            "the interface went down, or its adapter was unplugged; plug that in, and", error);
    } else {
        error_set(error, NOWHERE, "%s", strerror(cause));
    }
    return FAIL_WITHIN(error, NOWHERE, SOCKETCAN_PREFIX "%s", self->interface.name);
}

/* Not in the port, since the driver may keep the pointer after that is closed. */
static const char *restart_remedy(const struct can_interface *interface)
{
    static _Thread_local char text[192];
    snprintf(text, sizeof text,
             "Restart the controller with `sudo ip link set %s type can restart`. It does so by "
             "itself if it is brought up with `restart-ms 100`",
             interface->name);
    return text;
}

static void note_state(struct socketcan *self, enum can_item_kind state, time_ns now)
{
    bool falls_off = state == CAN_ITEM_BUS_OFF && !self->inbox.bus_off;
    bool stuck = falls_off && !self->interface.may_configure &&
                 !can_interface_restarts_itself(&self->interface);
    can_inbox_state(&self->inbox, state, stuck ? restart_remedy(&self->interface) : NULL, now);
    if (falls_off) {
        self->next_check = now + self->inbox.restart_pause;
    } else if (state == CAN_ITEM_ACTIVE) {
        self->next_check = TIME_NEVER;
    } else {
        self->next_check = time_earlier(self->next_check, now + STATE_INTERVAL);
    }
}

/* Not every driver sends an error frame when things get better. */
static void check_state(struct socketcan *self, time_ns now)
{
    enum can_item_kind state = CAN_ITEM_ACTIVE;
    self->next_check = self->interface.controller ? now + STATE_INTERVAL : TIME_NEVER;
    if (!can_interface_state(&self->interface, &state)) {
        return;
    }
    if (state == CAN_ITEM_BUS_OFF && self->inbox.bus_off && self->interface.may_configure &&
        !can_interface_restarts_itself(&self->interface) &&
        !can_interface_restart(&self->interface)) {
        /* Told anew, since there is now a step for the user to take. */
        self->interface.may_configure = false;
        self->inbox.bus_off = false;
    }
    note_state(self, state, now);
}

static bool write_frames(struct socketcan *self, time_ns now, struct error *error)
{
    struct can_frame frames[CAN_BATCH];
    struct iovec parts[CAN_BATCH];
    struct mmsghdr messages[CAN_BATCH];
    can_outbox_expire(&self->outbox, &self->inbox, now);
    unsigned count = self->outbox.count < CAN_BATCH ? (unsigned)self->outbox.count : CAN_BATCH;
    for (unsigned i = 0; i < count; i++) {
        frames[i] = socketcan_encode(can_outbox_at(&self->outbox, i));
        parts[i] = (struct iovec){&frames[i], sizeof frames[i]};
        messages[i] = (struct mmsghdr){.msg_hdr = {.msg_iov = &parts[i], .msg_iovlen = 1}};
    }
    int sent = count > 0 ? sendmmsg(self->fd, messages, count, MSG_NOSIGNAL) : 0;
    if (sent < 0) {
        return errno == ENOBUFS || errno == EAGAIN || errno == EINTR || fail_io(self, errno, error);
    }
    can_outbox_remove(&self->outbox, (size_t)sent);
    return true;
}

static void note_drops(struct socketcan *self, struct msghdr *message, time_ns now)
{
    const struct cmsghdr *control = CMSG_FIRSTHDR(message);
    uint32_t drops = self->drops;
    if (control != NULL && control->cmsg_level == SOL_SOCKET && control->cmsg_type == SO_RXQ_OVFL) {
        memcpy(&drops, CMSG_DATA(control), sizeof drops);
    }
    if (drops != self->drops) {
        self->drops = drops;
        can_inbox_event(&self->inbox, CAN_ITEM_OVERRUN, OVERRUN_REMEDY, now);
    }
}

static bool read_frames(struct socketcan *self, time_ns now, struct error *error)
{
    struct can_frame frames[READ_BATCH];
    struct iovec parts[READ_BATCH];
    struct mmsghdr messages[READ_BATCH];
    _Alignas(struct cmsghdr) char controls[READ_BATCH][CMSG_SPACE(sizeof(uint32_t))];
    for (size_t i = 0; i < READ_BATCH; i++) {
        parts[i] = (struct iovec){&frames[i], sizeof frames[i]};
        messages[i] = (struct mmsghdr){.msg_hdr = {.msg_iov = &parts[i],
                                                   .msg_iovlen = 1,
                                                   .msg_control = controls[i],
                                                   .msg_controllen = sizeof controls[i]}};
    }
    int count = recvmmsg(self->fd, messages, READ_BATCH, 0, NULL);
    if (count < 0) {
        return errno == EAGAIN || errno == EINTR || fail_io(self, errno, error);
    }
    for (int i = 0; i < count; i++) {
        enum can_item_kind state = CAN_ITEM_ACTIVE;
        note_drops(self, &messages[i].msg_hdr, now);
        if (messages[i].msg_len != sizeof *frames) {
            can_inbox_event(&self->inbox, CAN_ITEM_GARBLED, NULL, now);
        } else if (socketcan_decode(&frames[i], &self->inbox, &state, now)) {
            note_state(self, state, now);
        }
    }
    return true;
}

static bool socketcan_send(struct port *port, const uint8_t *bytes, size_t length,
                           struct error *error)
{
    struct socketcan *self = (struct socketcan *)port;
    time_ns now = clock_now();
    can_outbox_add(&self->outbox, bytes, self->interface.listens ? 0 : length, &self->inbox, now);
    return write_frames(self, now, error);
}

static bool socketcan_receive(struct port *port, time_ns deadline, int wake_fd,
                              struct port_input *input, struct error *error)
{
    struct socketcan *self = (struct socketcan *)port;
    time_ns now = clock_now();
    if (now >= self->next_check) {
        check_state(self, now);
    }
    bool alive = write_frames(self, now, error);
    deadline = time_earlier(deadline, can_inbox_release(&self->inbox, now));
    deadline = time_earlier(deadline, self->next_check);
    deadline = time_earlier(deadline,
                            now + (self->outbox.count > 0 ? RETRY_INTERVAL : CAN_REPEAT_INTERVAL));
    struct pollfd fds[] = {{.fd = self->fd, .events = POLLIN}, {.fd = wake_fd, .events = POLLIN}};
    if (alive && self->inbox.count == 0) {
        alive = clock_poll(fds, 2, deadline) >= 0 || fail_io(self, errno, error);
        now = clock_now();
        can_inbox_look(&self->inbox, fds[0].revents != 0, now);
        alive = alive && (fds[0].revents == 0 || read_frames(self, now, error));
    }
    input->woken = fds[1].revents != 0;
    can_inbox_take(&self->inbox, input);
    return alive;
}

static void socketcan_close(struct port *port)
{
    struct socketcan *self = (struct socketcan *)port;
    struct error error;
    /* The last frames may be the safe outputs. They expire, so this ends. */
    while (self->outbox.count > 0 && write_frames(self, clock_now(), &error)) {
        clock_poll(NULL, 0, clock_now() + RETRY_INTERVAL);
    }
    if (self->fd >= 0) {
        close(self->fd);
    }
    free(self);
}

static const struct port_functions functions = {socketcan_send, socketcan_receive, socketcan_close};

static bool make_socket(struct socketcan *self, struct error *error)
{
    self->fd = socket(PF_CAN, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, CAN_RAW);
    if (self->fd >= 0) {
        return true;
    }
    if (errno == EAFNOSUPPORT || errno == EPROTONOSUPPORT) {
        return FAIL(error, "this kernel has no SocketCAN; load it with `sudo modprobe can_raw`, or "
                           "use a serial adapter, as in slcan:/dev/ttyACM0");
    }
    return FAIL(error, "cannot make a CAN socket: %s", strerror(errno));
}

static bool set_option(int fd, int level, int option, int value)
{
    return setsockopt(fd, level, option, &value, sizeof value) == 0;
}

static bool bind_socket(const struct socketcan *self, struct error *error)
{
    struct sockaddr_can address = {.can_family = AF_CAN, .can_ifindex = self->interface.index};
    /* What the kernel has taken cannot be called back, so it gets the smallest send buffer. */
    return (set_option(self->fd, SOL_SOCKET, SO_SNDBUF, 0) &&
            set_option(self->fd, SOL_SOCKET, SO_RCVBUF, RECEIVE_BUFFER_BYTES) &&
            set_option(self->fd, SOL_SOCKET, SO_RXQ_OVFL, 1) &&
            set_option(self->fd, SOL_CAN_RAW, CAN_RAW_ERR_FILTER, SOCKETCAN_ERRORS) &&
            bind(self->fd, (struct sockaddr *)&address, sizeof address) == 0) ||
           FAIL(error, "cannot set the CAN socket up: %s", strerror(errno));
}

struct port *socketcan_open(const char *name, uint32_t baud, bool listens, struct error *error)
{
    const char *interface = name + strlen(SOCKETCAN_PREFIX);
    struct socketcan *self = calloc(1, sizeof *self);
    if (self == NULL) {
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    self->port.functions = &functions;
    self->interface.listens = listens;
    interface += strspn(interface, " \t");
    if (!make_socket(self, error) ||
        !can_interface_prepare(&self->interface, self->fd, interface, baud, error) ||
        !bind_socket(self, error)) {
        error_prepend(error, NOWHERE, "%s", name);
        socketcan_close(&self->port);
        return NULL;
    }
    baud = self->interface.baud != 0 ? self->interface.baud : ASSUMED_BAUD;
    self->outbox.patience = can_patience(can_full_frame_time(baud));
    self->port.paced = self->interface.controller;
    check_state(self, clock_now());
    return &self->port;
}

struct can_port_facts socketcan_facts(const struct port *port)
{
    const struct can_interface *interface = &((const struct socketcan *)port)->interface;
    return (struct can_port_facts){.baud = interface->baud,
                                   .fixed_rate = true,
                                   .tells_faults = interface->controller,
                                   .recovers = interface->may_configure ||
                                               can_interface_restarts_itself(interface)};
}

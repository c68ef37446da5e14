#include "stack/port/descriptor.h"

#include <errno.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "stack/port/clock.h"

static bool fail_io(const struct descriptor_port *self, int cause, struct error *error)
{
    if (self->socket && (cause == ETIMEDOUT || cause == EHOSTUNREACH || cause == ENETUNREACH)) {
        return FAIL(error,
                    "%s: the converter has stopped answering; check its power and the network",
                    self->name);
    }
    bool hung_up =
        cause == EIO || cause == ENXIO || cause == ENODEV || cause == EPIPE || cause == ECONNRESET;
    return FAIL(error, "%s: %s", self->name, hung_up ? self->lost : strerror(cause));
}

bool descriptor_offer(const struct descriptor_port *self, const uint8_t *bytes, size_t length,
                      size_t *taken, struct error *error)
{
    ssize_t count =
        self->socket ? send(self->fd, bytes, length, MSG_NOSIGNAL) : write(self->fd, bytes, length);
    *taken = count > 0 ? (size_t)count : 0;
    return count >= 0 || errno == EAGAIN || errno == EINTR || fail_io(self, errno, error);
}

bool descriptor_send(struct port *port, const uint8_t *bytes, size_t length, struct error *error)
{
    const struct descriptor_port *self = (struct descriptor_port *)port;
    time_ns deadline = TIME_NEVER;
    for (size_t sent = 0;;) {
        size_t count = 0;
        if (!descriptor_offer(self, bytes + sent, length - sent, &count, error)) {
            return false;
        }
        sent += count;
        if (sent == length) {
            return true;
        }
        time_ns now = clock_now();
        if (now >= deadline) {
            return FAIL(error,
                        "%s: the send buffer stayed full for %d ms; the adapter or the program at "
                        "the other end has stalled",
                        self->name, PORT_SEND_PATIENCE_MS);
        }
        deadline = time_earlier(deadline, now + PORT_SEND_PATIENCE_MS * TIME_MS);
        clock_poll(&(struct pollfd){.fd = self->fd, .events = POLLOUT}, 1, deadline);
    }
}

size_t descriptor_queued(struct port *port)
{
    int count = 0;
    /* After a failure, the next send or receive names the cause. */
    return ioctl(((struct descriptor_port *)port)->fd, TIOCOUTQ, &count) == 0 ? (size_t)count : 0;
}

bool descriptor_receive(struct port *port, time_ns deadline, int wake_fd, struct port_input *input,
                        struct error *error)
{
    const struct descriptor_port *self = (struct descriptor_port *)port;
    struct pollfd fds[] = {{.fd = self->fd, .events = POLLIN}, {.fd = wake_fd, .events = POLLIN}};
    int ready = clock_poll(fds, 2, deadline);
    input->length = 0;
    input->woken = fds[1].revents != 0;
    if (ready < 0) {
        return fail_io(self, errno, error);
    }
    if (fds[0].revents == 0) {
        return true;
    }
    ssize_t count = read(self->fd, input->bytes, sizeof input->bytes);
    if (count > 0) {
        input->length = (size_t)count;
        memset(input->damaged, 0, input->length * sizeof *input->damaged);
        return true;
    }
    if (count < 0 && errno != EAGAIN && errno != EINTR) {
        return fail_io(self, errno, error);
    }
    bool hung_up = count == 0 || (fds[0].revents & (POLLHUP | POLLERR)) != 0;
    return !hung_up || fail_io(self, EIO, error);
}

#include "stack/port/tty.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/major.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "stack/port/adapter.h"
#include "stack/port/backlog.h"
#include "stack/port/event_char.h"
#include "stack/port/explain.h"
#include "stack/port/holder.h"
#include "stack/port/line.h"
#include "stack/port/marks.h"
#include "stack/port/pty_link.h"
#include "stack/port/tty_setup.h"

struct tty {
    struct descriptor_port base;
    struct backlog backlog;
    enum marks_state marks;
    bool exclusive;
    struct serial_rs485 found_rs485; /* the mode before we set ours, if we did */
    FILE *event_char;                /* NULL unless we have turned it on */
};

/* Old telegrams must not leave later, and close() would wait half a minute for them. */
static bool abandon(const struct tty *tty)
{
    line_discard_output(tty->base.fd);
    return false;
}

static bool tty_send(struct port *port, const uint8_t *bytes, size_t length, struct error *error)
{
    struct tty *tty = (struct tty *)port;
    enum backlog_verdict verdict = backlog_admit(&tty->backlog, port, length);
    if (verdict == BACKLOG_DEAD) {
        error_set(error, NOWHERE, "%s: " BACKLOG_DEAD_TEXT, tty->base.name);
        return abandon(tty);
    }
    return verdict == BACKLOG_DROP || descriptor_send(port, bytes, length, error) || abandon(tty);
}

/* A pseudo-terminal doesn't show what the other end has yet to read. */
static bool pseudo_send(struct port *port, const uint8_t *bytes, size_t length, struct error *error)
{
    return descriptor_send(port, bytes, length, error) || abandon((struct tty *)port);
}

static bool tty_receive_marked(struct port *port, time_ns deadline, int wake_fd,
                               struct port_input *input, struct error *error)
{
    bool alive = descriptor_receive(port, deadline, wake_fd, input, error);
    marks_decode(&((struct tty *)port)->marks, input);
    return alive;
}

static void tty_close(struct port *port)
{
    struct tty *tty = (struct tty *)port;
    if (!backlog_drain(&tty->backlog, port)) {
        abandon(tty);
    }
    event_char_turn_off(tty->event_char);
    if (tty->exclusive) {
        ioctl(tty->base.fd, TIOCNXCL);
    }
    if (tty->base.fd >= 0) {
        close(tty->base.fd);
    }
    free(tty);
}

static const struct port_functions real_functions = {tty_send, tty_receive_marked, tty_close};
static const struct port_functions pseudo_functions = {pseudo_send, descriptor_receive, tty_close};

/* Merely opening some other devices, such as a watchdog, sets them off. */
static bool may_be_tty(const struct stat *device)
{
    if (!S_ISCHR(device->st_mode)) {
        return false;
    }
    struct kernel_text subsystem = kernel_link("/sys/dev/char/%u:%u/subsystem",
                                               major(device->st_rdev), minor(device->st_rdev));
    return subsystem.text[0] == '\0' || strcmp(subsystem.text, "tty") == 0;
}

static bool find_device(const char *name, char *path, struct stat *device, struct error *error)
{
    if (pty_link_is_orphan(name)) {
        return FAIL(error, "its simulator has died, so the link may now lead to another terminal; "
                           "start `pbdp sim` again");
    }
    if (realpath(name, path) != NULL && stat(path, device) == 0) {
        return may_be_tty(device) || explain_not_a_tty(error);
    }
    if (errno == ENOENT || errno == ENOTDIR) {
        return explain_missing(name, error);
    }
    return FAIL(error, "cannot follow the path: %s", strerror(errno));
}

static bool open_device(int *fd, const char *path, const struct stat *device,
                        struct port_facts *facts, struct error *error)
{
    *fd = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (*fd >= 0) {
        return isatty(*fd) || explain_not_a_tty(error);
    }
    switch (errno) {
    case EACCES:
        facts->obstacle = PORT_FORBIDDEN;
        return explain_forbidden(device, error);
    case EBUSY:
        facts->obstacle = PORT_HELD;
        return explain_held(path, error);
    case ENOENT:
    case ENODEV:
    case ENXIO:
        return explain_missing(path, error);
    default:
        return FAIL(error, "cannot open it: %s", strerror(errno));
    }
}

static bool is_pseudo(const char *path, const struct stat *device)
{
    struct adapter adapter;
    unsigned kind = major(device->st_rdev);
    return kind >= UNIX98_PTY_SLAVE_MAJOR &&
           kind < UNIX98_PTY_SLAVE_MAJOR + UNIX98_PTY_MAJOR_COUNT &&
           !adapter_describe(&adapter, path);
}

/* Before any setting, since those would change under the first user too. */
static bool lock_device(int fd, const char *path, struct error *error)
{
    return flock(fd, LOCK_EX | LOCK_NB) == 0 || explain_held(path, error);
}

/* TIOCEXCL doesn't keep root out, and many terminal programs take no lock at all. */
static bool check_sole_user(int fd, const char *path, struct error *error)
{
    int exclusive = 0;
    if ((ioctl(fd, TIOCGEXCL, &exclusive) != 0 || exclusive == 0) && holder_reading(path) == 0) {
        return true;
    }
    flock(fd, LOCK_UN);
    return explain_held(path, error);
}

static bool take_real(struct tty *tty, const char *path, const struct port_options *options,
                      struct port_facts *facts, struct error *error)
{
    if (!port_passes(check_sole_user(tty->base.fd, path, error), facts, PORT_HELD)) {
        if (options->rs485) {
            line_restore_rs485(tty->base.fd, tty->found_rs485);
        }
        return false;
    }
    tty->base.port.functions = &real_functions;
    tty->base.port.paced = true;
    tty->base.lost = TTY_LOST;
    tty->backlog = (struct backlog){.measure = descriptor_queued, .baud = options->baud};
    tty->exclusive = true;
    facts->kind = PORT_TTY;
    if (!tty_setup_real(&tty->base, path, options, facts, error)) {
        return false;
    }
    if (facts->adapter.chip != NULL && facts->adapter.chip->latency_timer) {
        tty->event_char = event_char_turn_on(&facts->adapter);
        facts->event_char = tty->event_char != NULL;
        facts->event_char_refusal = facts->event_char ? 0 : errno;
    }
    ioctl(tty->base.fd, TIOCEXCL);
    return true;
}

/* No TIOCEXCL here: it would outlast a killed client, and lock the next one out. */
static bool take_pseudo(struct tty *tty, const struct port_options *options,
                        struct port_facts *facts, struct error *error)
{
    tty->base.port.functions = &pseudo_functions;
    tty->base.lost = TTY_PSEUDO_LOST;
    facts->kind = PORT_PSEUDO_TERMINAL;
    return tty_setup_pseudo(tty->base.fd, options, error);
}

static bool open_locked(const char *name, int *fd, char *path, struct stat *device,
                        struct port_facts *facts, struct error *error)
{
    return find_device(name, path, device, error) && open_device(fd, path, device, facts, error) &&
           port_passes(lock_device(*fd, path, error), facts, PORT_HELD);
}

bool tty_claim(const char *name, int *fd, struct tty_claim *claim, struct error *error)
{
    struct port_facts facts;
    struct stat device = {0};
    *fd = -1;
    if (!open_locked(name, fd, claim->path, &device, &facts, error)) {
        return false;
    }
    claim->pseudo = is_pseudo(claim->path, &device);
    return claim->pseudo || check_sole_user(*fd, claim->path, error);
}

static bool take(struct tty *tty, const struct port_options *options, struct port_facts *facts,
                 struct error *error)
{
    char path[PATH_MAX];
    struct stat device = {0};
    if (!open_locked(options->name, &tty->base.fd, path, &device, facts, error)) {
        return false;
    }
    /* First of all: open() has raised RTS, which holds the transmitter on and jams the bus. */
    if (options->rs485 && !tty_setup_rs485(tty->base.fd, &tty->found_rs485, error)) {
        return false;
    }
    return is_pseudo(path, &device) ? take_pseudo(tty, options, facts, error)
                                    : take_real(tty, path, options, facts, error);
}

bool tty_reserve(const char *name, int *fd, struct port_facts *facts, struct error *error)
{
    char path[PATH_MAX];
    struct stat device = {0};
    *fd = -1;
    /* A container may have the USB device without the tty's node. */
    if (realpath(name, path) == NULL || stat(path, &device) != 0) {
        return true;
    }
    return (open_device(fd, path, &device, facts, error) &&
            port_passes(lock_device(*fd, path, error) && check_sole_user(*fd, path, error), facts,
                        PORT_HELD)) ||
           FAIL_WITHIN(error, NOWHERE, "%s", name);
}

struct port *tty_open(const struct port_options *options, struct port_facts *facts,
                      struct error *error)
{
    struct tty *tty = calloc(1, sizeof *tty);
    if (tty == NULL) {
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    tty->base.fd = -1;
    snprintf(tty->base.name, sizeof tty->base.name, "%s", options->name);
    if (!take(tty, options, facts, error)) {
        error_prepend(error, NOWHERE, "%s", tty->base.name);
        tty_close(&tty->base.port);
        return NULL;
    }
    line_discard_input(tty->base.fd);
    return &tty->base.port;
}

#include "stack/canopen/port/slcan_tty.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/bit_rate.h"
#include "stack/canopen/port/queues.h"
#include "stack/canopen/port/rates.h"
#include "stack/port/tty_setup.h"

enum {
    DEFAULT_SERIAL_RATE = 115200,
    MIN_SERIAL_RATE = 2400,
    MAX_SERIAL_RATE = 12000000,
    PSEUDO_TERMINAL_BAUD = 1000000,
    SERIAL_BITS_PER_FRAME = 22 * 10,
    UNSTUFFED_FRAME_BITS = 111
};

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
static time_ns note_slow_line(struct slcan_tty *self, const struct adapter *adapter,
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

bool slcan_tty_open(struct slcan_tty *self, const char *name, uint32_t baud, struct error *error)
{
    char given[PATH_MAX];
    uint32_t serial_rate = 0;
    struct tty_claim claim;
    struct adapter adapter = {0};
    self->base.fd = -1;
    snprintf(self->base.name, sizeof self->base.name, "%s", name);
    if (!parse_name(name, given, &serial_rate, error) ||
        !tty_claim(given, &self->base.fd, &claim, error)) {
        return false;
    }
    if (baud == 0 && !claim.pseudo) {
        return FAIL(error, "the bus's bit rate is not stated, and a frame at the wrong rate "
                           "disturbs the bus; give it with --baud, or `baud` in [bus]");
    }
    self->baud = baud != 0 ? baud : PSEUDO_TERMINAL_BAUD;
    if (can_rate_index(self->baud) < 0) {
        return FAIL(error, "%u bit/s is not a CANopen rate", self->baud);
    }
    if (!tty_setup_plain(self->base.fd, &claim, serial_rate, &adapter, error)) {
        return false;
    }
    self->exclusive = !claim.pseudo && ioctl(self->base.fd, TIOCEXCL) == 0;
    self->base.port.paced = !claim.pseudo;
    self->base.lost = claim.pseudo ? TTY_PSEUDO_LOST : TTY_LOST "; plug it in again";
    self->frame_time =
        time_later(can_full_frame_time(self->baud), note_slow_line(self, &adapter, serial_rate));
    line_discard_input(self->base.fd);
    return true;
}

void slcan_tty_close(const struct slcan_tty *self)
{
    if (self->exclusive) {
        ioctl(self->base.fd, TIOCNXCL);
    }
    if (self->base.fd >= 0) {
        close(self->base.fd);
    }
}

bool slcan_tty_is_forbidden(const char *name)
{
    char path[PATH_MAX];
    uint32_t serial_rate = 0;
    struct error error;
    return parse_name(name, path, &serial_rate, &error) && access(path, R_OK | W_OK) != 0 &&
           errno == EACCES;
}

#include "stack/port/tty_setup.h"

#include <errno.h>
#include <libserialport.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>

#include "stack/port/adapter.h"

static bool fail_setting(uint32_t baud, struct error *error)
{
    return FAIL(error,
                "cannot set %u bit/s with 8 data bits and even parity (%s); check that this is "
                "the RS-485 adapter, or try a lower rate",
                baud, strerror(errno));
}

static bool library_open(struct sp_port *serial, int locked_fd)
{
    if (sp_open(serial, SP_MODE_READ_WRITE) == SP_OK) {
        return true;
    }
    if (errno != EWOULDBLOCK) {
        return false;
    }
    /* Releases after 0.1.1 take the lock themselves, and so trip over ours. */
    sp_close(serial);
    flock(locked_fd, LOCK_UN);
    return sp_open(serial, SP_MODE_READ_WRITE) == SP_OK;
}

static bool library_configure(struct sp_port *serial, uint32_t baud, bool parity)
{
    struct sp_port_config *config = NULL;
    bool done = sp_new_config(&config) == SP_OK &&
                sp_set_config_baudrate(config, (int)baud) == SP_OK &&
                sp_set_config_bits(config, 8) == SP_OK &&
                sp_set_config_parity(config, parity ? SP_PARITY_EVEN : SP_PARITY_NONE) == SP_OK &&
                sp_set_config_stopbits(config, 1) == SP_OK &&
                sp_set_config_flowcontrol(config, SP_FLOWCONTROL_NONE) == SP_OK &&
                sp_set_config(serial, config) == SP_OK;
    sp_free_config(config);
    return done;
}

/* The settings belong to the tty, which our own descriptor keeps open after the library's. */
static bool library_set_format(int fd, const char *path, uint32_t baud, bool parity)
{
    struct sp_port *serial = NULL;
    if (sp_get_port_by_name(path, &serial) != SP_OK) {
        return false;
    }
    bool done = library_open(serial, fd) && library_configure(serial, baud, parity);
    int cause = errno;
    sp_close(serial);
    sp_free_port(serial);
    errno = cause;
    return done && flock(fd, LOCK_EX | LOCK_NB) == 0;
}

static bool set_format(int fd, const char *path, uint32_t baud, bool parity,
                       struct adapter *adapter)
{
    /* libserialport refuses a node that sysfs doesn't list, such as one renamed in a container. */
    if (!adapter_describe(adapter, path)) {
        return line_set_format(fd, baud, parity);
    }
    /* tcsetattr gives EINVAL when the driver drops the only change. Reading back tells which. */
    return library_set_format(fd, path, baud, parity) ||
           (errno == EINVAL && flock(fd, LOCK_EX | LOCK_NB) == 0 &&
            line_set_format(fd, baud, parity));
}

/* 0 if it is not known. */
static uint32_t real_rate(const struct adapter *adapter, uint32_t wanted, uint32_t reported)
{
    struct error doubt;
    if (adapter_doubts_rate(adapter, wanted, &doubt)) {
        return 0;
    }
    uint32_t divided = adapter_divided_rate(adapter, wanted);
    return divided != 0 ? divided : reported;
}

static bool check_line(int fd, uint32_t baud, struct port_facts *facts, struct error *error)
{
    struct line_state line;
    if (!line_read(fd, &line)) {
        return fail_setting(baud, error);
    }
    facts->baud = real_rate(&facts->adapter, baud, line.baud);
    if (!port_passes(adapter_rate_is_close(line.baud, baud), facts, PORT_WRONG_RATE)) {
        return FAIL(error,
                    "the driver set %u bit/s instead of %u, and PROFIBUS allows 0.3 %% off; "
                    "choose another rate or another adapter",
                    line.baud, baud);
    }
    return port_passes(line.even_parity, facts, PORT_NO_PARITY) ||
           FAIL(error, "the driver has no even parity, which PROFIBUS needs; use another adapter");
}

bool tty_setup_rs485(int fd, struct serial_rs485 *before, struct error *error)
{
    if (line_set_rs485(fd, before)) {
        return true;
    }
    if (errno != ENOTTY && errno != EINVAL) {
        return FAIL(error, "cannot turn RS-485 mode on: %s", strerror(errno));
    }
    return FAIL(error, "the driver has no RS-485 mode; leave rs485 off. It is for built-in UARTs, "
                       "and a USB adapter switches its transmitter itself");
}

static void note_warning(struct port *port, const struct adapter *adapter, uint32_t baud,
                         bool low_latency)
{
    struct error doubt;
    const char *warning = adapter_parity_caution(adapter);
    if (adapter->chip != NULL && adapter->chip->latency_timer && !low_latency) {
        warning =
            "low-latency mode was refused, so each reply may wait 16 ms in the adapter; write 1 "
            "to its latency_timer under /sys/bus/usb-serial/devices";
    } else if (warning == NULL) {
        warning = adapter_doubts_rate(adapter, baud, &doubt) ? doubt.text : "";
    }
    snprintf(port->warning, sizeof port->warning, "%.*s", (int)sizeof port->warning - 1, warning);
}

bool tty_setup_real(struct descriptor_port *tty, const char *path,
                    const struct port_options *options, struct port_facts *facts,
                    struct error *error)
{
    struct adapter *adapter = &facts->adapter;
    if (!set_format(tty->fd, path, options->baud, true, adapter) || !line_make_raw(tty->fd, true)) {
        facts->obstacle = PORT_WRONG_RATE;
        return fail_setting(options->baud, error);
    }
    /* Again, since some UARTs change their clock to suit the rate. */
    adapter_describe(adapter, path);
    bool no_parity = adapter->chip != NULL && adapter->chip->no_parity;
    if (!port_passes(adapter_check(adapter, options->baud, error), facts,
                     no_parity ? PORT_NO_PARITY : PORT_WRONG_RATE) ||
        !check_line(tty->fd, options->baud, facts, error)) {
        return false;
    }
    bool low_latency = line_set_low_latency(tty->fd);
    facts->latency_timer_ms = adapter_latency_timer_ms(adapter);
    note_warning(&tty->port, adapter, options->baud, low_latency || facts->latency_timer_ms == 1);
    return true;
}

bool tty_setup_plain(int fd, const struct tty_claim *claim, uint32_t baud, struct adapter *adapter,
                     struct error *error)
{
    struct line_state line;
    bool set = claim->pseudo ? line_set_format(fd, baud, false)
                             : set_format(fd, claim->path, baud, false, adapter);
    if (!set || !line_make_raw(fd, !claim->pseudo) || !line_read(fd, &line)) {
        return FAIL(error, "cannot set the serial line to %u bit/s (%s); try another speed", baud,
                    strerror(errno));
    }
    line_set_low_latency(fd);
    /* A UART's two ends may differ by a few percent. */
    return fabs((double)line.baud / baud - 1) <= 0.03 ||
           FAIL(error,
                "the driver set the serial line to %u bit/s instead of %u; try another speed",
                line.baud, baud);
}

/* It has no line errors to mark, and the setting would outlast us and surprise the next user. */
bool tty_setup_pseudo(int fd, const struct port_options *options, struct error *error)
{
    return (line_set_format(fd, options->baud, false) && line_make_raw(fd, false)) ||
           fail_setting(options->baud, error);
}

#include "stack/port/ftdi_port.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "stack/port/backlog.h"
#include "stack/port/event_char.h"
#include "stack/port/explain.h"
#include "stack/port/ftdi_stream.h"
#include "stack/port/tty.h"

enum {
    LATENCY_MS = 1,
    REQUEST_TIMEOUT_MS = 1000,
    CLAIM_REFUSED = -5 /* from ftdi_usb_open_dev */
};

struct ftdi_port {
    struct port port;
    char name[256];
    struct ftdi_context *context;
    /* When set-up fails, libftdi closes its handle without giving the kernel's driver back. */
    libusb_device_handle *spare_handle;
    bool claimed;
    bool configured;
    struct ftdi_stream stream;
    struct backlog backlog;
};

static size_t chip_queued(struct port *port)
{
    return ftdi_stream_queued(&((struct ftdi_port *)port)->stream);
}

static bool chip_send(struct port *port, const uint8_t *bytes, size_t length, struct error *error)
{
    struct ftdi_port *self = (struct ftdi_port *)port;
    enum backlog_verdict verdict = backlog_admit(&self->backlog, port, length);
    if (verdict == BACKLOG_DEAD) {
        return FAIL(error, "%s: " BACKLOG_DEAD_TEXT, self->name);
    }
    return verdict == BACKLOG_DROP || ftdi_stream_send(&self->stream, bytes, length, error) ||
           FAIL_WITHIN(error, NOWHERE, "%s", self->name);
}

static bool chip_receive(struct port *port, time_ns deadline, int wake_fd, struct port_input *input,
                         struct error *error)
{
    struct ftdi_port *self = (struct ftdi_port *)port;
    return ftdi_stream_receive(&self->stream, deadline, wake_fd, input, error) ||
           FAIL_WITHIN(error, NOWHERE, "%s", self->name);
}

static void release_chip(struct ftdi_port *self)
{
    /* The last telegram may be the one that clears the outputs, and has no reply to wait for. */
    if (!self->stream.failed) {
        backlog_drain(&self->backlog, &self->port);
    }
    ftdi_stream_stop(&self->stream);
    if (self->configured && !self->stream.failed) {
        ftdi_set_event_char(self->context, 0, 0);
    }
    bool given_back = self->context->usb_dev != NULL && ftdi_usb_close(self->context) == 0;
    if (self->claimed && !given_back) {
        libusb_attach_kernel_driver(self->spare_handle, self->context->interface);
    }
    libusb_close(self->spare_handle);
    ftdi_stream_free(&self->stream);
}

static void chip_close(struct port *port)
{
    struct ftdi_port *self = (struct ftdi_port *)port;
    if (self->spare_handle != NULL) {
        release_chip(self);
    }
    ftdi_free(self->context);
    free(self);
}

static const struct port_functions functions = {chip_send, chip_receive, chip_close};

static bool start_library(struct ftdi_port *self, unsigned channel, struct error *error)
{
    /* libusb starts a thread, which must not catch the signals meant for the program. */
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    self->context = ftdi_new();
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (self->context == NULL) {
        return FAIL(error, "libusb cannot start; check that /dev/bus/usb exists, or use the tty");
    }
    self->context->module_detach_mode = AUTO_DETACH_REATACH_SIO_MODULE;
    self->context->usb_write_timeout = REQUEST_TIMEOUT_MS;
    ftdi_set_interface(self->context, (enum ftdi_interface)(INTERFACE_A + channel));
    return true;
}

static int open_spare_handle(struct ftdi_port *self, const struct ftdi_chip *chip)
{
    libusb_device **devices = NULL;
    ssize_t count = libusb_get_device_list(self->context->usb_ctx, &devices);
    if (count < 0) {
        return (int)count;
    }
    int result = LIBUSB_ERROR_NO_DEVICE;
    for (ssize_t i = 0; i < count && result != 0; i++) {
        if (libusb_get_bus_number(devices[i]) == chip->usb_bus &&
            libusb_get_device_address(devices[i]) == chip->usb_address) {
            result = libusb_open(devices[i], &self->spare_handle);
        }
    }
    libusb_free_device_list(devices, 1);
    return result;
}

static bool reach_chip(struct ftdi_port *self, const struct ftdi_chip *chip, const char *node,
                       struct port_facts *facts, struct error *error)
{
    int result = open_spare_handle(self, chip);
    if (result == LIBUSB_ERROR_ACCESS) {
        facts->obstacle = PORT_FORBIDDEN;
        return FAIL(error,
                    "permission denied for %s. Put the line `SUBSYSTEM==\"usb\", "
                    "ATTR{idVendor}==\"0403\", ATTR{idProduct}==\"%04x\", GROUP=\"dialout\", "
                    "MODE=\"0660\"` into /etc/udev/rules.d/70-pbdp.rules, join the group dialout, "
                    "and plug the adapter in again",
                    node, chip->adapter.product_id);
    }
    return result == 0 ||
           FAIL(error, "cannot open %s (%s); plug the adapter in again, or use its tty", node,
                libusb_strerror(result));
}

static bool fail_setup(struct ftdi_context *context, struct error *error)
{
    return FAIL(error, "cannot set the chip up (%s); plug it in again, or try another cable",
                ftdi_get_error_string(context));
}

static bool claim_chip(struct ftdi_port *self, const char *node, struct port_facts *facts,
                       struct error *error)
{
    int result = ftdi_usb_open_dev(self->context, libusb_get_device(self->spare_handle));
    self->claimed = result != CLAIM_REFUSED;
    if (!self->claimed) {
        facts->obstacle = PORT_HELD;
        return explain_held(node, error);
    }
    return result == 0 || fail_setup(self->context, error);
}

/* The kernel would hang up on the tty's user, so that stays locked until the chip is ours. */
static bool claim_unless_used(struct ftdi_port *self, const char *tty, const char *node,
                              struct port_facts *facts, struct error *error)
{
    int tty_fd = -1;
    bool done = (tty[0] == '\0' || tty_reserve(tty, &tty_fd, facts, error)) &&
                claim_chip(self, node, facts, error);
    if (tty_fd >= 0) {
        close(tty_fd);
    }
    return done;
}

/* Another program may have left it in a bit-bang mode. DTR and RTS go on, as on an open tty. */
static bool configure(struct ftdi_port *self, uint32_t baud, struct error *error)
{
    struct ftdi_context *context = self->context;
    self->configured =
        ftdi_set_bitmode(context, 0, BITMODE_RESET) == 0 &&
        ftdi_set_baudrate(context, (int)baud) == 0 &&
        ftdi_set_line_property(context, BITS_8, STOP_BIT_1, EVEN) == 0 &&
        ftdi_setflowctrl(context, SIO_DISABLE_FLOW_CTRL) == 0 &&
        ftdi_setdtr_rts(context, 1, 1) == 0 && ftdi_set_latency_timer(context, LATENCY_MS) == 0 &&
        ftdi_tcioflush(context) == 0 && ftdi_set_event_char(context, EVENT_CHAR, 1) == 0;
    return self->configured || fail_setup(context, error);
}

static bool take(struct ftdi_port *self, const struct port_options *options,
                 struct port_facts *facts, struct error *error)
{
    if (options->rs485) {
        return FAIL(error, "an FTDI chip switches the transmitter itself, with its TXDEN pin; "
                           "leave rs485 off");
    }
    struct ftdi_chip chip;
    unsigned channel = 0;
    if (!ftdi_chips_choose(options->name + strlen(FTDI_PREFIX), &chip, &channel, error) ||
        !port_passes(ftdi_chip_check_rate(&chip, options->baud, error), facts, PORT_WRONG_RATE)) {
        return false;
    }
    *facts = (struct port_facts){.kind = PORT_FTDI,
                                 .adapter = chip.adapter,
                                 .baud = ftdi_chip_rate(&chip, options->baud),
                                 .latency_timer_ms = LATENCY_MS,
                                 .event_char = true};
    char node[32];
    snprintf(node, sizeof node, "/dev/bus/usb/%03u/%03u", chip.usb_bus, chip.usb_address);
    return start_library(self, channel, error) && reach_chip(self, &chip, node, facts, error) &&
           claim_unless_used(self, chip.ttys[channel], node, facts, error) &&
           configure(self, options->baud, error) &&
           ftdi_stream_start(&self->stream, self->context, error);
}

struct port *ftdi_port_open(const struct port_options *options, struct port_facts *facts,
                            struct error *error)
{
    struct ftdi_port *self = calloc(1, sizeof *self);
    if (self == NULL) {
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    self->port = (struct port){.functions = &functions, .paced = true};
    self->backlog = (struct backlog){.measure = chip_queued, .baud = options->baud};
    snprintf(self->name, sizeof self->name, "%s", options->name);
    if (!take(self, options, facts, error)) {
        error_prepend(error, NOWHERE, "%s", self->name);
        chip_close(&self->port);
        return NULL;
    }
    return &self->port;
}

/* What the two halves of the stand-in libusb share. Its use is in tests/port/usb_chips.h. */
#ifndef TESTS_PORT_SHIM_USB_H
#define TESTS_PORT_SHIM_USB_H

#pragma GCC visibility push(default)
#include <libusb.h>
#pragma GCC visibility pop

#include "tests/port/shim/chip_model.h"
#include "tests/port/shim/shim.h"

enum {
    MAX_DEVICES = 8,
    MAX_TRANSFERS = 64
};

struct libusb_device {
    libusb_context *context;
    char folder[256];
    int number;
    int packet_size;
};

struct libusb_device_handle {
    libusb_device *device;
    bool auto_detach;
    int interface;
    int claim_fd; /* locked while the interface is claimed */
    int requests;
};

/* A context plays one claimed chip at most. */
struct libusb_context {
    libusb_device devices[MAX_DEVICES];
    int line_fd;
    int timer_fd; /* runs out when the next transfer can go on */
    struct chip_model chip;
    time_ns writes_due; /* the host's turn for the pending writes */
    int mark_length;
    bool unplugged;
    struct libusb_transfer *pending[MAX_TRANSFERS];
    int pending_count;
};

void chip_log(const libusb_device *device, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
bool has_fault(const char *name);
time_ns usb_now(void);

#endif

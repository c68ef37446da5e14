/* The FTDI chips that are attached. They are read from sysfs, which needs no rights and disturbs
 * none. */
#ifndef STACK_PORT_FTDI_CHIPS_H
#define STACK_PORT_FTDI_CHIPS_H

#include "stack/port/adapter.h"

#define FTDI_PREFIX "ftdi:"

enum {
    FTDI_MAX_CHANNELS = 4
};

struct ftdi_chip {
    struct adapter adapter; /* its path is the port's name, "ftdi:SERIAL", and its chip is known */
    uint8_t usb_bus;
    uint8_t usb_address;
    unsigned channel_count;
    char ttys[FTDI_MAX_CHANNELS][32]; /* empty where the kernel's driver doesn't have the channel */
};

/* Returns how many were stored. */
size_t ftdi_chips_list(struct ftdi_chip *chips, size_t capacity);

/* By what follows the prefix: "SERIAL", "SERIAL:B", or no serial number for the only chip. */
bool ftdi_chips_choose(const char *text, struct ftdi_chip *chip, unsigned *channel,
                       struct error *error);

/* What the chip's divider makes of a rate that is not above its highest. */
uint32_t ftdi_chip_rate(const struct ftdi_chip *chip, uint32_t baud);

/* False if the chip's divider gets no closer than 0.3 %. */
bool ftdi_chip_check_rate(const struct ftdi_chip *chip, uint32_t baud, struct error *error);

#endif

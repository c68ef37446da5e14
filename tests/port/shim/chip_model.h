/*
 * A model of when an FTDI chip hands its input to the host, after FTDI's note AN232B-04. It was not
 * compared with a real chip. It reads no clock.
 */
#ifndef TESTS_PORT_SHIM_CHIP_MODEL_H
#define TESTS_PORT_SHIM_CHIP_MODEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/time.h"

enum {
    FULL_SPEED_PACKET = 64,
    HIGH_SPEED_PACKET = 512,
    CHIP_PACKETS = 64,
    NO_EVENT_CHAR = -1
};

struct chip_packet {
    uint8_t bytes[HIGH_SPEED_PACKET]; /* two of status come first */
    size_t length;
    time_ns due; /* when the host fetches it */
};

struct chip_model {
    size_t packet_size;
    time_ns latency;
    int event_char;
    time_ns timer_start;
    struct chip_packet packets[CHIP_PACKETS]; /* a ring: the closed ones, then the open one */
    size_t first;
    size_t closed;
};

/* As when plugged in: 16 ms, and no event character. */
void chip_start(struct chip_model *chip, size_t packet_size, time_ns now);

/* The host's next turn: it has one each millisecond at full speed, and eight at high speed. */
time_ns chip_host_turn(const struct chip_model *chip, time_ns now);

bool chip_has_room(const struct chip_model *chip, size_t bytes);
void chip_hear(struct chip_model *chip, uint8_t byte, bool damaged, time_ns now);

/* When the host gets the next packet, unless more is heard. */
time_ns chip_next_due(const struct chip_model *chip);
/* NULL if none is due. The packet lasts until the next call of any function. */
const struct chip_packet *chip_fetch(struct chip_model *chip, time_ns now);

#endif

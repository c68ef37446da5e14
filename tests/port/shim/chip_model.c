#include "tests/port/shim/chip_model.h"

enum {
    STATUS_BYTES = 2,
    MODEM_STATUS = 0x01,
    TRANSMITTER_EMPTY = 0x60,
    PARITY_ERROR = 0x04
};

static struct chip_packet *open_packet(struct chip_model *chip)
{
    return &chip->packets[(chip->first + chip->closed) % CHIP_PACKETS];
}

static void begin_packet(struct chip_model *chip, time_ns now)
{
    struct chip_packet *packet = open_packet(chip);
    packet->bytes[0] = MODEM_STATUS;
    packet->bytes[1] = TRANSMITTER_EMPTY;
    packet->length = STATUS_BYTES;
    chip->timer_start = now;
}

static void close_packet(struct chip_model *chip, time_ns now)
{
    open_packet(chip)->due = chip_host_turn(chip, now);
    chip->closed++;
    begin_packet(chip, now);
}

/* A packet of status alone is made only when no other is waiting. */
static void run_timer(struct chip_model *chip, time_ns now)
{
    for (time_ns end; (end = chip->timer_start + chip->latency) <= now;) {
        if (chip->closed == 0 ||
            (open_packet(chip)->length > STATUS_BYTES && chip->closed + 1 < CHIP_PACKETS)) {
            close_packet(chip, end);
        } else {
            chip->timer_start = end;
        }
    }
}

void chip_start(struct chip_model *chip, size_t packet_size, time_ns now)
{
    chip->packet_size = packet_size;
    chip->latency = 16 * TIME_MS;
    chip->event_char = NO_EVENT_CHAR;
    chip->first = chip->closed = 0;
    begin_packet(chip, now);
}

time_ns chip_host_turn(const struct chip_model *chip, time_ns now)
{
    time_ns period = chip->packet_size == HIGH_SPEED_PACKET ? 125 * TIME_US : TIME_MS;
    return (now + period - 1) / period * period;
}

/* At worst, the timer closes one packet and each byte another. */
bool chip_has_room(const struct chip_model *chip, size_t bytes)
{
    return chip->closed + 1 + bytes < CHIP_PACKETS;
}

void chip_hear(struct chip_model *chip, uint8_t byte, bool damaged, time_ns now)
{
    run_timer(chip, now);
    struct chip_packet *packet = open_packet(chip);
    /* The event character is said not to act in an empty buffer, which is the slower case. */
    bool event = byte == chip->event_char && packet->length > STATUS_BYTES;
    packet->bytes[packet->length++] = byte;
    packet->bytes[1] |= damaged ? PARITY_ERROR : 0;
    if (event || packet->length == chip->packet_size) {
        close_packet(chip, now);
    }
}

time_ns chip_next_due(const struct chip_model *chip)
{
    return chip->closed > 0 ? chip->packets[chip->first].due
                            : chip_host_turn(chip, chip->timer_start + chip->latency);
}

const struct chip_packet *chip_fetch(struct chip_model *chip, time_ns now)
{
    run_timer(chip, now);
    const struct chip_packet *packet = &chip->packets[chip->first];
    if (chip->closed == 0 || packet->due > now) {
        return NULL;
    }
    chip->first = (chip->first + 1) % CHIP_PACKETS;
    chip->closed--;
    return packet;
}

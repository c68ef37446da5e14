/* Items to and from a CAN port, written as text. Whatever goes wrong fails the test. */
#ifndef TESTS_PORT_CAN_ITEMS_H
#define TESTS_PORT_CAN_ITEMS_H

#include "stack/canopen/port/port.h"
#include "tests/port/ports.h"

struct items_text {
    char text[4096];
};

/* Appends words such as "123#aabb ", "00000123#R2 ", "overrun " and "bus-off(remedy) ". */
void append_items(struct items_text *items, const struct port_input *input);

struct port *must_open_can(const char *name, uint32_t baud);
struct error must_refuse_can(const char *name, uint32_t baud);

/* Frames with no data, and ids that count up. At most 64. */
void send_ids(struct port *port, uint32_t first, size_t count);
void send_frame(struct port *port, struct canopen_frame frame);

/* Receives, with a far deadline, until the text has that part. */
struct items_text receive_until(struct port *port, const char *part);

#endif

#include "stack/canopen/sim/server.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "stack/canopen/port/rates.h"
#include "stack/canopen/port/slcan_line.h"
#include "stack/canopen/sim/wire.h"
#include "stack/port/clock.h"

#define ACCEPTED "\r"
#define REFUSED "\a"
/* Its flags are filled in as it reaches the host, behind the events that they tell of. */
#define FLAGS "F"

enum {
    CANABLE_S7 = 750000,
    TEXT_ROOM = 2048
};

struct slcan_adapter {
    struct slcan_splitter splitter;
    uint32_t baud;  /* for the next opening; 0 until it is set */
    unsigned flags; /* since the last `F` */
};

struct can_server {
    struct sim_server base;
    struct can_wire *wire;
    bool silent;
    struct slcan_adapter adapters[SIM_MAX_MASTERS];
};

static struct can_server *self_of(struct sim_server *server)
{
    return (struct can_server *)server;
}

static struct sim_adapter *attach(struct sim_server *server, size_t link)
{
    self_of(server)->wire->master_count = link + 1;
    return &self_of(server)->wire->masters[link].adapter;
}

static time_ns deadline(struct sim_server *server)
{
    return can_wire_deadline(self_of(server)->wire);
}

static const char *open_channel(struct can_server *self, size_t link, bool listens_only)
{
    struct sim_controller *controller = &self->wire->masters[link];
    if (controller->baud != 0 || self->adapters[link].baud == 0) {
        return REFUSED;
    }
    controller->listens_only = listens_only;
    can_wire_open(self->wire, link, self->adapters[link].baud);
    return ACCEPTED;
}

static const char *obey_letter(struct can_server *self, size_t link, char letter)
{
    struct sim_controller *controller = &self->wire->masters[link];
    bool open = controller->baud != 0;
    switch (letter) {
    case 'O':
        return open_channel(self, link, self->silent && controller->listens_only);
    case 'L':
        return self->silent ? REFUSED : open_channel(self, link, true);
    case 'C':
        can_wire_open(self->wire, link, 0);
        return open ? ACCEPTED : REFUSED;
    case 'F':
        return open ? FLAGS : REFUSED;
    case 'V':
        return self->silent ? "pbdp\r" : "V1013\r";
    case 'N':
        return "NSIM1\r";
    default:
        return REFUSED;
    }
}

/* Returns what a Lawicel adapter answers. */
static const char *obey(struct can_server *self, size_t link, const char *line, size_t length)
{
    struct sim_controller *controller = &self->wire->masters[link];
    struct canopen_frame frame;
    if (slcan_decode(line, length, &frame)) {
        return !sim_controller_send(controller, &frame, self->wire->now) ? REFUSED
               : frame.extended                                          ? "Z\r"
                                                                         : "z\r";
    }
    if (length <= 1) {
        return length == 0 ? ACCEPTED : obey_letter(self, link, line[0]);
    }
    unsigned digit = (unsigned)(line[1] - '0');
    if (length != 2 || controller->baud != 0) {
        return REFUSED;
    }
    if (line[0] == 'S' && digit < CAN_RATE_COUNT) {
        self->adapters[link].baud = self->silent && digit == 7 ? CANABLE_S7 : can_rates[digit];
        return ACCEPTED;
    }
    if (line[0] == 'M' && self->silent) {
        controller->listens_only = digit == 1;
    }
    return line[0] == 'Z' && digit == 0 ? ACCEPTED : REFUSED;
}

static void hear(struct sim_server *server, size_t link, const uint8_t *bytes, size_t length)
{
    struct can_server *self = self_of(server);
    struct slcan_splitter *splitter = &self->adapters[link].splitter;
    can_wire_run(self->wire, clock_now());
    for (size_t i = 0; i < length; i++) {
        enum slcan_piece piece = slcan_split(splitter, bytes[i]);
        if (piece == SLCAN_PIECE_NONE) {
            continue;
        }
        struct sim_arrival arrival = {.answer = ""};
        snprintf(arrival.answer, sizeof arrival.answer, "%s",
                 piece == SLCAN_PIECE_LINE ? obey(self, link, splitter->line, splitter->length)
                                           : REFUSED);
        if (!self->silent || (splitter->length == 1 && splitter->line[0] == 'V')) {
            sim_controller_tell(&self->wire->masters[link], arrival, self->wire->now);
        }
    }
}

/* Writes at most SLCAN_MAX_FRAME_TEXT characters, and returns how many. */
static size_t spell(struct can_server *self, size_t link, const struct sim_arrival *arrival,
                    char *text)
{
    unsigned *flags = &self->adapters[link].flags;
    enum can_item_kind state = self->wire->masters[link].state;
    enum can_item_kind kind = arrival->item.kind;
    if (strcmp(arrival->answer, FLAGS) == 0) {
        unsigned told = *flags | (state == CAN_ITEM_BUS_OFF   ? SLCAN_BUS_OFF
                                  : state == CAN_ITEM_PASSIVE ? SLCAN_PASSIVE | SLCAN_WARNING
                                                              : 0);
        *flags = 0;
        return (size_t)snprintf(text, SLCAN_MAX_FRAME_TEXT, "F%02X\r", told);
    }
    if (arrival->answer[0] != '\0') {
        return (size_t)snprintf(text, SLCAN_MAX_FRAME_TEXT, "%s", arrival->answer);
    }
    *flags |= kind == CAN_ITEM_OVERRUN      ? SLCAN_OVERRUN
              : kind == CAN_ITEM_BUS_ERRORS ? SLCAN_WARNING
              : kind == CAN_ITEM_BUS_OFF    ? SLCAN_BUS_OFF
                                            : 0;
    return kind == CAN_ITEM_FRAME ? slcan_encode(&arrival->item.frame, text) : 0;
}

static bool pass_on(struct sim_server *server, struct error *error)
{
    struct can_server *self = self_of(server);
    can_wire_run(self->wire, clock_now());
    for (size_t link = 0; link < server->link_count; link++) {
        struct port *port = server->ports[link];
        struct sim_arrival arrival;
        char text[TEXT_ROOM];
        size_t length = 0;
        while (length + SLCAN_MAX_FRAME_TEXT <= sizeof text &&
               sim_controller_hand_over(&self->wire->masters[link], self->wire->now, &arrival)) {
            length += spell(self, link, &arrival, text + length);
        }
        if (length > 0 && !port->functions->send(port, (const uint8_t *)text, length, error)) {
            return false;
        }
    }
    return true;
}

static void free_server(struct sim_server *server)
{
    can_wire_free(self_of(server)->wire);
    free(server);
}

struct sim_server *canopen_sim_server(const struct bench *bench, struct sim_options options)
{
    static const struct sim_server_functions functions = {attach, deadline, hear, pass_on,
                                                          free_server};
    struct can_server *self = calloc(1, sizeof *self);
    if (self == NULL || (self->wire = can_wire_create(bench, options.log, clock_now())) == NULL) {
        free(self);
        return NULL;
    }
    self->base = (struct sim_server){.functions = &functions, .faults = &self->wire->faults};
    self->silent = options.silent;
    self->wire->fixed_baud = options.fixed_baud;
    self->wire->masters[0].patience = 0;
    can_wire_open(self->wire, 0, 0);
    return &self->base;
}

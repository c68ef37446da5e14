/* All that the rest of the stack knows of a fieldbus. A new one is a folder, and a row here. */
#ifndef STACK_FIELDBUS_H
#define STACK_FIELDBUS_H

#include "devices/object.h"
#include "devices/protocol.h"
#include "devices/signal.h"

struct bench;
struct bench_bus;
struct bench_options;
struct bench_reader;
struct engine_bus;
struct station;

struct fieldbus {
    enum protocol protocol;
    /* A port with one of these is this fieldbus's, and no other is. NULL for the default. */
    const char *const *port_prefixes;

    /* Its own keys in a bench file, beside those of every fieldbus. */
    const char *const *bus_keys;
    const char *const *station_keys;
    const char *const *signal_keys; /* the attributes that say where a named signal is */
    bool (*read_bus)(struct bench_reader *reader);
    bool (*read_address)(struct bench_reader *reader, const struct section *section,
                         struct station *station);
    /* Its profile, if it has one, and the layout of its process image. */
    bool (*read_station)(struct bench_reader *reader, const struct section *section,
                         struct station *station);
    /* Gives a named signal, whose type is known, its offset and its part. */
    bool (*place_signal)(struct bench_reader *reader, const struct section *attributes,
                         struct station *station, struct signal *signal);
    /* Whether writing that object sets the output. NULL if no object ever does. */
    bool (*output_is_in)(const struct station *station, const struct signal *output,
                         struct object_address address);
    /* Once all stations are known: their watchdogs, and the bus's ages. */
    bool (*finish_bus)(struct bench_reader *reader, const struct sections *sections);

    const char *object_channel; /* how a running station's objects are reached, for messages */

    /* For looking at one device, rather than running a rig: */
    uint8_t lowest_address;
    uint8_t highest_address;
    bool inspects_in_exchange; /* a bench's station is brought up for that, in Clear */
    /* A bus without a bench file, with one station. NULL is a failure. */
    struct bench *(*bench_for_address)(const struct bench_options *options, uint8_t master,
                                       uint8_t address, struct error *error);
    /* Leaves only that station, so that reaching it changes nothing in the device. */
    bool (*reduce_bench)(struct bench *bench, size_t station, const struct bench_options *options,
                         struct error *error);

    /* NULL when memory runs out. */
    struct driver *(*create_driver)(struct engine_bus *bus, const struct bench_bus *settings);
    /* Also the port `sim`. NULL is a failure. */
    struct port *(*open_port)(const struct bench *bench, struct error *error);
};

/* In the order of enum protocol, and ends with NULL. The first is the default. */
extern const struct fieldbus *const fieldbuses[];

/* By the port's prefix. */
const struct fieldbus *fieldbus_of_port(const char *port);

/* Refuses `what`, which only the wanted fieldbus has, on another. The remedy may be NULL. */
bool fieldbus_require(const struct fieldbus *fieldbus, enum protocol wanted, const char *what,
                      const char *remedy, struct error *error);

#endif

#include "stack/canopen/fieldbus.h"

#include <string.h>

#include "stack/canopen/bench/reader.h"
#include "stack/canopen/driver/driver.h"
#include "stack/canopen/inspection.h"
#include "stack/canopen/port/port.h"
#include "stack/canopen/sim/port.h"

static struct port *open_port(const struct bench *bench, struct error *error)
{
    const struct bench_bus *bus = &bench->bus;
    if (bus->port != NULL && strcmp(bus->port, "sim") == 0) {
        return can_sim_port_open(bench, error);
    }
    return can_port_open(bus->port, canopen_bus(bus)->baud_is_stated ? bus->baud : 0, error);
}

const struct fieldbus canopen = {
    .protocol = PROTOCOL_CANOPEN,
    .port_prefixes = (const char *const[]){SLCAN_PREFIX, SOCKETCAN_PREFIX, NULL},
    .bus_keys = canopen_bus_keys,
    .station_keys = canopen_station_keys,
    .signal_keys = (const char *const[]){"object", NULL},
    .read_bus = canopen_read_bus,
    .read_address = canopen_read_address,
    .read_station = canopen_read_station,
    .place_signal = canopen_place_signal,
    .finish_bus = canopen_finish_bus,
    .object_channel = "SDO",
    .lowest_address = 1,
    .highest_address = CANOPEN_MAX_NODE,
    .bench_for_address = canopen_bench_for_address,
    .reduce_bench = canopen_reduce_bench,
    .create_driver = canopen_create_driver,
    .open_port = open_port,
};

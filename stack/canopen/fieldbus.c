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

static bool output_is_in(const struct station *station, const struct signal *output,
                         struct object_address address)
{
    const struct canopen_station *own = canopen_station(station);
    for (size_t i = 0; i < own->output_count; i++) {
        if (own->outputs[i].field.offset == output->conversion.field.offset &&
            sdo_same_address(own->outputs[i].address,
                             (struct sdo_address){address.group, address.entry})) {
            return true;
        }
    }
    return false;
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
    .output_is_in = output_is_in,
    .finish_bus = canopen_finish_bus,
    .object_channel = "SDO",
    .lowest_address = 1,
    .highest_address = CANOPEN_MAX_NODE,
    .bench_for_address = canopen_bench_for_address,
    .reduce_bench = canopen_reduce_bench,
    .create_driver = canopen_create_driver,
    .open_port = open_port,
};

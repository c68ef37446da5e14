#include "stack/profibus/fieldbus.h"

#include <string.h>

#include "stack/profibus/bench/inspection.h"
#include "stack/profibus/bench/reader.h"
#include "stack/profibus/driver/driver.h"
#include "stack/profibus/sim/port.h"

static struct port *open_port(const struct bench *bench, struct error *error)
{
    const struct bench_bus *bus = &bench->bus;
    struct port_options options = {bus->port, bus->baud, profibus_bus(bus)->rs485};
    return strcmp(bus->port, "sim") == 0 ? sim_port_open(bench, error) : port_open(&options, error);
}

static bool reduce_bench(struct bench *bench, size_t station, const struct bench_options *options,
                         struct error *error)
{
    (void)options;
    return bench_reduce_to(bench, station, error);
}

const struct fieldbus profibus = {
    .protocol = PROTOCOL_PROFIBUS,
    .bus_keys = profibus_bus_keys,
    .station_keys = profibus_station_keys,
    .signal_keys = (const char *const[]){"slot", "offset", "endian", NULL},
    .read_bus = profibus_read_bus,
    .read_address = profibus_read_address,
    .read_station = profibus_read_station,
    .place_signal = profibus_place_signal,
    .finish_bus = profibus_finish_bus,
    .object_channel = "DPV1 class 1",
    .highest_address = FDL_MAX_ADDRESS,
    .inspects_in_exchange = true,
    .bench_for_address = bench_for_address,
    .reduce_bench = reduce_bench,
    .create_driver = profibus_create_driver,
    .open_port = open_port,
};

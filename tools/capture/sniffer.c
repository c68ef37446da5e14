#include "tools/capture/sniffer.h"

#include <string.h>

#include "stack/canopen/bench/settings.h"
#include "stack/canopen/port/rates.h"
#include "stack/fieldbus.h"

/* A SocketCAN interface that is up has a rate of its own. */
static bool read_can_options(struct sniffer *sniffer, const struct arguments *arguments,
                             struct error *error)
{
    const struct bench *bench = sniffer->bench;
    const char *baud = option_text(arguments, "baud");
    if (bench != NULL && canopen_bus(&bench->bus)->baud_is_stated) {
        sniffer->options.baud = bench->bus.baud;
    }
    return can_listing_init(&sniffer->can_listing, arguments, bench, error) &&
           (baud == NULL || can_parse_rate(baud, &sniffer->options.baud, error) ||
            FAIL_WITHIN(error, NOWHERE, "--baud")) &&
           (option_text(arguments, "rs485") == NULL ||
            fieldbus_require(fieldbuses[PROTOCOL_CANOPEN], PROTOCOL_PROFIBUS, "--rs485",
                             "leave it out", error)) &&
           (sniffer->options.name != NULL ||
            FAIL(error, "sniff needs --port, as in --port slcan:/dev/ttyACM0 --baud 250k")) &&
           (sniffer->options.baud != 0 || !port_has_prefix(sniffer->options.name, SLCAN_PREFIX) ||
            FAIL(error, "sniff needs the bus's rate, as in --baud 250k"));
}

static bool read_profibus_options(struct sniffer *sniffer, const struct arguments *arguments,
                                  struct error *error)
{
    const struct bench *bench = sniffer->bench;
    struct bench_options given;
    if (!listing_init(&sniffer->listing, arguments, bench, error) ||
        !option_bench_overrides(arguments, &given, error)) {
        return false;
    }
    sniffer->options.baud = given.baud != 0 || bench == NULL ? given.baud : bench->bus.baud;
    sniffer->options.rs485 =
        given.rs485 || (bench != NULL && given.port == NULL && profibus_bus(&bench->bus)->rs485);
    if (sniffer->options.name == NULL || sniffer->options.baud == 0) {
        return FAIL(error,
                    "sniff needs --port and --baud, as in --port /dev/ttyUSB0 --baud 187500");
    }
    return true;
}

bool sniffer_read_options(struct sniffer *sniffer, const struct arguments *arguments,
                          struct error *error)
{
    const struct bench *bench = sniffer->bench;
    const char *port = option_text(arguments, "port");
    port = port != NULL || bench == NULL ? port : bench->bus.port;
    const struct fieldbus *of_port = port != NULL ? fieldbus_of_port(port) : fieldbuses[0];
    sniffer->options.name = port;
    sniffer->protocol = (bench != NULL ? bench->bus.fieldbus : of_port)->protocol;
    if (of_port->protocol == PROTOCOL_CANOPEN && !is_can(sniffer)) {
        return FAIL(
            error, "%s is a CAN port, but the bus of %s is PROFIBUS; give another --bench, or none",
            port, option_text(arguments, "bench"));
    }
    return (is_can(sniffer) ? read_can_options : read_profibus_options)(sniffer, arguments,
                                                                        error) &&
           option_duration(arguments, "duration", &sniffer->duration, error) &&
           (port == NULL || strcmp(port, "sim") != 0 ||
            FAIL(error, "the port sim has no master to listen to; try `pbdp demo --trace FILE`"));
}

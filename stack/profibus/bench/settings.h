/* What a bench file says of a PROFIBUS bus and its stations, beyond what every fieldbus has. */
#ifndef STACK_PROFIBUS_BENCH_SETTINGS_H
#define STACK_PROFIBUS_BENCH_SETTINGS_H

#include "dp/master.h"
#include "gsd/config.h"
#include "stack/bench/bench.h"

enum ident_origin {
    IDENT_STATED,
    IDENT_OF_GSD,
    IDENT_LEARNT,
    IDENT_OF_PLACEHOLDER
};

/* Where a drive answers record 47. */
struct parameter_channel {
    uint8_t slot;
    uint8_t axis;
    time_ns patience; /* 0 for that of any record call */
    bool stated;      /* by a key of the station */
};

struct profibus_station {
    struct dp_slave_config dp;
    enum ident_origin ident_origin;
    const struct gsd *gsd;           /* gives identity and timing; or NULL */
    const struct gsd_config *config; /* where the bytes came from; NULL if written by hand */
    struct place user_prm_place;     /* of a `user_prm` line, or NOWHERE */
    struct parameter_channel parameters;
    struct parameter_channel file_parameters; /* which no option changes; for the simulator */
    bool dpv1_slave; /* its user parameters open with the DPV1 status bytes */
};

struct profibus_bus {
    struct dp_master_config master;
    bool rs485;
    bool early_copy; /* by the --write-bench that counted every plain DP watchdog in 10 ms */
};

static inline struct profibus_station *profibus_station(const struct station *station)
{
    return station->own;
}

/* Its Set_Prm as it stands, which points into the station's bytes. */
static inline struct dp_prm profibus_prm(const struct station *station)
{
    const struct dp_slave_config *dp = &profibus_station(station)->dp;
    struct dp_prm prm = {0};
    dp_prm_decode(dp->prm, dp->prm_length, &prm);
    return prm;
}

static inline struct profibus_bus *profibus_bus(const struct bench_bus *bus)
{
    return bus->own;
}

static inline struct dp_master_config *profibus_master(const struct bench *bench)
{
    return &profibus_bus(&bench->bus)->master;
}

/* "187500", "187.5k" or "1.5M"; only the ten PROFIBUS rates. */
bool bench_parse_baud(const char *text, uint32_t *baud, struct error *error);

#endif

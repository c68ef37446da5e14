/* The configurator: chosen modules and values to the bytes of Set_Prm and Chk_Cfg. */
#ifndef GSD_CONFIG_H
#define GSD_CONFIG_H

#include "dp/cfg.h"
#include "dp/prm.h"
#include "gsd/gsd.h"

enum {
    GSD_STATION = -1
};

struct gsd_pick {
    const struct gsd_module *module;
    struct place place;
};

struct gsd_setting {
    int pick;         /* the module that is searched first, before the station; or GSD_STATION */
    const char *name; /* may end in "@3.4": the byte and first bit in its owner's parameters */
    const char *value;
    struct place place;
};

struct gsd_request {
    struct place place; /* for faults that no one pick or setting causes */
    const struct gsd_pick *picks;
    size_t pick_count;
    const struct gsd_setting *settings;
    size_t setting_count;
    bool own_cfg; /* the caller builds Chk_Cfg, so only the station's parameters are wanted */
};

struct gsd_slot {
    const struct gsd_module *module;
    unsigned number; /* as the device counts its slots */
    int pick;        /* GSD_STATION for a module that the configurator added */
    size_t cfg_offset;
    size_t prm_offset;
    size_t input_offset;
    size_t output_offset;
};

/* A parameter at its place in the station's user parameters. */
struct gsd_placed {
    const struct gsd_param *param;
    size_t offset;
    const struct gsd_slot *slot; /* NULL for the station's own */
    struct place set_at;         /* NOWHERE while it has its default */
};

struct gsd_config {
    const struct gsd *gsd;
    const struct gsd_slot *slots;
    size_t slot_count;
    struct gsd_placed *params;
    size_t param_count;
    uint8_t user_prm[DP_MAX_USER_PRM];
    size_t user_prm_length;
    uint8_t cfg[DP_MAX_CFG];
    size_t cfg_length;
    size_t inputs;
    size_t outputs;
};

/*
 * By name, by reference number, or as "#3" for the third in the file. The message has no place;
 * NULL is a failure.
 */
const struct gsd_module *gsd_find_module(const struct gsd *gsd, const char *name,
                                         struct error *error);

/* Adds preset and compact modules, and checks values, slots and limits. */
bool gsd_configure(const struct gsd *gsd, const struct gsd_request *request, struct arena *arena,
                   struct gsd_config *config, struct error *error);

/* The message has no place, and lists the rates that the device has. */
bool gsd_check_rate(const struct gsd *gsd, uint32_t baud, struct error *error);

#endif

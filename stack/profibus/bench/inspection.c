#include "stack/profibus/bench/inspection.h"

#include <stdio.h>
#include <string.h>

#include "gsd/param.h"

static bool enable_dpv1(struct station *station, struct error *error)
{
    struct profibus_station *own = profibus_station(station);
    if (station->profile != NULL && !own->dpv1_slave &&
        !profile_check_has_objects(station->profile, error)) {
        error_append(error, ". Records need a DPV1 slave, and it is not set up as one");
        return FAIL_WITHIN(error, NOWHERE, "%s", station->name);
    }
    if (!own->dpv1_slave) {
        return FAIL_AT(error, station->place, "%s is not set up as a DPV1 slave. %s", station->name,
                       own->gsd != NULL ? "By its GSD file it is none"
                                        : "If it is one, add `dpv1 = yes`");
    }
    station->has_object_channel = true;
    own->dp.prm[DP_PRM_HEADER] |= DP_PRM_DPV1_ENABLE;
    return true;
}

bool bench_reduce_to(struct bench *bench, size_t station, struct error *error)
{
    bench_keep_station(bench, station);
    struct station *kept = bench->stations;
    profibus_master(bench)->sync.used = profibus_master(bench)->freeze.used = false;
    for (struct signal *signal = kept->signals; signal < kept->signals + kept->signal_count;
         signal++) {
        if (signal->enabler != NULL) {
            gsd_param_put(signal->enabler->param,
                          profibus_station(kept)->dp.prm + DP_PRM_HEADER + signal->enabler->offset,
                          signal->disabling_value);
        }
    }
    kept->signal_count = 0;
    return enable_dpv1(kept, error);
}

struct bench *bench_for_address(const struct bench_options *options, uint8_t master,
                                uint8_t address, struct error *error)
{
    if (master == address) {
        error_set(error, NOWHERE, "address %u is our own too; give us another with --master",
                  master);
        return NULL;
    }
    char text[128];
    snprintf(text, sizeof text,
             "[bus]\naddress = %u\nretries = 3\n[station station]\naddress = %u\ncfg = 00\n",
             master, master == 0 ? 1 : 0);
    struct bench *bench = bench_parse(
        (struct source){"the command line", (const uint8_t *)text, strlen(text)}, options, error);
    if (bench != NULL) {
        struct profibus_station *own = profibus_station(bench->stations);
        /* It may be 126, unlike in a bench file. */
        bench->stations->address = own->dp.address = address;
        own->dpv1_slave = true;
    }
    return bench;
}

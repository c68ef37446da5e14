#include <math.h>

#include "stack/api/status.h"
#include "stack/bench/names.h"
#include "stack/bus.h"

pbdp_status pbdp_get_counter(pbdp_bus *bus, const char *station, pbdp_counter counter,
                             uint64_t *count)
{
    if (bus == NULL || station == NULL || count == NULL) {
        return API_NULL_ARGUMENT;
    }
    struct error error;
    size_t index = 0;
    if (!bench_find_station(bus->bench, station, &index, &error)) {
        return api_result(PBDP_BAD_CALL, &error);
    }
    bus_lock(bus);
    struct station_counters counters = engine_counters(bus->engine, index);
    bus_unlock(bus);
    const uint64_t counts[] = {[PBDP_EXCHANGES] = counters.exchanges,
                               [PBDP_RETRIES] = counters.retries,
                               [PBDP_TIMEOUTS] = counters.timeouts,
                               [PBDP_BAD_FRAMES] = counters.bad_frames,
                               [PBDP_RESTARTS] = counters.restarts};
    if ((size_t)counter >= COUNT_OF(counts)) {
        return api_fail(PBDP_BAD_CALL, "%d is no counter", (int)counter);
    }
    *count = counts[counter];
    return PBDP_OK;
}

pbdp_status pbdp_get_cycle_time(pbdp_bus *bus, double quantile, double *seconds)
{
    if (seconds == NULL || (*seconds = NAN, bus == NULL)) {
        return API_NULL_ARGUMENT;
    }
    if (!(quantile >= 0 && quantile <= 1)) {
        return api_fail(PBDP_BAD_CALL, "a quantile is 0 to 1");
    }
    bus_lock(bus);
    if (bus->engine->cycle_times.count > 0) {
        *seconds = (double)histogram_quantile(&bus->engine->cycle_times, quantile) / FDL_SECOND;
    }
    bus_unlock(bus);
    return isnan(*seconds) ? api_fail(PBDP_NOT_VALID, "two cycles have not run yet") : PBDP_OK;
}

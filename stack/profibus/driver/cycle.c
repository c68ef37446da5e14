/* What the master reports, as the engine wants it: each slave's news, the mode, and the cycle. */
#include <string.h>

#include "stack/profibus/driver/parts.h"
#include "stack/profibus/driver/words.h"

static enum station_condition condition_of(const struct dp_slave *slave)
{
    switch (slave->fault) {
    case DP_FAULT_NONE:
    case DP_FAULT_RESTARTED:
        return slave->state == DP_SLAVE_EXCHANGE ? STATION_EXCHANGE : STATION_STARTING;
    case DP_FAULT_ABSENT:
        return STATION_ABSENT;
    case DP_FAULT_NOT_READY:
        return STATION_NOT_READY;
    case DP_FAULT_LOCKED:
        return STATION_LOCKED;
    default:
        return STATION_REFUSED;
    }
}

static void publish(struct profibus_driver *self, size_t index, time_ns now)
{
    const struct dp_slave *slave = &self->slaves[index];
    struct station_state *state = self->stations[index].state;
    state->condition = condition_of(slave);
    state->exchanging = slave->state == DP_SLAVE_EXCHANGE;
    state->given_up =
        slave->fault == DP_FAULT_ABSENT
            ? slave->quick_probes == 0 && now - DP_RATE_SEARCH_TIME >= self->first_cycle
            : slave->fault >= DP_FAULT_LOCKED;
    state->session = slave->session;
    state->diag_bits = self->stations[index].findings.device_bits;
    memcpy(state->inputs, slave->inputs, slave->config.inputs);
    state->valid_parts = slave->inputs_valid;
    state->part_times[0] = slave->inputs_time;
    memcpy(state->sent, slave->sent, slave->config.outputs);
    state->has_sent = slave->sent_in_operate || !slave->config.fail_safe;
    state->sent_in_operate = slave->sent_in_operate;
    state->sent_version = slave->sent_version;
    state->confirmed_version = slave->confirmed_version;
}

void driver_publish(struct profibus_driver *self, time_ns now)
{
    for (size_t i = 0; i < self->settings->station_count; i++) {
        publish(self, i, now);
    }
}

void driver_report_fault(struct profibus_driver *self, size_t index)
{
    const struct station *station = &self->settings->stations[index];
    const struct dp_slave *slave = &self->slaves[index];
    struct error message;
    describe_fault(station, slave, &message);
    const struct fdl_line_counters *line = &self->master.link.counters;
    if (slave->fault == DP_FAULT_ABSENT && line->missing_echoes > line->echoes) {
        error_set(&message, NOWHERE,
                  "answers, but the adapter gives no echo of the request; set `echo = auto`");
    }
    bool passing = slave->fault == DP_FAULT_RESTARTED || slave->fault == DP_FAULT_NOT_READY;
    events_add(self->events, EVENT_STATION, passing ? EVENT_WARNING : EVENT_ERROR, station, "%s",
               message.text);
}

static void report_ident(struct profibus_driver *self, size_t index, unsigned news)
{
    const struct station *station = &self->settings->stations[index];
    const struct dp_slave *slave = &self->slaves[index];
    uint16_t ident = dp_slave_ident(slave);
    struct dp_diag diag;
    if (news & DP_NEWS_IDENT) {
        events_add(self->events, EVENT_STATION, EVENT_INFO, station,
                   "took ident number 0x%04X from the device; `ident = 0x%04X` would pin it", ident,
                   ident);
    }
    if ((news & DP_NEWS_ENTERED) && slave->exchanges == 0 && dp_slave_diag(slave, &diag) &&
        diag.ident != ident) {
        events_add(self->events, EVENT_STATION, EVENT_WARNING, station,
                   "took the parameters for ident number 0x%04X, but reports 0x%04X. Check that "
                   "it is the right device",
                   ident, diag.ident);
    }
}

static void on_slave_news(void *context, size_t index, unsigned news, time_ns now)
{
    struct profibus_driver *self = context;
    struct findings *findings = &self->stations[index].findings;
    report_ident(self, index, news);
    /* A station that may be searching for the rate is reported at the start-up's end. */
    bool searching = self->master.first_contact && self->slaves[index].fault == DP_FAULT_ABSENT;
    if ((news & DP_NEWS_FAULT) && !self->losing_bus && !searching) {
        driver_report_fault(self, index);
    }
    if (news & DP_NEWS_BLOCKS) {
        findings_update(findings);
    }
    if (self->slaves[index].config.has_class1) {
        dpv1_class1_news(&self->channels[index].class1, news,
                         (struct dpv1_alarm_listener){findings, findings_report_alarm});
    }
    publish(self, index, now);
    engine_station_changed(self->base.bus, index, (news & DP_NEWS_LEFT) != 0);
}

const char *driver_clear_outputs(const struct bench_bus *settings)
{
    bool zeros = false;
    bool none = false;
    for (size_t i = 0; i < settings->station_count; i++) {
        const struct dp_slave_config *config = &profibus_station(&settings->stations[i])->dp;
        zeros |= config->outputs > 0 && !config->fail_safe;
        none |= config->outputs > 0 && config->fail_safe;
    }
    return !none   ? "outputs are sent as zeros"
           : zeros ? "outputs are sent as zeros, or not at all to Fail_Safe stations"
                   : "no outputs are sent, so the Fail_Safe stations choose their own";
}

static void on_mode_changed(void *context, time_ns now)
{
    static const pbdp_mode modes[] = {
        [DP_STOP] = PBDP_STOP, [DP_CLEAR] = PBDP_CLEAR, [DP_OPERATE] = PBDP_OPERATE};
    struct profibus_driver *self = context;
    driver_publish(self, now);
    engine_mode_entered(self->base.bus, modes[self->master.mode], now);
}

static void on_cycle_begins(void *context, time_ns now)
{
    const struct profibus_driver *self = context;
    engine_cycle_begins(self->base.bus, now);
}

static void on_cycle_done(void *context, time_ns now)
{
    struct profibus_driver *self = context;
    self->first_cycle = time_earlier(self->first_cycle, now);
    driver_end_transfers(self, now);
    driver_publish(self, now);
    engine_cycle_done(self->base.bus, now);
}

static void on_inputs_came(void *context, size_t index, time_ns now)
{
    struct profibus_driver *self = context;
    if (self->settings->stations[index].has_trips) {
        publish(self, index, now);
        engine_inputs_came(self->base.bus, index, now);
    }
}

struct dp_observer driver_observer(struct profibus_driver *self)
{
    return (struct dp_observer){self,          on_slave_news, on_mode_changed, on_cycle_begins,
                                on_cycle_done, on_inputs_came};
}

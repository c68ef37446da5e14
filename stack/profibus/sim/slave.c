#include "stack/profibus/sim/slave.h"

#include <string.h>

#include "dp/status_block.h"
#include "gsd/param.h"
#include "stack/profibus/sim/services.h"

#define REPLY_DELAY (2 * TIME_MS)

void sim_slave_note(const struct sim_slave *slave, const char *text)
{
    if (slave->log.note != NULL) {
        slave->log.note(slave->log.context, slave->station, text);
    }
}

static bool is_enabled(const void *context, const struct signal *signal)
{
    const struct sim_slave *slave = context;
    const struct gsd_placed *enabler = signal->enabler;
    return enabler == NULL ||
           gsd_param_get(enabler->param, slave->prm + DP_PRM_HEADER + enabler->offset) ==
               signal->enabling_value;
}

static void run_firmware(struct sim_slave *slave, time_ns now)
{
    time_ns fetched = slave->firmware.next_fetch;
    if (now >= fetched) {
        slave->firmware.next_fetch = TIME_NEVER;
        instrument_take_outputs(&slave->instrument, slave->firmware.outputs,
                                (struct instrument_gate){slave, is_enabled},
                                time_later(fetched, slave->instrument.updated));
        sim_records_follow_set(&slave->acyclic.records, fetched);
    }
}

void sim_slave_apply_outputs(struct sim_slave *slave, time_ns now)
{
    static const uint8_t zeros[DP_MAX_DATA];
    time_ns period = slave->firmware.period;
    run_firmware(slave, now);
    memcpy(slave->firmware.outputs, slave->clear ? zeros : slave->outputs,
           profibus_station(slave->station)->dp.outputs);
    slave->firmware.next_fetch = period > 0 ? (now / period + 1) * period : now;
    run_firmware(slave, now);
}

void sim_slave_wait_for_parameters(struct sim_slave *slave, uint32_t faults, const char *why,
                                   time_ns now)
{
    if (slave->state == SIM_DATA_EXCHANGE) {
        memset(slave->outputs, 0, sizeof slave->outputs);
        sim_slave_apply_outputs(slave, now);
    }
    if (why != NULL) {
        sim_slave_note(slave, why);
    }
    slave->state = SIM_WAIT_PRM;
    slave->master = DP_NO_MASTER;
    slave->faults = faults;
    slave->accepted = (struct dp_prm){0};
    slave->watchdog_expires = TIME_NEVER;
    slave->clear = slave->synced = slave->frozen = false;
    slave->acyclic.class1 = (struct sim_mailbox){0};
    slave->acyclic.alarm[0] = 0;
    slave->queued_alarms = 0;
    slave->class1_closed = slave->has_ext_prm = false;
}

bool sim_slave_has_class1(const struct sim_slave *slave)
{
    return slave->state == SIM_DATA_EXCHANGE && profibus_station(slave->station)->dpv1_slave &&
           !slave->class1_closed && (slave->prm[DP_PRM_HEADER] & DP_PRM_DPV1_ENABLE);
}

bool sim_slave_init(struct sim_slave *slave, const struct station *station, struct sim_log log,
                    time_ns now)
{
    *slave = (struct sim_slave){.station = station, .log = log, .address = station->address};
    const struct profibus_station *own = profibus_station(station);
    slave->ident =
        own->dp.learn_ident && own->gsd != NULL ? own->gsd->ident : profibus_prm(station).ident;
    slave->firmware.next_fetch = TIME_NEVER;
    slave->acyclic.reply_delay = REPLY_DELAY;
    sim_callee_init(&slave->acyclic.callee, station);
    instrument_init(&slave->instrument, station, now);
    if (!sim_records_init(&slave->acyclic.records, &slave->instrument)) {
        return false;
    }
    sim_slave_power_cycle(slave, now);
    return true;
}

void sim_slave_free(struct sim_slave *slave)
{
    sim_records_free(&slave->acyclic.records);
}

bool sim_slave_has_alarm(const struct sim_slave *slave, uint8_t type)
{
    return sim_slave_has_class1(slave) && dp_alarm_is_enabled(type, slave->prm[DP_PRM_HEADER + 1]);
}

bool sim_slave_raise_alarm(struct sim_slave *slave, uint8_t type, uint8_t slot)
{
    bool raised =
        sim_slave_has_alarm(slave, type) && sim_acyclic_raise_alarm(&slave->acyclic, type, slot);
    slave->diag_is_new |= raised;
    slave->alarms_raised += raised;
    return raised;
}

void sim_slave_queue_alarms(struct sim_slave *slave, unsigned count)
{
    enum {
        SPECIFIER = 3
    };
    slave->queued_alarms += count;
    if (slave->queued_alarms > 0 && sim_slave_raise_alarm(slave, DP_ALARM_PROCESS, 1)) {
        slave->acyclic.alarm[SPECIFIER] = DP_CHANGE_CAME;
        slave->queued_alarms--;
    }
}

bool sim_slave_is_searching(struct sim_slave *slave, time_ns requests_since, time_ns now)
{
    if (slave->search_time == 0) {
        return false;
    }
    sim_slave_check_watchdog(slave, now);
    return slave->state == SIM_WAIT_PRM &&
           now < time_later(requests_since, slave->off_until) + slave->search_time;
}

void sim_slave_power_cycle(struct sim_slave *slave, time_ns now)
{
    sim_slave_wait_for_parameters(slave, 0, NULL, now);
    instrument_restart(&slave->instrument, now);
    sim_records_power_up(&slave->acyclic.records);
    memset(slave->acyclic.connections, 0, sizeof slave->acyclic.connections);
    slave->last.valid = false;
    slave->firmware.next_fetch = TIME_NEVER;
    slave->off_until = time_later(slave->off_until, now);
}

void sim_slave_check_watchdog(struct sim_slave *slave, time_ns now)
{
    run_firmware(slave, now);
    if (now >= slave->acyclic.records.restart_at) {
        sim_slave_note(slave, "restarted");
        sim_slave_power_cycle(slave, now);
    }
    if (now >= slave->watchdog_expires) {
        sim_slave_wait_for_parameters(slave, 0, "watchdog expired; outputs are zero", now);
    }
}

static size_t encode_answer(const struct sim_slave *slave, const struct fdl_frame *request,
                            const struct sim_answer *answer, uint8_t *reply)
{
    bool has_data = answer->length > 0;
    bool short_ack = !has_data && answer->code == FDL_OK && fdl_code(request) != FDL_STATUS;
    struct fdl_frame frame = {.kind = short_ack ? FDL_SC : FDL_SD2,
                              .destination = request->source,
                              .source = slave->address,
                              .control = (uint8_t)answer->code,
                              .dsap = has_data ? request->ssap : FDL_NO_SAP,
                              .ssap = has_data ? request->dsap : FDL_NO_SAP,
                              .data = answer->data,
                              .length = answer->length};
    return fdl_frame_encode(&frame, reply);
}

static bool is_retry(struct sim_slave *slave, const struct fdl_frame *request)
{
    if (!slave->last.valid || slave->last.source != request->source ||
        !(request->control & FDL_FCV) || ((request->control ^ slave->last.control) & FDL_FCB)) {
        return false;
    }
    slave->violations += request->dsap != slave->last.dsap;
    return true;
}

size_t sim_slave_hear(struct sim_slave *slave, const struct fdl_frame *request, time_ns now,
                      uint8_t *reply)
{
    if (slave->absent || now < slave->off_until) {
        return 0;
    }
    sim_slave_check_watchdog(slave, now);
    struct sim_answer answer;
    answer.code = FDL_OK;
    answer.length = 0;
    unsigned function = fdl_code(request);
    if (function == FDL_SDN_HIGH || function == FDL_SDN_LOW) {
        if (request->dsap == DP_SAP_GLOBAL_CONTROL) {
            sim_slave_global_control(slave, request, now);
        }
        return 0;
    }
    if (request->destination != slave->address) {
        return 0;
    }
    if (function != FDL_SRD_HIGH && function != FDL_SRD_LOW) {
        answer.code = function == FDL_STATUS ? FDL_OK : FDL_RS;
        return encode_answer(slave, request, &answer, reply);
    }
    if (!is_retry(slave, request)) {
        answer.code = slave->refusal;
        if (slave->refusal == FDL_OK) {
            sim_slave_serve(slave, request, &answer, now);
        }
        slave->last.valid = true;
        slave->last.source = request->source;
        slave->last.control = request->control;
        slave->last.dsap = request->dsap;
        slave->last.size = encode_answer(slave, request, &answer, slave->last.reply);
    }
    uint32_t watchdog_ms = dp_prm_watchdog_ms(&slave->accepted);
    if (request->source == slave->master && watchdog_ms > 0) {
        slave->watchdog_expires = now + watchdog_ms * TIME_MS;
    }
    memcpy(reply, slave->last.reply, slave->last.size);
    return slave->last.size;
}

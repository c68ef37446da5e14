#include "stack/profibus/sim/reply.h"

#include <string.h>

#include "dp/status_block.h"

enum {
    MAX_NOISE = 4,
    ALARMS_IN_A_ROW = 3
};

struct reply {
    uint8_t bytes[2 * FDL_MAX_FRAME];
    size_t size;
    time_ns start;
};

static void strike_drive(struct sim_slave *slave, enum sim_fault fault, time_ns duration,
                         time_ns now)
{
    struct sim_drive *drive = &slave->instrument.drive;
    if (drive->ramp == 0) {
        return;
    }
    sim_drive_advance(drive, now);
    sim_slave_note(slave, fault == SIM_FAULT_DRIVE ? "fault" : "under local control");
    if (fault == SIM_FAULT_DRIVE) {
        sim_drive_fail(drive);
    } else {
        drive->local_until = now + duration;
    }
}

static void strike_slave(struct sim_slave *slave, enum sim_fault fault, time_ns duration,
                         time_ns now)
{
    if (fault == SIM_FAULT_POWER || fault == SIM_FAULT_OFF) {
        sim_slave_note(slave, fault == SIM_FAULT_OFF ? "switched off" : "power cycle");
        sim_slave_power_cycle(slave, now);
        slave->off_until = now + duration;
    } else if (fault == SIM_FAULT_DRIVE || fault == SIM_FAULT_LOCAL) {
        strike_drive(slave, fault, duration, now);
    } else if (fault == SIM_FAULT_NOT_READY) {
        slave->not_ready_until = now + duration;
    } else if ((fault == SIM_FAULT_ALARM || fault == SIM_FAULT_ALARMS) &&
               !sim_slave_has_alarm(slave, DP_ALARM_PROCESS)) {
        sim_slave_note(slave, "no alarm, since process alarms are not enabled now");
    } else if (fault == SIM_FAULT_ALARM) {
        sim_slave_raise_alarm(slave, DP_ALARM_PROCESS, 1);
    } else if (fault == SIM_FAULT_ALARMS) {
        sim_slave_queue_alarms(slave, ALARMS_IN_A_ROW);
    }
    slave->refusal = fault == SIM_FAULT_RR ? FDL_RR : fault == SIM_FAULT_RS ? FDL_RS : FDL_OK;
}

/* A well-formed frame, with a byte too many or too few. */
static void change_length(struct sim_faults *faults, struct reply *reply)
{
    uint8_t data[FDL_MAX_UNIT] = {0};
    struct fdl_frame frame;
    size_t size = 0;
    if (fdl_frame_decode(reply->bytes, reply->size, &frame, &size) == FDL_COMPLETE &&
        frame.dsap == FDL_NO_SAP && frame.length > 0) {
        frame.data = memcpy(data, frame.data, frame.length);
        frame.length = sim_faults_random(faults, 2) == 0 ? frame.length + 1 : frame.length - 1;
        reply->size = fdl_frame_encode(&frame, reply->bytes);
    }
}

static void add_noise(struct sim_faults *faults, struct reply *reply)
{
    size_t count = 1 + sim_faults_random(faults, MAX_NOISE);
    memmove(reply->bytes + count, reply->bytes, reply->size);
    reply->size += count;
    for (size_t i = 0; i < count; i++) {
        uint32_t draw = sim_faults_random(faults, 512);
        reply->bytes[i] = (uint8_t)(draw < 256 ? draw : draw % 2 * 0xFF);
    }
}

static void send_damaged(struct sim_wire *wire, struct reply *reply)
{
    size_t at = sim_faults_random(&wire->faults, (uint32_t)reply->size);
    reply->bytes[at] ^= (uint8_t)(1U << sim_faults_random(&wire->faults, 8));
    struct sim_burst *burst =
        sim_wire_send(wire, SIM_FROM_SLAVE, reply->bytes, reply->size, reply->start);
    /* Some adapters report the parity error, and some don't. */
    if (burst != NULL && sim_faults_random(&wire->faults, 2) == 0) {
        burst->damaged[at] = true;
    }
}

static void send_reply(struct sim_wire *wire, enum sim_fault fault, struct reply *reply)
{
    struct sim_faults *faults = &wire->faults;
    size_t first = reply->size;
    time_ns pause = fdl_bits_time(wire->baud, FDL_MIN_TSDR_BITS);
    switch (fault) {
    case SIM_FAULT_LOST:
        return;
    case SIM_FAULT_DAMAGED:
        send_damaged(wire, reply);
        return;
    case SIM_FAULT_SPLIT:
        first = 1 + sim_faults_random(faults, (uint32_t)reply->size);
        pause = wire->latency / 3;
        break;
    case SIM_FAULT_LATE:
        reply->start += wire->reply_timeout * (100 + sim_faults_random(faults, 50)) / 100;
        break;
    case SIM_FAULT_DUPLICATE:
        memcpy(reply->bytes + first, reply->bytes, first);
        reply->size *= 2;
        break;
    case SIM_FAULT_NOISE:
        add_noise(faults, reply);
        first = reply->size;
        break;
    case SIM_FAULT_LENGTH:
        change_length(faults, reply);
        first = reply->size;
        break;
    default:
        break;
    }
    struct sim_burst *burst =
        sim_wire_send(wire, SIM_FROM_SLAVE, reply->bytes, first, reply->start);
    if (burst != NULL) {
        burst->held_up = fault == SIM_FAULT_LATE;
        sim_wire_send(wire, SIM_FROM_SLAVE, reply->bytes + first, reply->size - first,
                      burst->start + fdl_bytes_time(wire->baud, first) + pause);
    }
}

/* The lasting ones only change the slave, and leave the request to the other rules. */
static struct sim_strike draw_fault(struct sim_wire *wire, size_t slave, time_ns now)
{
    for (;;) {
        struct sim_strike strike = sim_faults_draw(&wire->faults, slave, now);
        if (strike.fault == SIM_FAULT_SEARCH) {
            wire->slaves[slave].search_time = strike.duration;
        } else if (strike.fault == SIM_FAULT_FIRMWARE) {
            wire->slaves[slave].firmware.period = strike.duration;
        } else {
            return strike;
        }
    }
}

void sim_reply(struct sim_wire *wire, struct sim_adapter *from, size_t slave,
               const struct fdl_frame *request, time_ns now)
{
    struct sim_slave *self = &wire->slaves[slave];
    struct sim_strike strike = draw_fault(wire, slave, now);
    enum sim_fault fault = strike.fault;
    sim_adapter_strike(from, strike, now);
    if (fault == SIM_FAULT_DEAF) {
        return;
    }
    strike_slave(self, fault, strike.duration, now);
    if (sim_slave_is_searching(self, wire->requests_since, now)) {
        return;
    }
    struct reply reply;
    reply.size = sim_slave_hear(self, request, now, reply.bytes);
    uint32_t tsdr =
        self->accepted.min_tsdr > FDL_MIN_TSDR_BITS ? self->accepted.min_tsdr : FDL_MIN_TSDR_BITS;
    reply.start = now + fdl_bits_time(wire->baud, tsdr);
    if (reply.size > 0) {
        send_reply(wire, fault, &reply);
    }
}

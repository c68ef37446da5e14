#include "stack/sim/adapter.h"

#include <string.h>

static void make_room(struct sim_adapter *adapter)
{
    size_t kept = adapter->byte_end - adapter->first_byte;
    memmove(adapter->bytes, adapter->bytes + adapter->first_byte, kept);
    memmove(adapter->damaged, adapter->damaged + adapter->first_byte, kept);
    adapter->first_byte = 0;
    adapter->byte_end = kept;
}

bool sim_adapter_hear(struct sim_adapter *adapter, const uint8_t *bytes, const bool *damaged,
                      size_t length, time_ns now)
{
    if (adapter->chunk_count == 0) {
        adapter->first_chunk = adapter->first_byte = adapter->byte_end = 0;
    } else if (adapter->byte_end + length > SIM_ADAPTER_BYTES) {
        make_room(adapter);
    }
    if (adapter->chunk_count == SIM_ADAPTER_CHUNKS ||
        adapter->byte_end + length > SIM_ADAPTER_BYTES) {
        return false;
    }
    size_t place = (adapter->first_chunk + adapter->chunk_count++) % SIM_ADAPTER_CHUNKS;
    adapter->held[place].due = now + adapter->delay;
    adapter->held[place].length = length;
    memcpy(adapter->bytes + adapter->byte_end, bytes, length);
    memcpy(adapter->damaged + adapter->byte_end, damaged, length);
    adapter->byte_end += length;
    return true;
}

time_ns sim_adapter_deadline(const struct sim_adapter *adapter)
{
    return adapter->chunk_count == 0
               ? TIME_NEVER
               : time_later(adapter->held[adapter->first_chunk].due,
                            time_later(adapter->stalled_until, adapter->halted_until));
}

bool sim_adapter_hand_over(struct sim_adapter *adapter, time_ns now, struct sim_chunk *chunk)
{
    if (sim_adapter_deadline(adapter) > now) {
        return false;
    }
    chunk->bytes = adapter->bytes + adapter->first_byte;
    chunk->damaged = adapter->damaged + adapter->first_byte;
    chunk->length = adapter->held[adapter->first_chunk].length;
    adapter->first_byte += chunk->length;
    adapter->first_chunk = (adapter->first_chunk + 1) % SIM_ADAPTER_CHUNKS;
    adapter->chunk_count--;
    return true;
}

time_ns sim_adapter_send(struct sim_adapter *adapter, time_ns duration, time_ns now)
{
    if (adapter->delayed_requests > 0 && --adapter->delayed_requests == 0) {
        adapter->delay = 0;
    }
    if (now >= adapter->jammed_until) {
        return now;
    }
    /* What has piled up goes out without a pause. */
    time_ns start = adapter->jammed_until;
    adapter->jammed_until += duration;
    return start;
}

void sim_adapter_strike(struct sim_adapter *adapter, struct sim_strike strike, time_ns now)
{
    time_ns end = now + strike.duration;
    if (strike.fault == SIM_FAULT_STALL) {
        adapter->stalled_until = time_later(adapter->stalled_until, end);
    } else if (strike.fault == SIM_FAULT_JAM) {
        adapter->jammed_until = time_later(adapter->jammed_until, end);
    } else if (strike.fault == SIM_FAULT_STANDSTILL) {
        adapter->halted_until = time_later(adapter->halted_until, end);
    } else if (strike.fault == SIM_FAULT_DELAY) {
        adapter->delay = strike.duration;
        adapter->delayed_requests = strike.by_chance ? SIM_DELAYED_REQUESTS : 0;
    }
}

#include "stack/profibus/sim/calls.h"

#include <stdio.h>
#include <string.h>

#include "dpv1/parameter.h"
#include "stack/profibus/bench/settings.h"

enum {
    EARLY_READS = 2, /* as if it lay in slow storage */
    OFFERS_IM1_TO_4 = 0x1E
};

void sim_callee_init(struct sim_callee *callee, const struct station *station)
{
    char text[DPV1_IM_DATA_LENGTH + 1];
    *callee = (struct sim_callee){0};
    uint8_t *plate = callee->im[0];
    snprintf((char *)plate + 2, 37, "%-20s%-3s%-13u", "pbdp simulator", "SIM", station->address);
    memcpy(plate + 38, (const uint8_t[]){0, 1, 'V', 1, 0, 0}, 6);
    bytes_put(plate + 50, 2, 0x0101);
    bytes_put(plate + 52, 2, OFFERS_IM1_TO_4);
    snprintf(text, sizeof text, "%-32.32s%-22s", station->name, "pbdp simulator");
    memcpy(callee->im[1], text, DPV1_IM_DATA_LENGTH);
    memset(callee->im[2], ' ', strlen("YYYY-MM-DD HH:MM"));
    memset(callee->im[3], ' ', DPV1_IM_DATA_LENGTH);
    sim_parameters_init(&callee->parameters, station);
}

bool sim_is_call(const struct sim_records *records, uint8_t slot, uint8_t index)
{
    const struct station *station = records->instrument->station;
    if (index == DPV1_PARAMETER_INDEX) {
        return sim_has_parameters(station) &&
               slot == profibus_station(station)->file_parameters.slot;
    }
    return (station->profile == NULL || station->profile->object_count == 0) &&
           slot == DPV1_IM_SLOT && index == DPV1_IM_INDEX;
}

static uint8_t call_im(struct sim_call *call, struct sim_callee *callee,
                       const struct record *request)
{
    bool change = request->length == DPV1_IM0_LENGTH;
    uint32_t number = bytes_get(request->bytes, DPV1_IM_CALL_LENGTH) -
                      bytes_get(dpv1_im0_call, DPV1_IM_CALL_LENGTH);
    if ((!change && request->length != DPV1_IM_CALL_LENGTH) || number > DPV1_LAST_IM) {
        return DPV1_INVALID_RANGE;
    }
    if (change && number == 0) {
        return DPV1_ACCESS_DENIED;
    }
    if (change) {
        memcpy(callee->im[number], request->bytes + DPV1_IM_DATA_OFFSET, DPV1_IM_DATA_LENGTH);
    }
    call->early_reads = number > 0 ? EARLY_READS : 0;
    call->answer.length = change ? DPV1_IM_CALL_LENGTH : DPV1_IM0_LENGTH;
    memcpy(call->answer.bytes, request->bytes, DPV1_IM_CALL_LENGTH);
    memcpy(call->answer.bytes + DPV1_IM_DATA_OFFSET, callee->im[number], DPV1_IM_DATA_LENGTH);
    return 0;
}

static uint8_t call_drive(struct sim_call *call, struct sim_callee *callee,
                          const struct instrument *instrument, const struct record *request)
{
    struct dpv1_parameters job;
    if (!dpv1_parameters_decode(request->bytes, request->length, true, &job)) {
        return DPV1_INVALID_RANGE;
    }
    call->early_reads = job.write ? EARLY_READS : 1;
    sim_parameters_answer(&callee->parameters, instrument, &job, &call->answer);
    return 0;
}

uint8_t sim_call_write(struct sim_call *call, struct sim_callee *callee,
                       struct sim_records *records, uint8_t index, const struct record *request)
{
    *call = (struct sim_call){.index = index};
    uint8_t refusal = index == DPV1_IM_INDEX
                          ? call_im(call, callee, request)
                          : call_drive(call, callee, records->instrument, request);
    records->calls += refusal == 0;
    return refusal;
}

uint8_t sim_call_read(struct sim_call *call, uint8_t index, struct record *answer)
{
    if (index != call->index) {
        return DPV1_STATE_CONFLICT;
    }
    if (call->early_reads > 0) {
        call->early_reads--;
        return DPV1_STATE_CONFLICT;
    }
    *answer = call->answer;
    call->answer.length = 0;
    return answer->length > 0 ? 0 : DPV1_STATE_CONFLICT;
}

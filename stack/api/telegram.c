#include <pbdp/telegram.h>
#include <stdio.h>

#include "dpv1/pdu.h"
#include "stack/api/names.h"
#include "stack/api/status.h"
#include "stack/bus/bus.h"
#include "stack/fieldbus.h"
#include "stack/profibus/bench/settings.h"
#include "stack/profibus/driver/words.h"

enum {
    REFUSAL = 0x80
};

pbdp_status pbdp_get_data_unit(pbdp_bus *bus, const char *station, pbdp_data_unit unit,
                               uint8_t *bytes, size_t capacity, size_t *length)
{
    if (length == NULL || (*length = 0, bus == NULL || station == NULL || bytes == NULL)) {
        return API_NULL_ARGUMENT;
    }
    size_t index = 0;
    if (!api_find_station(bus, station, &index)) {
        return PBDP_BAD_CALL;
    }
    const struct station *own = &bus_bench(bus)->stations[index];
    struct error error;
    if (!fieldbus_require(own->bus->fieldbus, PROTOCOL_PROFIBUS, __func__, NULL, &error)) {
        return api_result(PBDP_BAD_CALL, &error);
    }
    const struct dp_slave_config *dp = &profibus_station(own)->dp;
    switch (unit) {
    case PBDP_SET_PRM:
        return api_give_bytes(dp->prm, dp->prm_length, bytes, capacity, length);
    case PBDP_CHK_CFG:
        return api_give_bytes(dp->cfg, dp->cfg_length, bytes, capacity, length);
    case PBDP_INITIAL_OUTPUTS:
        return api_give_bytes(own->initial_outputs, own->output_length, bytes, capacity, length);
    case PBDP_EXT_SET_PRM:
        return api_give_bytes(dp->ext_prm, dp->ext_prm_length, bytes, capacity, length);
    default:
        return api_fail(PBDP_BAD_CALL, "%d is no data unit", (int)unit);
    }
}

static bool is_sap(int sap)
{
    return sap >= PBDP_NO_SAP && sap <= UINT8_MAX;
}

pbdp_status pbdp_frame_encode(const pbdp_frame *frame, uint8_t *bytes, size_t capacity,
                              size_t *length)
{
    if (length == NULL || (*length = 0, frame == NULL || bytes == NULL) ||
        (frame->data == NULL && frame->length > 0)) {
        return API_NULL_ARGUMENT;
    }
    if ((unsigned)frame->kind > PBDP_SC || frame->destination > FDL_BROADCAST ||
        frame->source >= FDL_BROADCAST || !is_sap(frame->dsap) || !is_sap(frame->ssap)) {
        return api_fail(PBDP_BAD_CALL, "the frame's kind, an address or a SAP is out of range");
    }
    uint8_t encoded[FDL_MAX_FRAME];
    struct fdl_frame own = {(enum fdl_kind)frame->kind,
                            frame->destination,
                            frame->source,
                            frame->control,
                            frame->dsap,
                            frame->ssap,
                            frame->data,
                            frame->length};
    size_t size = fdl_frame_encode(&own, encoded);
    if (fdl_frame_decode(encoded, size, &own, &size) != FDL_COMPLETE ||
        (frame->kind != PBDP_SD2 && (pbdp_frame_kind)own.kind != frame->kind) ||
        own.length != frame->length) {
        return api_fail(
            PBDP_BAD_CALL,
            "the fields don't fit that kind of frame: SD1, SC and the token have no data, "
            "SD3 has 8 bytes and SD2 up to 246, SAPs included");
    }
    return api_give_bytes(encoded, size, bytes, capacity, length);
}

pbdp_status pbdp_frame_decode(const uint8_t *bytes, size_t length, pbdp_frame *frame, size_t *used)
{
    if (bytes == NULL || frame == NULL) {
        return API_NULL_ARGUMENT;
    }
    struct fdl_frame own;
    size_t size = 0;
    enum fdl_verdict verdict = fdl_frame_decode(bytes, length, &own, &size);
    if (verdict != FDL_COMPLETE) {
        return api_fail(PBDP_BAD_CALL, "%s",
                        verdict == FDL_INCOMPLETE     ? "the frame is cut short"
                        : verdict == FDL_BAD_CHECKSUM ? "the frame's checksum is wrong"
                                                      : "these bytes are no frame");
    }
    *frame = (pbdp_frame){(pbdp_frame_kind)own.kind,
                          own.destination,
                          own.source,
                          own.control,
                          own.dsap,
                          own.ssap,
                          own.data,
                          own.length};
    API_GIVE(used, size);
    return PBDP_OK;
}

pbdp_status pbdp_prm_encode(const pbdp_prm *prm, uint8_t *bytes, size_t capacity, size_t *length)
{
    if (length == NULL || (*length = 0, prm == NULL || bytes == NULL) ||
        (prm->user == NULL && prm->user_length > 0)) {
        return API_NULL_ARGUMENT;
    }
    uint8_t encoded[DP_MAX_PRM];
    struct dp_prm own = {prm->status,     {prm->watchdog_factors[0], prm->watchdog_factors[1]},
                         prm->min_tsdr,   prm->ident,
                         prm->groups,     prm->user,
                         prm->user_length};
    size_t size = dp_prm_encode(&own, encoded);
    return size > 0 ? api_give_bytes(encoded, size, bytes, capacity, length)
                    : api_fail(PBDP_BAD_CALL, "the user parameters are longer than %d bytes",
                               DP_MAX_USER_PRM);
}

pbdp_status pbdp_prm_decode(const uint8_t *bytes, size_t length, pbdp_prm *prm)
{
    if (bytes == NULL || prm == NULL) {
        return API_NULL_ARGUMENT;
    }
    struct dp_prm own;
    if (!dp_prm_decode(bytes, length, &own)) {
        return api_fail(PBDP_BAD_CALL, "Set_Prm has %d to %d bytes, not %zu", DP_PRM_HEADER,
                        DP_MAX_PRM, length);
    }
    *prm = (pbdp_prm){own.status,     {own.watchdog_factors[0], own.watchdog_factors[1]},
                      own.min_tsdr,   own.ident,
                      own.groups,     own.user,
                      own.user_length};
    return PBDP_OK;
}

pbdp_status pbdp_cfg_decode(const uint8_t *bytes, size_t length, size_t *inputs, size_t *outputs)
{
    if (bytes == NULL || inputs == NULL || outputs == NULL) {
        return API_NULL_ARGUMENT;
    }
    struct dp_cfg_totals totals;
    if (!dp_cfg_measure(bytes, length, &totals)) {
        return api_fail(PBDP_BAD_CALL, "identifier %zu is cut short", totals.identifiers + 1);
    }
    if (length > DP_MAX_CFG || totals.inputs > DP_MAX_DATA || totals.outputs > DP_MAX_DATA) {
        return api_fail(PBDP_BAD_CALL,
                        "%zu bytes of identifiers, for %zu of inputs and %zu of outputs; the limit "
                        "for each is %d",
                        length, totals.inputs, totals.outputs, DP_MAX_DATA);
    }
    *inputs = totals.inputs;
    *outputs = totals.outputs;
    return PBDP_OK;
}

pbdp_status pbdp_diag_decode(const uint8_t *bytes, size_t length, pbdp_diag *diag)
{
    if (bytes == NULL || diag == NULL) {
        return API_NULL_ARGUMENT;
    }
    struct dp_diag own;
    if (!dp_diag_decode(bytes, length, &own)) {
        return api_fail(PBDP_BAD_CALL, "a diagnosis has %d to %d bytes, not %zu", DP_DIAG_HEADER,
                        DP_MAX_DIAG, length);
    }
    struct error text;
    describe_diagnosis(own, NULL, &text);
    *diag = (pbdp_diag){
        {bytes[0], bytes[1], bytes[2]}, own.master, own.ident, own.blocks, own.blocks_length, ""};
    snprintf(diag->text, sizeof diag->text, "%.1023s", text.text);
    return PBDP_OK;
}

static bool is_record_function(unsigned function)
{
    return function == DPV1_READ || function == DPV1_WRITE || function == DPV1_TRANSPORT;
}

pbdp_status pbdp_dpv1_encode(const pbdp_dpv1 *unit, pbdp_direction direction, uint8_t *bytes,
                             size_t capacity, size_t *length)
{
    if (length == NULL || (*length = 0, unit == NULL || bytes == NULL)) {
        return API_NULL_ARGUMENT;
    }
    if ((unsigned)direction > PBDP_REPLY) {
        return api_fail(PBDP_BAD_CALL, "%d is no direction", (int)direction);
    }
    bool request = direction == PBDP_REQUEST;
    struct dpv1_pdu own = {.function = (enum dpv1_function)(unit->function & ~REFUSAL),
                           .negative = (unit->function & REFUSAL) != 0,
                           .error = {unit->error[0], unit->error[1], unit->error[2]},
                           .slot = unit->slot,
                           .index = unit->index,
                           .length = unit->length,
                           .data = unit->data};
    bool lacks_data = !own.negative && dpv1_carries_data(own.function, request) &&
                      own.data == NULL && own.length > 0;
    if (!is_record_function(own.function) || (own.negative && request) || lacks_data ||
        own.length > DPV1_MAX_DATA) {
        return api_fail(
            PBDP_BAD_CALL,
            "the unit needs a function of 5E, 5F or 51, and its data, of 240 bytes at most");
    }
    uint8_t encoded[DPV1_MAX_PDU];
    return api_give_bytes(encoded, dpv1_encode(&own, request, encoded), bytes, capacity, length);
}

pbdp_status pbdp_dpv1_decode(const uint8_t *bytes, size_t length, pbdp_direction direction,
                             pbdp_dpv1 *unit)
{
    if (bytes == NULL || unit == NULL) {
        return API_NULL_ARGUMENT;
    }
    if ((unsigned)direction > PBDP_REPLY) {
        return api_fail(PBDP_BAD_CALL, "%d is no direction", (int)direction);
    }
    struct dpv1_pdu own;
    if (!dpv1_decode(bytes, length, direction == PBDP_REQUEST, &own) ||
        !is_record_function(own.function)) {
        return api_fail(PBDP_BAD_CALL, "these bytes are no whole DPV1 read, write or transport");
    }
    uint8_t encoded[DPV1_MAX_PDU];
    size_t size = dpv1_encode(&own, direction == PBDP_REQUEST, encoded);
    if (size != length) {
        return api_fail(PBDP_BAD_CALL, "the unit has %zu bytes by its header, not %zu", size,
                        length);
    }
    *unit = (pbdp_dpv1){bytes[0],   own.slot, own.index,
                        own.length, own.data, {own.error[0], own.error[1], own.error[2]}};
    return PBDP_OK;
}

#include "stack/profibus/name_plate.h"

#include <string.h>

#define PATIENCE TIME_SECOND

pbdp_status access_read_im0(struct access *access, struct dpv1_im0 *im0, struct error *error)
{
    struct record *data = &access->last.data;
    access->last = (struct transfer){
        .kind = TRANSFER_WRITE,
        .address = {DPV1_IM_SLOT, DPV1_IM_INDEX},
        .data.length = sizeof dpv1_im0_call,
        .call = {.answer_length = DPV1_IM0_LENGTH, .patience = PATIENCE, .only_asks = true}};
    memcpy(data->bytes, dpv1_im0_call, data->length);
    pbdp_status status = access_transfer(access, error);
    if (status == PBDP_OK && !dpv1_im0_decode(data->bytes, data->length, im0)) {
        error_set(error, NOWHERE, "its record is no I&M0: %s",
                  hex_spaced(data->bytes, data->length).text);
        access_blame_limit(access, error);
        status = PBDP_DEVICE_FAILED;
    }
    return status;
}

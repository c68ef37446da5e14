#include "dpv1/im0.h"

const uint8_t dpv1_im0_call[DPV1_IM_CALL_LENGTH] = {0x08, 0x00, 0xFD, 0xE8};

static char visible(uint8_t byte)
{
    return (char)(byte >= ' ' && byte <= '~' ? byte : '?');
}

void dpv1_im_text(char *text, const uint8_t *bytes, size_t length)
{
    while (length > 0 && (bytes[length - 1] == ' ' || bytes[length - 1] == 0)) {
        length--;
    }
    for (size_t i = 0; i < length; i++) {
        text[i] = visible(bytes[i]);
    }
    text[length] = '\0';
}

void dpv1_im_put_call(unsigned number, uint8_t *bytes)
{
    bytes_put(bytes, DPV1_IM_CALL_LENGTH, bytes_get(dpv1_im0_call, DPV1_IM_CALL_LENGTH) + number);
}

bool dpv1_im_is_record(unsigned number, const uint8_t *data, size_t length)
{
    uint8_t call[DPV1_IM_CALL_LENGTH];
    dpv1_im_put_call(number, call);
    /* Some firmware answers with the two bytes of the record's number swapped. */
    const uint8_t swapped[] = {call[0], call[1], call[3], call[2]};
    return length >= DPV1_IM0_LENGTH && (bytes_equal(data, sizeof call, call, sizeof call) ||
                                         bytes_equal(data, sizeof call, swapped, sizeof call));
}

bool dpv1_im0_decode(const uint8_t *data, size_t length, struct dpv1_im0 *im0)
{
    if (!dpv1_im_is_record(0, data, length)) {
        return false;
    }
    *im0 = (struct dpv1_im0){
        .manufacturer = bytes_get16(data + 14),
        .hardware_revision = bytes_get16(data + 52),
        .software_prefix = visible(data[54]),
        .software_revision = {data[55], data[56], data[57]},
        .revision_counter = bytes_get16(data + 58),
        .profile = bytes_get16(data + 60),
        .profile_type = bytes_get16(data + 62),
        .version = bytes_get16(data + 64),
        .supported_records = bytes_get16(data + 66),
    };
    dpv1_im_text(im0->order_number, data + 16, sizeof im0->order_number - 1);
    dpv1_im_text(im0->serial_number, data + 36, sizeof im0->serial_number - 1);
    return true;
}

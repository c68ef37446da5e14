/* I&M0, a device's electronic name plate, and the frame that I&M1 to 4 share with it. Each is read
 * after a write that calls it up. */
#ifndef DPV1_IM0_H
#define DPV1_IM0_H

#include "dpv1/job.h"

enum {
    DPV1_IM_SLOT = 0,
    DPV1_IM_INDEX = 255,
    DPV1_IM_CALL_LENGTH = 4,
    DPV1_IM0_LENGTH = 68,     /* as have the others */
    DPV1_IM_DATA_OFFSET = 14, /* after the call and the vendor's bytes */
    DPV1_IM_DATA_LENGTH = 54,
    DPV1_LAST_IM = 4
};

extern const uint8_t dpv1_im0_call[DPV1_IM_CALL_LENGTH];

/* Texts are ASCII without their padding, and with '?' for any other byte. */
struct dpv1_im0 {
    uint16_t manufacturer;
    char order_number[21];
    char serial_number[17];
    uint16_t hardware_revision;
    char software_prefix;
    uint8_t software_revision[3];
    uint16_t revision_counter;
    uint16_t profile;
    uint16_t profile_type;
    uint16_t version;
    uint16_t supported_records;
};

void dpv1_im_put_call(unsigned number, uint8_t *bytes);
/* Whether the data is the whole of that I&M record. */
bool dpv1_im_is_record(unsigned number, const uint8_t *data, size_t length);
/* A field as such a text, which needs room for one character more. */
void dpv1_im_text(char *text, const uint8_t *bytes, size_t length);

bool dpv1_im0_decode(const uint8_t *data, size_t length, struct dpv1_im0 *im0);

#endif

/* PROFIdrive's parameter access: the requests written to record 47, and the responses read there.
 */
#ifndef DPV1_PARAMETER_H
#define DPV1_PARAMETER_H

#include "dpv1/pdu.h"

enum {
    DPV1_PARAMETER_INDEX = 47,
    DPV1_MAX_PARAMETERS = 39, /* whose addresses fit in one record */
    DPV1_MAX_ELEMENTS = 234
};

/* The bits of a request's header that its response repeats: reference, kind and axis. */
#define DPV1_PARAMETER_ECHO 0xFF7FFF00U

enum dpv1_attribute {
    DPV1_ATTRIBUTE_VALUE = 0x10,
    DPV1_ATTRIBUTE_DESCRIPTION = 0x20,
    DPV1_ATTRIBUTE_TEXT = 0x30
};

enum dpv1_format {
    DPV1_FORMAT_INT8 = 0x02,
    DPV1_FORMAT_INT16 = 0x03,
    DPV1_FORMAT_INT32 = 0x04,
    DPV1_FORMAT_UINT8 = 0x05,
    DPV1_FORMAT_UINT16 = 0x06,
    DPV1_FORMAT_UINT32 = 0x07,
    DPV1_FORMAT_FLOAT = 0x08,
    DPV1_FORMAT_TEXT = 0x09,
    DPV1_FORMAT_OCTETS = 0x0A,
    DPV1_FORMAT_ZERO = 0x40, /* a write that worked, beside one that failed */
    DPV1_FORMAT_BYTE = 0x41,
    DPV1_FORMAT_WORD = 0x42,
    DPV1_FORMAT_DOUBLE_WORD = 0x43,
    DPV1_FORMAT_ERROR = 0x44 /* its values are the code, and maybe a detail */
};

enum dpv1_parameter_error {
    DPV1_NO_SUCH_PARAMETER = 0x00,
    DPV1_PARAMETER_READ_ONLY = 0x01,
    DPV1_PARAMETER_OUT_OF_RANGE = 0x02,
    DPV1_NO_SUCH_ELEMENT = 0x03,
    DPV1_NO_ARRAY = 0x04,
    DPV1_WRONG_TYPE = 0x05,
    DPV1_RESPONSE_TOO_LONG = 0x15,
    DPV1_WRONG_ADDRESS = 0x16,
    DPV1_WRONG_VALUE_COUNT = 0x18,
    DPV1_NO_SUCH_AXIS = 0x19,
    DPV1_FIRST_VENDOR_ERROR = 0x65
};

struct dpv1_parameter_address {
    uint8_t attribute;
    uint8_t elements; /* 0 if it is no array */
    uint16_t number;
    uint16_t subindex;
};

struct dpv1_values {
    uint8_t format;
    uint8_t count;
    const uint8_t *data;
    size_t length; /* without padding; for an unknown format, all the rest of the record */
};

/* Only a request has addresses. A read request has no values, nor has a good write's response. */
struct dpv1_parameters {
    uint8_t reference;
    bool write;
    bool failed;
    uint8_t axis;
    uint8_t count;
    struct dpv1_parameter_address addresses[DPV1_MAX_PARAMETERS];
    struct dpv1_values values[DPV1_MAX_PARAMETERS];
};

/* Of one value; 0 for an unknown format, and for the one without values. */
size_t dpv1_format_width(uint8_t format);

bool dpv1_parameters_have_values(const struct dpv1_parameters *message, bool request);

/* Needs room for DPV1_MAX_DATA bytes. Returns the length, or 0 if it doesn't fit. */
size_t dpv1_parameters_encode(const struct dpv1_parameters *message, bool request, uint8_t *bytes);

/* The values point into the bytes. Only the last of them may have an unknown format. */
bool dpv1_parameters_decode(const uint8_t *bytes, size_t length, bool request,
                            struct dpv1_parameters *message);

/* Whether a response has nothing after its header but padding, or the block that says "done". */
bool dpv1_parameters_confirm_write(const uint8_t *bytes, size_t length);

/* NULL where the code is the vendor's, or unknown. */
const char *dpv1_parameter_error_text(uint16_t code);

#endif

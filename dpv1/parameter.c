#include "dpv1/parameter.h"

enum {
    HEADER = 4,
    ADDRESS = 6,
    VALUES_HEADER = 2,
    KIND_READ = 0x01,
    KIND_WRITE = 0x02,
    KIND_FAILED = 0x80
};

size_t dpv1_format_width(uint8_t format)
{
    switch (format) {
    case DPV1_FORMAT_INT8:
    case DPV1_FORMAT_UINT8:
    case DPV1_FORMAT_TEXT:
    case DPV1_FORMAT_OCTETS:
    case DPV1_FORMAT_BYTE:
        return 1;
    case DPV1_FORMAT_INT16:
    case DPV1_FORMAT_UINT16:
    case DPV1_FORMAT_WORD:
    case DPV1_FORMAT_ERROR:
        return 2;
    case DPV1_FORMAT_INT32:
    case DPV1_FORMAT_UINT32:
    case DPV1_FORMAT_FLOAT:
    case DPV1_FORMAT_DOUBLE_WORD:
        return 4;
    default:
        return 0;
    }
}

bool dpv1_parameters_have_values(const struct dpv1_parameters *message, bool request)
{
    return request ? message->write : !message->write || message->failed;
}

size_t dpv1_parameters_encode(const struct dpv1_parameters *message, bool request, uint8_t *bytes)
{
    if (message->count == 0 || message->count > DPV1_MAX_PARAMETERS) {
        return 0;
    }
    bytes[0] = message->reference;
    bytes[1] = (message->write ? KIND_WRITE : KIND_READ) | (message->failed ? KIND_FAILED : 0);
    bytes[2] = message->axis;
    bytes[3] = message->count;
    size_t at = HEADER;
    for (size_t i = 0; request && i < message->count; i++, at += ADDRESS) {
        const struct dpv1_parameter_address *address = &message->addresses[i];
        bytes[at] = address->attribute;
        bytes[at + 1] = address->elements;
        bytes_put(bytes + at + 2, 2, address->number);
        bytes_put(bytes + at + 4, 2, address->subindex);
    }
    for (size_t i = 0; dpv1_parameters_have_values(message, request) && i < message->count; i++) {
        const struct dpv1_values *values = &message->values[i];
        if (at + VALUES_HEADER + values->length > DPV1_MAX_DATA) {
            return 0;
        }
        bytes[at++] = values->format;
        bytes[at++] = values->count;
        bytes_copy(bytes + at, values->data, values->length);
        at += values->length;
        if (at % 2 != 0) {
            bytes[at++] = 0;
        }
    }
    return at;
}

/* The last block's padding may be missing. */
static bool decode_values(const uint8_t *bytes, size_t length, size_t *at, bool last,
                          struct dpv1_values *values)
{
    if (*at + VALUES_HEADER > length) {
        return false;
    }
    *values = (struct dpv1_values){bytes[*at], bytes[*at + 1], bytes + *at + VALUES_HEADER, 0};
    size_t rest = length - *at - VALUES_HEADER;
    size_t width = dpv1_format_width(values->format);
    bool known = width > 0 || values->format == DPV1_FORMAT_ZERO;
    values->length = known ? width * values->count : rest;
    *at += VALUES_HEADER + values->length + values->length % 2;
    return (known || last) && values->length <= rest &&
           (values->format != DPV1_FORMAT_ERROR || values->count > 0);
}

bool dpv1_parameters_decode(const uint8_t *bytes, size_t length, bool request,
                            struct dpv1_parameters *message)
{
    if (length < HEADER || length > DPV1_MAX_DATA) {
        return false;
    }
    unsigned kind = request ? bytes[1] : bytes[1] & (KIND_FAILED - 1U);
    *message = (struct dpv1_parameters){.reference = bytes[0],
                                        .write = kind == KIND_WRITE,
                                        .failed = kind != bytes[1],
                                        .axis = bytes[2],
                                        .count = bytes[3]};
    size_t at = HEADER + (request ? (size_t)ADDRESS * message->count : 0);
    if ((kind != KIND_READ && kind != KIND_WRITE) || message->count == 0 ||
        message->count > DPV1_MAX_PARAMETERS || at > length) {
        return false;
    }
    for (size_t i = 0; request && i < message->count; i++) {
        const uint8_t *address = bytes + HEADER + ADDRESS * i;
        message->addresses[i] = (struct dpv1_parameter_address){
            address[0], address[1], bytes_get16(address + 2), bytes_get16(address + 4)};
    }
    /* An error block counts even where the header fails to announce it. */
    message->failed |= !request && at < length && bytes[at] == DPV1_FORMAT_ERROR;
    for (size_t i = 0; dpv1_parameters_have_values(message, request) && i < message->count; i++) {
        if (!decode_values(bytes, length, &at, i + 1 == message->count, &message->values[i])) {
            return false;
        }
    }
    return true;
}

bool dpv1_parameters_confirm_write(const uint8_t *bytes, size_t length)
{
    size_t at = HEADER;
    if (length >= HEADER + VALUES_HEADER && bytes[at] == DPV1_FORMAT_ZERO) {
        at++;
    }
    while (at < length && bytes[at] == 0) {
        at++;
    }
    return at == length;
}

const char *dpv1_parameter_error_text(uint16_t code)
{
    static const char *const texts[] = {
        [0x00] = "the drive has no such parameter",
        [0x01] = "the parameter is read-only",
        [0x02] = "the value is outside the parameter's range",
        [0x03] = "the array has no such element",
        [0x04] = "the parameter is no array",
        [0x05] = "the value has the wrong type",
        [0x06] = "the parameter can only be reset to 0",
        [0x07] = "the description cannot be changed",
        [0x09] = "the parameter has no description",
        [0x0B] = "this master has no right to change parameters",
        [0x0F] = "the parameter has no texts",
        [0x11] = "the drive's present state doesn't allow it",
        [0x14] = "the value is not among those that the parameter takes",
        [0x15] = "the answer would be too long",
        [0x16] = "the drive doesn't take the parameter's address in this form",
        [0x17] = "the drive doesn't take this format",
        [0x18] = "the number of values doesn't fit the number of elements",
        [0x19] = "the drive has no such axis",
    };
    return code < COUNT_OF(texts) ? texts[code] : NULL;
}

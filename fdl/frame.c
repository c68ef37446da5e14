#include "fdl/frame.h"

enum {
    START_SD1 = 0x10,
    START_SD2 = 0x68,
    START_SD3 = 0xA2,
    START_TOKEN = 0xDC,
    SHORT_ACK = 0xE5,
    END = 0x16,
    HAS_SAP = 0x80,
    ADDRESS_MASK = 0x7F,
    HEADER = 3, /* DA, SA, FC */
    SD2_PREFIX = 4,
    TRAILER = 2,
    SD3_UNIT = 8,
    TOKEN_SIZE = 3,
};

static uint8_t checksum(const uint8_t *bytes, size_t length)
{
    unsigned sum = 0;
    for (size_t i = 0; i < length; i++) {
        sum += bytes[i];
    }
    return (uint8_t)sum;
}

size_t fdl_frame_size(size_t unit_length)
{
    return (unit_length == 0 ? 1U : SD2_PREFIX) + HEADER + unit_length + TRAILER;
}

static size_t encode_prefix(enum fdl_kind kind, size_t unit, uint8_t *bytes)
{
    if (unit == 0 || (kind == FDL_SD3 && unit == SD3_UNIT)) {
        bytes[0] = unit == 0 ? START_SD1 : START_SD3;
        return 1;
    }
    bytes[0] = bytes[3] = START_SD2;
    bytes[1] = bytes[2] = (uint8_t)(HEADER + unit);
    return SD2_PREFIX;
}

size_t fdl_frame_encode(const struct fdl_frame *frame, uint8_t *bytes)
{
    if (frame->kind == FDL_SC) {
        bytes[0] = SHORT_ACK;
        return 1;
    }
    if (frame->kind == FDL_TOKEN) {
        bytes[0] = START_TOKEN;
        bytes[1] = frame->destination;
        bytes[2] = frame->source;
        return TOKEN_SIZE;
    }
    bool has_dsap = frame->dsap != FDL_NO_SAP;
    bool has_ssap = frame->ssap != FDL_NO_SAP;
    size_t unit = frame->length + has_dsap + has_ssap;
    if (frame->length > FDL_MAX_UNIT || unit > FDL_MAX_UNIT) {
        return 0;
    }
    uint8_t *body = bytes + encode_prefix(frame->kind, unit, bytes);
    uint8_t *next = body;
    *next++ = (uint8_t)(frame->destination | (has_dsap ? HAS_SAP : 0));
    *next++ = (uint8_t)(frame->source | (has_ssap ? HAS_SAP : 0));
    *next++ = frame->control;
    if (has_dsap) {
        *next++ = (uint8_t)frame->dsap;
    }
    if (has_ssap) {
        *next++ = (uint8_t)frame->ssap;
    }
    bytes_copy(next, frame->data, frame->length);
    next += frame->length;
    *next++ = checksum(body, HEADER + unit);
    *next++ = END;
    return (size_t)(next - bytes);
}

static enum fdl_verdict decode_body(const uint8_t *bytes, size_t length, size_t prefix, size_t unit,
                                    struct fdl_frame *frame, size_t *size)
{
    *size = prefix + HEADER + unit + TRAILER;
    if (length < *size) {
        return FDL_INCOMPLETE;
    }
    if (bytes[*size - 1] != END) {
        return FDL_NOT_A_FRAME;
    }
    const uint8_t *body = bytes + prefix;
    frame->destination = body[0] & ADDRESS_MASK;
    frame->source = body[1] & ADDRESS_MASK;
    frame->control = body[2];
    if (checksum(body, HEADER + unit) != body[HEADER + unit]) {
        return FDL_BAD_CHECKSUM;
    }
    size_t saps = (size_t)(body[0] >> 7) + (size_t)(body[1] >> 7);
    if (saps > unit) {
        return FDL_NOT_A_FRAME;
    }
    frame->dsap = (body[0] & HAS_SAP) ? body[HEADER] : FDL_NO_SAP;
    frame->ssap = (body[1] & HAS_SAP) ? body[HEADER + saps - 1] : FDL_NO_SAP;
    frame->data = body + HEADER + saps;
    frame->length = unit - saps;
    return FDL_COMPLETE;
}

static enum fdl_verdict decode_sd2(const uint8_t *bytes, size_t length, struct fdl_frame *frame,
                                   size_t *size)
{
    /* Each byte is judged as it comes, so a false start doesn't hold back a real frame. */
    if ((length > 1 && (bytes[1] <= HEADER || bytes[1] > HEADER + FDL_MAX_UNIT)) ||
        (length > 2 && bytes[2] != bytes[1]) || (length > 3 && bytes[3] != START_SD2)) {
        return FDL_NOT_A_FRAME;
    }
    if (length < SD2_PREFIX) {
        return FDL_INCOMPLETE;
    }
    return decode_body(bytes, length, SD2_PREFIX, bytes[1] - (size_t)HEADER, frame, size);
}

static enum fdl_verdict decode_token(const uint8_t *bytes, size_t length, struct fdl_frame *frame,
                                     size_t *size)
{
    if ((length > 1 && bytes[1] > FDL_MAX_ADDRESS) || (length > 2 && bytes[2] > FDL_MAX_ADDRESS)) {
        return FDL_NOT_A_FRAME;
    }
    *size = TOKEN_SIZE;
    if (length < TOKEN_SIZE) {
        return FDL_INCOMPLETE;
    }
    frame->destination = bytes[1];
    frame->source = bytes[2];
    return FDL_COMPLETE;
}

enum fdl_verdict fdl_frame_decode(const uint8_t *bytes, size_t length, struct fdl_frame *frame,
                                  size_t *size)
{
    *frame = (struct fdl_frame){.kind = FDL_SD2, .dsap = FDL_NO_SAP, .ssap = FDL_NO_SAP};
    *size = 1;
    if (length == 0) {
        return FDL_INCOMPLETE;
    }
    switch (bytes[0]) {
    case START_SD1:
        frame->kind = FDL_SD1;
        return decode_body(bytes, length, 1, 0, frame, size);
    case START_SD2:
        return decode_sd2(bytes, length, frame, size);
    case START_SD3:
        frame->kind = FDL_SD3;
        return decode_body(bytes, length, 1, SD3_UNIT, frame, size);
    case START_TOKEN:
        frame->kind = FDL_TOKEN;
        return decode_token(bytes, length, frame, size);
    case SHORT_ACK:
        frame->kind = FDL_SC;
        return FDL_COMPLETE;
    default:
        return FDL_NOT_A_FRAME;
    }
}

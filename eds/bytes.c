/* A value of any type, as the bytes on the wire. */
#include <string.h>

#include "base/number.h"
#include "base/numeral.h"
#include "base/utf8.h"
#include "eds/eds.h"

enum {
    UNICODE_STRING = 0x0B,
    MS_PER_DAY = 86400000
};

struct room {
    uint8_t *bytes;
    size_t capacity;
    size_t length;
};

static enum eds_outcome put(struct room *room, uint64_t bits, size_t size)
{
    if (size > room->capacity - room->length) {
        return EDS_OUTSIDE_TYPE;
    }
    for (size_t i = 0; i < size; i++) {
        room->bytes[room->length++] = (uint8_t)(bits >> 8 * i);
    }
    return EDS_VALUE;
}

static enum eds_outcome put_text(struct room *room, const char *text)
{
    enum eds_outcome outcome = EDS_VALUE;
    while (*text != '\0' && outcome == EDS_VALUE) {
        outcome = put(room, (uint8_t)*text++, 1);
    }
    return outcome;
}

static enum eds_outcome put_utf16(struct room *room, const char *text)
{
    enum eds_outcome outcome = EDS_VALUE;
    while (*text != '\0' && outcome == EDS_VALUE) {
        uint32_t letter = utf8_next(&text);
        uint32_t above = letter - 0x10000;
        outcome = letter <= UINT16_MAX
                      ? put(room, letter, 2)
                      : put(room, 0xDC00D800U | (above & 0x3FF) << 16 | above >> 10, 4);
    }
    return outcome;
}

static enum eds_outcome put_hex(struct room *room, const char *text)
{
    struct error ignored;
    if (parse_hex(text, room->bytes, room->capacity, &room->length, &ignored)) {
        return EDS_VALUE;
    }
    return strlen(text) / 2 > room->capacity ? EDS_OUTSIDE_TYPE : EDS_NOT_A_NUMBER;
}

/* Days and milliseconds, as Lely's tools write them. */
static enum eds_outcome put_time(struct room *room, const char *text)
{
    struct digits days;
    struct digits ms;
    if (!numeral_digits(text, &days) || *days.end != ' ' || !numeral_digits(days.end + 1, &ms) ||
        *ms.end != '\0') {
        return EDS_NOT_A_NUMBER;
    }
    if (days.overflows || ms.overflows || days.value > UINT16_MAX || ms.value >= MS_PER_DAY) {
        return EDS_OUTSIDE_TYPE;
    }
    return put(room, days.value << 32 | ms.value, 6);
}

static enum eds_outcome put_value(struct room *room, struct eds_type type, const char *text,
                                  unsigned node_id)
{
    if (type.kind == EDS_TEXT) {
        return put_text(room, text);
    }
    if (type.code == UNICODE_STRING) {
        return put_utf16(room, text);
    }
    if (type.kind == EDS_OCTETS || type.kind == EDS_DOMAIN) {
        return type.size == 0 ? put_hex(room, text) : put_time(room, text);
    }
    struct eds_value value;
    enum eds_outcome outcome = eds_evaluate(type, text, node_id, &value);
    return outcome == EDS_VALUE ? put(room, value.bits, type.size) : outcome;
}

enum eds_outcome eds_bytes(struct eds_type type, const char *text, unsigned node_id, uint8_t *bytes,
                           size_t capacity, size_t *length)
{
    struct room room = {.capacity = capacity};
    room.bytes = bytes;
    enum eds_outcome outcome = *text != '\0' ? put_value(&room, type, text, node_id) : EDS_EMPTY;
    *length = outcome == EDS_VALUE ? room.length : 0;
    return outcome;
}

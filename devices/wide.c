#include "devices/wide.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    EXACT_AS_NUMBER = 6 /* bytes; a longer integer would lose digits in a reader of JSON */
};

static bool is_bytes(struct eds_type type)
{
    return type.kind != EDS_UNSIGNED && type.kind != EDS_SIGNED && type.kind != EDS_FLOAT;
}

static uint64_t highest_bits(struct eds_type type)
{
    return type.size < sizeof(uint64_t) ? (UINT64_C(1) << 8 * type.size) - 1 : UINT64_MAX;
}

static void decode_double(uint64_t bits, struct object_value *value)
{
    double number = 0;
    memcpy(&number, &bits, sizeof number);
    value->problem = isfinite(number) ? NULL : "not a number";
    snprintf(value->text, sizeof value->text, "%s", "not a number");
    for (int digits = 15; digits <= 17 && value->problem == NULL; digits++) {
        double back = 0;
        snprintf(value->text, sizeof value->text, "%.*g", digits, number);
        char *comma = strchr(value->text, ','); /* of the caller's locale */
        if (comma != NULL) {
            *comma = '.';
        }
        if (parse_real(value->text, &back, NULL, &(struct error){""}) && back == number) {
            break;
        }
    }
}

bool wide_decode(struct eds_type type, const struct record *record, struct object_value *value,
                 struct error *error)
{
    if (is_bytes(type)) {
        snprintf(value->text, sizeof value->text, "%.*s", 2 * OBJECT_MAX_DATA,
                 hex_compact(record->bytes, record->length).text);
        return true;
    }
    if (record->length != type.size) {
        return FAIL(error, "the device sent %zu bytes, but a %s has %u", record->length, type.name,
                    type.size);
    }
    uint64_t bits = 0;
    for (size_t i = 0; i < type.size; i++) {
        bits |= (uint64_t)record->bytes[i] << 8 * i;
    }
    if (type.kind == EDS_FLOAT) {
        decode_double(bits, value);
        return true;
    }
    bool negative = type.kind == EDS_SIGNED && bits > highest_bits(type) / 2;
    uint64_t size = negative ? (0 - bits) & highest_bits(type) : bits;
    snprintf(value->text, sizeof value->text, "%s%" PRIu64, negative ? "-" : "", size);
    value->is_number = type.size <= EXACT_AS_NUMBER;
    value->number = !value->is_number ? NAN : negative ? -(double)size : (double)size;
    return true;
}

static bool parse_whole(struct eds_type type, const char *text, uint64_t *bits, struct error *error)
{
    bool negative = *text == '-';
    const char *digits = text + (negative || *text == '+');
    bool hex = strncasecmp(digits, "0x", 2) == 0;
    digits += hex ? 2 : 0;
    size_t count = strspn(digits, hex ? "0123456789abcdefABCDEF" : "0123456789");
    if (count == 0 || digits[count] != '\0') {
        return FAIL(error, "\"%s\" is not a whole number; write its digits, or 0x and hex", text);
    }
    errno = 0;
    uint64_t size = strtoull(digits, NULL, hex ? 16 : 10);
    uint64_t highest = highest_bits(type) >> (type.kind == EDS_SIGNED);
    uint64_t lowest = type.kind == EDS_SIGNED ? highest + 1 : 0;
    *bits = negative ? 0 - size : size;
    return (errno == 0 && size <= (negative ? lowest : highest)) ||
           FAIL(error, "%s is out of range; it must be %s%" PRIu64 " to %" PRIu64, text,
                lowest > 0 ? "-" : "", lowest, highest);
}

bool wide_encode(struct eds_type type, const char *text, struct record *record, struct error *error)
{
    *record = (struct record){.length = type.size};
    if (is_bytes(type)) {
        if (!parse_hex(text, record->bytes, sizeof record->bytes, &record->length, error)) {
            error_append(error, ". This object takes hex, and more than %d bytes with --data-file",
                         OBJECT_MAX_DATA);
            return false;
        }
        return (record->length > 0 || FAIL(error, "give at least one byte, in hex")) &&
               (type.size == 0 || record->length == type.size ||
                FAIL(error, "a %s has %u bytes, not %zu", type.name, type.size, record->length));
    }
    uint64_t bits = 0;
    double number = 0;
    if (type.kind == EDS_FLOAT ? !parse_real(text, &number, NULL, error)
                               : !parse_whole(type, text, &bits, error)) {
        return false;
    }
    if (type.kind == EDS_FLOAT) {
        memcpy(&bits, &number, sizeof bits);
    }
    for (size_t i = 0; i < type.size; i++) {
        record->bytes[i] = (uint8_t)(bits >> 8 * i);
    }
    return true;
}

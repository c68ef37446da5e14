/* The whole value of an SDO transfer, for people and for programs. */
#include "stack/canopen/capture/peer.h"

enum {
    SHOWN_BYTES = 64
};

static bool is_text(const uint8_t *bytes, size_t length)
{
    size_t printable = 0;
    while (printable < length && bytes[printable] >= ' ' && bytes[printable] <= '~') {
        printable++;
    }
    size_t end = printable;
    while (end < length && bytes[end] == 0) {
        end++;
    }
    return printable > 1 && end == length;
}

void transfer_say_joined(const struct seen_transfer *transfer, struct remarks *remarks)
{
    struct number_text address = sdo_address_text(transfer->address);
    size_t shown = transfer->length < SHOWN_BYTES ? transfer->length : SHOWN_BYTES;
    const char *more = shown < transfer->length ? " ..." : "";
    if (transfer->broken) {
        remarks_say(remarks, "object %s cannot be joined, since a part is missing or wrong",
                    address.text);
    } else if (is_text(transfer->bytes, shown)) {
        remarks_say(remarks, "object %s, %zu bytes: \"%.*s\"%s", address.text, transfer->length,
                    (int)shown, (const char *)transfer->bytes, more);
    } else {
        remarks_say(remarks, "object %s, %zu bytes: %s%s", address.text, transfer->length,
                    hex_spaced(transfer->bytes, shown).text, more);
    }
}

void transfer_add_record(const struct seen_transfer *transfer, struct remarks *remarks)
{
    static const char digits[] = "0123456789abcdef";
    remarks_add_number(remarks, "length", (int64_t)transfer->length);
    if (transfer->length > MAX_JOINED) {
        return;
    }
    char *text = arena_alloc(&remarks->arena, 2 * transfer->length + 1, 1);
    remarks->out_of_memory |= text == NULL;
    for (size_t i = 0; text != NULL && i < transfer->length; i++) {
        text[2 * i] = digits[transfer->bytes[i] >> 4];
        text[2 * i + 1] = digits[transfer->bytes[i] & 15];
    }
    remarks_add_text(remarks, "record", text);
}

#include "tools/encode/fields.h"

#include "tools/cli/print.h"

enum {
    BYTES_PER_LINE = 6,
    MOST_OPEN = 8
};

struct hex_text listed_hex(struct listing listing, size_t offset, size_t length, bool spaced)
{
    struct hex_text hex = (spaced ? hex_spaced : hex_compact)(listing.bytes + offset, length);
    for (size_t i = 0; i < length && offset + i < MOST_OPEN; i++) {
        char *digits = hex.text + i * (spaced ? 3 : 2);
        if (listing.open >> (offset + i) & 1) {
            digits[0] = digits[1] = '?';
        }
    }
    return hex;
}

void print_field(void *context, size_t offset, size_t length, const char *text)
{
    struct listing *listing = context;
    if (listing->bytes == NULL) {
        print_line(stdout, "    byte %-*zu %s", 3 * BYTES_PER_LINE - 5, offset, text);
        return;
    }
    size_t end = offset + length;
    size_t at = offset > listing->shown ? offset : listing->shown;
    do {
        size_t count = at >= end ? 0 : end - at < BYTES_PER_LINE ? end - at : BYTES_PER_LINE;
        print_line(stdout, "    %-*s %s", 3 * BYTES_PER_LINE,
                   listed_hex(*listing, at, count, true).text, text);
        text = "";
        at += count;
    } while (at < end);
    listing->shown = at;
}

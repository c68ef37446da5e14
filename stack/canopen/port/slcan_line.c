#include "stack/canopen/port/slcan_line.h"

enum {
    STANDARD_ID_DIGITS = 3,
    EXTENDED_ID_DIGITS = 8,
    STAMP_DIGITS = 4,
    MAX_STANDARD_ID = 0x7FF,
    MAX_EXTENDED_ID = 0x1FFFFFFF
};

static char *put_hex(char *text, uint32_t value, size_t digits)
{
    while (digits-- > 0) {
        *text++ = "0123456789ABCDEF"[(value >> (4 * digits)) & 0xF];
    }
    return text;
}

static bool get_hex(const char *text, size_t digits, uint32_t *value)
{
    *value = 0;
    for (size_t i = 0; i < digits; i++) {
        unsigned decimal = (unsigned)(text[i] - '0');
        unsigned letter = (unsigned)((text[i] | 0x20) - 'a');
        if (decimal > 9 && letter > 5) {
            return false;
        }
        *value = *value << 4 | (decimal <= 9 ? decimal : letter + 10);
    }
    return true;
}

size_t slcan_encode(const struct canopen_frame *frame, char text[SLCAN_MAX_FRAME_TEXT])
{
    uint8_t length = frame->length < CANOPEN_MAX_DATA ? frame->length : CANOPEN_MAX_DATA;
    text[0] = (frame->remote ? "rR" : "tT")[frame->extended];
    char *end =
        put_hex(text + 1, frame->id, frame->extended ? EXTENDED_ID_DIGITS : STANDARD_ID_DIGITS);
    end = put_hex(end, length, 1);
    for (size_t i = 0; i < length && !frame->remote; i++) {
        end = put_hex(end, frame->data[i], 2);
    }
    *end++ = SLCAN_OK;
    return (size_t)(end - text);
}

size_t slcan_length(const struct canopen_frame *frame)
{
    size_t digits = frame->extended ? EXTENDED_ID_DIGITS : STANDARD_ID_DIGITS;
    return digits + 2 + (frame->remote ? 0 : 2 * (size_t)frame->length);
}

/* Returns how many characters the kind, the id and the length take, or 0. */
static size_t decode_head(const char *line, size_t length, struct canopen_frame *frame)
{
    if (length == 0 || (line[0] != 't' && line[0] != 'T' && line[0] != 'r' && line[0] != 'R')) {
        return 0;
    }
    *frame = (struct canopen_frame){.extended = line[0] == 'T' || line[0] == 'R',
                                    .remote = line[0] == 'r' || line[0] == 'R'};
    size_t digits = frame->extended ? EXTENDED_ID_DIGITS : STANDARD_ID_DIGITS;
    uint32_t count = 0;
    if (length < digits + 2 || !get_hex(line + 1, digits, &frame->id) ||
        frame->id > (frame->extended ? MAX_EXTENDED_ID : MAX_STANDARD_ID) ||
        !get_hex(line + 1 + digits, 1, &count) || count > CANOPEN_MAX_DATA) {
        return 0;
    }
    frame->length = (uint8_t)count;
    return digits + 2;
}

bool slcan_decode(const char *line, size_t length, struct canopen_frame *frame)
{
    size_t head = decode_head(line, length, frame);
    if (head == 0) {
        return false;
    }
    size_t count = frame->remote ? 0 : frame->length;
    size_t end = slcan_length(frame);
    uint32_t value = 0;
    if (length != end &&
        (length != end + STAMP_DIGITS || !get_hex(line + end, STAMP_DIGITS, &value))) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        if (!get_hex(line + head + 2 * i, 2, &value)) {
            return false;
        }
        frame->data[i] = (uint8_t)value;
    }
    return true;
}

bool slcan_decode_flags(const char *line, size_t length, unsigned *flags)
{
    uint32_t value = 0;
    bool found = length == 3 && line[0] == 'F' && get_hex(line + 1, 2, &value);
    *flags = value;
    return found;
}

enum slcan_piece slcan_split(struct slcan_splitter *splitter, uint8_t byte)
{
    if (splitter->ended) {
        splitter->length = 0;
        splitter->overlong = false;
        splitter->ended = false;
    }
    if (byte == SLCAN_OK || byte == SLCAN_REFUSED) {
        splitter->ended = true;
        if (splitter->overlong) {
            return SLCAN_PIECE_OVERLONG;
        }
        return byte == SLCAN_OK ? SLCAN_PIECE_LINE : SLCAN_PIECE_REFUSAL;
    }
    if (splitter->length == SLCAN_MAX_LINE) {
        splitter->overlong = true;
    } else if (byte != '\n' || splitter->length > 0) {
        splitter->line[splitter->length++] = (char)byte;
    }
    return SLCAN_PIECE_NONE;
}

/* The words of a line of hex text, each judged by its own spelling. */
#ifndef STACK_PROFIBUS_CAPTURE_HEX_WORDS_H
#define STACK_PROFIBUS_CAPTURE_HEX_WORDS_H

#include "base/arena.h"
#include "fdl/frame.h"
#include "fdl/timing.h"
#include "stack/capture/record.h"

enum word_kind {
    WORD_BYTES,
    WORD_DIGIT, /* a lone hex digit */
    WORD_CLOCK, /* such as 10:15:16 or 24-01-10, which could be bytes as well */
    WORD_TIME,
    WORD_DIRECTION,
    WORD_LABEL, /* ends in a colon, or has no letter */
    WORD_OTHER
};

struct hex_word {
    enum word_kind kind;
    const char *text;
    size_t length;
    size_t first_byte; /* what it would be as bytes, within those of the line */
    size_t byte_count;
    time_ns time; /* or CAPTURE_NO_TIME */
    enum capture_direction direction;
};

struct hex_line {
    struct hex_word *words;
    size_t count;
    uint8_t *bytes;
};

/* Leaves out comments. `in_comment` carries a C comment from line to line. False without memory. */
bool hex_line_split(struct hex_line *line, const char *text, bool *in_comment, struct arena *arena);

/* Whether the text has the start of a frame, or a word E5. False without memory. */
bool hex_text_has_frame(const char *text, struct arena *arena);

bool hex_word_is(const struct hex_word *word, const char *text);
bool hex_word_is_decimal(const struct hex_word *word);

#endif

/* Text that grows, with numbers written without printf: a log may have a million a second. */
#ifndef TOOLS_LOG_TEXT_H
#define TOOLS_LOG_TEXT_H

#include <string.h>

#include "base/time.h"
#include "devices/scale.h"

/* Zero is empty. It is not NUL-terminated. */
struct text {
    char *bytes;
    size_t length;
    size_t capacity;
    bool failed; /* memory ran out, so something is missing */
};

bool text_reserve(struct text *text, size_t more);
void text_free(struct text *text);

static inline void text_add_bytes(struct text *text, const char *bytes, size_t length)
{
    if (length > 0 && (text->capacity - text->length >= length || text_reserve(text, length))) {
        memcpy(text->bytes + text->length, bytes, length);
        text->length += length;
    }
}

static inline void text_add(struct text *text, const char *string)
{
    text_add_bytes(text, string, strlen(string));
}

static inline void text_add_char(struct text *text, char letter)
{
    text_add_bytes(text, &letter, 1);
}

void text_add_count(struct text *text, uint64_t count);
/* To the microsecond. */
void text_add_seconds(struct text *text, time_ns time);
/* As reading_text. */
void text_add_reading(struct text *text, const struct reading *reading);
/* As printf's %g. */
void text_add_significant(struct text *text, double value, int digits);

#endif

#include "tests/support/vendor_file.h"

#include "base/utf8.h"
#include "tests/support/program.h"

struct source with_crlf(struct source source, struct arena *arena)
{
    uint8_t *bytes = arena_alloc(arena, source.length, 2);
    size_t length = 0;
    for (size_t i = 0; i < source.length; i++) {
        if (source.bytes[i] == '\n') {
            bytes[length++] = '\r';
        }
        bytes[length++] = source.bytes[i];
    }
    return (struct source){source.name, bytes, length};
}

struct source as_utf16(struct source source, struct arena *arena)
{
    struct error error;
    char *text = source_decode(source, &error);
    assert_non_null(text);
    uint8_t *bytes = arena_alloc(arena, strlen(text) + 1, 2);
    size_t length = 0;
    uint32_t character = 0xFEFF;
    for (const char *next = text; character != 0; character = utf8_next(&next)) {
        bytes[length++] = (uint8_t)character;
        bytes[length++] = (uint8_t)(character >> 8);
    }
    free(text);
    return (struct source){source.name, bytes, length};
}

const char *file_digest(const char *path, struct arena *arena)
{
    struct outcome sum = process_finish(
        process_start((const char *[]){"/usr/bin/env", "sha256sum", path, NULL}, -1));
    assert_int_equal(sum.status, 0);
    return arena_span(arena, sum.out, 12);
}

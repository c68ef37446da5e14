#include "tools/json_file.h"

#include <stdlib.h>

#include "gsd/text/file.h"

enum {
    MAX_JSON_FILE = 16 * 1024 * 1024
};

json_t *json_file_read(const char *path, struct error *error)
{
    struct arena arena = {0};
    struct source source;
    char *text = source_read(&source, path, MAX_JSON_FILE, &arena, error)
                     ? source_decode(source, error)
                     : NULL;
    arena_free(&arena);
    if (text == NULL) {
        return NULL;
    }
    json_error_t cause;
    json_t *document = json_loads(text, JSON_REJECT_DUPLICATES, &cause);
    free(text);
    if (document == NULL) {
        error_set(error, (struct place){path, cause.line > 0 ? (unsigned)cause.line : 0},
                  "this is not JSON: %s", cause.text);
    }
    return document;
}

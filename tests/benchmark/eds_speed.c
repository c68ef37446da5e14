/* Time and peak memory to parse an EDS file, and a file that holds its objects ten times. */
#include <stdlib.h>
#include <string.h>

#include "eds/eds.h"
#include "tests/benchmark/file_speed.h"

enum {
    INDEXES = 0x10000,
    FIRST_FREE = 0x2000
};

/* Each copy's objects get indexes of their own. False if those run out. */
static bool write_copy(FILE *out, const char *text, unsigned *next_free)
{
    static unsigned moved[INDEXES];
    memset(moved, 0, sizeof moved);
    while (*text != '\0') {
        if (*text == '[' && strspn(text + 1, "0123456789abcdefABCDEF") == 4) {
            unsigned *index = &moved[strtoul(text + 1, NULL, 16)];
            *index = *index != 0 ? *index : (*next_free)++;
            fprintf(out, "[%04X", *index);
            text += strlen("[1000");
        }
        size_t length = strcspn(text, "\n");
        fprintf(out, "%.*s\n", (int)length, text);
        text += length + (text[length] == '\n');
    }
    return *next_free <= INDEXES;
}

static bool write_large(const char *path, FILE *out, struct error *error)
{
    struct arena arena = {0};
    struct source source;
    char *text = source_read(&source, path, EDS_MAX_FILE_SIZE, &arena, error)
                     ? source_decode(source, error)
                     : NULL;
    arena_free(&arena);
    bool done = text != NULL;
    unsigned next_free = FIRST_FREE;
    for (int copy = 0; done && copy < COPIES; copy++) {
        done = write_copy(out, text, &next_free) || FAIL(error, "there are too few indexes");
    }
    free(text);
    return done && (fflush(out) == 0 || FAIL(error, "the large file cannot be written"));
}

static size_t count_entries(const char *path, struct arena *arena, struct error *error)
{
    const struct eds *eds = eds_load(path, NULL, arena, error);
    return eds != NULL ? eds->entry_count : SIZE_MAX;
}

int main(int argc, char **argv)
{
    return file_speed(&(struct file_reader){"entries", count_entries, write_large}, argc, argv);
}

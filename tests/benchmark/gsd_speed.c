/* Time and peak memory to parse a GSD file, and a file that holds its definitions ten times. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "gsd/gsd.h"
#include "tests/benchmark/file_speed.h"

enum {
    REFERENCE_STEP = 100000
};

static bool refers(const char *line)
{
    static const char *const keywords[] = {"PrmText", "Prm_Text_Ref", "ExtUserPrmData",
                                           "Ext_User_Prm_Data_Ref"};
    line += strspn(line, " \t");
    for (size_t i = 0; i < sizeof keywords / sizeof *keywords; i++) {
        if (strncasecmp(line, keywords[i], strlen(keywords[i])) == 0) {
            return line[strcspn(line, "=\n")] == '=';
        }
    }
    return false;
}

/* Each copy gets reference numbers of its own, so that the look-up tables grow too. */
static void write_copy(FILE *out, const char *text, long shift)
{
    while (*text != '\0') {
        if (refers(text)) {
            const char *number = strchr(text, '=') + 1;
            char *end = NULL;
            long reference = strtol(number, &end, 10);
            if (*end != 'x' && *end != 'X') {
                fprintf(out, "%.*s%ld", (int)(number - text), text, reference + shift);
                text = end;
            }
        }
        size_t length = strcspn(text, "\n");
        fprintf(out, "%.*s\n", (int)length, text);
        text += length + (text[length] == '\n');
    }
}

static bool write_large(const char *path, FILE *out, struct error *error)
{
    struct arena arena = {0};
    struct source source;
    char *text = source_read(&source, path, GSD_MAX_FILE_SIZE, &arena, error)
                     ? source_decode(source, error)
                     : NULL;
    arena_free(&arena);
    if (text == NULL) {
        return false;
    }
    for (long copy = 0; copy < COPIES; copy++) {
        write_copy(out, text, copy * REFERENCE_STEP);
    }
    free(text);
    return fflush(out) == 0 || FAIL(error, "the large file cannot be written");
}

static size_t count_modules(const char *path, struct arena *arena, struct error *error)
{
    const struct gsd *gsd = gsd_load(path, arena, error);
    return gsd != NULL ? gsd->module_count : SIZE_MAX;
}

int main(int argc, char **argv)
{
    return file_speed(&(struct file_reader){"modules", count_modules, write_large}, argc, argv);
}

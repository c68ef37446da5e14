#include "gsd/text/sections.h"

#include <ini.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "gsd/text/name.h"

struct reader {
    char *rest;
    struct place place;
    struct arena *arena;
    struct sections *sections;
    struct error *error;
    bool failed;
};

struct section *sections_find(const struct sections *sections, const char *kind, const char *name)
{
    for (size_t i = 0; i < sections->count; i++) {
        if (name_equal(sections->items[i].kind, kind) &&
            name_equal(sections->items[i].name, name)) {
            return &sections->items[i];
        }
    }
    return NULL;
}

struct setting *section_find(const struct section *section, const char *key)
{
    for (size_t i = 0; section != NULL && i < section->count; i++) {
        if (name_equal(section->settings[i].key, key)) {
            return &section->settings[i];
        }
    }
    return NULL;
}

bool sections_add(struct sections *sections, struct section section, struct arena *arena,
                  struct error *error)
{
    const struct section *earlier = sections_find(sections, section.kind, section.name);
    if (earlier != NULL) {
        return FAIL_AT(error, section.place, "[%s%s%s] is already on line %u", section.kind,
                       section.name[0] != '\0' ? " " : "", section.name, earlier->place.line);
    }
    if (sections->count == SECTIONS_MAX_COUNT) {
        return FAIL_AT(error, section.place, "more than the limit of %d sections",
                       SECTIONS_MAX_COUNT);
    }
    struct section *items = arena_grow(arena, sections->items, sections->count, sizeof *items);
    if (items == NULL) {
        return FAIL_MEMORY(error);
    }
    items[sections->count++] = section;
    sections->items = items;
    return true;
}

bool section_add(struct section *section, struct setting setting, struct arena *arena,
                 struct error *error)
{
    if (section->count == SECTIONS_MAX_SETTINGS) {
        return FAIL_AT(error, setting.place, "more than the limit of %d settings in a section",
                       SECTIONS_MAX_SETTINGS);
    }
    struct setting *items = arena_grow(arena, section->settings, section->count, sizeof *items);
    if (items == NULL || setting.key == NULL || setting.value == NULL) {
        return FAIL_MEMORY(error);
    }
    items[section->count++] = setting;
    section->settings = items;
    return true;
}

/* inih's own inline comments would cut a quoted module name at its semicolon. */
static void cut_comment(char *line)
{
    for (char *next = line; *next != '\0'; next++) {
        bool after_blank = next == line || strchr(" \t]\"", next[-1]) != NULL;
        char *closing = *next == '"' ? strchr(next + 1, '"') : NULL;
        if (closing != NULL) {
            next = closing;
        } else if (after_blank && (*next == ';' || (*next == '#' && strchr(" \t", next[1])))) {
            *next = '\0';
            return;
        }
    }
}

/* inih cuts long section names short, and is silent about a section without settings. */
static bool open_section(struct reader *reader, const char *line)
{
    const char *end = strchr(line, ']');
    if (end == NULL || end[1] != '\0') {
        return FAIL_AT(reader->error, reader->place,
                       "a section's heading stands alone on its line, as in [station force]");
    }
    char *kind = arena_span(reader->arena, line + 1, (size_t)(end - line) - 1);
    if (kind == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    kind = text_trim(kind);
    char *name = kind + strcspn(kind, " \t");
    if (*name != '\0') {
        *name++ = '\0';
    }
    struct section section = {.kind = kind, .name = text_unquote(name), .place = reader->place};
    return sections_add(reader->sections, section, reader->arena, reader->error);
}

static char *next_line(char *buffer, int size, void *context)
{
    struct reader *reader = context;
    char *line = reader->failed ? NULL : strsep(&reader->rest, "\n");
    if (line == NULL) {
        return NULL;
    }
    reader->place.line++;
    cut_comment(line);
    line = text_trim(line);
    if (strlen(line) > SECTIONS_MAX_LINE && *line != '#') {
        error_set(reader->error, reader->place, "the line is longer than the limit of %d bytes",
                  SECTIONS_MAX_LINE);
        reader->failed = true;
    } else if (*line == '[') {
        reader->failed = !open_section(reader, line);
        *line = '\0';
    }
    snprintf(buffer, (size_t)size, "%s", line);
    return reader->failed ? NULL : buffer;
}

static bool add_setting(struct reader *reader, const char *key, const char *value)
{
    struct sections *sections = reader->sections;
    if (sections->count == 0) {
        return FAIL_AT(reader->error, reader->place, "\"%s\" stands before the first [section]",
                       key);
    }
    char *copy = arena_text(reader->arena, value);
    struct setting setting = {arena_text(reader->arena, key),
                              copy != NULL ? text_unquote(copy) : NULL, reader->place};
    return section_add(&sections->items[sections->count - 1], setting, reader->arena,
                       reader->error);
}

static int take_setting(void *context, const char *section, const char *key, const char *value)
{
    (void)section;
    struct reader *reader = context;
    reader->failed = !add_setting(reader, key, value != NULL ? value : "");
    return 1;
}

/* Debian's inih keeps its options in globals, which the host program may use too. */
static int parse_with_our_options(struct reader *reader)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&lock);
    int max_line = ini_max_line;
    bool inline_comments = ini_allow_inline_comments;
    bool stop_on_error = ini_stop_on_first_error;
    ini_max_line = SECTIONS_MAX_LINE + 3;
    ini_allow_inline_comments = false;
    ini_stop_on_first_error = true;
    int result = ini_parse_stream(next_line, reader, take_setting, reader);
    ini_max_line = max_line;
    ini_allow_inline_comments = inline_comments;
    ini_stop_on_first_error = stop_on_error;
    pthread_mutex_unlock(&lock);
    return result;
}

bool sections_read(struct source source, struct arena *arena, struct sections *sections,
                   struct error *error)
{
    *sections = (struct sections){0};
    struct place place = {arena_text(arena, source.name), 0};
    if (source.length > SECTIONS_MAX_FILE_SIZE) {
        return FAIL_AT(error, place, "is larger than the limit of 1 MB");
    }
    char *text = source_decode(source, error);
    if (text == NULL) {
        return false;
    }
    struct reader reader = {text, place, arena, sections, error, false};
    int result = parse_with_our_options(&reader);
    free(text);
    if (result != 0 && !reader.failed) {
        return FAIL_AT(error, reader.place,
                       "this line is not KEY = VALUE, a [section] or a ; comment");
    }
    return !reader.failed;
}

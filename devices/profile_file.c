#include "devices/profile_file.h"

#include <string.h>
#include <unistd.h>

#include "base/name.h"
#include "base/setting.h"
#include "base/typography.h"
#include "devices/profile.h"

enum {
    MAX_BASES = 4
};

static bool fail_unknown(const char *name, struct arena *arena, struct error *error)
{
    struct nearest nearest = {.wanted = name};
    for (const struct source *file = device_files; file->name != NULL; file++) {
        const char *start = file->name + strlen(SOURCE_BUILT_IN);
        const char *end = strstr(start, ".ini");
        const char *stem = end != NULL ? arena_span(arena, start, (size_t)(end - start)) : NULL;
        if (stem != NULL) {
            nearest_offer(&nearest, stem);
        }
    }
    error_set(error, NOWHERE, "\"%s\" is neither a built-in profile nor a file", name);
    nearest_hint(&nearest, error);
    return false;
}

bool profile_file_find(const char *name, const char *beside, struct arena *arena,
                       struct source *source, struct error *error)
{
    const char *file_name = arena_printf(arena, "%s.ini", name);
    const char *path = path_beside(arena, beside, name);
    if (file_name == NULL || path == NULL) {
        return FAIL_MEMORY(error);
    }
    const struct source *built_in = source_built_in(device_files, file_name);
    if (built_in != NULL) {
        *source = *built_in;
        return true;
    }
    if (strpbrk(name, "./") == NULL && (name[0] == '\0' || access(path, F_OK) != 0)) {
        return fail_unknown(name, arena, error);
    }
    return source_read(source, path, SECTIONS_MAX_FILE_SIZE, arena, error);
}

/* A line replaces the base's line with the same key. A list of choices is replaced whole. */
static bool lay_over(struct sections *base, const struct sections *changes, struct arena *arena,
                     struct error *error)
{
    for (size_t i = 0; i < changes->count; i++) {
        const struct section *change = &changes->items[i];
        struct section *section = sections_find(base, change->kind, change->name);
        if (section == NULL) {
            if (!sections_add(base, *change, arena, error)) {
                return false;
            }
            continue;
        }
        if (name_equal(change->kind, "choices")) {
            *section = *change;
            continue;
        }
        for (size_t j = 0; j < change->count; j++) {
            struct setting *setting = section_find(section, change->settings[j].key);
            if (setting != NULL) {
                *setting = change->settings[j];
            } else if (!section_add(section, change->settings[j], arena, error)) {
                return false;
            }
        }
    }
    return true;
}

static bool is_for_canopen(const struct section *section)
{
    return name_equal(section->kind, "canopen") && section->name[0] != '\0';
}

/* In a [canopen SECTION], this value takes the line away. */
static bool remove_none(struct section *section, const struct section *change, struct arena *arena,
                        struct error *error)
{
    struct section kept = {.kind = section->kind, .name = section->name, .place = section->place};
    for (size_t i = 0; i < section->count; i++) {
        const struct setting *line = section_find(change, section->settings[i].key);
        if ((line == NULL || !name_equal(line->value, "none")) &&
            !section_add(&kept, section->settings[i], arena, error)) {
            return false;
        }
    }
    *section = kept;
    return true;
}

static bool lay_canopen_over(struct sections *base, struct section change, struct arena *arena,
                             struct error *error)
{
    const char *gap = find_space(change.name);
    change.kind = arena_span(arena, change.name, (size_t)(gap - change.name));
    change.name = skip_spaces(gap);
    if (change.kind == NULL) {
        return FAIL_MEMORY(error);
    }
    return lay_over(base, &(struct sections){&change, 1}, arena, error) &&
           (name_equal(change.kind, "choices") || name_equal(change.kind, "profile") ||
            remove_none(sections_find(base, change.kind, change.name), &change, arena, error));
}

static bool add_layer(struct sections *base, const struct sections *layer, enum protocol protocol,
                      struct arena *arena, struct error *error)
{
    bool good = true;
    for (size_t i = 0; good && i < layer->count; i++) {
        good = is_for_canopen(&layer->items[i]) ||
               lay_over(base, &(struct sections){&layer->items[i], 1}, arena, error);
    }
    for (size_t i = 0; good && protocol == PROTOCOL_CANOPEN && i < layer->count; i++) {
        good = !is_for_canopen(&layer->items[i]) ||
               lay_canopen_over(base, layer->items[i], arena, error);
    }
    return good;
}

static bool read_one(struct source source, struct arena *arena, struct sections *sections,
                     struct warnings *warnings, struct error *error)
{
    if (!sections_read(source, arena, sections, warnings, error)) {
        return false;
    }
    const struct section *head = sections_find(sections, "profile", "");
    if (head == NULL) {
        return FAIL(error, "%s: has no [profile] section, so it is no profile", source.name);
    }
    int64_t version = PROFILE_VERSION;
    if (!section_integer(head, "version", 1, INT32_MAX, &version, error)) {
        return false;
    }
    if (version > PROFILE_VERSION) {
        return FAIL_AT(error, head->place, "this profile needs a newer pbdp; ours reads version %d",
                       PROFILE_VERSION);
    }
    for (size_t i = 0; i < sections->count; i++) {
        if (!section_check_keys(&sections->items[i], NULL, error)) {
            return false;
        }
    }
    return section_require(head, "name", error);
}

bool profile_file_read(struct source source, enum protocol protocol, struct arena *arena,
                       struct sections *sections, struct warnings *warnings, struct error *error)
{
    struct sections layers[MAX_BASES + 1];
    size_t depth = 0;
    for (;; depth++) {
        if (!read_one(source, arena, &layers[depth], warnings, error)) {
            return false;
        }
        const struct setting *base =
            section_find(sections_find(&layers[depth], "profile", ""), "base");
        if (base == NULL) {
            break;
        }
        if (depth == MAX_BASES) {
            return FAIL_AT(error, base->place, "base: more than the limit of %d bases in a row",
                           MAX_BASES);
        }
        if (!profile_file_find(base->value, base->place.file, arena, &source, error)) {
            return FAIL_SETTING(error, base);
        }
    }
    *sections = (struct sections){0};
    for (size_t i = depth + 1; i-- > 0;) {
        if (!add_layer(sections, &layers[i], protocol, arena, error)) {
            return false;
        }
    }
    return true;
}

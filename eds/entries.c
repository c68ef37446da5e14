/* From drafts to the sorted entries. */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "eds/parser.h"

enum {
    OBJECT_ARRAY = 8,
    OBJECT_RECORD = 9,
    REFUSE_WRITE = 1,
    REFUSE_READ = 2
};

bool eds_has_room(struct eds_parser *parser, size_t entries, unsigned line)
{
    if (entries > EDS_MAX_ENTRIES) {
        error_set(parser->error, EDS_PLACE(parser, line), "more than the limit of %d entries",
                  EDS_MAX_ENTRIES);
        parser->failed = true;
    }
    return !parser->failed;
}

static enum eds_access read_access(const char *text)
{
    size_t length = text != NULL ? strcspn(text, "; \t") : 0;
    for (enum eds_access access = EDS_RO; length > 0 && access <= EDS_CONST; access++) {
        const char *name = eds_access_name(access);
        if (strlen(name) == length && strncasecmp(text, name, length) == 0) {
            return access;
        }
    }
    /* From files that are written by hand. */
    if (length == 1 && strchr("rRwW", *text) != NULL) {
        return (*text | 0x20) == 'r' ? EDS_RO : EDS_WO;
    }
    return EDS_ACCESS_UNKNOWN;
}

static bool read_flag(const char *text)
{
    return text != NULL && (eds_number(text, 0).value != 0 || strcasecmp(text, "true") == 0);
}

/* The members of a compact array share their object's texts, however long those are. */
static const char *keep_shared(struct eds_parser *parser, const struct eds_draft *draft,
                               struct eds_draft *own, enum eds_key key, const char **kept)
{
    if (draft->keys[key] != own->keys[key]) {
        return eds_keep(parser, draft->keys[key]);
    }
    kept[key] = kept[key] != NULL ? kept[key] : eds_keep(parser, own->keys[key]);
    return kept[key];
}

static struct eds_entry make_entry(struct eds_parser *parser, unsigned index, struct eds_draft *own,
                                   const struct eds_draft *draft, const char **kept)
{
    struct eds_number code = eds_number(draft->keys[KEY_DATA_TYPE], 0);
    uint32_t flags =
        eds_number(draft->keys[KEY_FLAGS], 0).value | eds_number(own->keys[KEY_FLAGS], 0).value;
    struct eds_entry entry = {
        .index = (uint16_t)index,
        .sub = draft->sub,
        .is_member = draft != own,
        .mappable = read_flag(draft->keys[KEY_MAPPING]),
        .refuses_read = (flags & REFUSE_READ) != 0,
        .refuses_write = (flags & REFUSE_WRITE) != 0,
        .access = read_access(draft->keys[KEY_ACCESS]),
        .type = eds_type_of(code.value <= UINT16_MAX ? (uint16_t)code.value : 0),
        .line = draft->line,
        .object_name = keep_shared(parser, own, own, KEY_NAME, kept),
        .name = keep_shared(parser, draft, own, KEY_NAME, kept),
        .default_value = keep_shared(parser, draft, own, KEY_DEFAULT, kept),
        .parameter_value = eds_keep(parser, draft->keys[KEY_VALUE]),
        .low_limit = keep_shared(parser, draft, own, KEY_LOW, kept),
        .high_limit = keep_shared(parser, draft, own, KEY_HIGH, kept),
    };
    if (entry.is_member && *entry.name == '\0') {
        char name[128];
        bool fits = strlen(entry.object_name) < sizeof name - 8 && *entry.object_name != '\0';
        snprintf(name, sizeof name, "%.120s %u", fits ? entry.object_name : "Entry", entry.sub);
        entry.name = eds_keep(parser, name);
    }
    return entry;
}

static const struct eds_draft *next_described(const struct eds_draft *member)
{
    while (member != NULL && member->line == 0) {
        member = member->next;
    }
    return member;
}

/* Its members; or itself, if it has none and is no empty array or record. */
static const struct eds_draft *first_value(const struct eds_draft_object *object)
{
    const struct eds_draft *member = next_described(object->members);
    if (member != NULL || object->own.line == 0) {
        return member;
    }
    uint32_t type = eds_number(object->own.keys[KEY_OBJECT_TYPE], 0).value;
    return type == OBJECT_ARRAY || type == OBJECT_RECORD ? NULL : &object->own;
}

struct eds_entry *eds_make_entries(struct eds_parser *parser)
{
    size_t count = 0;
    struct eds_draft_object *object = NULL;
    for (unsigned index = 0; (object = eds_draft_next(parser, &index)) != NULL;) {
        for (const struct eds_draft *draft = first_value(object); draft != NULL;
             draft = next_described(draft->next)) {
            if (!eds_has_room(parser, ++count, draft->line)) {
                return NULL;
            }
        }
    }
    struct eds_entry *entries = eds_alloc(parser, parser->arena, count, sizeof *entries);
    for (unsigned index = 0;
         entries != NULL && (object = eds_draft_next(parser, &index)) != NULL;) {
        const char *kept[KEY_COUNT] = {NULL};
        for (const struct eds_draft *draft = first_value(object); draft != NULL;
             draft = next_described(draft->next)) {
            entries[parser->eds->entry_count++] =
                make_entry(parser, index, &object->own, draft, kept);
        }
    }
    parser->eds->entries = entries;
    return entries;
}

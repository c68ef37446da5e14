#include "stack/objects/selection.h"

#include <string.h>

struct span_of_keys {
    uint32_t first;
    uint32_t last;
};

static uint32_t key_of(struct object_address address)
{
    return (uint32_t)address.group << 8 | address.entry;
}

static bool read_end(const char *text, bool is_last, uint32_t *key)
{
    struct object_address address;
    bool good = object_parse_address(text, &address, &(struct error){""});
    bool has_sub = strpbrk(text, ".:sS") != NULL;
    *key = good ? key_of(address) | (is_last && !has_sub ? UINT8_MAX : 0) : 0;
    return good;
}

static bool read_span(struct dump *dump, const char *item, struct span_of_keys *span)
{
    const char *dash = strchr(item, '-');
    const char *first = dash != NULL ? arena_span(&dump->arena, item, (size_t)(dash - item)) : item;
    return dump->profile->protocol == PROTOCOL_CANOPEN && first != NULL &&
           name_index_find(&dump->profile->object_names, item) == NAME_NOT_FOUND &&
           read_end(first, false, &span->first) &&
           read_end(dash != NULL ? dash + 1 : item, true, &span->last);
}

static bool select_item(struct dump *dump, const char *item, struct error *error)
{
    struct span_of_keys span = {0};
    const struct object *named = NULL;
    if (!read_span(dump, item, &span) &&
        (named = profile_find_object(dump->profile, item, error)) == NULL) {
        return false;
    }
    const struct object *other = named;
    bool found = false;
    for (size_t i = 0; i < dump->count; i++) {
        const struct object *object = dump->entries[i].object;
        if (object == NULL || (named != NULL ? object != named
                                             : key_of(object->address) < span.first ||
                                                   key_of(object->address) > span.last)) {
            continue;
        }
        dump->entries[i].left_out &= object->access != OBJECT_SETTING;
        found |= object->access == OBJECT_SETTING;
        other = object;
    }
    if (!found && other != NULL && other->access != OBJECT_SETTING) {
        return FAIL(error, "restore never writes %s, whose access is \"%s\"%s", other->name,
                    object_access_name(other->access),
                    other->access >= OBJECT_ACTION ? "; use `pbdp write`" : "");
    }
    return found || FAIL(error, "the dump has no setting at %s", item);
}

bool dump_select(struct dump *dump, const char *list, struct error *error)
{
    const char **items = text_split(&dump->arena, list, ",");
    if (items == NULL) {
        return FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < dump->count; i++) {
        dump->entries[i].left_out = true;
    }
    for (const char **item = items; *item != NULL; item++) {
        if (!select_item(dump, *item, error)) {
            return false;
        }
    }
    return *items != NULL || FAIL(error, "name at least one object");
}

/* Reads the attributes by which one of a profile's objects names others, earlier or later. */
#include "devices/profile_reader.h"

static bool check_link(const struct object *object, const struct object *other, bool discarded,
                       struct error *error)
{
    if (other->is_text || object_is_part(other) || other->write_only) {
        return FAIL(error, "%s must be a whole object with a number that can be read", other->name);
    }
    if (discarded) {
        return (other->access == OBJECT_SETTING && other->order > object->order) ||
               FAIL(error, "%s must be a setting with a higher `order` than %s", other->name,
                    object->name);
    }
    return (other->access == OBJECT_CONSTANT ||
            FAIL(error, "%s must be a constant", other->name)) &&
           (!object->is_text || FAIL(error, "%s must be a number", object->name));
}

static bool read_links(const struct profile *profile, const struct setting *list,
                       struct object *object, struct object_links *links, struct arena *arena,
                       struct error *error)
{
    if (list == NULL) {
        return true;
    }
    const char **names = text_split(arena, list->value, "|");
    size_t count = 0;
    while (names != NULL && names[count] != NULL) {
        count++;
    }
    const struct object **items = arena_alloc(arena, count + 1, sizeof(const struct object *));
    if (names == NULL || items == NULL) {
        return FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < count; i++) {
        items[i] = profile_find_object(profile, names[i], error);
        if (items[i] == NULL || !check_link(object, items[i], links == &object->discards, error)) {
            return FAIL_SETTING(error, list);
        }
    }
    *links = (struct object_links){items, count};
    return true;
}

bool profile_link_object(const struct profile *profile, const struct section *attributes,
                         struct object *object, struct arena *arena, struct error *error)
{
    return read_links(profile, section_find(attributes, "discards"), object, &object->discards,
                      arena, error) &&
           read_links(profile, section_find(attributes, "at_most"), object, &object->at_most, arena,
                      error) &&
           read_links(profile, section_find(attributes, "fixed_unless"), object,
                      &object->fixed_unless, arena, error);
}

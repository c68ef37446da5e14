/* Finding an entry by its address, or by any of its names. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/name.h"
#include "eds/eds.h"

enum {
    MAX_CHOICES = 6
};

static int compare_addresses(const void *left, const void *right)
{
    const struct eds_entry *first = left;
    const struct eds_entry *second = right;
    return first->index != second->index ? first->index - second->index : first->sub - second->sub;
}

const struct eds_entry *eds_find(const struct eds *eds, uint16_t index, uint8_t sub)
{
    struct eds_entry wanted = {.index = index, .sub = sub};
    return bsearch(&wanted, eds->entries, eds->entry_count, sizeof wanted, compare_addresses);
}

static size_t scan_hex(const char **text, unsigned long *value)
{
    *text += strncasecmp(*text, "0x", 2) == 0 ? 2 : 0;
    size_t length = strspn(*text, "0123456789abcdefABCDEF");
    *value = strtoul(*text, NULL, 16);
    *text += length;
    return length;
}

bool eds_parse_address(const char *text, uint16_t *index, uint8_t *sub, bool *has_sub)
{
    unsigned long numbers[2] = {0, 0};
    if (scan_hex(&text, &numbers[0]) != 4) {
        return false;
    }
    size_t mark = strncasecmp(text, "sub", 3) == 0 ? 3 : *text == '.' || *text == ':' ? 1 : 0;
    text += mark;
    if ((mark > 0 && scan_hex(&text, &numbers[1]) == 0) || *text != '\0' ||
        numbers[1] > UINT8_MAX) {
        return false;
    }
    *index = (uint16_t)numbers[0];
    *sub = (uint8_t)numbers[1];
    *has_sub = mark > 0;
    return true;
}

static bool is_named(const struct eds_entry *entry, const char *name)
{
    const char *rest = entry->is_member ? name_after(name, entry->object_name) : NULL;
    return name_equal(entry->name, name) ||
           (rest != NULL && name_equal(entry->name, rest + strspn(rest, " .:/")));
}

static const struct eds_entry *find_written_name(const struct eds *eds, const char *name,
                                                 struct error *error)
{
    const struct eds_entry *found = NULL;
    size_t count = 0;
    error_set(error, NOWHERE, "\"%s\" names several objects of %s; choose from", name, eds->file);
    for (size_t i = 0; i < eds->entry_count; i++) {
        if (*name != '\0' && is_named(&eds->entries[i], name)) {
            found = &eds->entries[i];
            if (count++ < MAX_CHOICES) {
                error_append(error, "%s %s", count > 1 ? "," : "", found->identifier);
            }
        }
    }
    if (count > MAX_CHOICES) {
        error_append(error, " and %zu more", count - MAX_CHOICES);
    } else if (count == 0) {
        struct nearest nearest = {.wanted = name};
        for (size_t i = 0; i < eds->entry_count; i++) {
            nearest_offer(&nearest, eds->entries[i].identifier);
        }
        error_set(error, NOWHERE, "%s has no object \"%s\"", eds->file, name);
        nearest_hint(&nearest, error);
    }
    return count == 1 ? found : NULL;
}

const struct eds_entry *eds_find_name(const struct eds *eds, const char *name, struct error *error)
{
    size_t position = name_index_find(&eds->identifiers, name);
    if (position != NAME_NOT_FOUND) {
        return &eds->entries[position];
    }
    uint16_t index = 0;
    uint8_t sub = 0;
    bool has_sub = false;
    if (!eds_parse_address(name, &index, &sub, &has_sub)) {
        return find_written_name(eds, name, error);
    }
    const struct eds_entry *entry = eds_find(eds, index, sub);
    if (entry == NULL) {
        error_set(error, NOWHERE, "%s has no object %04X.%X", eds->file, index, sub);
    } else if (entry->is_member && !has_sub) {
        error_set(error, NOWHERE, "%04X has several entries; name one, as in %04X.1", index, index);
        return NULL;
    }
    return entry;
}

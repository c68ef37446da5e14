/*
 * A plain name for each entry. Benches and dumps store these, so the rules must never change.
 * A name depends on no order: of entries that would share one, each gets its address appended.
 */
#include <stdio.h>
#include <string.h>

#include "base/utf8.h"
#include "eds/parser.h"

enum {
    MIN_OBJECT_PART = 12
};

struct slug {
    char text[2 * EDS_MAX_IDENTIFIER + 16];
};

/* Empty for what only parts words. */
static const char *spelled(uint32_t letter, char *room)
{
    static const char *const latin1[] = {"a",  "a", "a", "a", "ae", "a", "ae", "c", "e",  "e", "e",
                                         "e",  "i", "i", "i", "i",  "d", "n",  "o", "o",  "o", "o",
                                         "oe", "",  "o", "u", "u",  "u", "ue", "y", "th", "y"};
    if (letter >= 0xC0 && letter <= 0xFF) {
        return letter == 0xDF ? "ss" : latin1[letter & 0x1F];
    }
    letter |= letter >= 'A' && letter <= 'Z' ? 0x20 : 0;
    bool plain = (letter >= 'a' && letter <= 'z') || (letter >= '0' && letter <= '9');
    room[0] = (char)(plain ? letter : 0);
    return room;
}

/* Between words, unless that would lose half of the room. */
static void cut(struct slug *slug, size_t most)
{
    size_t length = strnlen(slug->text, most);
    const char *gap = slug->text[length] != '\0' ? memrchr(slug->text, '_', length + 1) : NULL;
    if (gap != NULL && (size_t)(gap - slug->text) > most / 2) {
        length = (size_t)(gap - slug->text);
    }
    while (length > 0 && slug->text[length - 1] == '_') {
        length--;
    }
    slug->text[length] = '\0';
}

static struct slug slug_of(const char *name)
{
    struct slug slug = {""};
    size_t length = 0;
    while (*name != '\0' && length <= EDS_MAX_IDENTIFIER) {
        char room[2] = "";
        const char *letters = spelled(utf8_next(&name), room);
        if (*letters == '\0' && length > 0 && slug.text[length - 1] != '_') {
            letters = "_";
        }
        while (*letters != '\0') {
            slug.text[length++] = *letters++;
        }
    }
    cut(&slug, EDS_MAX_IDENTIFIER);
    return slug;
}

/* A member's name follows its object's, unless it begins with that. The object's gives way first.
 */
static struct slug natural_name(const struct eds_entry *entry)
{
    struct slug own = slug_of(entry->name);
    struct slug object = entry->is_member ? slug_of(entry->object_name) : own;
    size_t length = strlen(object.text);
    if (length > 0 && (strncmp(own.text, object.text, length) != 0 || own.text[length] >= 'a')) {
        size_t left = EDS_MAX_IDENTIFIER - strlen(own.text);
        cut(&object, left > MIN_OBJECT_PART ? left - 1 : MIN_OBJECT_PART);
        struct slug both;
        snprintf(both.text, sizeof both.text, "%.48s_%.48s", object.text, own.text);
        own = both;
    }
    struct slug name;
    snprintf(name.text, sizeof name.text, "%s%.97s", own.text[0] < 'a' ? "object_" : "", own.text);
    cut(&name, EDS_MAX_IDENTIFIER);
    return name;
}

/* Such a name could be what another entry gets by its address. */
static bool ends_like_address(const char *name)
{
    static const char hex[] = "0123456789abcdef";
    const char *last = strrchr(name, '_');
    return last != NULL && last - name >= 5 && last[-5] == '_' && strspn(last - 4, hex) == 4 &&
           strlen(last + 1) <= 2 && last[1 + strspn(last + 1, hex)] == '\0';
}

static struct slug with_address(const char *name, const struct eds_entry *entry)
{
    char address[16];
    size_t length = (size_t)snprintf(address, sizeof address, "_%04x_%x", entry->index, entry->sub);
    struct slug slug;
    snprintf(slug.text, sizeof slug.text, "%s", name);
    cut(&slug, EDS_MAX_IDENTIFIER - length);
    memcpy(slug.text + strlen(slug.text), address, length + 1);
    return slug;
}

static void add(struct eds_parser *parser, struct name_index *index, const char *name,
                size_t position, struct arena *arena)
{
    if (!name_index_add(index, name, position, arena)) {
        error_set(parser->error, NOWHERE, "out of memory");
        parser->failed = true;
    }
}

void eds_name_entries(struct eds_parser *parser, struct eds_entry *entries)
{
    size_t count = parser->eds->entry_count;
    bool *shared = eds_alloc(parser, &parser->scratch, count, sizeof *shared);
    struct name_index names = {0};
    for (size_t i = 0; i < count && !parser->failed; i++) {
        const char *name = eds_keep(parser, natural_name(&entries[i]).text);
        size_t first = name_index_find(&names, name);
        if (first != NAME_NOT_FOUND) {
            shared[first] = shared[i] = true;
        }
        entries[i].identifier = name;
        add(parser, &names, name, i, &parser->scratch);
    }
    for (size_t i = 0; i < count && !parser->failed; i++) {
        const char *name = entries[i].identifier;
        if (shared[i] || ends_like_address(name) || strcmp(name, "object") == 0) {
            entries[i].identifier = eds_keep(parser, with_address(name, &entries[i]).text);
        }
        add(parser, &parser->eds->identifiers, entries[i].identifier, i, parser->arena);
    }
}

/* The objects as the file has them so far. Sections may come in any order, and more than once. */
#include <string.h>

#include "eds/parser.h"

void *eds_alloc(struct eds_parser *parser, struct arena *arena, size_t count, size_t size)
{
    void *memory = arena_alloc(arena, count, size);
    if (memory == NULL) {
        error_set(parser->error, NOWHERE, "out of memory");
        parser->failed = true;
    }
    return memory;
}

const char *eds_keep(struct eds_parser *parser, const char *text)
{
    if (text == NULL || *text == '\0') {
        return "";
    }
    size_t size = strlen(text) + 1;
    char *copy = eds_alloc(parser, parser->arena, size, 1);
    return copy != NULL ? memcpy(copy, text, size) : "";
}

struct eds_draft_object *eds_draft_find(const struct eds_parser *parser, unsigned index)
{
    struct eds_draft_object **page = parser->pages[index >> 8];
    return page != NULL ? page[index & 0xFF] : NULL;
}

struct eds_draft_object *eds_draft_next(const struct eds_parser *parser, unsigned *index)
{
    while (++*index <= UINT16_MAX) {
        if (parser->pages[*index >> 8] == NULL) {
            *index |= 0xFF;
        } else if (eds_draft_find(parser, *index) != NULL) {
            return eds_draft_find(parser, *index);
        }
    }
    return NULL;
}

struct eds_draft_object *eds_draft_object(struct eds_parser *parser, unsigned index)
{
    struct eds_draft_object **page = parser->pages[index >> 8];
    if (page == NULL) {
        page = (struct eds_draft_object **)eds_alloc(parser, &parser->scratch, 256, sizeof(void *));
        if (page == NULL) {
            return NULL;
        }
        parser->pages[index >> 8] = page;
    }
    if (page[index & 0xFF] == NULL) {
        page[index & 0xFF] = eds_alloc(parser, &parser->scratch, 1, sizeof **page);
    }
    return page[index & 0xFF];
}

struct eds_draft *eds_draft_member(struct eds_parser *parser, struct eds_draft_object *object,
                                   uint8_t sub)
{
    struct eds_draft **link =
        object->last != NULL && object->last->sub < sub ? &object->last->next : &object->members;
    while (*link != NULL && (*link)->sub < sub) {
        link = &(*link)->next;
    }
    if (*link == NULL || (*link)->sub != sub) {
        struct eds_draft *member = eds_alloc(parser, &parser->scratch, 1, sizeof *member);
        if (member == NULL) {
            return NULL;
        }
        *member = (struct eds_draft){.sub = sub, .next = *link};
        *link = member;
    }
    object->last = *link;
    return *link;
}

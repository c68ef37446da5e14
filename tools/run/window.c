#include "tools/run/window.h"

#include <string.h>

#include "base/utf8.h"

enum {
    INDENT = 4,
    GAP = 3,
    NARROWEST_COLUMN = 36,
    FIRST_WIDE_CHARACTER = 0x2E80
};

/* How far the text goes within that width. */
static const char *reach(const char *text, size_t width, size_t *used)
{
    *used = 0;
    for (const char *next = text; *text != '\0'; text = next) {
        size_t columns = utf8_next(&next) >= FIRST_WIDE_CHARACTER ? 2 : 1;
        if (*used + columns > width && *used > 0) {
            break;
        }
        *used += columns;
    }
    return text;
}

static void add_line(struct lines *lines, const char *line)
{
    const char **items = arena_grow(&lines->arena, (void *)lines->items, lines->count, sizeof line);
    if (items != NULL && line != NULL) {
        lines->items = items;
        items[lines->count++] = line;
    }
}

/* The padding goes first, which keeps a name and its value on one line. */
static void squeeze(char *line, size_t width)
{
    size_t used = 0;
    for (char *gap; *reach(line, width, &used) != '\0' && (gap = strstr(line, "   ")) != NULL;) {
        memmove(gap, gap + 1, strlen(gap));
    }
}

static void wrap_line(struct lines *lines, char *line, size_t width)
{
    squeeze(line, width);
    int indent = 0;
    for (const char *rest = line; *rest != '\0';) {
        size_t used = 0;
        const char *end = reach(rest, width - (size_t)indent, &used);
        const char *space = end;
        while (*end != '\0' && space > rest && *space != ' ') {
            space--;
        }
        end = space > rest + strspn(rest, " ") ? space : end;
        add_line(lines,
                 arena_printf(&lines->arena, "%*s%.*s", indent, "", (int)(end - rest), rest));
        rest = end + strspn(end, " ");
        indent = width > (size_t)6 * INDENT ? INDENT : 0;
    }
}

void lines_wrap(struct lines *lines, const char *text, size_t width)
{
    char *rest = arena_text(&lines->arena, text);
    for (char *line; (line = strsep(&rest, "\n")) != NULL;) {
        wrap_line(lines, line, width);
    }
}

static void put_side_by_side(struct lines *lines, const struct lines *narrow, size_t count,
                             size_t width)
{
    size_t height = (narrow->count + count - 1) / count;
    for (size_t row = 0; row < height; row++) {
        const char *line = "";
        for (size_t i = row; line != NULL && i < narrow->count; i += height) {
            size_t used = 0;
            reach(narrow->items[i], width, &used);
            int padding = i + height < narrow->count ? (int)(width + GAP - used) : 0;
            line = arena_printf(&lines->arena, "%s%s%*s", line, narrow->items[i], padding, "");
        }
        add_line(lines, line);
    }
}

void lines_fit(struct lines *lines, const char *text, size_t width, size_t height)
{
    for (size_t count = 1; count == 1 || (width + GAP) / count >= NARROWEST_COLUMN + GAP; count++) {
        struct lines narrow = {0};
        size_t each = (width + GAP) / count - GAP;
        lines_wrap(&narrow, text, each);
        bool fits = narrow.count <= count * height;
        if (fits) {
            put_side_by_side(lines, &narrow, count, each);
        }
        arena_free(&narrow.arena);
        if (fits) {
            return;
        }
    }
    lines_wrap(lines, text, width);
}

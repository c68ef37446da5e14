#include "tools/run/screen.h"

#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/utf8.h"
#include "stack/port/clock.h"
#include "tools/run/window.h"

#define PAGE_TIME (3 * TIME_SECOND)

enum {
    ESCAPE = 0x1B,
    DELETE = 0x7F,
    CTRL_U = 0x15,
    UNKNOWN_SIZE = 200,
    FEW_ROWS = 8
};

bool screen_is_possible(void)
{
    const char *terminal = getenv("TERM");
    return isatty(STDOUT_FILENO) && (terminal == NULL || strcmp(terminal, "dumb") != 0);
}

void screen_open(struct screen *screen, const struct columns *columns)
{
    *screen = (struct screen){.active = true, .table.columns = columns};
    setvbuf(stdout, NULL, _IOFBF, 0);
    screen->typing =
        tcgetpgrp(STDIN_FILENO) == getpgrp() && tcgetattr(STDIN_FILENO, &screen->saved) == 0;
    if (screen->typing) {
        struct termios keys = screen->saved;
        keys.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
        keys.c_cc[VMIN] = 1;
        /* What was typed ahead for the shell must not become a command to the rig. */
        tcsetattr(STDIN_FILENO, TCSAFLUSH, &keys);
    }
}

void screen_close(struct screen *screen)
{
    if (screen->typing) {
        tcsetattr(STDIN_FILENO, TCSAFLUSH, &screen->saved);
    }
    screen->typing = false;
}

/* A terminal folds its lines anew when it is resized, so the table's top is then not known. */
static void move_to_top(struct screen *screen)
{
    struct winsize size = {0};
    ioctl(STDOUT_FILENO, TIOCGWINSZ, &size);
    /* The last column stays free, since some terminals wrap as soon as it is filled. */
    size_t width = size.ws_col > 1 ? size.ws_col - 1U : UNKNOWN_SIZE;
    size_t height = size.ws_row > 0 ? size.ws_row : UNKNOWN_SIZE;
    putchar('\r');
    if (screen->lines_drawn > 0 && (width < screen->width || height <= screen->lines_drawn)) {
        fputs("\033[H\033[J", stdout);
    } else if (screen->lines_drawn > 0) {
        printf("\033[%zuA", screen->lines_drawn);
    }
    screen->lines_drawn = 0;
    screen->width = width;
    screen->height = height;
}

void screen_erase(struct screen *screen)
{
    if (screen->active) {
        move_to_top(screen);
        fputs("\033[J", stdout);
        fflush(stdout);
    }
}

/* The window's last row is the cursor's. */
static void draw_lines(struct screen *screen, const struct lines *lines, size_t first, size_t most)
{
    for (size_t i = first;
         i < lines->count && i - first < most && screen->lines_drawn + 1 < screen->height; i++) {
        printf("%s\033[K\n", lines->items[i]);
        screen->lines_drawn++;
    }
}

static void draw_remark(struct screen *screen, const char *text)
{
    struct lines lines = {0};
    lines_wrap(&lines, text, screen->width);
    draw_lines(screen, &lines, 0, 1);
    arena_free(&lines.arena);
}

static void draw_typed(struct screen *screen)
{
    screen->typed[screen->typed_length] = '\0';
    const char *shown = screen->typed;
    while (utf8_length(shown) + 2 > screen->width && *shown != '\0') {
        utf8_next(&shown);
    }
    printf("> %s", shown);
}

static void draw_page(struct screen *screen, const struct lines *lines, size_t room)
{
    screen->page = room > 1 ? room - 1 : 1;
    size_t last = lines->count - screen->page;
    if (!screen->typing && clock_now() >= screen->next_page) {
        bool wraps = screen->next_page == 0 || screen->scrolled >= last;
        screen->scrolled = wraps ? 0 : screen->scrolled + screen->page;
        screen->next_page = clock_now() + PAGE_TIME;
    }
    screen->scrolled = screen->scrolled < last ? screen->scrolled : last;
    draw_lines(screen, lines, screen->scrolled, screen->page);
    struct error remark;
    error_set(&remark, NOWHERE, "(lines %zu-%zu of %zu%s)", screen->scrolled + 1,
              screen->scrolled + screen->page, lines->count, screen->typing ? "; PgUp, PgDn" : "");
    draw_remark(screen, remark.text);
}

/* The caller frees it. NULL if memory runs out. */
static char *table_text(struct screen *screen, struct pbdp_bus *bus, const struct sample *sample)
{
    char *text = NULL;
    size_t length = 0;
    FILE *out = screen->active ? open_memstream(&text, &length) : NULL;
    if (out != NULL) {
        table_print(&screen->table, bus, sample, out);
        fclose(out);
    }
    return text;
}

void screen_draw(struct screen *screen, struct pbdp_bus *bus, const struct sample *sample)
{
    char *text = table_text(screen, bus, sample);
    char *rest = text;
    if (text == NULL) {
        return;
    }
    move_to_top(screen);
    /* The mode and a trip stay in view, wherever the rest is scrolled to. */
    struct lines head = {0};
    struct lines body = {0};
    for (int i = 0; i < 1 + (sample->trip != NULL) && rest != NULL; i++) {
        size_t first = head.count;
        lines_wrap(&head, strsep(&rest, "\n"), screen->width);
        draw_lines(screen, &head, first, screen->height / FEW_ROWS + (screen->height > 3));
    }
    bool hints = screen->typing && screen->height > FEW_ROWS;
    size_t room = screen->height - 1 - screen->lines_drawn - hints;
    lines_fit(&body, rest != NULL ? rest : "", screen->width, room);
    if (body.count <= room) {
        draw_lines(screen, &body, 0, room);
    } else {
        draw_page(screen, &body, room);
    }
    if (hints) {
        draw_remark(screen,
                    "Type SIGNAL=VALUE, a bit such as STATION.tare, clear, operate or quit.");
    }
    if (screen->typing) {
        draw_typed(screen);
    }
    fputs("\033[J", stdout);
    fflush(stdout);
    arena_free(&head.arena);
    arena_free(&body.arena);
    free(text);
}

void screen_leave(struct screen *screen, struct pbdp_bus *bus, const struct sample *sample)
{
    char *text = table_text(screen, bus, sample);
    struct lines lines = {0};
    lines_wrap(&lines, text != NULL ? text : "", screen->width);
    for (size_t i = 0; i < lines.count; i++) {
        puts(lines.items[i]);
    }
    fflush(stdout);
    arena_free(&lines.arena);
    free(text);
}

/* Arrow and function keys end in a letter or a tilde. */
static void follow_escape(struct screen *screen, unsigned char key)
{
    unsigned char digit = key == '~' ? screen->escape_digit : 0;
    size_t up = key == 'A' ? 1 : digit == '5' ? screen->page : 0;
    size_t down = key == 'B' ? 1 : digit == '6' ? screen->page : 0;
    screen->scrolled = screen->scrolled + down > up ? screen->scrolled + down - up : 0;
    screen->escape_digit = key;
    screen->in_escape = key == ESCAPE || key == '[' || key == 'O' || (key >= '0' && key <= ';');
}

const char *screen_read_key(struct screen *screen)
{
    unsigned char key = 0;
    if (read(STDIN_FILENO, &key, 1) != 1) {
        screen_close(screen);
    } else if (screen->in_escape || key == ESCAPE) {
        follow_escape(screen, key);
    } else if (key == '\n') {
        screen->typed[screen->typed_length] = '\0';
        screen->typed_length = 0;
        return screen->typed;
    } else if (key == DELETE || key == '\b') {
        while (screen->typed_length > 0 && (screen->typed[--screen->typed_length] & 0xC0) == 0x80) {
        }
    } else if (key == CTRL_U) {
        screen->typed_length = 0;
    } else if (key >= ' ' && screen->typed_length + 1 < sizeof screen->typed) {
        screen->typed[screen->typed_length++] = (char)key;
    }
    return NULL;
}

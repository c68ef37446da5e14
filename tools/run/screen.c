#include "tools/run/screen.h"

#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/utf8.h"

enum {
    ESCAPE = 0x1B,
    DELETE = 0x7F,
    CTRL_U = 0x15
};

bool screen_is_possible(void)
{
    const char *terminal = getenv("TERM");
    return isatty(STDOUT_FILENO) && (terminal == NULL || strcmp(terminal, "dumb") != 0);
}

void screen_open(struct screen *screen)
{
    *screen = (struct screen){.active = true};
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

static void move_to_top(struct screen *screen)
{
    putchar('\r');
    if (screen->lines_drawn > 0) {
        printf("\033[%zuA", screen->lines_drawn);
    }
    screen->lines_drawn = 0;
}

void screen_erase(struct screen *screen)
{
    if (screen->active) {
        move_to_top(screen);
        fputs("\033[J", stdout);
        fflush(stdout);
    }
}

/* A line that wrapped would spoil the count of lines, and a cut number would be a false one. */
static void draw_line(struct screen *screen, const char *line, size_t columns)
{
    const char *end = line + strlen(line);
    if (utf8_length(line) >= columns) {
        end = line;
        for (size_t i = 0; i + 5 < columns; i++) {
            utf8_next(&end);
        }
        while (end > line && *end != ' ') {
            end--;
        }
    }
    printf("%.*s%s\033[K\n", (int)(end - line), line, *end != '\0' ? " ..." : "");
    screen->lines_drawn++;
}

static void draw_prompt(struct screen *screen, size_t columns)
{
    draw_line(screen, "Type SIGNAL=VALUE, a bit such as STATION.tare, clear, operate or quit.",
              columns);
    screen->typed[screen->typed_length] = '\0';
    const char *shown = screen->typed;
    while (utf8_length(shown) + 3 > columns && *shown != '\0') {
        utf8_next(&shown);
    }
    printf("> %s", shown);
}

void screen_draw(struct screen *screen, struct pbdp_bus *bus, const struct sample *sample)
{
    char *text = NULL;
    size_t length = 0;
    FILE *out = screen->active ? open_memstream(&text, &length) : NULL;
    if (out == NULL) {
        return;
    }
    table_print(bus, sample, &screen->meter, out);
    fclose(out);
    struct winsize size = {0};
    ioctl(STDOUT_FILENO, TIOCGWINSZ, &size);
    size_t columns = size.ws_col > 0 ? size.ws_col : 200;
    size_t rows = size.ws_row > 0 ? size.ws_row : 200;
    move_to_top(screen);
    char *rest = text;
    for (const char *line; (line = strsep(&rest, "\n")) != NULL && rest != NULL;) {
        if (screen->lines_drawn + 3 >= rows && *rest != '\0') {
            draw_line(screen, "(make the window taller to see the rest)", columns);
            break;
        }
        draw_line(screen, line, columns);
    }
    if (screen->typing) {
        draw_prompt(screen, columns);
    }
    fputs("\033[J", stdout);
    fflush(stdout);
    free(text);
}

const char *screen_read_key(struct screen *screen)
{
    unsigned char key = 0;
    if (read(STDIN_FILENO, &key, 1) != 1) {
        screen_close(screen);
    } else if (screen->in_escape || key == ESCAPE) {
        /* Arrow and function keys end in a letter or a tilde. */
        screen->in_escape = key == ESCAPE || key == '[' || key == 'O' || (key >= '0' && key <= ';');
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

/* The table that updates in place on a terminal, with a line for typing commands below it. */
#ifndef TOOLS_RUN_SCREEN_H
#define TOOLS_RUN_SCREEN_H

#include <termios.h>

#include "tools/run/table.h"

struct screen {
    bool active;
    bool typing; /* standard input is the terminal, and ours to read */
    struct termios saved;
    char typed[1024];
    size_t typed_length;
    bool in_escape;
    unsigned char escape_digit;
    size_t lines_drawn;
    size_t width; /* of the window, when it was last drawn in */
    size_t height;
    size_t scrolled; /* lines above the window, of a table that is too tall */
    size_t page;
    time_ns next_page; /* without keys, the pages turn by themselves */
    struct table table;
};

bool screen_is_possible(void);
void screen_open(struct screen *screen, const struct columns *columns);
void screen_close(struct screen *screen);

/* Makes room for lines that stay; the next drawing goes below them. */
void screen_erase(struct screen *screen);
void screen_draw(struct screen *screen, struct pbdp_bus *bus, const struct sample *sample);
/* The whole table, to stay. */
void screen_leave(struct screen *screen, struct pbdp_bus *bus, const struct sample *sample);

/* Reads one key. Returns the line that it completes, valid until the next call, or NULL. */
const char *screen_read_key(struct screen *screen);

#endif

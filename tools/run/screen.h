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
    size_t lines_drawn;
    struct cycle_meter meter;
};

bool screen_is_possible(void);
void screen_open(struct screen *screen);
void screen_close(struct screen *screen);

/* Makes room for lines that stay; the next drawing goes below them. */
void screen_erase(struct screen *screen);
void screen_draw(struct screen *screen, struct pbdp_bus *bus, const struct sample *sample);

/* Reads one key. Returns the line that it completes, valid until the next call, or NULL. */
const char *screen_read_key(struct screen *screen);

#endif

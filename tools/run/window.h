/* Fits lines of text into a window: long ones are wrapped, and many are put side by side. */
#ifndef TOOLS_RUN_WINDOW_H
#define TOOLS_RUN_WINDOW_H

#include "base/arena.h"

/* Zero has no lines. */
struct lines {
    struct arena arena;
    const char **items;
    size_t count;
};

/* Breaks at spaces, so that no number is cut. No line gets more than `width` columns. */
void lines_wrap(struct lines *lines, const char *text, size_t width);

/* As that, but in the fewest columns side by side that fit the height, if any number does. */
void lines_fit(struct lines *lines, const char *text, size_t width, size_t height);

#endif

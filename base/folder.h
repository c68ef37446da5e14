/* Finding a kind of file in a folder and below it. */
#ifndef BASE_FOLDER_H
#define BASE_FOLDER_H

#include "base/error.h"

struct folder_visitor {
    bool (*wants)(const char *name);
    bool (*visit)(void *context, const char *path, struct error *error);
    void *context;
};

/*
 * Visits the wanted files in the order of their names, until a visit fails. If `path` is a file,
 * it is visited whatever its name. Paths are whole, so they work from any folder.
 */
bool folder_walk(const char *path, struct folder_visitor visitor, struct error *error);

#endif

/* Tokens and passwords. They never come from the command line, which every user can read. */
#ifndef TOOLS_CLI_SECRET_H
#define TOOLS_CLI_SECRET_H

#include "tools/cli/command.h"

enum {
    SECRET_MAX_LENGTH = 4096
};

struct secret {
    const char *origin; /* the file's or the variable's name, for messages; NULL if there is none */
    char text[SECRET_MAX_LENGTH + 1];
};

/*
 * From the file that the option names, or else from the environment variable. A file has one line,
 * and spaces around it don't count. An empty secret is refused. No message shows any of it.
 */
bool secret_read(const struct arguments *arguments, const char *option, const char *variable,
                 struct secret *secret, struct error *error);
bool secret_read_file(const char *path, struct secret *secret, struct error *error);

#endif

/* JSON files, in whatever encoding an editor or a shell has saved them. */
#ifndef TOOLS_JSON_FILE_H
#define TOOLS_JSON_FILE_H

#include <jansson.h>

#include "gsd/text/error.h"

/* The caller frees the document. NULL is a failure. */
json_t *json_file_read(const char *path, struct error *error);

#endif

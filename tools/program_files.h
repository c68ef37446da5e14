/* The files that the build puts into the program. */
#ifndef TOOLS_PROGRAM_FILES_H
#define TOOLS_PROGRAM_FILES_H

#include "gsd/text/file.h"

/* Ends with a NULL name. */
extern const struct source program_files[];

#endif

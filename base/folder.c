#include "base/folder.h"

#include <errno.h>
#include <fts.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    MAX_DEPTH = 8
};

static int compare_names(const FTSENT **left, const FTSENT **right)
{
    return strcasecmp((*left)->fts_name, (*right)->fts_name);
}

bool folder_walk(const char *path, struct folder_visitor visitor, struct error *error)
{
    char *roots[] = {realpath(path, NULL), NULL};
    FTS *walk = roots[0] != NULL ? fts_open(roots, FTS_LOGICAL | FTS_NOCHDIR, compare_names) : NULL;
    bool good = walk != NULL || FAIL(error, "%s: cannot be opened: %s", path, strerror(errno));
    for (FTSENT *entry; good && (entry = fts_read(walk)) != NULL;) {
        if (entry->fts_level == MAX_DEPTH) {
            fts_set(walk, entry, FTS_SKIP);
        }
        if (entry->fts_info == FTS_F && (entry->fts_level == 0 || visitor.wants(entry->fts_name))) {
            good = visitor.visit(visitor.context, entry->fts_path, error);
        }
    }
    if (walk != NULL) {
        fts_close(walk);
    }
    free(roots[0]);
    return good;
}

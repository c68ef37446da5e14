/* Deletes a rotating log's oldest files. */
#ifndef TOOLS_LOG_RETENTION_H
#define TOOLS_LOG_RETENTION_H

#include "tools/log/sidecar.h"

/* Zero but for the sidecar at first. */
struct retention {
    const struct sidecar *sidecar;
    struct kept_file *oldest;
    struct kept_file *newest;
    size_t count;
};

/* Counts in those of earlier runs that their JSON files allow. */
void retention_adopt(struct retention *retention);
/* Counts a new file in, and deletes what is then too much. False names one that has stayed. */
bool retention_add(struct retention *retention, const char *path, struct error *error);
void retention_free(struct retention *retention);

#endif

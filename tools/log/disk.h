/* Changes to files that survive a power cut either whole or not at all. False leaves errno set. */
#ifndef TOOLS_LOG_DISK_H
#define TOOLS_LOG_DISK_H

#include "tools/log/text.h"

bool disk_sync(int fd);
bool disk_sync_folder_of(const char *path);
bool disk_replace(const char *path, const char *text);

/* Unless the path no longer leads to the open file alone, or that is larger than `limit`. */
bool disk_replace_head(const char *path, int fd, size_t old_length, const struct text *head,
                       int64_t limit);

#endif

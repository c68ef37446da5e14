/*
 * Does all that waits for the disk, on a thread of its own: it syncs the log's files, writes their
 * JSON files, and closes and deletes old ones. The calls are for the thread that writes the rows.
 */
#ifndef TOOLS_LOG_KEEPER_H
#define TOOLS_LOG_KEEPER_H

#include "tools/log/sidecar.h"

/* NULL is a failure. Without a path in the options, it only syncs. */
struct keeper *keeper_start(struct pbdp_bus *bus, const struct log_options *options,
                            const struct columns *columns, bool with_sidecars);

/* Takes the file over, to close it after keeper_end. False if memory runs out. */
bool keeper_begin(struct keeper *keeper, const char *path, int fd, const struct file_facts *facts);
void keeper_update(struct keeper *keeper, const struct file_facts *facts);
/* `header`, which it takes over, replaces the first `old_length` bytes unless it is empty. */
void keeper_end(struct keeper *keeper, const struct file_facts *facts, struct text header,
                size_t old_length);

/* Once the bus has ended: finishes and frees all. Returns the errno of a failed sync, or 0. */
int keeper_stop(struct keeper *keeper);

#endif

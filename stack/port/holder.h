/* Finds other users of a port in /proc. A result of 0 means that none can be seen. */
#ifndef STACK_PORT_HOLDER_H
#define STACK_PORT_HOLDER_H

#include <sys/types.h>

/* The process that has the file's flock. */
pid_t holder_of_lock(const char *path);

/* Another process that has the path open for reading. Only root sees those of other users. */
pid_t holder_reading(const char *path);

pid_t holder_named(const char *name);

#endif

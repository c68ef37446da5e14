/* A vendor's file as other editors would save it, and the digest that its expected row has. */
#ifndef TESTS_SUPPORT_VENDOR_FILE_H
#define TESTS_SUPPORT_VENDOR_FILE_H

#include "base/file.h"

struct source with_crlf(struct source source, struct arena *arena);
struct source as_utf16(struct source source, struct arena *arena);

/* The first 12 hex digits of its SHA-256. */
const char *file_digest(const char *path, struct arena *arena);

#endif

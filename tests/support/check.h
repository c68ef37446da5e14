/* cmocka, and the checks and scratch files that most suites need. */
#ifndef TESTS_SUPPORT_CHECK_H
#define TESTS_SUPPORT_CHECK_H

#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

struct bytes {
    uint8_t data[512];
    size_t length;
};

struct bytes hex(const char *text);

#define assert_bytes(data, length, expected_hex)                                                   \
    check_bytes(data, length, expected_hex, __FILE__, __LINE__)
#define assert_contains(text, part) check_contains(text, part, true, __FILE__, __LINE__)
#define assert_lacks(text, part) check_contains(text, part, false, __FILE__, __LINE__)

void check_bytes(const uint8_t *data, size_t length, const char *expected, const char *file,
                 int line);
void check_contains(const char *text, const char *part, bool wanted, const char *file, int line);

/* Paths in a folder that is removed at exit. They stay valid until then. */
const char *scratch_path(const char *name);
const char *scratch_file(const char *name, const char *text);
const char *scratch_bytes(const char *name, const void *data, size_t length);

/* A path below PBDP_REFERENCE_DIR. Skips the test when that is not set. */
const char *reference_path(const char *name);

#endif

/* Compares a bench's telegrams with a saved result of `encode --format json`. */
#ifndef TOOLS_ENCODE_CHECK_H
#define TOOLS_ENCODE_CHECK_H

#include <jansson.h>

#include "stack/bench/bench.h"
#include "tools/cli/command.h"

/* Prints what differs. EXIT_WRONG_CALL, with a message that has no place, refuses the document. */
typedef enum exit_status encode_checker(const struct bench *bench, json_t *document,
                                        const char *path, struct error *error);

/* PROFIBUS's. */
encode_checker check_telegrams;

enum exit_status encode_check(const struct bench *bench, const char *path, encode_checker *checker);

#endif

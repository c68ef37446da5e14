/* The file that `decode` reads, and which fieldbus's it is. */
#ifndef TOOLS_CAPTURE_INPUT_H
#define TOOLS_CAPTURE_INPUT_H

#include <stdint.h>

#include "base/error.h"
#include "devices/protocol.h"

enum {
    INPUT_CHUNK = 64 * 1024
};

struct capture_input {
    const char *name;
    int fd;
    bool ended;
    uint8_t bytes[INPUT_CHUNK];
    size_t length; /* of those that have been read, and not yet used */
};

/* "-" is standard input. Close it also after a failure. */
bool capture_input_open(struct capture_input *input, const char *path, struct error *error);
void capture_input_close(struct capture_input *input);

/* Adds to the bytes, or sets `ended`. */
bool capture_input_read(struct capture_input *input, struct error *error);

/*
 * Reads no more than it takes to tell the fieldbus, since it may be a live pipe. `protocol` stays
 * as it is if the content doesn't tell, or has both.
 */
bool capture_input_recognise(struct capture_input *input, enum protocol *protocol,
                             struct error *error);

#endif

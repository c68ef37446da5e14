/* Writes records as timed hex text or as pcap. Failures show in the stream's error flag. */
#ifndef STACK_PROFIBUS_CAPTURE_WRITER_H
#define STACK_PROFIBUS_CAPTURE_WRITER_H

#include <stdio.h>

#include "base/number.h"
#include "stack/profibus/capture/reader.h"

struct capture_writer {
    FILE *stream;
    uint32_t link_type; /* 0 for text */
    struct capture_facts facts;
};

/* NAME.pcap is link type 147, NAME.257.pcap is 257, and any other name is text. */
bool capture_link_type_for(const char *path, uint32_t *link_type, struct error *error);

void capture_write_heading(const struct capture_writer *writer);
void capture_write(const struct capture_writer *writer, const struct capture_record *record);

#endif

/* Cuts a capture of any length, piece by piece, into lines of text or packets. */
#ifndef STACK_CAPTURE_FILE_H
#define STACK_CAPTURE_FILE_H

#include "stack/capture/client.h"

struct capture_file;

/* NULL if memory has run out. */
struct capture_file *capture_file_create(struct capture_client client);

bool capture_file_push(struct capture_file *file, const uint8_t *bytes, size_t length,
                       struct error *error);
bool capture_file_finish(struct capture_file *file, struct error *error);

bool capture_file_is_pcap(const struct capture_file *file);
/* Whether a pcap file has, so far, declared an interface of that type. */
bool capture_file_has_link(const struct capture_file *file, uint32_t link_type);
void capture_file_free(struct capture_file *file);

#endif

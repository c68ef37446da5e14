/*
 * Reads a capture of any length, piece by piece: hex text, an analyser's export, pcap or pcapng,
 * told by its content.
 */
#ifndef STACK_PROFIBUS_CAPTURE_READER_H
#define STACK_PROFIBUS_CAPTURE_READER_H

#include "base/error.h"
#include "fdl/frame.h"
#include "fdl/timing.h"
#include "stack/capture/client.h"

enum {
    CAPTURE_TEXT_VERSION = 1,
    PCAP_LINK_USER0 = 147,
    PCAP_LINK_PROFIBUS = 257
};

#define CAPTURE_VERSION_LINE "# pbdp capture "
#define CAPTURE_BAUD_LINE "# baud "
#define CAPTURE_LINE_ERROR_MARK "! line error"
#define CAPTURE_LOSS_MARK "! lost "

/* What a file says about itself, as far as it has been read. */
struct capture_facts {
    uint32_t baud;   /* or 0 */
    time_ns origin;  /* of the records' times, in nanoseconds since 1970; or CAPTURE_NO_TIME */
    bool recognised; /* as a capture by its heading, so it may well be empty */
};

struct capture_listener {
    struct capture_sink sink;
    /* For what was skipped. Gets the sink's context. */
    void (*warn)(void *context, const char *text);
};

struct capture_reader;

/* The name is for messages, and must outlive the reader. NULL if memory has run out. */
struct capture_reader *capture_reader_create(const char *name, struct capture_listener listener);

/* After a failure, all records before the fault have been delivered, and no more will be. */
bool capture_reader_push(struct capture_reader *reader, const uint8_t *bytes, size_t length,
                         struct error *error);
bool capture_reader_finish(struct capture_reader *reader, struct error *error);

const struct capture_facts *capture_reader_facts(const struct capture_reader *reader);
void capture_reader_free(struct capture_reader *reader);

#endif

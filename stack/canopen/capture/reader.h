/* Reads a CAN log of any length, piece by piece. Its content tells its format. */
#ifndef STACK_CANOPEN_CAPTURE_READER_H
#define STACK_CANOPEN_CAPTURE_READER_H

#include "stack/canopen/capture/record.h"

/* As far as the file has been read. */
struct can_log_facts {
    time_ns origin;  /* of the records' times, since 1970; or CAPTURE_NO_TIME */
    bool recognised; /* as a CAN log by its heading, so it may well be empty */
    uint64_t frames;
    uint64_t left_out; /* lines or packets that could not be read */
};

struct can_reader;

/* The name must outlive the reader. `warn` gets the sink's context. NULL if memory has run out. */
struct can_reader *can_reader_create(const char *name, struct can_sink sink,
                                     void (*warn)(void *context, const char *text));

/* After a failure, all records before the fault have been delivered, and no more will be. */
bool can_reader_push(struct can_reader *reader, const uint8_t *bytes, size_t length,
                     struct error *error);
bool can_reader_finish(struct can_reader *reader, struct error *error);

struct can_log_facts can_reader_facts(const struct can_reader *reader);
/* Whether it is a pcap file with an interface of that type. */
bool can_reader_has_link(const struct can_reader *reader, uint32_t link_type);
void can_reader_free(struct can_reader *reader);

#endif

/* Writes CAN frames as a candump log or as pcap. Failures show in the stream's error flag. */
#ifndef STACK_CANOPEN_CAPTURE_WRITER_H
#define STACK_CANOPEN_CAPTURE_WRITER_H

#include <stdio.h>

#include "stack/canopen/capture/record.h"

struct can_writer {
    FILE *stream;
    bool pcap;
    time_ns origin; /* of the records' times, since 1970 */
};

void can_write_heading(const struct can_writer *writer);
/* For a `struct can_sink`. Takes what a port gives, which is never CAN FD. */
void can_write(void *writer, const struct can_record *record);

#endif

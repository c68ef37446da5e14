#include "stack/canopen/capture/writer.h"

#include <inttypes.h>
#include <string.h>

#include "stack/capture/pcap.h"

void can_write_heading(const struct can_writer *writer)
{
    if (writer->pcap) {
        pcap_write_heading(writer->stream, PCAP_LINK_SOCKETCAN);
    }
}

static void write_packet(FILE *stream, time_ns time, const struct can_record *record)
{
    uint8_t packet[SOCKETCAN_HEAD + CAN_MAX_DLEN] = {[4] = record->length};
    bytes_put(packet, 4,
              record->id | (record->extended ? CAN_EFF_FLAG : 0) |
                  (record->kind == CAN_RECORD_REMOTE ? CAN_RTR_FLAG : 0) |
                  (record->kind == CAN_RECORD_ERROR ? CAN_ERR_FLAG : 0));
    memcpy(packet + SOCKETCAN_HEAD, record->data, can_record_size(record));
    pcap_write_packet(stream, time, packet, sizeof packet, sizeof packet);
}

/* Without comments or a direction, at either of which Wireshark 4.0 stops reading. */
static void write_line(FILE *stream, time_ns time, const struct can_record *record)
{
    bool error = record->kind == CAN_RECORD_ERROR;
    fprintf(stream, "(%s) can0 %0*" PRIX32 "#", capture_time_text(time).text,
            record->extended || error ? 8 : 3, record->id | (error ? CAN_ERR_FLAG : 0));
    if (record->kind == CAN_RECORD_REMOTE) {
        fprintf(stream, "R%.0d", record->length);
    }
    for (size_t i = 0; i < can_record_size(record); i++) {
        fprintf(stream, "%02X", record->data[i]);
    }
    fputc('\n', stream);
}

void can_write(void *writer, const struct can_record *record)
{
    const struct can_writer *self = writer;
    (self->pcap ? write_packet : write_line)(self->stream, self->origin + record->stamp.time,
                                             record);
}

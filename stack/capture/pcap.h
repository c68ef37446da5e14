/* pcap and pcapng files, with a frame in each packet. */
#ifndef STACK_CAPTURE_PCAP_H
#define STACK_CAPTURE_PCAP_H

#include <stdio.h>

#include "stack/capture/client.h"

#define PCAP_MAGIC_MICROSECONDS 0xA1B2C3D4U

enum {
    PCAP_FILE_HEADER = 24,
    PCAP_PACKET_HEADER = 16,
    PCAP_MAX_INTERFACES = 1024
};

struct pcap_reader {
    size_t needed; /* bytes of the next header or block, before there is more to do */
    bool next_generation;
    bool little_endian;
    bool has_header;
    uint64_t packets;
    size_t interface_count;
    struct pcap_interface {
        uint64_t ticks_per_second;
        int64_t offset_seconds;
        uint32_t link_type;
    } interfaces[PCAP_MAX_INTERFACES];
    bool has_wanted; /* on an interface of any section */
    bool has_others;
    uint32_t other_link_type;
    uint64_t other_packets;
};

/* False if the file's first four bytes are of neither format. */
bool pcap_reader_start(struct pcap_reader *reader, const uint8_t *magic);

/* For `needed` bytes. Either asks for more of them, or uses them up and sets the length to 0. */
bool pcap_reader_take(struct pcap_reader *reader, const struct capture_client *client,
                      const uint8_t *bytes, size_t *length, struct error *error);

/* For the bytes that are left at the file's end. */
bool pcap_reader_finish(struct pcap_reader *reader, const struct capture_client *client,
                        const uint8_t *bytes, size_t length, struct error *error);

/* Failures show in the stream's error flag. */
void pcap_write_heading(FILE *stream, uint32_t link_type);
void pcap_write_packet(FILE *stream, time_ns since_1970, const uint8_t *bytes, size_t stored,
                       uint64_t original);

#endif

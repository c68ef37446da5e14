#include "stack/capture/pcap.h"

static void put_numbers(FILE *stream, const uint32_t *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint8_t little_endian[4];
        bytes_put(little_endian, 4, __builtin_bswap32(numbers[i]));
        fwrite(little_endian, 1, 4, stream);
    }
}

void pcap_write_heading(FILE *stream, uint32_t link_type)
{
    const uint32_t version_2_4 = 0x00040002;
    const uint32_t header[] = {PCAP_MAGIC_MICROSECONDS, version_2_4, 0, 0, UINT16_MAX, link_type};
    put_numbers(stream, header, COUNT_OF(header));
}

void pcap_write_packet(FILE *stream, time_ns since_1970, const uint8_t *bytes, size_t stored,
                       uint64_t original)
{
    const uint32_t header[] = {(uint32_t)(since_1970 / TIME_SECOND),
                               (uint32_t)(since_1970 % TIME_SECOND / TIME_US), (uint32_t)stored,
                               (uint32_t)(original < INT32_MAX ? original : INT32_MAX)};
    put_numbers(stream, header, COUNT_OF(header));
    if (stored > 0) {
        fwrite(bytes, 1, stored, stream);
    }
}

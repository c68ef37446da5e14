#include "stack/capture/pcap.h"

#include <inttypes.h>

#define MAGIC_NANOSECONDS 0xA1B23C4DU
#define SECTION_BLOCK 0x0A0D0D0AU
#define BYTE_ORDER_MAGIC 0x1A2B3C4DU

enum {
    INTERFACE_BLOCK = 1,
    OLD_PACKET_BLOCK = 2,
    SIMPLE_PACKET_BLOCK = 3,
    PACKET_BLOCK = 6,
    BLOCK_HEAD = 8,
    BLOCK_OVERHEAD = 12,
    INTERFACE_FIELDS = 8,
    PACKET_FIELDS = 20,
    OPTION_HEAD = 4,
    OPTION_END = 0,
    OPTION_RESOLUTION = 9,
    OPTION_TIME_OFFSET = 14,
    MICROSECONDS = 1000000,
    /* More would overflow the time between two packets. */
    MOST_SECONDS_BEFORE_1970 = 500000000
};

struct packet {
    time_ns time;
    const uint8_t *bytes;
    size_t stored;
    size_t original;
};

static uint32_t number_at(const struct pcap_reader *reader, const uint8_t *bytes, size_t width)
{
    uint32_t value = bytes_get(bytes, width);
    return reader->little_endian ? __builtin_bswap32(value) >> (32 - 8 * width) : value;
}

bool pcap_reader_start(struct pcap_reader *reader, const uint8_t *magic)
{
    *reader = (struct pcap_reader){.little_endian = magic[0] != 0xA1};
    uint32_t number = number_at(reader, magic, 4);
    reader->next_generation = number == SECTION_BLOCK;
    reader->needed = reader->next_generation ? BLOCK_OVERHEAD : PCAP_FILE_HEADER;
    reader->interfaces->ticks_per_second = number == MAGIC_NANOSECONDS ? TIME_SECOND : MICROSECONDS;
    return reader->next_generation || number == MAGIC_NANOSECONDS ||
           number == PCAP_MAGIC_MICROSECONDS;
}

static const char *link_type_note(uint32_t link_type)
{
    return link_type == 1 ? " (Ethernet)" : "";
}

static bool check_link_type(const struct capture_client *client, uint32_t type, struct error *error)
{
    return client->wants(type) ||
           FAIL_AT(error, *client->place, "has link type %" PRIu32 "%s, but %s", type,
                   link_type_note(type), client->wanted);
}

static bool fail_broken(const struct pcap_reader *reader, const struct capture_client *client,
                        struct error *error)
{
    return FAIL_AT(error, *client->place,
                   "is broken after packet %" PRIu64 ": a length or number there is impossible; "
                   "copy the file again, in binary mode",
                   reader->packets);
}

/* Of less than a second. It is exact for every power of ten; a double would lose the last digit. */
static time_ns nanoseconds_of(uint64_t ticks, uint64_t per_second)
{
    uint64_t second = TIME_SECOND;
    if (per_second % second == 0) {
        return (time_ns)(ticks / (per_second / second));
    }
    for (; per_second > UINT64_MAX / second; per_second /= 2) {
        ticks /= 2;
    }
    return (time_ns)(ticks * second / per_second);
}

static time_ns time_of(uint64_t ticks, const struct pcap_interface *interface)
{
    uint64_t per_second = interface->ticks_per_second;
    int64_t seconds = 0;
    return __builtin_add_overflow(ticks / per_second, interface->offset_seconds, &seconds) ||
                   seconds < -MOST_SECONDS_BEFORE_1970 || seconds > UINT32_MAX * INT64_C(2)
               ? CAPTURE_NO_TIME
               : seconds * TIME_SECOND + nanoseconds_of(ticks % per_second, per_second);
}

/* As in Wireshark, times count from the first packet of any interface. */
static struct capture_stamp stamp_of(const struct capture_client *client, time_ns time)
{
    if (*client->origin == CAPTURE_NO_TIME) {
        *client->origin = time;
    }
    return (struct capture_stamp){.time = time != CAPTURE_NO_TIME ? time - *client->origin : time};
}

static void deliver(struct pcap_reader *reader, const struct capture_client *client,
                    const struct pcap_interface *interface, struct packet packet)
{
    reader->packets++;
    client->take_packet(
        client->context,
        &(struct capture_packet){reader->packets, (size_t)(interface - reader->interfaces),
                                 interface->link_type, stamp_of(client, packet.time), packet.bytes,
                                 packet.stored, packet.original});
}

static struct packet classic_packet(const struct pcap_reader *reader, const uint8_t *bytes)
{
    uint64_t per_second = reader->interfaces->ticks_per_second;
    uint64_t ticks = number_at(reader, bytes, 4) * per_second + number_at(reader, bytes + 4, 4);
    return (struct packet){time_of(ticks, reader->interfaces), bytes + PCAP_PACKET_HEADER,
                           number_at(reader, bytes + 8, 4), number_at(reader, bytes + 12, 4)};
}

static bool take_classic(struct pcap_reader *reader, const struct capture_client *client,
                         const uint8_t *bytes, size_t *length, struct error *error)
{
    if (reader->has_header) {
        struct packet packet = classic_packet(reader, bytes);
        if (packet.stored > CAPTURE_MAX_UNIT - PCAP_PACKET_HEADER) {
            return fail_broken(reader, client, error);
        }
        reader->needed = PCAP_PACKET_HEADER + packet.stored;
        if (*length < reader->needed) {
            return true;
        }
        deliver(reader, client, reader->interfaces, packet);
    } else {
        reader->interfaces->link_type = number_at(reader, bytes + 20, 4) & 0xFFFF;
        if (!check_link_type(client, reader->interfaces->link_type, error)) {
            return false;
        }
    }
    reader->has_header = true;
    reader->needed = PCAP_PACKET_HEADER;
    *length = 0;
    return true;
}

/* 0 if it is finer than 64 bits can count. */
static uint64_t resolution_of(uint8_t code)
{
    uint64_t per_second = 1;
    for (unsigned i = 0; i < (code & 0x7FU); i++) {
        if (__builtin_mul_overflow(per_second, (code & 0x80) ? 2U : 10U, &per_second)) {
            return 0;
        }
    }
    return per_second;
}

static int64_t long_number_at(const struct pcap_reader *reader, const uint8_t *bytes)
{
    uint64_t first = number_at(reader, bytes, 4);
    uint64_t second = number_at(reader, bytes + 4, 4);
    return (int64_t)(reader->little_endian ? second << 32 | first : first << 32 | second);
}

static void read_options(const struct pcap_reader *reader, const uint8_t *body, size_t size,
                         struct pcap_interface *interface)
{
    for (size_t at = INTERFACE_FIELDS; at + OPTION_HEAD < size;) {
        uint32_t code = number_at(reader, body + at, 2);
        size_t length = number_at(reader, body + at + 2, 2);
        at += OPTION_HEAD;
        if (code == OPTION_END || length > size - at) {
            return;
        }
        if (code == OPTION_RESOLUTION && length == 1) {
            interface->ticks_per_second = resolution_of(body[at]);
        } else if (code == OPTION_TIME_OFFSET && length == 8) {
            interface->offset_seconds = long_number_at(reader, body + at);
        }
        at += (length + 3) / 4 * 4;
    }
}

static bool take_interface(struct pcap_reader *reader, const struct capture_client *client,
                           const uint8_t *body, size_t size, struct error *error)
{
    struct pcap_interface interface = {.ticks_per_second = MICROSECONDS};
    read_options(reader, body, size, &interface);
    if (size < INTERFACE_FIELDS || interface.ticks_per_second == 0) {
        return fail_broken(reader, client, error);
    }
    if (reader->interface_count == PCAP_MAX_INTERFACES) {
        return FAIL_AT(error, *client->place, "has more than %d interfaces; merge fewer files",
                       PCAP_MAX_INTERFACES);
    }
    interface.link_type = number_at(reader, body, 2);
    reader->interfaces[reader->interface_count++] = interface;
    reader->has_wanted |= client->wants(interface.link_type);
    if (!client->wants(interface.link_type) && reader->other_packets == 0) {
        reader->has_others = true;
        reader->other_link_type = interface.link_type;
    }
    return true;
}

static void deliver_from(struct pcap_reader *reader, const struct capture_client *client,
                         const struct pcap_interface *interface, struct packet packet)
{
    if (client->wants(interface->link_type)) {
        deliver(reader, client, interface, packet);
        return;
    }
    stamp_of(client, packet.time);
    reader->packets++;
    reader->other_packets++;
    reader->other_link_type = interface->link_type;
}

static bool take_packet(struct pcap_reader *reader, const struct capture_client *client,
                        uint32_t type, const uint8_t *body, size_t size)
{
    if (type == SIMPLE_PACKET_BLOCK && size >= 4 && reader->interface_count > 0) {
        size_t original = number_at(reader, body, 4);
        deliver_from(reader, client, reader->interfaces,
                     (struct packet){CAPTURE_NO_TIME, body + 4,
                                     original < size - 4 ? original : size - 4, original});
        return true;
    }
    if (size < PACKET_FIELDS) {
        return false;
    }
    uint32_t index = number_at(reader, body, type == PACKET_BLOCK ? 4 : 2);
    uint64_t ticks =
        (uint64_t)number_at(reader, body + 4, 4) << 32 | number_at(reader, body + 8, 4);
    size_t stored = number_at(reader, body + 12, 4);
    if (index >= reader->interface_count || stored > size - PACKET_FIELDS) {
        return false;
    }
    const struct pcap_interface *interface = &reader->interfaces[index];
    deliver_from(reader, client, interface,
                 (struct packet){time_of(ticks, interface), body + PACKET_FIELDS, stored,
                                 number_at(reader, body + 16, 4)});
    return true;
}

static bool take_block(struct pcap_reader *reader, const struct capture_client *client,
                       const uint8_t *bytes, size_t *length, struct error *error)
{
    uint32_t type = number_at(reader, bytes, 4);
    if (type == SECTION_BLOCK) {
        reader->little_endian = bytes_get(bytes + BLOCK_HEAD, 4) != BYTE_ORDER_MAGIC;
        reader->interface_count = 0;
    }
    reader->needed = number_at(reader, bytes + 4, 4);
    if (reader->needed < BLOCK_OVERHEAD || reader->needed > CAPTURE_MAX_UNIT) {
        return fail_broken(reader, client, error);
    }
    if (*length < reader->needed) {
        return true;
    }
    size_t size = reader->needed - BLOCK_OVERHEAD;
    reader->has_header = true;
    reader->needed = BLOCK_OVERHEAD;
    *length = 0;
    if (type == INTERFACE_BLOCK) {
        return take_interface(reader, client, bytes + BLOCK_HEAD, size, error);
    }
    return (type != PACKET_BLOCK && type != SIMPLE_PACKET_BLOCK && type != OLD_PACKET_BLOCK) ||
           take_packet(reader, client, type, bytes + BLOCK_HEAD, size) ||
           fail_broken(reader, client, error);
}

bool pcap_reader_take(struct pcap_reader *reader, const struct capture_client *client,
                      const uint8_t *bytes, size_t *length, struct error *error)
{
    return reader->next_generation ? take_block(reader, client, bytes, length, error)
                                   : take_classic(reader, client, bytes, length, error);
}

bool pcap_reader_finish(struct pcap_reader *reader, const struct capture_client *client,
                        const uint8_t *bytes, size_t length, struct error *error)
{
    if (!reader->has_header) {
        return FAIL_AT(error, *client->place, "ends within its pcap header; copy the file again");
    }
    if (reader->has_others && !reader->has_wanted) {
        return check_link_type(client, reader->other_link_type, error);
    }
    struct error warning;
    if (reader->other_packets > 0) {
        error_set(&warning, *client->place,
                  "left out: %" PRIu64 " packet%s of other networks, such as link type %" PRIu32
                  "%s",
                  reader->other_packets, reader->other_packets == 1 ? "" : "s",
                  reader->other_link_type, link_type_note(reader->other_link_type));
        client->warn(client->context, warning.text);
    }
    if (length > 0) {
        error_set(&warning, *client->place, "is cut short after packet %" PRIu64, reader->packets);
        client->warn(client->context, warning.text);
    }
    if (!reader->next_generation && length > PCAP_PACKET_HEADER) {
        struct packet packet = classic_packet(reader, bytes);
        packet.stored = packet.original = length - PCAP_PACKET_HEADER;
        deliver(reader, client, reader->interfaces, packet);
    }
    return true;
}

#include "stack/canopen/capture/reader.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "stack/canopen/capture/log_line.h"
#include "stack/capture/file.h"

enum {
    LINK_COOKED = 113,
    LINK_COOKED_2 = 276,
    PROTOCOL_CAN = 0x0C,
    PROTOCOL_CAN_FD = 0x0D,
    FLAG_FD = 0x04,
    MAX_WARNINGS = 20,
    QUOTED_LENGTH = 60
};

static const struct format {
    log_format *read;
    const char *owner;
} formats[] = {{read_candump_line, "candump's"},
               {read_peak_line, "PEAK's"},
               {read_vector_line, "Vector's"},
               {read_ixxat_line, "IXXAT's"}};

struct can_reader {
    struct capture_file *file;
    struct place place;
    struct can_sink sink;
    void (*warn)(void *context, const char *text);
    const struct format *format; /* NULL until a heading or a frame has told it */
    struct log_state state;
    struct can_log_facts facts;
    bool in_gap;
};

static void leave_out(struct can_reader *reader, const char *text)
{
    struct error last;
    reader->in_gap = true;
    if (++reader->facts.left_out <= MAX_WARNINGS) {
        reader->warn(reader->sink.context, text);
    } else if (reader->facts.left_out == MAX_WARNINGS + 1) {
        error_set(&last, reader->place, "further warnings are left out");
        reader->warn(reader->sink.context, last.text);
    }
}

static void deliver(struct can_reader *reader, struct can_record *record)
{
    record->after_gap = reader->in_gap;
    reader->in_gap = false;
    reader->facts.frames++;
    reader->sink.take(reader->sink.context, record);
}

static enum line_kind try_format(struct can_reader *reader, const struct format *format,
                                 const struct log_line *line)
{
    struct can_record record = {.stamp = {CAPTURE_NO_TIME, reader->place.line, CAPTURE_UNSTATED}};
    struct log_state state = reader->state;
    enum line_kind kind = format->read(&state, line, &record);
    kind = kind == LINE_FRAME && !can_record_is_sound(&record) ? LINE_BAD : kind;
    /* Even a bad line's time counts, where each is relative to the one before. */
    reader->state.elapsed = state.elapsed;
    if (kind == LINE_FRAME || kind == LINE_HEADING) {
        reader->format = format;
        reader->state = state;
        reader->facts.recognised |= kind == LINE_HEADING;
    }
    if (kind == LINE_FRAME) {
        deliver(reader, &record);
    }
    return kind;
}

static bool take_line(void *context, char *text, struct error *error)
{
    struct can_reader *reader = context;
    struct log_line line;
    char quoted[QUOTED_LENGTH + 2];
    snprintf(quoted, sizeof quoted, "%s", text + strspn(text, " \t"));
    log_split(text, &line);
    bool understood = line.count == 0 || (reader->format != NULL &&
                                          try_format(reader, reader->format, &line) != LINE_BAD);
    for (size_t i = 0; line.count > 0 && reader->format == NULL && i < COUNT_OF(formats); i++) {
        understood |= try_format(reader, &formats[i], &line) != LINE_BAD;
    }
    if (!understood) {
        error_set(error, reader->place,
                  "\"%.*s%s\" is no whole frame in %s format, and is left out", QUOTED_LENGTH,
                  quoted, strlen(quoted) > QUOTED_LENGTH ? "..." : "",
                  reader->format != NULL ? reader->format->owner : "any known");
        leave_out(reader, error->text);
    }
    return true;
}

static bool wants(uint32_t link_type)
{
    return link_type == PCAP_LINK_SOCKETCAN || link_type == LINK_COOKED ||
           link_type == LINK_COOKED_2;
}

/* Behind Linux's "cooked" header, the id is in the order of the computer, taken to be little. */
static bool read_packet(const struct capture_packet *packet, struct can_record *record)
{
    size_t head = packet->link_type == LINK_COOKED     ? 16
                  : packet->link_type == LINK_COOKED_2 ? 20
                                                       : 0;
    if (packet->stored < head + SOCKETCAN_HEAD) {
        return false;
    }
    const uint8_t *frame = packet->bytes + head;
    size_t size = packet->stored - head;
    unsigned protocol =
        head == 0 ? PROTOCOL_CAN
                  : bytes_get16(packet->bytes + (packet->link_type == LINK_COOKED ? 14 : 0));
    uint32_t id = head == 0 ? bytes_get(frame, 4) : bytes_get_little(frame, 4);
    /* Old kernels leave the byte of the flags unset, so it counts only between zeros. */
    bool flagged = (frame[5] & ~3) == FLAG_FD && frame[6] == 0 && frame[7] == 0;
    bool fd =
        protocol == PROTOCOL_CAN_FD || size == CANFD_MTU || flagged || frame[4] > CAN_MAX_DLEN;
    record->kind = id & CAN_ERR_FLAG   ? CAN_RECORD_ERROR
                   : id & CAN_RTR_FLAG ? CAN_RECORD_REMOTE
                   : fd                ? CAN_RECORD_FD
                                       : CAN_RECORD_DATA;
    record->id = id & CAN_EFF_MASK;
    record->extended = (id & CAN_EFF_FLAG) != 0 && record->kind != CAN_RECORD_ERROR;
    record->length = frame[4];
    if ((protocol != PROTOCOL_CAN && protocol != PROTOCOL_CAN_FD) || !can_record_is_sound(record) ||
        size < SOCKETCAN_HEAD + can_record_size(record)) {
        return false;
    }
    memcpy(record->data, frame + SOCKETCAN_HEAD, can_record_size(record));
    return true;
}

static void take_packet(void *context, const struct capture_packet *packet)
{
    struct can_reader *reader = context;
    struct can_record record = {.stamp = packet->stamp};
    struct error warning;
    if (packet->interface > 0) {
        snprintf(record.channel, sizeof record.channel, "%zu", packet->interface);
    }
    if (read_packet(packet, &record)) {
        deliver(reader, &record);
        return;
    }
    error_set(&warning, reader->place, "packet %" PRIu64 " is no whole CAN frame, and is left out",
              packet->number);
    leave_out(reader, warning.text);
}

/* Of a text file, each warning is about a line. */
static void warn_of_file(void *context, const char *text)
{
    struct can_reader *reader = context;
    if (capture_file_is_pcap(reader->file)) {
        reader->warn(reader->sink.context, text);
    } else {
        leave_out(reader, text);
    }
}

struct can_reader *can_reader_create(const char *name, struct can_sink sink,
                                     void (*warn)(void *context, const char *text))
{
    struct can_reader *reader = malloc(sizeof *reader);
    if (reader == NULL) {
        return NULL;
    }
    *reader =
        (struct can_reader){.place = {name, 0},
                            .sink = sink,
                            .warn = warn,
                            .state = {.origin = CAPTURE_NO_TIME, .first_date = CAPTURE_NO_TIME}};
    reader->file = capture_file_create(
        (struct capture_client){.context = reader,
                                .place = &reader->place,
                                .origin = &reader->state.origin,
                                .wants = wants,
                                .wanted = "CAN is 227; capture on the CAN interface itself",
                                .skips_unreadable = true,
                                .take_packet = take_packet,
                                .take_line = take_line,
                                .warn = warn_of_file});
    if (reader->file == NULL) {
        free(reader);
        return NULL;
    }
    return reader;
}

bool can_reader_push(struct can_reader *reader, const uint8_t *bytes, size_t length,
                     struct error *error)
{
    return capture_file_push(reader->file, bytes, length, error);
}

bool can_reader_finish(struct can_reader *reader, struct error *error)
{
    return capture_file_finish(reader->file, error);
}

bool can_reader_has_link(const struct can_reader *reader, uint32_t link_type)
{
    return capture_file_has_link(reader->file, link_type);
}

struct can_log_facts can_reader_facts(const struct can_reader *reader)
{
    struct can_log_facts facts = reader->facts;
    facts.origin = reader->state.origin;
    facts.recognised |= can_reader_has_link(reader, PCAP_LINK_SOCKETCAN);
    return facts;
}

void can_reader_free(struct can_reader *reader)
{
    if (reader != NULL) {
        capture_file_free(reader->file);
        free(reader);
    }
}

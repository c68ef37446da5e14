#include "stack/profibus/capture/reader.h"

#include <stdlib.h>

#include "stack/capture/file.h"
#include "stack/profibus/capture/analyser/analyser.h"
#include "stack/profibus/capture/hex_text.h"

struct capture_reader {
    struct capture_source source;
    struct capture_file *file;
    struct hex_reader text;
    struct analyser_reader analyser;
};

static bool is_profibus(uint32_t link_type)
{
    return link_type == PCAP_LINK_USER0 || link_type == PCAP_LINK_PROFIBUS;
}

/*
 * pcap has no place for marks, so a packet that is stored shorter than it was stands for a line
 * error, and an empty one for a loss.
 */
static void take_packet(void *context, const struct capture_packet *packet)
{
    struct splitter *splitter = &((struct capture_reader *)context)->source.splitter;
    if (packet->stored == 0 && packet->original > 0) {
        splitter_mark_loss(splitter, packet->stamp, packet->original);
    } else if (packet->original == packet->stored + 1) {
        splitter_put_spoilt(splitter, packet->stamp, packet->bytes, packet->stored);
    } else {
        splitter_push(splitter, packet->stamp, packet->bytes, NULL, packet->stored);
        splitter_flush(splitter);
    }
}

static bool take_line(void *context, char *text, struct error *error)
{
    struct capture_reader *reader = context;
    bool taken = false;
    return (reader->text.in_comment ||
            analyser_reader_take_line(&reader->analyser, &reader->source, text, &taken, error)) &&
           (taken || hex_reader_take_line(&reader->text, &reader->source, text, error));
}

static void warn(void *context, const char *text)
{
    const struct capture_listener *listener = &((struct capture_reader *)context)->source.listener;
    listener->warn(listener->sink.context, text);
}

struct capture_reader *capture_reader_create(const char *name, struct capture_listener listener)
{
    struct capture_reader *reader = calloc(1, sizeof *reader);
    if (reader == NULL) {
        return NULL;
    }
    reader->source.place.file = name;
    reader->source.listener = listener;
    reader->source.splitter.sink = listener.sink;
    reader->source.facts.origin = CAPTURE_NO_TIME;
    reader->file = capture_file_create(
        (struct capture_client){.context = reader,
                                .place = &reader->source.place,
                                .origin = &reader->source.facts.origin,
                                .wants = is_profibus,
                                .wanted = "PROFIBUS is 257 or 147; if its packets are PROFIBUS "
                                          "frames, relabel them with `editcap -T user0`",
                                .take_packet = take_packet,
                                .take_line = take_line,
                                .warn = warn});
    if (reader->file == NULL) {
        free(reader);
        return NULL;
    }
    return reader;
}

/* Delivers what still waits, and keeps the message of an earlier failure. */
static bool flush(struct capture_reader *reader, bool done, struct error *error)
{
    struct error later;
    bool flushed =
        characters_flush(&reader->analyser.characters, &reader->source, done ? error : &later);
    splitter_flush(&reader->source.splitter);
    return done && flushed;
}

bool capture_reader_push(struct capture_reader *reader, const uint8_t *bytes, size_t length,
                         struct error *error)
{
    bool done = capture_file_push(reader->file, bytes, length, error);
    reader->source.facts.recognised |= capture_file_is_pcap(reader->file);
    return done || flush(reader, false, error);
}

bool capture_reader_finish(struct capture_reader *reader, struct error *error)
{
    return flush(reader, capture_file_finish(reader->file, error), error);
}

const struct capture_facts *capture_reader_facts(const struct capture_reader *reader)
{
    return &reader->source.facts;
}

void capture_reader_free(struct capture_reader *reader)
{
    if (reader != NULL) {
        capture_file_free(reader->file);
        free(reader);
    }
}

#include "stack/capture/file.h"

#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "stack/capture/pcap.h"

enum format {
    FORMAT_UNKNOWN,
    FORMAT_8_BIT,
    FORMAT_UTF16_LE,
    FORMAT_UTF16_BE,
    FORMAT_PCAP
};

enum {
    MAGIC_SIZE = 4,
    BOM_SIZE = 2
};

struct capture_file {
    struct capture_client client;
    enum format format;
    bool overlong;
    struct pcap_reader pcap;
    unsigned returns; /* the CRs since the last other character */
    uint8_t *unit;    /* the line or block that is being collected */
    size_t length;
};

struct capture_file *capture_file_create(struct capture_client client)
{
    struct capture_file *file = calloc(1, sizeof *file);
    uint8_t *unit = malloc(CAPTURE_MAX_UNIT);
    if (file == NULL || unit == NULL) {
        free(file);
        free(unit);
        return NULL;
    }
    file->unit = unit;
    file->client = client;
    return file;
}

static size_t character_size(const struct capture_file *file)
{
    return file->format == FORMAT_8_BIT ? 1 : 2;
}

/* Each line of UTF-16 gets a byte order mark, since it is converted by itself. */
static void begin_line(struct capture_file *file)
{
    file->length = character_size(file) == 2 ? BOM_SIZE : 0;
    bytes_put(file->unit, BOM_SIZE, file->format == FORMAT_UTF16_LE ? 0xFFFE : 0xFEFF);
}

static bool skips(const struct capture_file *file, const struct error *error)
{
    if (file->client.skips_unreadable) {
        file->client.warn(file->client.context, error->text);
    }
    return file->client.skips_unreadable;
}

static bool end_line(struct capture_file *file, struct error *error)
{
    bool binary = file->format == FORMAT_8_BIT && memchr(file->unit, 0, file->length) != NULL;
    char *text =
        binary ? NULL : source_decode((struct source){"", file->unit, file->length}, error);
    if (text == NULL) {
        error_set(error, *file->client.place, "%s",
                  file->client.skips_unreadable
                      ? "the line is no text, and is left out"
                      : "this is neither pcap nor text in UTF-8, UTF-16 or Windows-1252; turn raw "
                        "bytes into text with `hexdump -C`, and unpack an archive first");
    }
    bool done =
        file->overlong || (text != NULL ? file->client.take_line(file->client.context, text, error)
                                        : skips(file, error));
    free(text);
    begin_line(file);
    file->overlong = false;
    file->client.place->line++;
    return done;
}

static bool take_text_byte(struct capture_file *file, uint8_t byte, struct error *error)
{
    size_t size = character_size(file);
    if (file->length == CAPTURE_MAX_UNIT) {
        error_set(error, *file->client.place, "the line is longer than the limit of 1 MB%s",
                  file->client.skips_unreadable ? ", and is left out"
                                                : "; break it between any two bytes");
        if (!file->overlong && !skips(file, error)) {
            return false;
        }
        file->overlong = true;
        begin_line(file);
    }
    file->unit[file->length++] = byte;
    if (file->length % size != 0) {
        return true;
    }
    uint32_t character = bytes_get(file->unit + file->length - size, size);
    if (file->format == FORMAT_UTF16_LE) {
        character = (character & 0xFF) << 8 | character >> 8;
    }
    unsigned returns = file->returns;
    file->returns = character == '\r' ? returns + 1 : 0;
    if (character != '\r' && character != '\n') {
        /* CR CR LF is one line end, but without the LF each CR was one. */
        file->client.place->line += returns > 1 ? returns - 1 : 0;
        return true;
    }
    file->length -= size;
    return returns > 0 || end_line(file, error);
}

static bool take_pcap_byte(struct capture_file *file, uint8_t byte, struct error *error)
{
    file->unit[file->length++] = byte;
    return file->length < file->pcap.needed ||
           pcap_reader_take(&file->pcap, &file->client, file->unit, &file->length, error);
}

static bool take_bytes(struct capture_file *file, const uint8_t *bytes, size_t length,
                       struct error *error)
{
    for (size_t i = 0; i < length; i++) {
        if (!(file->format == FORMAT_PCAP ? take_pcap_byte(file, bytes[i], error)
                                          : take_text_byte(file, bytes[i], error))) {
            return false;
        }
    }
    return true;
}

static enum format text_format(const uint8_t *magic)
{
    if (bytes_get16(magic) == 0xFFFE || (magic[0] != 0 && magic[1] == 0 && magic[3] == 0)) {
        return FORMAT_UTF16_LE;
    }
    if (bytes_get16(magic) == 0xFEFF || (magic[0] == 0 && magic[1] != 0 && magic[2] == 0)) {
        return FORMAT_UTF16_BE;
    }
    return FORMAT_8_BIT;
}

static bool choose_format(struct capture_file *file, struct error *error)
{
    uint8_t magic[MAGIC_SIZE] = {' ', ' ', ' ', ' '};
    size_t length = file->length;
    memcpy(magic, file->unit, length);
    file->length = 0;
    if (pcap_reader_start(&file->pcap, magic)) {
        file->format = FORMAT_PCAP;
    } else if (bytes_get16(magic) == 0x1F8B) {
        return FAIL_AT(error, *file->client.place, "is compressed; unpack it with gunzip");
    } else if (memcmp(magic, "PK\3\4", MAGIC_SIZE) == 0) {
        return FAIL_AT(
            error, *file->client.place,
            "is a ZIP archive, a workbook or an analyser's session; unpack it, or export "
            "the UART decoder's results as CSV");
    } else {
        file->format = text_format(magic);
        file->client.place->line = 1;
        begin_line(file);
    }
    return take_bytes(file, magic, length, error);
}

bool capture_file_push(struct capture_file *file, const uint8_t *bytes, size_t length,
                       struct error *error)
{
    for (; length > 0 && file->format == FORMAT_UNKNOWN; length--) {
        file->unit[file->length++] = *bytes++;
        if (file->length == MAGIC_SIZE && !choose_format(file, error)) {
            return false;
        }
    }
    return take_bytes(file, bytes, length, error);
}

bool capture_file_finish(struct capture_file *file, struct error *error)
{
    return (file->format != FORMAT_UNKNOWN || choose_format(file, error)) &&
           (file->format == FORMAT_PCAP
                ? pcap_reader_finish(&file->pcap, &file->client, file->unit, file->length, error)
                : end_line(file, error));
}

bool capture_file_is_pcap(const struct capture_file *file)
{
    return file->format == FORMAT_PCAP;
}

bool capture_file_has_link(const struct capture_file *file, uint32_t link_type)
{
    size_t count = file->pcap.next_generation ? file->pcap.interface_count : file->pcap.has_header;
    for (size_t i = 0; i < count; i++) {
        if (file->pcap.interfaces[i].link_type == link_type) {
            return true;
        }
    }
    return false;
}

void capture_file_free(struct capture_file *file)
{
    if (file != NULL) {
        free(file->unit);
        free(file);
    }
}

#include "stack/profibus/capture/writer.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "base/calendar.h"
#include "stack/capture/pcap.h"

static bool ends_with(const char *text, const char *end)
{
    return strlen(text) >= strlen(end) && strcasecmp(text + strlen(text) - strlen(end), end) == 0;
}

bool capture_link_type_for(const char *path, uint32_t *link_type, struct error *error)
{
    *link_type = ends_with(path, ".257.pcap") ? PCAP_LINK_PROFIBUS
                 : ends_with(path, ".pcap")   ? PCAP_LINK_USER0
                                              : 0;
    return !ends_with(path, ".pcapng") ||
           FAIL(error, "%s: pbdp reads pcapng, but writes pcap; end the name in .pcap", path);
}

void capture_write_heading(const struct capture_writer *writer)
{
    if (writer->link_type != 0) {
        pcap_write_heading(writer->stream, writer->link_type);
        return;
    }
    struct calendar_text date = calendar_text(writer->facts.origin / TIME_SECOND, 'T');
    fprintf(writer->stream,
            CAPTURE_VERSION_LINE "%d\n# started %s.%06" PRId64 "Z\n" CAPTURE_BAUD_LINE "%" PRIu32
                                 "\n",
            CAPTURE_TEXT_VERSION, date.text, writer->facts.origin % TIME_SECOND / TIME_US,
            writer->facts.baud);
}

void capture_write(const struct capture_writer *writer, const struct capture_record *record)
{
    if (writer->link_type != 0) {
        pcap_write_packet(writer->stream, writer->facts.origin + record->stamp.time, record->bytes,
                          record->size, record->lost + record->size + record->line_error);
    } else if (record->lost > 0) {
        fprintf(writer->stream, "%s " CAPTURE_LOSS_MARK "%" PRIu64 " bytes\n",
                capture_time_text(record->stamp.time).text, record->lost);
    } else {
        fprintf(writer->stream, "%s %s %s%s\n", capture_time_text(record->stamp.time).text,
                capture_direction_name(record->stamp.direction),
                hex_spaced(record->bytes, record->size).text,
                record->line_error ? " " CAPTURE_LINE_ERROR_MARK : "");
    }
}

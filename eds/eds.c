#include "eds/eds.h"

#include <stdlib.h>
#include <string.h>

#include "base/encoding.h"
#include "base/plain_locale.h"
#include "eds/parser.h"

/* NULL unless it is XML. */
static const char *xml_kind(const char *text)
{
    if (text[strspn(text, " \t\n")] != '<') {
        return NULL;
    }
    if (strcasestr(text, "<html") != NULL) {
        return "is a web page; download the EDS file itself";
    }
    if (strstr(text, "ISO15745ProfileContainer") != NULL) {
        return "is an XDD or XDC file, which is XML; ask the vendor for the EDS file, or export "
               "one from a CANopen editor";
    }
    return "is XML, such as an XDD, ESI or GSDML file; CANopen needs the vendor's EDS or DCF file";
}

static const char *other_kind(const struct eds_parser *parser)
{
    if (parser->has_gsd_line) {
        return "is the GSD file of a PROFIBUS device; read it with `pbdp gsd`, or name it with "
               "`gsd = FILE`";
    }
    if (parser->has_ethernet_ip_section) {
        return "is an EDS file for EtherNet/IP or DeviceNet, which only shares the suffix; ask "
               "the vendor for the CANopen one";
    }
    return "is not a CANopen EDS or DCF file: it describes no object, such as [1000]";
}

static bool parse_text(struct eds_parser *parser, char *text)
{
    const char *xml = xml_kind(text);
    eds_read_lines(parser, text);
    if (parser->failed) {
        return false;
    }
    eds_expand_compact(parser);
    struct eds_entry *entries = parser->failed ? NULL : eds_make_entries(parser);
    if (parser->failed) {
        return false;
    }
    if (parser->eds->entry_count == 0) {
        return FAIL_AT(parser->error, EDS_PLACE(parser, 0), "%s",
                       xml != NULL ? xml : other_kind(parser));
    }
    eds_name_entries(parser, entries);
    eds_finish_device(parser);
    eds_review(parser);
    return !parser->failed;
}

static bool check_source(struct source source, struct error *error)
{
    struct place file = {source.name, 0};
    if (source.length > EDS_MAX_FILE_SIZE) {
        return FAIL_AT(error, file, "is larger than the limit of %d MB", EDS_MAX_FILE_SIZE >> 20);
    }
    if (source.length >= 4 && memcmp(source.bytes, "PK\3\4", 4) == 0) {
        return FAIL_AT(error, file, "is a ZIP archive; unpack it, and name the EDS file inside");
    }
    return true;
}

const struct eds *eds_parse(struct source source, const char *encoding, struct arena *arena,
                            struct error *error)
{
    USE_PLAIN_LOCALE;
    if (!check_source(source, error)) {
        return NULL;
    }
    struct eds_parser parser = {.arena = arena, .error = error};
    parser.eds = eds_alloc(&parser, arena, 1, sizeof *parser.eds);
    if (parser.eds == NULL) {
        return NULL;
    }
    *parser.eds = (struct eds){
        .file = eds_keep(&parser, source.name),
        .encoding = eds_keep(&parser, encoding),
        .vendor = "",
        .product = "",
        .order_code = "",
        .node_name = "",
    };
    encoding_review(source, encoding,
                    "name its encoding with --encoding on `pbdp eds`, or `encoding = NAME` beside "
                    "`eds = FILE`",
                    &parser.eds->warnings, arena);
    char *text = source_decode_as(source, encoding, error);
    bool done = text != NULL && parse_text(&parser, text);
    free(text);
    arena_free(&parser.scratch);
    return done ? parser.eds : NULL;
}

const struct eds *eds_load(const char *path, const char *encoding, struct arena *arena,
                           struct error *error)
{
    struct arena bytes = {0};
    struct source source;
    const struct eds *eds = source_read(&source, path, EDS_MAX_FILE_SIZE, &bytes, error)
                                ? eds_parse(source, encoding, arena, error)
                                : NULL;
    arena_free(&bytes);
    return eds;
}

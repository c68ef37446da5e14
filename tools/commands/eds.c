#include "base/encoding.h"
#include "tools/cli/print.h"
#include "tools/eds/listing.h"

enum {
    MAX_NODE_ID = 127
};

struct call {
    bool json;
    const char *filter;
    const char *station;
    const char *encoding;
    int64_t address;
};

static bool read_call(const struct arguments *arguments, struct call *call, struct error *error)
{
    *call = (struct call){.filter = option_text(arguments, "filter"),
                          .station = option_text(arguments, "station"),
                          .encoding = option_text(arguments, "encoding")};
    if (!option_json(arguments, &call->json, error) ||
        !option_integer(arguments, "address", 1, MAX_NODE_ID, &call->address, error)) {
        return false;
    }
    if (call->encoding != NULL && !encoding_check(call->encoding, error)) {
        return FAIL_WITHIN(error, NOWHERE, "--encoding");
    }
    if (arguments->operand_count > 1) {
        if (call->filter != NULL) {
            return FAIL(error, "give the filter once: as a word, or with --filter");
        }
        call->filter = arguments->operands[1];
    }
    return call->station == NULL || !call->json ||
           FAIL(error, "--station prints a section of a bench file; leave out --format");
}

static enum exit_status show(const struct arguments *arguments, struct arena *arena)
{
    struct error error;
    struct call call;
    struct eds_listing listing = {0};
    if (!read_call(arguments, &call, &error) ||
        (listing.eds = eds_load(arguments->operands[0], call.encoding, arena, &error)) == NULL) {
        return print_failure(&error, EXIT_WRONG_CALL);
    }
    print_warnings(&listing.eds->warnings);
    listing.filter = call.filter != NULL ? call.filter : "";
    listing.node_id = call.address != 0 ? (unsigned)call.address : listing.eds->node_id;
    if (call.json) {
        return eds_print_json(&listing);
    }
    if (call.station == NULL) {
        eds_print_table(&listing);
    } else if (!eds_print_station(&listing, call.station, &error)) {
        return print_failure(&error, EXIT_WRONG_CALL);
    }
    return EXIT_DONE;
}

static enum exit_status run(const struct arguments *arguments)
{
    struct arena arena = {0};
    enum exit_status status = show(arguments, &arena);
    arena_free(&arena);
    return status;
}

static const struct option_spec options[] = {
    FORMAT_OPTION,
    {"filter", "WORD", "only objects with the word in their name, or at this address", false},
    {"station", "NAME", "print a section for a bench file", false},
    {"address", "A", "the node id, for $NODEID and that section; a DCF's own if not given", false},
    {"encoding", "NAME", "of a file not in UTF-8 or Windows-1252, as in windows-1251 or GBK",
     false},
    {0},
};

const struct command eds_command = {
    .name = "eds",
    .usage = "FILE [WORD] [--format table|json] [--address A]\n"
             "FILE [WORD] --station NAME [--address A]",
    .summary = "list an EDS or DCF file's objects and PDOs, or write a station from it",
    .details = "Example:\n"
               "  pbdp eds drive.eds velocity\n"
               "  pbdp eds drive.eds --station drive --address 5 >> bench.ini",
    .options = options,
    .min_operands = 1,
    .max_operands = 2,
    .run = run,
};

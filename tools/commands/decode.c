#include <errno.h>
#include <stdlib.h>

#include "stack/canopen/capture/reader.h"
#include "stack/fieldbus.h"
#include "stack/profibus/capture/replica.h"
#include "tools/capture/can_listing.h"
#include "tools/capture/input.h"
#include "tools/capture/listing.h"
#include "tools/capture/recording.h"
#include "tools/cli/bench_option.h"
#include "tools/cli/output_file.h"
#include "tools/cli/print.h"

struct decoding {
    const char *name;
    struct capture_input input;
    struct bench *bench;
    struct can_listing can_listing;
    struct can_reader *can_reader;
    struct listing listing;
    struct capture_reader *reader;
    struct startup *startup; /* with --write-bench */
    int output_failure;      /* an errno */
};

static void take_record(void *context, const struct capture_record *record)
{
    struct decoding *decoding = context;
    decoding->listing.origin = capture_reader_facts(decoding->reader)->origin;
    const struct telegram *telegram = listing_take(&decoding->listing, record);
    if (telegram != NULL && decoding->startup != NULL) {
        startup_take(decoding->startup, telegram);
    }
}

/* Flushes, since the input may be a live pipe. */
static bool output_is_gone(struct decoding *decoding)
{
    if ((fflush(stdout) != 0 || ferror(stdout)) && decoding->output_failure == 0) {
        decoding->output_failure = errno;
    }
    return decoding->output_failure != 0;
}

static bool push(struct decoding *decoding, struct error *error)
{
    struct capture_input *input = &decoding->input;
    size_t length = input->length;
    input->length = 0;
    return decoding->can_reader != NULL
               ? can_reader_push(decoding->can_reader, input->bytes, length, error)
               : capture_reader_push(decoding->reader, input->bytes, length, error);
}

static bool read_all(struct decoding *decoding, struct error *error)
{
    while (push(decoding, error)) {
        if (decoding->input.ended) {
            return decoding->can_reader != NULL ? can_reader_finish(decoding->can_reader, error)
                                                : capture_reader_finish(decoding->reader, error);
        }
        if (output_is_gone(decoding) && decoding->startup == NULL) {
            return true;
        }
        if (!capture_input_read(&decoding->input, error)) {
            return false;
        }
    }
    return false;
}

static void take_frame(void *context, const struct can_record *record)
{
    struct decoding *decoding = context;
    decoding->can_listing.origin = can_reader_facts(decoding->can_reader).origin;
    can_listing_take(&decoding->can_listing, record);
}

static bool read_can_log(struct decoding *decoding, struct error *error)
{
    decoding->can_reader =
        can_reader_create(decoding->name, (struct can_sink){decoding, take_frame}, print_warning);
    if (decoding->can_reader == NULL) {
        return FAIL_MEMORY(error);
    }
    bool done =
        read_all(decoding, error) && (!decoding->can_listing.out_of_memory || FAIL_MEMORY(error));
    if (output_is_gone(decoding) || !done) {
        return done;
    }
    struct can_log_facts facts = can_reader_facts(decoding->can_reader);
    if (facts.frames == 0 && !facts.recognised) {
        return FAIL(error,
                    "%s: holds no CAN frames; it should be pcap, a candump log, PEAK's .trc or "
                    "Vector's .asc",
                    decoding->name);
    }
    can_listing_print_summary(&decoding->can_listing, facts.left_out);
    return true;
}

static bool read_capture(struct decoding *decoding, struct error *error)
{
    decoding->reader = capture_reader_create(
        decoding->name, (struct capture_listener){{decoding, take_record}, print_warning});
    if (decoding->reader == NULL) {
        return FAIL_MEMORY(error);
    }
    bool done = read_all(decoding, error);
    const struct listing *listing = &decoding->listing;
    bool gone = output_is_gone(decoding);
    if (!done || listing->out_of_memory) {
        return done ? FAIL_MEMORY(error) : false;
    }
    if (listing->valid + listing->damaged + listing->lost_bytes == 0 && !gone &&
        !capture_reader_facts(decoding->reader)->recognised) {
        return FAIL(
            error,
            "%s: holds no telegrams; it should be pcap, or hex text such as 10 05 02 49 50 16",
            decoding->name);
    }
    if (!gone) {
        listing_print_summary(listing);
    }
    if (!gone && listing_has_only_noise(listing)) {
        print_line(stderr,
                   "warning: %s has no intact frame with a checksum; if it was taken from a bus, "
                   "check the rate, even parity, and whether A and B are swapped",
                   decoding->name);
    }
    return true;
}

static bool write_replica(struct decoding *decoding, struct bench_options options,
                          struct output_file *file, size_t *stations, struct error *error)
{
    options.baud = options.baud != 0 ? options.baud : capture_reader_facts(decoding->reader)->baud;
    struct replica_request request = {
        decoding->startup, decoding->name, file->path,
        decoding->listing.filter.by_address ? decoding->listing.filter.addresses : NULL, options};
    struct replica replica;
    bool done = replica_make(&request, &replica, error);
    for (size_t i = 0; i < replica.notes.count; i++) {
        print_line(stderr, "note: %s", replica.notes.texts[i]);
    }
    print_warnings(&replica.warnings);
    if (done) {
        fputs(replica.text, file->stream);
    }
    *stations = replica.station_count;
    arena_free(&replica.arena);
    return done;
}

static bool write_bench(struct decoding *decoding, const struct arguments *arguments,
                        struct error *error)
{
    const char *path = option_text(arguments, "write-bench");
    struct bench_options options;
    struct output_file file = {0};
    size_t stations = 0;
    if (option_text(arguments, "format") == NULL) {
        decoding->listing.format = LISTING_NONE;
    }
    decoding->startup = calloc(1, sizeof *decoding->startup);
    bool done = (decoding->startup != NULL || FAIL_MEMORY(error)) &&
                option_bench_overrides(arguments, &options, error) &&
                (options.port == NULL ||
                 fieldbus_require(fieldbus_of_port(options.port), PROTOCOL_PROFIBUS,
                                  "--write-bench", "name a PROFIBUS port", error)) &&
                check_sole_use(arguments, "write-bench", error) &&
                output_file_open(&file, arguments, "write-bench", error) &&
                read_capture(decoding, error) &&
                write_replica(decoding, options, &file, &stations, error);
    done = output_file_close(&file, done, error) && done;
    if (done) {
        print_line(stderr, "wrote %s, with %zu station%s", path, stations,
                   stations == 1 ? "" : "s");
    }
    return done;
}

static bool check_not_writing(const struct arguments *arguments, struct error *error)
{
    static const char *const of_writing[] = {"port", "baud", "force"};
    for (size_t i = 0; i < COUNT_OF(of_writing); i++) {
        if (option_text(arguments, of_writing[i]) != NULL) {
            return FAIL(error, "--%s goes with --write-bench", of_writing[i]);
        }
    }
    return true;
}

static bool decode(struct decoding *decoding, const struct arguments *arguments,
                   struct error *error)
{
    const struct bench *bench = decoding->bench;
    bool writes = option_text(arguments, "write-bench") != NULL;
    enum protocol protocol = bench != NULL ? bench->bus.fieldbus->protocol : PROTOCOL_PROFIBUS;
    if ((!writes && !check_not_writing(arguments, error)) ||
        !capture_input_open(&decoding->input, arguments->operands[0], error) ||
        !capture_input_recognise(&decoding->input, &protocol, error)) {
        return false;
    }
    decoding->name = decoding->input.name;
    bool of_can = protocol == PROTOCOL_CANOPEN;
    if (bench != NULL && bench->bus.fieldbus->protocol != protocol) {
        return FAIL(
            error, "%s: is a capture of %s, but the bus of %s is %s; give another --bench, or none",
            decoding->name, of_can ? "CAN" : "PROFIBUS", bench->file,
            of_can ? "PROFIBUS" : "CANopen");
    }
    if (of_can) {
        return (!writes ||
                fieldbus_require(fieldbuses[protocol], PROTOCOL_PROFIBUS, "--write-bench",
                                 "`pbdp scan` writes a bench file for a CAN bus", error)) &&
               can_listing_init(&decoding->can_listing, arguments, bench, error) &&
               read_can_log(decoding, error);
    }
    return listing_init(&decoding->listing, arguments, bench, error) &&
           (writes ? write_bench(decoding, arguments, error) : read_capture(decoding, error));
}

static enum exit_status run_decode(const struct arguments *arguments)
{
    struct decoding decoding = {0};
    struct error error;
    bool done = option_listing_bench(arguments, &decoding.bench, &error) &&
                decode(&decoding, arguments, &error);
    capture_input_close(&decoding.input);
    capture_reader_free(decoding.reader);
    can_reader_free(decoding.can_reader);
    listing_free(&decoding.listing);
    can_listing_free(&decoding.can_listing);
    bench_free(decoding.bench);
    free(decoding.startup);
    /* For main, which tells a closed pipe from a failure. */
    errno = decoding.output_failure;
    return done ? EXIT_DONE : print_failure(&error, EXIT_WRONG_CALL);
}

static const struct option_spec options[] = {
    LISTING_OPTIONS,
    {"channel", "NAME", "of a CAN log with several buses, only this one", false},
    {"write-bench", "OUT", "write a bench file that repeats the capture's start-up", false},
    FORCE_OPTION,
    {"port", "PORT", "the port to name in that file", false},
    {"baud", "RATE", "the rate to name in that file", false},
    {0},
};

const struct command decode_command = {
    .name = "decode",
    .usage = "FILE [--format table|jsonl] [--bench BENCH] [--address A]... [--service NAME]...\n"
             "FILE --write-bench OUT [--force] [--port PORT] [--baud RATE] [--address A]...",
    .summary = "explain a capture, or turn a PLC's start-up into a bench file",
    .details =
        "FILE is hex text, pcap or pcapng, or a CAN log: candump's, PEAK's .trc or Vector's .asc.\n"
        "- is standard input.",
    .options = options,
    .min_operands = 1,
    .max_operands = 1,
    .run = run_decode,
};

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "stack/profibus/capture/replica.h"
#include "tools/capture/listing.h"
#include "tools/capture/recording.h"
#include "tools/cli/bench_option.h"
#include "tools/cli/output_file.h"
#include "tools/cli/print.h"

struct decoding {
    const char *name;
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

static bool read_all(struct decoding *decoding, int fd, struct error *error)
{
    static uint8_t chunk[64 * 1024];
    while (!output_is_gone(decoding) || decoding->startup != NULL) {
        ssize_t count = read(fd, chunk, sizeof chunk);
        if (count < 0) {
            return FAIL(error, "%s: cannot be read: %s", decoding->name, strerror(errno));
        }
        if (count == 0) {
            return capture_reader_finish(decoding->reader, error);
        }
        if (!capture_reader_push(decoding->reader, chunk, (size_t)count, error)) {
            return false;
        }
    }
    return true;
}

static bool read_capture(struct decoding *decoding, const char *path, struct error *error)
{
    bool piped = strcmp(path, "-") == 0;
    decoding->name = piped ? "standard input" : path;
    decoding->reader = capture_reader_create(
        decoding->name, (struct capture_listener){{decoding, take_record}, print_warning});
    if (decoding->reader == NULL) {
        return FAIL_MEMORY(error);
    }
    int fd = piped ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (fd < 0) {
        return FAIL(error, "%s: cannot be opened: %s", path, strerror(errno));
    }
    bool done = (piped || !isatty(fd) ||
                 FAIL(error, "%s: is a port; listen to it with `pbdp sniff --port`", path)) &&
                read_all(decoding, fd, error);
    close(fd);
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
        decoding->listing.by_address ? decoding->listing.addresses : NULL, options};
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
                check_sole_use(arguments, "write-bench", error) &&
                output_file_open(&file, arguments, "write-bench", error) &&
                read_capture(decoding, arguments->operands[0], error) &&
                write_replica(decoding, options, &file, &stations, error);
    done = output_file_close(&file, done, error) && done;
    if (done) {
        print_line(stderr, "wrote %s, with %zu station%s", path, stations,
                   stations == 1 ? "" : "s");
    }
    return done;
}

static bool list(struct decoding *decoding, const struct arguments *arguments, struct error *error)
{
    static const char *const of_writing[] = {"port", "baud", "force"};
    for (size_t i = 0; i < COUNT_OF(of_writing); i++) {
        if (option_text(arguments, of_writing[i]) != NULL) {
            return FAIL(error, "--%s goes with --write-bench", of_writing[i]);
        }
    }
    return read_capture(decoding, arguments->operands[0], error);
}

static enum exit_status run_decode(const struct arguments *arguments)
{
    struct decoding decoding = {0};
    struct error error;
    bool done =
        listing_init(&decoding.listing, arguments, &error) &&
        (option_text(arguments, "write-bench") != NULL ? write_bench(&decoding, arguments, &error)
                                                       : list(&decoding, arguments, &error));
    capture_reader_free(decoding.reader);
    listing_free(&decoding.listing);
    free(decoding.startup);
    /* For main, which tells a closed pipe from a failure. */
    errno = decoding.output_failure;
    return done ? EXIT_DONE : print_failure(&error, EXIT_WRONG_CALL);
}

static const struct option_spec options[] = {
    LISTING_OPTIONS,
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
    .details = "FILE is hex text, pcap or pcapng; - is standard input.",
    .options = options,
    .min_operands = 1,
    .max_operands = 1,
    .profibus_only = true,
    .run = run_decode,
};

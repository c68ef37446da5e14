#include <errno.h>
#include <inttypes.h>
#include <unistd.h>

#include "stack/canopen/port/port.h"
#include "stack/port/clock.h"
#include "stack/port/port.h"
#include "tools/capture/sniffer.h"
#include "tools/cli/bench_option.h"
#include "tools/cli/interrupt.h"
#include "tools/cli/output_file.h"
#include "tools/cli/print.h"

/* Longer than an adapter or a network holds back the rest of a frame. */
#define SILENCE (250 * TIME_MS)
#define LOOK_INTERVAL (50 * TIME_MS)
#define QUIET_PATIENCE (3 * TIME_SECOND)

enum {
    NOISE_FOR_HINT = 64
};

static void hint_at_rate(struct sniffer *sniffer, uint64_t least_noise)
{
    const struct listing *listing = &sniffer->listing;
    if (!sniffer->noise_told && listing_has_only_noise(listing) &&
        listing->damaged_bytes >= least_noise) {
        sniffer->noise_told = true;
        print_line(stderr,
                   "warning: only noise at %" PRIu32
                   " bit/s; the bus probably runs at another rate, "
                   "so try another --baud. Swapped A and B wires look the same",
                   sniffer->options.baud);
    }
}

static void show_record(void *context, const struct capture_record *record)
{
    struct sniffer *sniffer = context;
    struct capture_record heard = *record;
    heard.stamp.direction = CAPTURE_UNSTATED;
    listing_take(&sniffer->listing, &heard);
    if (sniffer->noise_due == TIME_NEVER && sniffer->listing.damaged_bytes >= NOISE_FOR_HINT) {
        sniffer->noise_due = clock_now() + QUIET_PATIENCE;
    }
    /* Less may be the rest of the telegram that was under way when the port was opened. */
    hint_at_rate(sniffer, 2 * FDL_MAX_FRAME);
}

static void flush_screen(void *context)
{
    struct sniffer *sniffer = context;
    fflush(sniffer->screen.stream);
    if (clock_now() >= sniffer->noise_due) {
        hint_at_rate(sniffer, NOISE_FOR_HINT);
    }
}

static void show_frame(void *context, const struct can_record *record)
{
    struct can_record heard = *record;
    heard.stamp.direction = CAPTURE_UNSTATED;
    can_listing_take(context, &heard);
}

static bool start(struct sniffer *sniffer, time_ns now, struct error *error)
{
    if (!outlet_open(&sniffer->screen, STDOUT_FILENO)) {
        return FAIL_MEMORY(error);
    }
    sniffer->listing.out = sniffer->can_listing.out = sniffer->screen.stream;
    sniffer->listing.origin = sniffer->can_listing.origin = clock_to_calendar(now);
    sniffer->splitter.sink = (struct capture_sink){sniffer, show_record};
    sniffer->can_sink = (struct can_sink){&sniffer->can_listing, show_frame};
    struct recorder_output output = {splitter_take_piece, &sniffer->splitter, flush_screen,
                                     sniffer};
    if (is_can(sniffer)) {
        output.take = can_take_piece;
        output.taker = &sniffer->can_sink;
    }
    sniffer->screen_recorder = recorder_start(output, RECORDER_USUAL_SLOTS, now, error);
    return sniffer->screen_recorder != NULL &&
           (sniffer->recording.path == NULL ||
            recording_start(&sniffer->recording, sniffer->protocol, sniffer->options.baud, now,
                            error));
}

/* No bytes are silence. */
static void pass_on(struct sniffer *sniffer, const struct port_input *input, time_ns now)
{
    struct recorder *recorders[] = {sniffer->screen_recorder, sniffer->recording.recorder};
    for (size_t i = 0; i < COUNT_OF(recorders) && recorders[i] != NULL; i++) {
        if (input->length > 0) {
            recorder_tap(recorders[i], sniffer->protocol)
                .bytes(recorders[i], input->bytes, input->damaged, input->length, now);
        } else {
            recorder_put_silence(recorders[i], now);
        }
    }
}

static bool has_outputs(struct sniffer *sniffer)
{
    return !outlet_is_dead(&sniffer->screen) &&
           (sniffer->recording.path == NULL || !outlet_is_dead(&sniffer->recording.outlet));
}

static void tell_of_quiet(const struct sniffer *sniffer)
{
    print_line(stderr, "warning: nothing heard; %s",
               is_can(sniffer)
                   ? "check the rate and the wiring. Nodes may be silent until a master starts "
                     "them, and a frame counts only if a second node acknowledges it"
                   : "slaves speak only when asked, so check that a master runs, and the wiring");
}

static void tell_of_start(const struct sniffer *sniffer)
{
    struct error text;
    error_set(&text, NOWHERE, "listening on %s", sniffer->options.name);
    if (sniffer->options.baud != 0) {
        error_append(&text, " at %" PRIu32 " bit/s", sniffer->options.baud);
    }
    if (is_can(sniffer)) {
        error_append(&text, "; %s",
                     port_has_prefix(sniffer->options.name, SLCAN_PREFIX)
                         ? "the adapter doesn't acknowledge frames"
                         : "the interface acknowledges frames, unless it is up as listen-only");
    }
    print_line(stderr, "%s", text.text);
}

static void print_summary(struct sniffer *sniffer)
{
    const struct can_listing *can = &sniffer->can_listing;
    if (!is_can(sniffer)) {
        hint_at_rate(sniffer, 1);
        listing_print_summary(&sniffer->listing);
        return;
    }
    if (can->errors > 0 && can->errors == can->frames) {
        print_line(
            stderr,
            "warning: only errors; the bus probably runs at another rate, so try another --baud");
    }
    can_listing_print_summary(can, 0);
}

/* The port is only ever received from. False if it has failed. */
static bool listen_to_port(struct sniffer *sniffer, time_ns now, struct error *error)
{
    time_ns end = sniffer->duration == TIME_NEVER ? TIME_NEVER : now + sniffer->duration;
    time_ns quiet_at = time_earlier(now + QUIET_PATIENCE, end);
    time_ns silent_at = TIME_NEVER;
    for (time_ns look_at = now; now < end && !interrupted();) {
        if (now >= look_at && !has_outputs(sniffer)) {
            break;
        }
        look_at = now >= look_at ? now + LOOK_INTERVAL : look_at;
        struct port_input input = {.length = 0};
        bool overdue = now >= silent_at;
        if (!sniffer->port->functions->receive(sniffer->port, time_earlier(look_at, end), -1,
                                               &input, error)) {
            return false;
        }
        now = clock_now();
        if (input.length > 0 || overdue) {
            pass_on(sniffer, &input, now);
            /* Again after a silence, so that a loss at the end of a burst gets its mark. */
            silent_at = now + SILENCE;
            quiet_at = TIME_NEVER;
        } else if (now >= quiet_at) {
            tell_of_quiet(sniffer);
            quiet_at = TIME_NEVER;
        }
    }
    return true;
}

static bool stop_screen(struct sniffer *sniffer)
{
    uint64_t lost = sniffer->screen_recorder != NULL ? recorder_stop(sniffer->screen_recorder) : 0;
    if (sniffer->screen.stream != NULL) {
        fclose(sniffer->screen.stream);
    }
    print_summary(sniffer);
    if (lost > 0) {
        print_line(stderr, "warning: standard output was too slow, and its gaps are marked; "
                           "filter the telegrams, or record them with --output");
    }
    if (sniffer->listing.out_of_memory || sniffer->can_listing.out_of_memory) {
        print_line(stderr, "standard output is incomplete: out of memory");
        return false;
    }
    if (sniffer->screen.failure != 0 && sniffer->screen.failure != EPIPE) {
        print_line(stderr, "standard output is incomplete: %s",
                   outlet_failure_text(&sniffer->screen));
        return false;
    }
    return true;
}

static enum exit_status sniff(struct sniffer *sniffer)
{
    struct error error;
    interrupt_catch(NULL);
    sniffer->port = is_can(sniffer)
                        ? can_port_listen(sniffer->options.name, sniffer->options.baud, &error)
                        : port_open(&sniffer->options, &error);
    if (sniffer->port == NULL) {
        return print_failure(&error, EXIT_FAILED);
    }
    if (sniffer->port->warning[0] != '\0') {
        print_line(stderr, "warning: %s", sniffer->port->warning);
    }
    bool done = start(sniffer, clock_now(), &error);
    if (done) {
        tell_of_start(sniffer);
        done = listen_to_port(sniffer, clock_now(), &error);
    }
    sniffer->port->functions->close(sniffer->port);
    bool shown = stop_screen(sniffer);
    return !done ? print_failure(&error, EXIT_FAILED) : shown ? EXIT_DONE : EXIT_FAILED;
}

static enum exit_status run_sniff(const struct arguments *arguments)
{
    struct sniffer sniffer = {.duration = TIME_NEVER, .noise_due = TIME_NEVER};
    struct error error;
    enum exit_status status = EXIT_WRONG_CALL;
    if (option_listing_bench(arguments, &sniffer.bench, &error) &&
        sniffer_read_options(&sniffer, arguments, &error) &&
        recording_open(&sniffer.recording, arguments, "output", &error)) {
        status = sniff(&sniffer);
        status = recording_close(&sniffer.recording) ? status : EXIT_FAILED;
    } else {
        print_failure(&error, status);
    }
    listing_free(&sniffer.listing);
    can_listing_free(&sniffer.can_listing);
    bench_free(sniffer.bench);
    return status;
}

static const struct option_spec options[] = {
    {"port", "PORT", "a tty, ftdi:SERIAL, tcp:HOST:PORT, slcan:TTY or can:NAME", false},
    BAUD_OPTION,
    RS485_OPTION,
    {"duration", "TIME", "end after this time, such as 2s or 8h", false},
    {"output", "FILE", "record all traffic, as pcap if the name ends in .pcap", false},
    FORCE_OPTION,
    LISTING_OPTIONS,
    {0},
};

const struct command sniff_command = {
    .name = "sniff",
    .usage = "--port PORT --baud RATE [OPTIONS]",
    .summary = "listen to a bus and explain its telegrams, without ever sending",
    .details = "With --bench, the port and the rate default to that file's.",
    .options = options,
    .run = run_sniff,
};

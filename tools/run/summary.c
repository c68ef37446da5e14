#include "tools/run/summary.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "tools/cli/print.h"
#include "tools/run/table.h"

/* A station that is out for a moment just as the run ends has not failed. */
#define MISSING_AT_END TIME_SECOND

static bool print_station(struct pbdp_bus *bus, size_t index, time_ns end)
{
    const struct station *station = &bus_bench(bus)->stations[index];
    struct station_report report;
    bus_report_station(bus, index, &report);
    struct station_counters counters = report.details.counters;
    bool missing = report.details.faulty && end - report.last_heard > MISSING_AT_END;
    print_line(stderr,
               "%s (%u): %s%" PRIu64 " exchanges, %" PRIu64 " retries, %" PRIu64
               " time-outs, %" PRIu64 " bad frames, %" PRIu64 " restarts",
               station->name, station->address,
               counters.exchanges == 0 ? "never reached data exchange; "
               : missing               ? "missing at the end; "
                                       : "",
               counters.exchanges, counters.retries, counters.timeouts, counters.bad_frames,
               counters.restarts);
    if (report.scale_failed) {
        print_line(stderr,
                   "%s (%u): its scale could not be read, so values were missing at the end",
                   station->name, station->address);
    }
    return counters.exchanges > 0 && !missing && !report.scale_failed && !report.command_failed;
}

static struct number_text cycle_time_text(struct pbdp_bus *bus, double quantile)
{
    time_ns time = 0;
    bus_cycle_time(bus, quantile, &time);
    return duration_text(time);
}

static void print_cycle(struct pbdp_bus *bus, const struct bus_status *status)
{
    if (bus_cycle_time(bus, 0, &(time_ns){0})) {
        print_line(stderr,
                   "cycle time: minimum %s, median %s, 99th percentile %s, maximum %s; %" PRIu64
                   " cycles, %" PRIu64 " skipped",
                   cycle_time_text(bus, 0).text, cycle_time_text(bus, 0.5).text,
                   cycle_time_text(bus, 0.99).text, cycle_time_text(bus, 1).text, status->samples,
                   status->skipped_cycles);
    }
    if (status->stray_bytes > 0) {
        print_line(stderr, "line: %" PRIu64 " stray bytes", status->stray_bytes);
    }
}

static bool print_log(uint64_t cycles, const struct logger *logger)
{
    const struct log_writer *writer = &logger->writer;
    const struct log_options *options = logger->options;
    struct error name;
    error_set(&name, NOWHERE, "%s",
              options->path != NULL ? logger->first_path.text : "standard output");
    if (writer->files > 1) {
        error_append(&name, " to %s (%" PRIu64 " files)", path_name(logger->outlet.path.text),
                     writer->files);
    }
    bool has_rows = log_has_rows(options);
    uint64_t lost = has_rows ? cycles - writer->cycles : 0;
    bool good = !writer->unit_changed && writer->sync_error == 0 && writer->files_damaged == 0;
    if (writer->files_damaged > 0) {
        print_line(stderr, "%s: rows are missing, since %u of its files were deleted or cut short",
                   name.text, writer->files_damaged);
    }
    if (writer->unit_changed) {
        print_line(stderr, "%s: a unit changed during the run, so %s", name.text,
                   logger->outlet.own_file ? "the first file is only a part of the log"
                                           : "some cells hold a number with its unit");
    }
    if (logger->write_error == EPIPE) {
        print_line(stderr, "%s was closed by its reader", name.text);
        return good;
    }
    if (lost > 0 || (logger->write_error != 0 && !has_rows)) {
        print_line(stderr, "%s: %" PRIu64 " of %" PRIu64 " %s lost: %s", name.text, lost, cycles,
                   options->feed.every > 0 ? "cycles" : "rows",
                   logger->write_error != 0 ? strerror(logger->write_error)
                                            : "it was not read fast enough");
        return good && logger->write_error == 0;
    }
    if (options->path != NULL && has_rows && cycles > 0) {
        print_line(stderr, "%s: %" PRIu64 " rows", name.text, writer->rows);
    }
    return good;
}

static bool print_trips(struct pbdp_bus *bus, const struct bus_status *status)
{
    struct trip_report trip;
    bus_report_trip(bus, &trip);
    if (trip.count > 1) {
        print_line(stderr, "tripped %" PRIu64 " times; the last was %s", trip.count,
                   trip_text(&trip).text);
    } else if (trip.count == 1) {
        print_line(stderr, "tripped: %s", trip_text(&trip).text);
    } else if (status->kept_from_operate) {
        print_line(stderr,
                   "the bench stayed in Clear, since a trip's signal did not allow Operate");
    }
    return trip.count == 0 && !status->kept_from_operate;
}

bool summary_print(struct pbdp_bus *bus, const struct logger *logger)
{
    struct bus_status status = bus_status(bus);
    bool good = status.failure.text[0] == '\0';
    if (!good && !status.has_cycled) {
        return false;
    }
    for (size_t i = 0; i < bus_bench(bus)->station_count; i++) {
        good &= print_station(bus, i, status.now);
    }
    print_cycle(bus, &status);
    good &= print_trips(bus, &status);
    return print_log(status.samples, logger) && good;
}

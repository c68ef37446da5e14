#include "tools/log/writer.h"

#include <errno.h>

enum {
    BATCH_BYTES = 64 * 1024
};

bool log_writer_open(struct log_writer *writer, struct pbdp_bus *bus, struct log_outlet *outlet,
                     struct error *error)
{
    writer->bus = bus;
    writer->outlet = outlet;
    writer->feed = feed_open(bus, &outlet->options->feed, error);
    if (writer->feed == NULL) {
        return false;
    }
    const struct columns *columns = feed_columns(writer->feed);
    size_t count = columns->count + 1;
    const char **units = arena_alloc(&writer->arena, 3 * count, sizeof(const char *));
    if (units == NULL) {
        return FAIL_MEMORY(error);
    }
    writer->facts.units = units;
    writer->latest_units = units + count;
    writer->json.units = units + 2 * count;
    writer->csv = (struct csv_rows){.options = outlet->options,
                                    .columns = columns,
                                    .units = units,
                                    .has_trips = bus_bench(bus)->trip_count > 0};
    return true;
}

bool log_writer_start(struct log_writer *writer, struct error *error)
{
    const struct log_outlet *outlet = writer->outlet;
    if (outlet->regular) {
        writer->keeper =
            keeper_start(writer->bus, outlet->options, writer->csv.columns, outlet->own_file);
    }
    return !outlet->regular || writer->keeper != NULL ||
           FAIL(error, "cannot start the thread that syncs the log");
}

static bool is_csv(const struct log_writer *writer)
{
    return writer->outlet->options->format == LOG_CSV;
}

static void learn_unit(struct log_writer *writer, size_t column, const char *unit)
{
    writer->facts.units[column] = unit;
    if (writer->file_begun && is_csv(writer) && unit[0] != '\0') {
        struct error text;
        error_set(&text, NOWHERE, "%s is in %s, which was not known when the log's header was due",
                  writer->csv.columns->items[column].name, unit);
        bus_add_event(writer->bus, EVENT_INFO, text.text, "");
        writer->header_lacks_units = true;
    }
}

static void change_unit(struct log_writer *writer, size_t column, const struct row *row)
{
    const struct log_outlet *outlet = writer->outlet;
    bool splits = is_csv(writer) && outlet->own_file;
    struct error text;
    error_set(&text, NOWHERE, "the unit of %s has changed from \"%s\" to \"%s\" at %.3f s; %s",
              writer->csv.columns->items[column].name, writer->latest_units[column],
              row->cells[column].reading.unit, (double)row->time / TIME_SECOND,
              splits           ? "the log goes on in a new file, with a new header"
              : is_csv(writer) ? "a cell that is not in its header's unit names its own"
                               : "that line of the log has `units`");
    bus_add_event(writer->bus, EVENT_WARNING, text.text, "");
    writer->file_ends |= splits;
    writer->facts.next_has_new_unit |= splits;
    writer->facts.unit_changes |= !splits;
    writer->unit_changed |= is_csv(writer) && !log_rotates(outlet->options);
}

static void follow_units(struct log_writer *writer, const struct row *row)
{
    bool news = false;
    for (size_t i = 0; i < row->columns->count; i++) {
        const struct cell *cell = &row->cells[i];
        const char *known = writer->latest_units[i];
        const char *unit = cell->reading.unit;
        if (unit == known || !cell->unit_known ||
            (known != NULL && (cell->valid == 0 || unit_equal(known, unit)))) {
            continue;
        }
        if (known == NULL) {
            learn_unit(writer, i, unit);
        } else {
            change_unit(writer, i, row);
        }
        writer->latest_units[i] = unit;
        news = true;
    }
    if (news && writer->file_begun && writer->keeper != NULL) {
        keeper_update(writer->keeper, &writer->facts);
    }
}

/* Days begin at local midnight, and each of the two hours of a change to winter time is its own. */
static int64_t period_of(struct log_writer *writer, const struct row *row)
{
    time_ns length = writer->outlet->options->rotate_time;
    if (length == 0) {
        return 0;
    }
    return (row->calendar + stamp_utc_offset(&writer->csv.stamp, row->calendar) % length) / length;
}

/* A batch of intervals is one row, so that a failure leaves the count of cycles exact. */
static void count_written(struct log_writer *writer)
{
    uint64_t lines = writer->outlet->lines;
    uint64_t rows = lines > writer->lines_before ? lines - writer->lines_before : 0;
    uint64_t more = rows - writer->facts.rows;
    writer->facts.rows = rows;
    writer->rows += more;
    writer->cycles += writer->outlet->options->feed.every == 0 ? more
                      : more > 0                               ? writer->unwritten_cycles
                                                               : 0;
}

static void end_file(struct log_writer *writer, const char *next, uint64_t lost)
{
    struct text header = {0};
    if (writer->header_lacks_units && writer->outlet->own_file) {
        csv_header(&writer->csv, &header);
    }
    writer->facts.next = next;
    writer->facts.cycles_lost = lost - writer->lost_before;
    writer->lost_before = lost;
    writer->file_begun = false;
    keeper_end(writer->keeper, &writer->facts, header, writer->header_length);
}

static bool begin_file(struct log_writer *writer, const struct row *row)
{
    struct log_outlet *outlet = writer->outlet;
    for (size_t i = 0; i < row->columns->count; i++) {
        writer->facts.units[i] = writer->latest_units[i];
    }
    writer->facts = (struct file_facts){.run_start = writer->files == 0 ? row->calendar - row->time
                                                                        : writer->facts.run_start,
                                        .first_row = row->calendar,
                                        .units = writer->facts.units};
    if (writer->keeper != NULL &&
        !keeper_begin(writer->keeper, outlet->path.text, outlet->fd, &writer->facts)) {
        return false;
    }
    writer->files++;
    writer->file_begun = true;
    writer->file_ends = writer->file_damaged = writer->header_lacks_units = writer->json.begun =
        false;
    writer->period = period_of(writer, row);
    writer->lines_before = outlet->lines + is_csv(writer);
    if (is_csv(writer)) {
        csv_header(&writer->csv, &outlet->text);
    }
    outlet->size = writer->header_length = outlet->text.length;
    return true;
}

/* False if the file has no room for it. */
static bool add_row(struct log_writer *writer, const struct row *row)
{
    struct log_outlet *outlet = writer->outlet;
    size_t start = outlet->text.length;
    if (is_csv(writer)) {
        csv_row(&writer->csv, row, &outlet->text);
    } else {
        json_row(&writer->json, row, &outlet->text);
        text_add_char(&outlet->text, '\n');
    }
    uint64_t size = outlet->size + outlet->text.length - start;
    uint64_t limit = outlet->options->rotate_size;
    if (limit > 0 && size > limit && outlet->size > writer->header_length) {
        outlet->text.length = start;
        return false;
    }
    outlet->size = size;
    writer->facts.last_row = row->calendar;
    writer->unwritten_cycles = row->cycles;
    return true;
}

static const struct row *take_row(struct log_writer *writer)
{
    if (writer->waiting == NULL && (writer->waiting = feed_next(writer->feed)) != NULL) {
        follow_units(writer, writer->waiting);
        writer->file_ends |= period_of(writer, writer->waiting) != writer->period;
    }
    return writer->waiting;
}

static void check_file(struct log_writer *writer)
{
    const char *damage =
        writer->file_begun && !writer->file_damaged ? log_outlet_damage(writer->outlet) : NULL;
    if (damage != NULL) {
        struct error text;
        error_set(&text, NOWHERE, "%s has been %s by somebody else, so its rows are lost",
                  writer->outlet->path.text, damage);
        bus_add_event(writer->bus, EVENT_ERROR, text.text, "; the log goes on in a new file");
        writer->file_ends = writer->file_damaged = true;
        writer->files_damaged++;
    }
}

int log_writer_fill(struct log_writer *writer)
{
    struct log_outlet *outlet = writer->outlet;
    size_t enough = outlet->options->feed.every > 0 ? 1 : BATCH_BYTES;
    count_written(writer);
    check_file(writer);
    for (const struct row *row; outlet->text.length < enough && (row = take_row(writer)) != NULL;) {
        if (writer->file_begun && writer->file_ends) {
            if (outlet->text.length > 0) {
                break;
            }
            int cause = log_outlet_advance(outlet, row->calendar);
            if (cause != 0) {
                return cause;
            }
            writer->facts.next_time = row->time;
            end_file(writer, path_name(outlet->path.text), feed_lost(writer->feed));
        }
        if (!writer->file_begun && !begin_file(writer, row)) {
            return ENOMEM;
        }
        writer->file_ends = !add_row(writer, row);
        writer->waiting = writer->file_ends ? row : NULL;
    }
    /* A row with a piece missing must never be written. */
    outlet->text.length = outlet->text.failed ? 0 : outlet->text.length;
    return outlet->text.failed ? ENOMEM : 0;
}

void log_writer_close(struct log_writer *writer)
{
    if (writer->file_begun) {
        count_written(writer);
    }
    if (writer->keeper != NULL && writer->file_begun) {
        end_file(writer, NULL, bus_status(writer->bus).samples - writer->cycles);
        writer->outlet->fd = -1;
    }
    if (writer->keeper != NULL) {
        writer->sync_error = keeper_stop(writer->keeper);
    }
    feed_close(writer->feed);
    arena_free(&writer->arena);
}

#include "tools/log/row.h"

enum {
    MEAN_EXTRA_PLACES = 2,
    MEAN_DIGITS = 10
};

void row_read(struct row *row, const struct sample_layout *layout, const struct sample *sample)
{
    bool inputs_valid = true;
    bool any_valid = false;
    struct image image = {0};
    for (size_t i = 0; i < row->columns->count; i++) {
        const struct column *column = &row->columns->items[i];
        const struct signal *signal = column->signal;
        struct cell *cell = &row->cells[i];
        if (i == 0 || column->station != column[-1].station) {
            image = sample_image(layout, sample, column->station);
        }
        cell->reading = signal_read(signal, image);
        int channel = signal->conversion.channel;
        cell->unit_known =
            channel == NO_CHANNEL || (image.scales != NULL && image.scales[channel].unit != NULL);
        cell->valid = cell->reading.problem == NULL;
        const uint8_t *bytes = signal->output ? image.outputs : image.inputs;
        if (signal->kind == SIGNAL_BYTES && bytes != NULL) {
            memcpy(cell->bytes, bytes, signal->length);
        }
        inputs_valid &= cell->valid || signal->output;
        any_valid |= cell->valid > 0;
    }
    row->time = sample->time;
    row->calendar = sample->calendar;
    row->cycle = sample->cycle;
    row->cycles = 1;
    row->valid_cycles = inputs_valid && any_valid;
    row->mode = sample->mode;
    row->held = sample->held;
    row->trip = sample->trip;
}

bool row_fits(const struct row *interval, const struct row *cycle)
{
    for (size_t i = 0; i < cycle->columns->count; i++) {
        const char *before = interval->cells[i].reading.unit;
        const char *now = cycle->cells[i].reading.unit;
        if (before != now && interval->cells[i].valid > 0 && cycle->cells[i].valid > 0 &&
            !unit_equal(before, now)) {
            return false;
        }
    }
    return true;
}

/* A field of several bits keeps its last value but 0: two of them OR-ed would make a third. */
static void add_to_word(const struct column *column, struct cell *sum, uint32_t raw)
{
    static const struct scale none[MAX_CHANNELS];
    const struct conversion *conversion = &column->signal->conversion;
    uint32_t ever = sum->reading.raw;
    uint32_t always = sum->lowest.raw & raw;
    for (size_t i = 0; i < column->signal->flag_count; i++) {
        uint32_t bits = column->bits[i];
        ever &= (raw & bits) != 0 ? ~bits : UINT32_MAX;
        always &= (raw & bits) != (sum->lowest.raw & bits) ? ~bits : UINT32_MAX;
    }
    if ((ever | raw) != sum->reading.raw) {
        sum->highest = sum->reading = conversion_reading(conversion, none, ever | raw);
    }
    if (always != sum->lowest.raw) {
        sum->lowest = conversion_reading(conversion, none, always);
    }
}

static void add_valid(const struct column *column, struct cell *sum, const struct cell *cell)
{
    const struct reading *reading = &cell->reading;
    if (sum->valid++ == 0) {
        sum->reading = sum->lowest = sum->highest = *reading;
        sum->unit_known = cell->unit_known;
        sum->sum = 0;
    }
    if (column->signal->kind == SIGNAL_WORD) {
        add_to_word(column, sum, reading->raw);
        return;
    }
    if (column->signal->kind == SIGNAL_BYTES) {
        memcpy(sum->bytes, cell->bytes, column->signal->length);
    }
    sum->sum += reading->value;
    if (reading->value < sum->lowest.value) {
        sum->lowest = *reading;
    }
    if (reading->value > sum->highest.value) {
        sum->highest = *reading;
    }
    if (column->summary != SUMMARY_BITS || reading->raw != 0) {
        sum->reading = *reading;
    }
}

void row_add(struct row *interval, const struct row *cycle)
{
    bool begins = interval->cycles == 0;
    if (begins) {
        interval->time = cycle->time;
        interval->calendar = cycle->calendar;
        interval->cycle = cycle->cycle;
        interval->valid_cycles = 0;
        interval->held = false;
        interval->trip = NULL;
    }
    interval->cycles++;
    interval->valid_cycles += cycle->valid_cycles;
    interval->mode = cycle->mode;
    interval->held |= cycle->held;
    interval->trip = cycle->trip != NULL ? cycle->trip : interval->trip;
    for (size_t i = 0; i < cycle->columns->count; i++) {
        struct cell *sum = &interval->cells[i];
        sum->valid = begins ? 0 : sum->valid;
        if (cycle->cells[i].valid > 0) {
            add_valid(&cycle->columns->items[i], sum, &cycle->cells[i]);
        } else if (sum->valid == 0) {
            sum->reading = cycle->cells[i].reading;
            sum->unit_known = cycle->cells[i].unit_known;
        }
    }
}

void row_finish(struct row *interval)
{
    for (size_t i = 0; i < interval->columns->count; i++) {
        struct cell *cell = &interval->cells[i];
        cell->is_mean = interval->columns->items[i].summary == SUMMARY_MEAN && cell->valid > 0 &&
                        cell->lowest.value < cell->highest.value;
        if (cell->is_mean) {
            cell->reading.value = cell->sum / (double)cell->valid;
            cell->reading.decimals += cell->reading.decimals >= 0 ? MEAN_EXTRA_PLACES : 0;
        }
    }
}

void cell_add_value(const struct cell *cell, struct text *out)
{
    if (cell->is_mean && cell->reading.decimals < 0 && !cell->reading.single) {
        text_add_significant(out, cell->reading.value, MEAN_DIGITS);
    } else {
        text_add_reading(out, &cell->reading);
    }
}

/* pbdp's cycle against bare loops, and against itself under other loads. */
#include <math.h>
#include <stdio.h>

#include "base/bytes.h"
#include "tests/benchmark/figures.h"
#include "tests/benchmark/parts.h"
#include "tests/benchmark/trial.h"

enum {
    SLAVES = 8
};

struct entrant {
    const char *name;
    struct trial trial;
    struct figure rate;
    struct figure
        typical_rate; /* by the median exchange, which a stall of the machine doesn't move */
    struct figure cpu_us;
    double resident_mb;
    time_ns shortest_gap;
};

static void run_round(struct entrant *entrant)
{
    struct result result = trial_run(entrant->trial);
    entrant->shortest_gap = time_earlier(
        entrant->rate.count == 0 ? TIME_NEVER : entrant->shortest_gap, result.tally.shortest_gap);
    entrant->resident_mb = fmax(entrant->resident_mb, result.cost.resident_mb);
    figure_add(&entrant->rate, result.rate);
    figure_add(&entrant->typical_rate,
               1e9 / (double)histogram_quantile(&result.tally.intervals, 0.5));
    figure_add(&entrant->cpu_us, result.cpu_us);
}

/* They take turns. The first is compared with each of the others. */
static void compare(const char *title, struct entrant *entrants, size_t count, size_t rounds)
{
    for (size_t i = 0; i < count * rounds; i++) {
        run_round(&entrants[i % count]);
    }
    printf("%s\n", title);
    for (const struct entrant *own = entrants; own < entrants + count; own++) {
        printf("  %s: %s exchanges/s, %s us CPU each", own->name, figure_text(own->rate, 0).text,
               figure_text(own->cpu_us, 1).text);
        if (own->trial.master == PBDP) {
            printf(", %.1f MB, shortest gap %.0f bits", own->resident_mb,
                   (double)own->shortest_gap * own->trial.baud / 1e9);
        }
        if (own != entrants) {
            printf("\n    against it: rate %s, by the median exchange %s, CPU %s",
                   figure_text(figure_ratio(entrants->rate, own->rate), 2).text,
                   figure_text(figure_ratio(entrants->typical_rate, own->typical_rate), 2).text,
                   figure_text(figure_ratio(entrants->cpu_us, own->cpu_us), 2).text);
        }
        printf("\n");
    }
}

static struct entrant enter(const char *name, enum master master, struct trial trial)
{
    trial.master = master;
    trial.logs &= master == PBDP;
    return (struct entrant){.name = name, .trial = trial};
}

static const struct trial paced = {.baud = 1500000, .slaves = SLAVES, .seconds = 1};
static const struct trial at_once = {
    .baud = 12000000, .at_once = true, .slaves = SLAVES, .seconds = 1};

static void against_bare_loops(const char *title, struct trial trial, size_t rounds)
{
    struct entrant entrants[] = {enter("pbdp", PBDP, trial),
                                 enter("sleeping loop", BARE_SLEEPING, trial),
                                 enter("spinning loop", BARE_SPINNING, trial)};
    compare(title, entrants, COUNT_OF(entrants), rounds);
}

void measure_rates(void)
{
    against_bare_loops("187.5 kbit/s",
                       (struct trial){.baud = 187500, .slaves = SLAVES, .seconds = 2}, 5);
    against_bare_loops("1.5 Mbit/s", paced, 7);
    against_bare_loops("replies at once, set to 12M", at_once, MAX_ROUNDS);
}

void measure_usb(void)
{
    struct trial trial = paced;
    trial.usb = true;
    struct entrant entrants[] = {
        enter("pbdp", PBDP, trial),
        enter("bare loop without the event character", BARE_WITHOUT_EVENT_CHAR, trial),
        enter("bare loop with it", BARE_SPINNING, trial)};
    compare("1.5 Mbit/s through a model of the FT232H; the CPU includes the model's", entrants,
            COUNT_OF(entrants), 7);
}

void measure_logging(void)
{
    struct trial trial = at_once;
    trial.logs = true;
    trial.seconds = 2;
    struct entrant entrants[] = {enter("pbdp", PBDP, trial),
                                 enter("spinning loop", BARE_SPINNING, trial)};
    compare("replies at once, set to 12M, logging 64 signals as JSON lines", entrants,
            COUNT_OF(entrants), MAX_ROUNDS);
}

void measure_many_slaves(void)
{
    struct entrant entrants[] = {enter("125 slaves", PBDP, at_once),
                                 enter("8 slaves", PBDP, at_once)};
    entrants[0].trial.slaves = 125;
    compare("many slaves, replies at once", entrants, COUNT_OF(entrants), 7);
}

void measure_streams(void)
{
    struct entrant entrants[] = {enter("five streams, one of them stalled", PBDP, paced),
                                 enter("no server", PBDP, paced)};
    entrants[0].trial.streams = 5;
    entrants[0].trial.seconds = entrants[1].trial.seconds = 2;
    compare("HTTP streams at 1.5 Mbit/s", entrants, COUNT_OF(entrants), 5);
}

static double offset_us(const struct tally *tally, size_t index, time_ns origin, time_ns cycle)
{
    return (double)(((tally->starts[index] - origin) % cycle + cycle) % cycle) / 1e3;
}

/* The responder doesn't know the grid, so it is laid where the starts are least late in sum. */
void measure_lateness(void)
{
    const time_ns cycle = 5 * TIME_MS;
    static double late_us[MAX_STARTS];
    struct tally tally =
        trial_run((struct trial){.baud = 1500000, .slaves = SLAVES, .cycle = cycle, .seconds = 15})
            .tally;
    size_t count = tally.start_count - 1; /* the last is the closing cycle in Clear */
    time_ns origin = 0;
    double least = INFINITY;
    for (size_t candidate = 0; candidate < count; candidate++) {
        double sum = 0;
        for (size_t i = 0; i < count; i++) {
            sum += offset_us(&tally, i, tally.starts[candidate], cycle);
        }
        origin = sum < least ? tally.starts[candidate] : origin;
        least = fmin(least, sum);
    }
    for (size_t i = 0; i < count; i++) {
        late_us[i] = offset_us(&tally, i, origin, cycle);
    }
    printf("5 ms cycle, %zu cycles, %ld skipped: late by %.0f us (median), %.0f us (99th "
           "percentile), %.0f us (most)\n",
           count,
           lround((double)(tally.starts[count - 1] - tally.starts[0]) / (double)cycle) + 1 -
               (long)count,
           quantile(late_us, count, 0.5), quantile(late_us, count, 0.99),
           quantile(late_us, count, 1));
}

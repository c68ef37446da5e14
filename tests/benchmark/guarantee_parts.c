/* What a long run relies on: a prompt trip, flat memory, and no allocations in the cycle. */
#include <pbdp/pbdp.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/benchmark/figures.h"
#include "tests/benchmark/parts.h"
#include "tests/benchmark/trial.h"

enum {
    SLAVES = 8,
    TRIP_BAUD = 1500000,
    TRIP_CYCLE_MS = 5,
    CYCLES_OF_AN_HOUR = 360000 /* at 10 ms */
};

static pbdp_bus *open_tripping_bench(const char *port)
{
    char *text = NULL;
    size_t length = 0;
    FILE *bench = open_memstream(&text, &length);
    /* A stall of the machine must not pass for a missing station, which trips too. */
    fprintf(bench, "[bus]\nbaud = %d\ncycle = %dms\nsafe_time = %dms\nlatency = 100ms\n", TRIP_BAUD,
            TRIP_CYCLE_MS, TRIP_CYCLE_MS);
    for (int i = 1; i <= SLAVES; i++) {
        fprintf(bench,
                "[station s%d]\naddress = %d\nident = 1\ncfg = 3F\ninput.load = uint8 offset=0\n"
                "output.drive = uint8 offset=0\ninitial.drive = %d\nsafe.drive = %d\n"
                "[trip t%d]\nsignal = s%d.load\nabove = 0\n",
                i, i, LIVE_OUTPUT, SAFE_OUTPUT, i, i);
    }
    fclose(bench);
    pbdp_bus *bus = NULL;
    bool started =
        pbdp_open_text(&bus, text, port) == PBDP_OK && pbdp_start(bus, PBDP_CLEAR) == PBDP_OK;
    require(started, pbdp_message());
    free(text);
    return bus;
}

static void print_reactions(const struct tally *tally)
{
    static double times_ms[TRIP_TRIALS];
    static double requests[TRIP_TRIALS];
    static double cycles_ms[MAX_STARTS];
    size_t late = 0;
    for (size_t i = 0; i < TRIP_TRIALS; i++) {
        times_ms[i] = (double)tally->reactions[i].time / 1e6;
        requests[i] = tally->reactions[i].requests;
        late += times_ms[i] > TRIP_CYCLE_MS;
    }
    size_t cycles = tally->start_count - 1;
    for (size_t i = 0; i < cycles; i++) {
        cycles_ms[i] = (double)(tally->starts[i + 1] - tally->starts[i]) / 1e6;
    }
    printf("%d trips, from the input's reply until all %d slaves have their safe output\n",
           TRIP_TRIALS, SLAVES);
    printf("  requests: %.0f to %.0f; a cycle has %d\n", quantile(requests, TRIP_TRIALS, 0),
           quantile(requests, TRIP_TRIALS, 1), SLAVES);
    printf("  time: %.2f ms median, %.2f ms 99th percentile, %.2f ms at most; %zu above %d ms\n",
           quantile(times_ms, TRIP_TRIALS, 0.5), quantile(times_ms, TRIP_TRIALS, 0.99),
           quantile(times_ms, TRIP_TRIALS, 1), late, TRIP_CYCLE_MS);
    printf("  the cycle meanwhile: %.2f ms median, %.2f ms 99th percentile, %.2f ms at most\n",
           quantile(cycles_ms, cycles, 0.5), quantile(cycles_ms, cycles, 0.99),
           quantile(cycles_ms, cycles, 1));
}

void measure_trips(void)
{
    struct responder responder = responder_start(TRIP_BAUD, SLAVES);
    pbdp_bus *bus = open_tripping_bench(responder.peer.path);
    for (int cycles = 0; responder.tally->reaction_count < TRIP_TRIALS; cycles++) {
        pbdp_mode mode = PBDP_STOP;
        require(cycles < 50 * TRIP_TRIALS, "the safe outputs don't come");
        bool alive = pbdp_wait_cycle(bus, 5000) == PBDP_OK && pbdp_get_mode(bus, &mode) == PBDP_OK;
        require(alive, pbdp_message());
        if (mode == PBDP_CLEAR) {
            /* It is refused until a cycle has shown that the overload is over. */
            (void)pbdp_set_mode(bus, PBDP_OPERATE);
        }
    }
    pbdp_close(bus);
    struct tally tally = responder_stop(responder);
    print_reactions(&tally);
}

void measure_memory(void)
{
    printf("%d cycles of one slave with a trip and a ramp, logged as JSON lines\n",
           CYCLES_OF_AN_HOUR);
    trial_run((struct trial){.baud = 12000000,
                             .at_once = true,
                             .slaves = 1,
                             .cycles = CYCLES_OF_AN_HOUR,
                             .logs = true,
                             .safeguards = true});
}

/* Its speed is on the ramp for the first 140 cycles, and stays below the trip. */
static long drive_allocations(const char *cycles)
{
    struct child child = child_fork();
    if (child.pid == 0) {
        child_exec(PBDP_ALLOCATION_COUNTER,
                   (const char *[]){PBDP_PROGRAM, "run", PBDP_DRIVE_BENCH, "--port=sim",
                                    "--format=none", "--set=drive.start", "--set=drive.speed=1400",
                                    "--cycles", cycles, NULL});
    }
    return child_wait(child).allocations;
}

void measure_allocations(void)
{
    printf("allocations of a whole run\n");
    for (int i = 0; i < 4; i++) {
        struct trial trial = {.baud = 12000000,
                              .at_once = true,
                              .slaves = SLAVES,
                              .seconds = i % 2 == 0 ? 1 : 3,
                              .safeguards = i >= 2,
                              .preload = PBDP_ALLOCATION_COUNTER};
        struct result result = trial_run(trial);
        printf("  %s, %lu exchanges: %ld\n", trial.safeguards ? "with trips and a ramp" : "plain",
               (unsigned long)result.tally.exchanges, result.cost.allocations);
    }
    printf("  a simulated drive with a ramp and a trip, 50 cycles: %ld\n", drive_allocations("50"));
    printf("  the same, 250 cycles: %ld\n", drive_allocations("250"));
}

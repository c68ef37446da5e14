/* A T12 at its full rate against python-can, and SDO reads against a bare loop. */
#include <fcntl.h>
#include <pbdp/pbdp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/bytes.h"
#include "stack/port/clock.h"
#include "stack/port/kernel_file.h"
#include "tests/benchmark/can_responder.h"
#include "tests/benchmark/figures.h"
#include "tests/benchmark/parts.h"

#define BENCH_START "[bus]\nprotocol = canopen\nbaud = 1M\n[station shaft]\naddress = 110\n"

enum {
    T12_ROUNDS = 5,
    T12_SECONDS = 3,
    PDOS = 4
};

struct reception {
    uint64_t logged;
    uint64_t missing;
    uint64_t empty_rows; /* a value was withdrawn */
    double cpu_us;       /* for each frame */
};

/* The digits without the point, which is the integer that the frame had. */
static bool read_raw(const char *cell, long *raw)
{
    bool any = false;
    for (*raw = 0; *cell != ',' && *cell != '\n' && *cell != '\0'; cell++) {
        any |= *cell != '.';
        *raw = *cell == '.' ? *raw : 10 * *raw + (*cell - '0');
    }
    return any;
}

/* Slower values repeat from row to row, so a counter stays or goes up by one. */
static void check_row(const char *row, long *counters, struct reception *reception)
{
    const char *cell = strchr(row, ',');
    bool whole = true;
    for (size_t pdo = 0; pdo < PDOS; pdo++) {
        long raw = 0;
        long wrap = pdo < 3 ? PDO_COUNTER_WRAP : STATUS_COUNTER_WRAP;
        cell = cell != NULL ? strchr(cell + 1, ',') : NULL;
        if (cell == NULL || !read_raw(cell + 1, &raw)) {
            whole = false;
            continue;
        }
        raw >>= pdo < 3 ? 0 : STATUS_COUNTER_SHIFT;
        long step = counters[pdo] < 0 ? 1 : (raw - counters[pdo] + wrap) % wrap;
        reception->logged += step > 0;
        reception->missing += step > 1 ? (uint64_t)step - 1 : 0;
        counters[pdo] = raw;
    }
    reception->empty_rows += !whole;
}

static struct reception check_log(void)
{
    struct reception reception = {0};
    long counters[PDOS] = {-1, -1, -1, -1};
    char row[1024];
    FILE *log = fopen("t12.csv", "re");
    require(log != NULL && fgets(row, sizeof row, log) != NULL, "the T12's log is empty");
    while (fgets(row, sizeof row, log) != NULL) {
        check_row(row, counters, &reception);
    }
    fclose(log);
    unlink("t12.csv");
    return reception;
}

static struct peer start_t12(struct can_tally *tally)
{
    write_file("t12.ini", BENCH_START "device = t12\nobject.pdo_divisor = 1\ninputs = torque_lp1, "
                                      "speed_lp1, torque_lp2, speed_lp2, power, temperature, "
                                      "torque_status, speed_status\n");
    return t12_responder_start("t12.ini", tally);
}

static struct reception log_t12(const struct peer *peer, struct can_tally *tally, int seconds)
{
    char port[80];
    char duration[16];
    snprintf(port, sizeof port, "slcan:%s", peer->path);
    snprintf(duration, sizeof duration, "%ds", seconds);
    struct child child = child_fork();
    if (child.pid == 0) {
        /* The four with a counter come first. */
        child_exec(
            NULL,
            (const char *[]){
                PBDP_PROGRAM, "run", "t12.ini", "--port", port, "--duration", duration,
                "--output=t12.csv", "--force",
                "--signals=shaft.torque_lp1,shaft.torque_lp2,shaft.power,shaft.speed_status,shaft",
                NULL});
    }
    struct cost cost = seconds > T12_SECONDS ? child_watch_memory(child, 3) : child_wait(child);
    struct reception reception = check_log();
    reception.cpu_us = cost.cpu_us / (double)tally->frames;
    return reception;
}

/* The node is as pbdp has set it up. Python's start-up is not counted. */
static void receive_in_python(const struct peer *peer, struct figure *rate, struct figure *cpu_us)
{
    struct child child = child_fork();
    if (child.pid == 0) {
        child_exec(NULL, (const char *[]){"/usr/bin/python3", PBDP_CAN_RECEIVE, peer->path, "110",
                                          "2", "received", NULL});
    }
    child_wait(child);
    char *rest = NULL;
    struct kernel_text result = kernel_line("received");
    double frames = strtod(result.text, &rest);
    require(frames > 0, "python-can has received nothing");
    figure_add(rate, frames / 2);
    figure_add(cpu_us, strtod(rest, NULL) / frames);
}

static void print_reception(struct reception reception, uint64_t dropped)
{
    printf("  %lu frames in the log, %lu missing, %lu rows with a withdrawn value; the adapter "
           "dropped %lu\n",
           (unsigned long)reception.logged, (unsigned long)reception.missing,
           (unsigned long)reception.empty_rows, (unsigned long)dropped);
}

void measure_t12(void)
{
    struct can_tally *tally = shared_memory(sizeof *tally);
    struct reception sum = {0};
    uint64_t dropped = 0;
    struct figure rates[2] = {0};
    struct figure cpu_us[2] = {0};
    for (int round = 0; round < T12_ROUNDS; round++) {
        tally->frames = tally->dropped = 0;
        struct peer peer = start_t12(tally);
        struct reception reception = log_t12(&peer, tally, T12_SECONDS);
        sum.logged += reception.logged;
        sum.missing += reception.missing;
        sum.empty_rows += reception.empty_rows;
        dropped += tally->dropped;
        figure_add(&rates[0], (double)reception.logged / T12_SECONDS);
        figure_add(&cpu_us[0], reception.cpu_us);
        receive_in_python(&peer, &rates[1], &cpu_us[1]);
        peer_stop(peer);
    }
    munmap(tally, sizeof *tally);
    printf("a T12's four PDOs over SLCAN\n  pbdp, to CSV: %s frames/s, %s us CPU each\n",
           figure_text(rates[0], 0).text, figure_text(cpu_us[0], 1).text);
    print_reception(sum, dropped);
    printf("  python-can, only receiving: %s frames/s, %s us CPU each\n    against it: CPU %s\n",
           figure_text(rates[1], 0).text, figure_text(cpu_us[1], 1).text,
           figure_text(figure_ratio(cpu_us[0], cpu_us[1]), 2).text);
}

void measure_t12_for(int seconds)
{
    struct can_tally *tally = shared_memory(sizeof *tally);
    struct peer peer = start_t12(tally);
    printf("a T12's four PDOs over SLCAN to CSV, for %d s\n", seconds);
    struct reception reception = log_t12(&peer, tally, seconds);
    peer_stop(peer);
    print_reception(reception, tally->dropped);
    printf("  %.1f us CPU a frame\n", reception.cpu_us);
    munmap(tally, sizeof *tally);
}

/* Each reads object 2000.1 for a second, and returns how often. */
static long read_in_bare_loop(const char *path)
{
    static const char request[] = "t66E84000200100000000\r";
    const ssize_t reply_length = sizeof "z\rt5EE84300200100000000\r" - 1;
    char reply[64];
    int fd = open(path, O_RDWR | O_NOCTTY);
    long reads = 0;
    for (time_ns end = clock_now() + TIME_SECOND; clock_now() < end; reads++) {
        ssize_t count = write(fd, request, sizeof request - 1);
        for (ssize_t got = 0; count > 0 && got < reply_length; got += count) {
            count = read(fd, reply, sizeof reply);
        }
        require(count > 0, "the responder has gone");
    }
    return reads;
}

static long read_with_pbdp(const char *path)
{
    char port[80];
    snprintf(port, sizeof port, "slcan:%s", path);
    pbdp_bus *bus = NULL;
    bool good =
        pbdp_open_text(&bus, BENCH_START, port) == PBDP_OK && pbdp_start(bus, PBDP_STOP) == PBDP_OK;
    long reads = 0;
    for (time_ns end = clock_now() + TIME_SECOND; good && clock_now() < end; reads++) {
        uint8_t data[4];
        size_t length = 0;
        good = pbdp_read_sdo(bus, "shaft", 0x2000, 1, data, sizeof data, &length) == PBDP_OK;
    }
    require(good, pbdp_message());
    pbdp_close(bus);
    return reads;
}

void measure_sdo(void)
{
    static long (*const readers[])(const char *path) = {read_with_pbdp, read_in_bare_loop};
    long *reads = shared_memory(sizeof *reads);
    struct figure rates[COUNT_OF(readers)] = {0};
    struct figure cpu_us[COUNT_OF(readers)] = {0};
    for (size_t i = 0; i < COUNT_OF(readers) * MAX_ROUNDS; i++) {
        size_t own = i % COUNT_OF(readers);
        struct peer peer = sdo_responder_start();
        struct child child = child_fork();
        if (child.pid == 0) {
            *reads = readers[own](peer.path);
            _exit(0);
        }
        struct cost cost = child_wait(child);
        peer_stop(peer);
        figure_add(&rates[own], (double)*reads);
        figure_add(&cpu_us[own], cost.cpu_us / (double)*reads);
    }
    munmap(reads, sizeof *reads);
    printf("SDO reads over SLCAN, replies at once\n  pbdp_read_sdo: %s reads/s, %s us CPU each\n"
           "  bare loop: %s reads/s, %s us CPU each\n    against it: rate %s\n",
           figure_text(rates[0], 0).text, figure_text(cpu_us[0], 1).text,
           figure_text(rates[1], 0).text, figure_text(cpu_us[1], 1).text,
           figure_text(figure_ratio(rates[0], rates[1]), 2).text);
}

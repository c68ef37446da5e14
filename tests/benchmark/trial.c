#include "tests/benchmark/trial.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "stack/port/clock.h"
#include "tests/support/http.h"

#define LOG_FILE "log.jsonl"

struct word {
    char text[24];
};

static struct word word(long number, const char *unit)
{
    struct word word;
    snprintf(word.text, sizeof word.text, "%ld%s", number, unit);
    return word;
}

static void run_bare_loop(struct trial trial, const char *path)
{
    static uint8_t requests[FDL_MAX_ADDRESS][FDL_MAX_FRAME];
    uint8_t bytes[FDL_MAX_FRAME] = {0};
    responder_requests(requests, trial.slaves);
    int fd = open(path, O_RDWR | O_NOCTTY);
    time_ns idle = fdl_bits_time(trial.baud, fdl_idle_bits(&fdl_rates[fdl_rate_index(trial.baud)]));
    prctl(PR_SET_TIMERSLACK, 1UL);
    time_ns now = clock_now();
    for (time_ns end = now + trial.seconds * TIME_SECOND, i = 0; now < end; i++) {
        ssize_t count = write(fd, requests[i % trial.slaves], EXCHANGE_FRAME);
        for (ssize_t got = 0; count > 0 && got < EXCHANGE_FRAME; got += count) {
            count = read(fd, bytes, sizeof bytes);
        }
        now = clock_now() + idle;
        struct timespec until = clock_timespec(now);
        while (clock_now() < now) {
            if (trial.master == BARE_SLEEPING) {
                clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
            }
        }
    }
}

/* As in tests/port/usb_chips.h. */
static void plug_in_chip(const char *line)
{
    static const char *const files[][2] = {{"1-1/idVendor", "0403"},   {"1-1/idProduct", "6014"},
                                           {"1-1/bcdDevice", "0900"},  {"1-1/serial", "MODEL"},
                                           {"1-1/busnum", "201"},      {"1-1/devnum", "1"},
                                           {"1-1/bNumInterfaces", "1"}};
    mkdir("1-1", S_IRWXU);
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        write_file(files[i][0], "%s\n", files[i][1]);
    }
    unlink("1-1/line");
    require(symlink(line, "1-1/line") == 0, "cannot plug the chip in");
    setenv("PBDP_SHIM_USB", ".", 1);
    setenv("PBDP_SHIM_CHIP", "none", 1);
}

static void write_bench(struct trial trial, const char *port)
{
    FILE *bench = fopen("bench.ini", "we");
    require(bench != NULL, "cannot write the bench file");
    fprintf(bench, "[bus]\nport = %s\nbaud = %u\ncycle = %ldus\n%s", port, trial.baud,
            (long)(trial.cycle / TIME_US),
            trial.safeguards ? "safe_time = 10ms\nlatency = 200ms\n" : "");
    for (int i = 1; i <= trial.slaves; i++) {
        fprintf(bench, "[station s%d]\naddress = %d\nident = 1\ncfg = 3F\n", i, i);
        for (int j = 0; (trial.logs || trial.safeguards) && j < DATA_BYTES / 2; j++) {
            fprintf(bench, "input.force%d = int16 offset=%d scale=0.01 unit=N\n", j, 2 * j);
        }
        if (trial.safeguards) {
            fprintf(bench,
                    "output.speed = int16 offset=0\nrate.speed = 500\nsafe.speed = 0\n"
                    "[trip t%d]\nsignal = s%d.force0\nabove = 300 N\nfor = 10s\n",
                    i, i);
        }
    }
    fclose(bench);
}

static void run_pbdp(struct trial trial, const char *path)
{
    write_bench(trial, trial.usb ? "ftdi:" : path);
    struct word limit = trial.cycles > 0 ? word(trial.cycles, "") : word(trial.seconds, "s");
    const char *call[16] = {PBDP_PROGRAM,
                            "run",
                            "bench.ini",
                            trial.cycles > 0 ? "--cycles" : "--duration",
                            limit.text,
                            trial.logs ? "--output" : "--format",
                            trial.logs ? LOG_FILE : "none",
                            "--force"};
    size_t count = 8;
    if (trial.logs) {
        call[count++] = "--signals=*.force?";
    }
    if (trial.safeguards) {
        call[count++] = "--set=s1.speed=30000";
    }
    call[count] = trial.streams > 0 ? "--http=0" : NULL;
    child_exec(trial.usb ? PBDP_SERIAL_SHIM : trial.preload, call);
}

static void run_master(struct trial trial, const char *path)
{
    if (trial.usb) {
        plug_in_chip(path);
    }
    if (trial.master == PBDP) {
        run_pbdp(trial, path);
    } else if (trial.usb) {
        child_exec(PBDP_SERIAL_SHIM,
                   (const char *[]){PBDP_BARE_USB, word(trial.baud, "").text,
                                    word(trial.slaves, "").text, word(trial.seconds, "").text,
                                    trial.master == BARE_WITHOUT_EVENT_CHAR ? "0" : "1", NULL});
    }
    run_bare_loop(trial, path);
    _exit(0);
}

/* Returns the stalled client's socket, once the others have seen the run end. */
static int follow_streams(struct child child, int count)
{
    char text[1 << 16];
    struct endpoint endpoint;
    for (int tries = 0; !endpoint_parse(child_log(child), &endpoint); tries++) {
        require(tries < 5000, child_log(child));
        usleep(1000);
    }
    int stalled = http_open_stream(&endpoint, "", 4096);
    struct pollfd fds[16];
    for (int i = 1; i < count; i++) {
        fds[i - 1] = (struct pollfd){.fd = http_open_stream(&endpoint, "", 0), .events = POLLIN};
    }
    for (int open = count - 1; open > 0 && poll(fds, (nfds_t)count - 1, -1) > 0;) {
        for (int i = 0; i < count - 1; i++) {
            if (fds[i].revents != 0 && read(fds[i].fd, text, sizeof text) <= 0) {
                close(fds[i].fd);
                fds[i].fd = -1;
                open--;
            }
        }
    }
    return stalled;
}

/* A log that drops rows would be cheap. */
static void check_log(void)
{
    FILE *log = fopen(LOG_FILE, "re");
    char *line = NULL;
    size_t size = 0;
    long rows = 0;
    while (log != NULL && getline(&line, &size, log) > 0) {
        const char *cycle = strstr(line, "\"cycle\": ");
        require(cycle != NULL && strtol(strchr(cycle, ' '), NULL, 10) == ++rows,
                "the log lacks rows");
    }
    require(rows > 0, "the log is empty");
    free(line);
    fclose(log);
    unlink(LOG_FILE);
}

struct result trial_run(struct trial trial)
{
    struct responder responder = responder_start(trial.at_once ? 0 : trial.baud, 0);
    struct child child = child_fork();
    if (child.pid == 0) {
        run_master(trial, responder.peer.path);
    }
    int stalled = trial.streams > 0 ? follow_streams(child, trial.streams) : -1;
    struct result result = {.cost = trial.cycles > 0 ? child_watch_memory(child, 2)
                                                     : child_wait(child)};
    close(stalled);
    result.tally = responder_stop(responder);
    require(result.tally.exchanges > WARM_UP_EXCHANGES, "too few exchanges");
    if (trial.logs) {
        check_log();
    }
    result.cpu_us = result.cost.cpu_us / (double)result.tally.exchanges;
    result.rate = (double)(result.tally.exchanges - WARM_UP_EXCHANGES) * 1e9 /
                  (double)(result.tally.last - result.tally.first);
    return result;
}

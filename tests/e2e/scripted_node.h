/* An SLCAN adapter with a node whose replies are literal bytes. */
#ifndef TESTS_E2E_SCRIPTED_NODE_H
#define TESTS_E2E_SCRIPTED_NODE_H

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include "tests/support/simulator.h"

#define AT "--port", "slcan:wire", "--baud", "1M", "--timeout", "20s", "--address", "1"
#define IS_TWK "4018100100000000=431810010D010000 4018100200000000=4318100200600000 "
/* One with all its objects, and a known code for tpdo1_type. */
#define WHOLE_TWK IS_TWK "4000180200000000=4F001802FD000000 * "
#define IS_MP55 "4012240100000000=42122401E5040000 4020210100000000=422021010300AAAA "

/* Every frame that pbdp has sent, a line each. */
static char sent[1 << 18];

/* The last expedited write of the object that the request names, or NULL. */
static const char *last_write(const char *request)
{
    const char *found = NULL;
    for (const char *line = sent; *line != '\0'; line = strchr(line, '\n') + 1) {
        found = line[5] == '2' && strncmp(line + 7, request + 2, 6) == 0 ? line + 5 : found;
    }
    return found;
}

/*
 * The script has REQUEST=REPLY pairs for node 1. Any other request gets "no such object". With a
 * "*" in it, other objects hold 0 instead, and all keep what is written. "!REQUEST" is a Ctrl-C.
 */
static void answer(int adapter, const char *line, const char *script, struct process process)
{
    char key[20];
    char reply[32];
    if (strncmp(line, "t6018", 5) != 0) {
        return;
    }
    const char *request = line + 5;
    snprintf(key, sizeof key, "!%.16s", request);
    if (strstr(script, key) != NULL) {
        kill(process.pid, SIGINT);
        usleep(50000); /* as a slow node does, so that the signal comes first */
    }
    snprintf(key, sizeof key, "%.16s=", request);
    const char *pair = strstr(script, key);
    bool has_all = strchr(script, '*') != NULL;
    const char *written = has_all && request[0] == '4' ? last_write(request) : NULL;
    if (written != NULL || (has_all && pair == NULL)) {
        snprintf(reply, sizeof reply, "t5818%s%.6s%.8s\r", request[0] == '4' ? "42" : "60",
                 request + 2, written != NULL ? written + 8 : "00000000");
    } else {
        snprintf(reply, sizeof reply, "t5818%.16s\r",
                 pair != NULL ? pair + 17 : "8000000000000206");
    }
    assert_int_equal(write(adapter, reply, strlen(reply)), strlen(reply));
}

static int open_adapter(int *keeper)
{
    int adapter = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    char name[64];
    struct termios raw;
    assert_true(adapter >= 0 && grantpt(adapter) == 0 && unlockpt(adapter) == 0 &&
                ptsname_r(adapter, name, sizeof name) == 0);
    *keeper = open(name, O_RDWR | O_NOCTTY | O_CLOEXEC);
    assert_int_equal(tcgetattr(*keeper, &raw), 0);
    cfmakeraw(&raw);
    assert_int_equal(tcsetattr(*keeper, TCSANOW, &raw), 0);
    unlink(scratch_path("wire"));
    assert_int_equal(symlink(name, scratch_path("wire")), 0);
    return adapter;
}

static bool has_ended(struct process process)
{
    siginfo_t info = {0};
    return waitid(P_PID, (id_t)process.pid, &info, WEXITED | WNOHANG | WNOWAIT) != 0 ||
           info.si_pid != 0;
}

static struct outcome serve(const char *script, const char *const *arguments)
{
    int keeper = -1;
    int adapter = open_adapter(&keeper);
    struct process process = process_start(arguments, -1);
    char line[64];
    size_t length = 0;
    size_t used = 0;
    sent[0] = '\0';
    for (bool ended = false, more = true; more || !ended;) {
        ended = has_ended(process);
        more = poll(&(struct pollfd){adapter, POLLIN, 0}, 1, 10) > 0 &&
               read(adapter, &line[length], 1) == 1;
        if (more && line[length] == '\r') {
            line[length] = '\0';
            if (length > 0 && strchr("tTrR", line[0]) != NULL) {
                used += (size_t)snprintf(sent + used, sizeof sent - used, "%s\n", line);
                assert_memory_equal(line, "t6018", 5); /* so no NMT, and nothing else */
            }
            answer(adapter, line, script, process);
            length = 0;
        } else if (more) {
            assert_true(++length < sizeof line);
        }
    }
    close(adapter);
    close(keeper);
    return process_finish(process);
}

#define with(script, ...) serve(script, (const char *[]){PBDP_PROGRAM, __VA_ARGS__, NULL})

#define DUMP_OF(profile, entries)                                                                  \
    "{\"version\": 1, \"device\": {\"profile\": \"" profile                                        \
    "\", \"protocol\": \"canopen\"}, \"objects\": [" entries "]}"

#endif

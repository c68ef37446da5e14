#include "tests/benchmark/child.h"

#include <ftw.h>
#include <limits.h>
#include <math.h>
#include <pty.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "stack/port/clock.h"
#include "stack/port/kernel_file.h"

static char scratch_folder[PATH_MAX];
static pid_t scratch_owner;

void give_up(const char *failure)
{
    fprintf(stderr, "the benchmark failed: %s\n", failure);
    exit(1);
}

static pid_t fork_dependant(void)
{
    pid_t pid = fork();
    require(pid >= 0, "cannot fork");
    if (pid == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
    }
    return pid;
}

struct child child_fork(void)
{
    struct child child = {.log_fd = memfd_create("log", MFD_CLOEXEC)};
    child.pid = fork_dependant();
    if (child.pid == 0) {
        dup2(child.log_fd, STDOUT_FILENO);
        dup2(child.log_fd, STDERR_FILENO);
    }
    return child;
}

void child_exec(const char *preload, const char *const *arguments)
{
    if (preload != NULL) {
        setenv("LD_PRELOAD", preload, 1);
    }
    execv(arguments[0], (char *const *)arguments);
    perror(arguments[0]);
    _exit(127);
}

const char *child_log(struct child child)
{
    static char log[1 << 16];
    ssize_t length = pread(child.log_fd, log, sizeof log - 1, 0);
    log[length > 0 ? length : 0] = '\0';
    return log;
}

struct cost child_wait(struct child child)
{
    int status = 0;
    struct rusage usage;
    wait4(child.pid, &status, 0, &usage);
    const char *log = child_log(child);
    close(child.log_fd);
    require(status == 0, log);
    const char *allocations = strstr(log, "allocations: ");
    return (struct cost){(double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) * 1e6 +
                             (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec),
                         (double)usage.ru_maxrss / 1024,
                         allocations != NULL ? strtol(strchr(allocations, ' '), NULL, 10) : -1};
}

/* 0 once it has ended. */
static double resident_mb(pid_t pid)
{
    struct kernel_text pages = kernel_line("/proc/%d/statm", pid);
    return strtod(pages.text + strcspn(pages.text, " "), NULL) * getpagesize() / (1 << 20);
}

struct cost child_watch_memory(struct child child, double warm_after_s)
{
    clock_poll(NULL, 0, clock_now() + (time_ns)(warm_after_s * 1e9));
    double warm = resident_mb(child.pid);
    double most = warm;
    double last = warm;
    /* One reading behind, since the last may be from the program's ending. */
    for (double now, newest = warm; (now = resident_mb(child.pid)) > 0; newest = now) {
        last = newest;
        most = fmax(most, last);
        usleep(250000);
    }
    struct cost cost = child_wait(child);
    printf("  resident: %.2f MB after %.0f s, %.2f MB at the end, %.2f MB at most in between; "
           "peak of the whole run %.2f MB\n",
           warm, warm_after_s, last, most, cost.resident_mb);
    return cost;
}

struct peer peer_fork(void)
{
    struct peer peer = {0};
    struct termios raw = {0};
    int near_end = -1;
    cfmakeraw(&raw);
    require(openpty(&peer.fd, &near_end, peer.path, &raw, NULL) == 0, "no pseudo-terminal");
    peer.pid = fork_dependant();
    if (peer.pid != 0) {
        close(peer.fd);
        close(near_end);
    }
    return peer;
}

void peer_stop(struct peer peer)
{
    kill(peer.pid, SIGKILL);
    waitpid(peer.pid, NULL, 0);
}

void *shared_memory(size_t size)
{
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    require(memory != MAP_FAILED, "out of memory");
    return memory;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static void remove_scratch_folder(void)
{
    if (getpid() == scratch_owner) {
        nftw(scratch_folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    }
}

void enter_scratch_folder(void)
{
    const char *parent = getenv("TMPDIR");
    char name[PATH_MAX];
    snprintf(name, sizeof name, "%s/pbdp-speed-XXXXXX", parent != NULL ? parent : "/tmp");
    require(mkdtemp(name) != NULL && realpath(name, scratch_folder) != NULL && chdir(name) == 0,
            "no scratch folder");
    scratch_owner = getpid();
    atexit(remove_scratch_folder);
}

void write_file(const char *name, const char *format, ...)
{
    FILE *file = fopen(name, "we");
    require(file != NULL, name);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(file, format, arguments);
    va_end(arguments);
    require(fclose(file) == 0, name);
}

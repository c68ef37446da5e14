#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "tests/log/shim/shim.h"

static struct clock_shim unused;
static struct clock_shim *shim = &unused;

__attribute__((constructor)) static void map_file(void)
{
    const char *path = getenv(CLOCK_SHIM_VARIABLE);
    int fd = path != NULL ? open(path, O_RDWR | O_CLOEXEC) : -1;
    if (fd >= 0) {
        shim = mmap(NULL, sizeof *shim, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
        close(fd);
    }
}

const char *__asan_default_options(void) /* NOLINT: the sanitizer's name */
{
    return "verify_asan_link_order=0";
}

int clock_gettime(clockid_t clock, struct timespec *time)
{
    int result = (int)syscall(SYS_clock_gettime, clock, time);
    time->tv_sec += clock == CLOCK_REALTIME ? shim->calendar_s : 0;
    time->tv_sec += clock == CLOCK_REALTIME || clock == CLOCK_BOOTTIME ? shim->asleep_s : 0;
    return result;
}

int fdatasync(int fd)
{
    (void)fd;
    shim->file_syncs++;
    return usleep((useconds_t)(1000 * shim->sync_ms));
}

int fsync(int fd)
{
    struct stat status;
    shim->folder_syncs += fstat(fd, &status) == 0 && S_ISDIR(status.st_mode);
    return 0;
}

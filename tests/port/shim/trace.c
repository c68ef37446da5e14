/* Counts what the bus thread does, so that tests can tell waiting from spinning. */
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "tests/port/shim/shim.h"

void trace(char letter)
{
    const char *path = getenv("PBDP_SHIM_TRACE");
    char thread[16] = "";
    if (path == NULL || prctl(PR_GET_NAME, thread) != 0 || strcmp(thread, "pbdp-bus") != 0) {
        return;
    }
    int fd = open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
    if (fd < 0 || write(fd, &letter, 1) != 1) {
        abort();
    }
    close(fd);
}

EXPORTED int ppoll(struct pollfd *fds, nfds_t count, const struct timespec *timeout,
                   const sigset_t *signals)
{
    trace('p');
    return REAL(ppoll)(fds, count, timeout, signals);
}

EXPORTED int socket(int family, int kind, int protocol)
{
    trace('o');
    return (int)syscall(SYS_socket, family, kind, protocol);
}

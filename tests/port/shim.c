#include "tests/port/shim.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void shim_enter(char **argv)
{
    const char *preloaded = getenv("LD_PRELOAD");
    if (preloaded != NULL && strcmp(preloaded, PBDP_SERIAL_SHIM) == 0) {
        return;
    }
    setenv("LD_PRELOAD", PBDP_SERIAL_SHIM, 1);
    execv("/proc/self/exe", argv);
    perror("cannot restart under the serial shim");
    exit(EXIT_FAILURE);
}

int shim_reset(void **state)
{
    static const char *const names[] = {
        "PBDP_SHIM_CHIP",           "PBDP_SHIM_SERIAL",
        "PBDP_SHIM_PORTS",          "PBDP_SHIM_BAUD",
        "PBDP_SHIM_RS485",          "PBDP_SHIM_NO_PARITY",
        "PBDP_SHIM_NO_LOW_LATENCY", "PBDP_SHIM_MARKS",
        "PBDP_SHIM_LIBRARY_LOCKS",  "PBDP_SHIM_USB",
        "PBDP_SHIM_USB_FAULT",      "PBDP_SHIM_TRACE",
        "PBDP_SHIM_CLOCK",          "PBDP_SHIM_QUEUED",
        "PBDP_SHIM_EVENT_CHAR",
    };
    (void)state;
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        unsetenv(names[i]);
    }
    return 0;
}

#include "tools/cli/interrupt.h"

#include <signal.h>
#include <stdatomic.h>

#include "base/bytes.h"
#include "stack/port/clock.h"

/* `timeout` and `sudo` deliver one signal twice, which is no second Ctrl-C. */
#define ECHO_TIME (30 * TIME_MS)

static _Atomic(struct pbdp_bus *) running_bus;
static _Atomic time_ns first_caught = TIME_NEVER;
static atomic_bool deferred;

static void on_signal(int number)
{
    struct pbdp_bus *bus = atomic_load(&running_bus);
    time_ns now = clock_now();
    time_ns first = TIME_NEVER;
    bool again =
        !atomic_compare_exchange_strong(&first_caught, &first, now) && now - first >= ECHO_TIME;
    if (bus != NULL && again && number == SIGINT) {
        bus_request_hurry(bus);
    } else if (bus != NULL && (again || !atomic_load(&deferred))) {
        bus_request_stop(bus);
    }
}

void interrupt_catch(struct pbdp_bus *bus)
{
    static const int numbers[] = {SIGINT,  SIGTERM, SIGHUP,  SIGQUIT, SIGUSR1,
                                  SIGUSR2, SIGALRM, SIGXCPU, SIGPWR};
    atomic_store(&running_bus, bus);
    struct sigaction hang_up;
    sigaction(SIGHUP, NULL, &hang_up);
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        /* Under nohup, a hang-up stays ignored. */
        if (numbers[i] != SIGHUP || hang_up.sa_handler != SIG_IGN) {
            sigaction(numbers[i], &(struct sigaction){.sa_handler = on_signal}, NULL);
        }
    }
    /* A suspended master would leave its slaves to their watchdogs. */
    if (bus != NULL) {
        signal(SIGTSTP, SIG_IGN);
        signal(SIGTTOU, SIG_IGN);
        signal(SIGTTIN, SIG_IGN);
    }
}

void interrupt_defer(bool defer)
{
    atomic_store(&deferred, defer);
    struct pbdp_bus *bus = atomic_load(&running_bus);
    if (!defer && bus != NULL && interrupted()) {
        bus_request_stop(bus);
    }
}

bool interrupted(void)
{
    return atomic_load(&first_caught) != TIME_NEVER;
}

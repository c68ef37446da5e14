#include "tools/cli/interrupt.h"

#include <signal.h>
#include <stdatomic.h>

#include "base/bytes.h"

static _Atomic(struct pbdp_bus *) running_bus;
static atomic_bool caught;
static atomic_bool deferred;

static void on_signal(int number)
{
    (void)number;
    struct pbdp_bus *bus = atomic_load(&running_bus);
    bool again = atomic_exchange(&caught, true);
    if (bus != NULL && (again || !atomic_load(&deferred))) {
        bus_request_stop(bus);
    }
}

void interrupt_catch(struct pbdp_bus *bus)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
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
    return atomic_load(&caught);
}

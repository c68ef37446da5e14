#include "stack/canopen/port/port.h"

struct port *can_port_open(const char *name, uint32_t baud, struct error *error)
{
    (void)baud;
    error_set(error, NOWHERE, "%s: this build has no CAN ports", name);
    return NULL;
}

#include "stack/fieldbus.h"

#include <string.h>
#include <strings.h>

#include "stack/canopen/fieldbus.h"
#include "stack/profibus/fieldbus.h"

const struct fieldbus *const fieldbuses[] = {&profibus, &canopen, NULL};

const struct fieldbus *fieldbus_of_port(const char *port)
{
    for (const struct fieldbus *const *fieldbus = fieldbuses + 1; *fieldbus != NULL; fieldbus++) {
        for (const char *const *prefix = (*fieldbus)->port_prefixes; *prefix != NULL; prefix++) {
            if (strncasecmp(port, *prefix, strlen(*prefix)) == 0) {
                return *fieldbus;
            }
        }
    }
    return fieldbuses[0];
}

bool fieldbus_require(const struct fieldbus *fieldbus, enum protocol wanted, const char *what,
                      const char *remedy, struct error *error)
{
    return fieldbus->protocol == wanted ||
           FAIL(error, "%s is for %s, and this bus is %s%s%s", what, protocol_title(wanted),
                protocol_title(fieldbus->protocol), remedy != NULL ? "; " : "",
                remedy != NULL ? remedy : "");
}

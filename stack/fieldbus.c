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

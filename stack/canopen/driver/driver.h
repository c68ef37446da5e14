/* The CANopen master, as the engine sees it. */
#ifndef STACK_CANOPEN_DRIVER_DRIVER_H
#define STACK_CANOPEN_DRIVER_DRIVER_H

#include "stack/engine/driver.h"

struct driver *canopen_create_driver(struct engine_bus *bus, const struct bench_bus *settings);

#endif

/* CANopen's row in the table of fieldbuses. */
#ifndef STACK_CANOPEN_FIELDBUS_H
#define STACK_CANOPEN_FIELDBUS_H

#include "stack/fieldbus.h"

extern const struct fieldbus canopen;

#endif

/* The fieldbuses that a profile can describe its device on. */
#ifndef DEVICES_PROTOCOL_H
#define DEVICES_PROTOCOL_H

enum protocol {
    PROTOCOL_PROFIBUS,
    PROTOCOL_CANOPEN
};

/* As files have them. */
#define PROTOCOL_NAMES "profibus", "canopen"

static inline const char *protocol_name(enum protocol protocol)
{
    return (const char *const[]){PROTOCOL_NAMES}[protocol];
}

static inline const char *protocol_title(enum protocol protocol)
{
    return protocol == PROTOCOL_CANOPEN ? "CANopen" : "PROFIBUS";
}

#endif

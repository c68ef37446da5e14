/* What `read`, `write` and `call` share. */
#ifndef TOOLS_DEVICE_RECORDS_H
#define TOOLS_DEVICE_RECORDS_H

#include "tools/device/target.h"

/* clang-format off */
#define RECORD_OPTIONS                                                                             \
    {"slot", "S", "the record's slot, or that of a drive's parameters", false},                                                     \
    {"index", "I", "the record's index", false}
#define SDO_OPTIONS                                                                                \
    {"object", "INDEX.SUB", "on CANopen: the object's address in hex, as in 1018.1", false},       \
    {"block", NULL, "with --object: use block transfer, if the node has it", false}
/* clang-format on */

/* The operands that name objects: all with --address, else those after the bench file. */
struct names {
    const char *const *items;
    size_t count;
};

bool records_choose_target(struct target *target, const struct arguments *arguments,
                           struct names *names, struct error *error);

/* Whether the call is by address, not by name. */
bool records_are_raw(const struct arguments *arguments);

/* Refuses objects' names, and the options of a NULL-terminated list, beside `what`. */
bool records_check_alone(const struct arguments *arguments, struct names names, const char *what,
                         const char *const *others, struct error *error);

/* Takes --slot and --index, and refuses objects' names beside them. */
bool records_read_place(const struct arguments *arguments, struct names names,
                        struct transfer *transfer, struct error *error);

/* Takes --data. */
bool records_read_data(const struct arguments *arguments, struct transfer *transfer,
                       struct error *error);

/* Connects, carries out the transfer, and prints any data that came. */
enum exit_status records_transfer(struct target *target, const struct transfer *transfer);

/* A whole `read` or `write` with --object. Prints the bytes that were read, or what is wrong. */
enum exit_status records_transfer_sdo(struct target *target, const struct arguments *arguments,
                                      struct names names, enum transfer_kind kind);

#endif

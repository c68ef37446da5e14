/* The one device that a command is about: by its address, or a bench's. */
#ifndef TOOLS_DEVICE_TARGET_H
#define TOOLS_DEVICE_TARGET_H

#include "stack/objects/access.h"
#include "tools/cli/bench_option.h"
#include "tools/cli/bus_events.h"
#include "tools/cli/output_file.h"
#include "tools/cli/trace.h"

/* clang-format off */
#define AT_OPTIONS                                                                                 \
    PORT_OPTION, BAUD_OPTION, TRACE_OPTION, FORCE_OPTION,                                          \
    {"address", "A", "the device's address", false},                                               \
    {"master", "A", "with --address: our own address; 0 if not given", false},                     \
    LINE_OPTIONS
#define DEVICE_OPTIONS                                                                             \
    {"device", "PROFILE", "with --address: t12, t12hp, mp55, twk, profidrive, or a profile's path", false},    \
    {"eds", "FILE", "on CANopen, in place of --device: the node's EDS or DCF file", false},        \
    {"encoding", "NAME", "of that file, if it is not found out rightly", false},                   \
    {"timeout", "TIME", "how long a CANopen reply (1s), a drive parameter or I&M1 to 4 (5s) may take", false}
/* clang-format on */

#define AT_DETAILS                                                                                 \
    "AT is --port PORT --baud RATE --address A. On PROFIBUS it uses a class 2 connection, and\n"   \
    "BENCH brings that station into data exchange, in Clear and with its control bits disabled,\n" \
    "and uses class 1. A port that begins with slcan: or can: means CANopen, where both forms\n"   \
    "send only SDO, and so work beside another master."

struct target {
    struct bench *bench;
    struct station *station;
    bool by_address;
    struct pbdp_bus *bus;
    struct access access;
    struct event_printer events;
};

bool target_is_at(const struct arguments *arguments);

/* From --address; or, if that is not given, from a bench file and STATION or STATION.ANYTHING. */
bool target_choose(struct target *target, const struct arguments *arguments, const char *bench_path,
                   const char *station_name, struct error *error);

enum protocol target_protocol(const struct target *target);

/* For a command that works only by address. */
bool target_choose_at(struct target *target, const struct arguments *arguments,
                      struct error *error);

/* The port of a command without a bench file. */
bool target_check_port(const char *port, struct error *error);

/* For a target without a profile, unless the name is NULL. */
bool target_set_profile(struct target *target, const char *name, struct error *error);
bool target_need_objects(const struct target *target, struct error *error);

/* OBJECT with --address, and STATION.OBJECT with a bench file. */
const struct object *target_find_object(const struct target *target, const char *name,
                                        struct error *error);

/* Prints what goes wrong. */
enum exit_status target_connect(struct target *target);

/* Prints the message after the station and the subject, and gives the exit status that fits. */
enum exit_status target_fail(struct target *target, pbdp_status status, const char *subject,
                             struct error *error);

/* Closes the connection or releases the station, and returns the status. */
enum exit_status target_close(struct target *target, enum exit_status status);

#endif

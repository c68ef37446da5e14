/* What the commands on a CAN port share: their options, and how they show a node. */
#ifndef TOOLS_SCAN_CAN_CALL_H
#define TOOLS_SCAN_CAN_CALL_H

#include "stack/canopen/survey/catalogue.h"
#include "stack/canopen/survey/search.h"
#include "tools/cli/print.h"
#include "tools/scan/can_commands.h"

struct can_call {
    struct can_line line;
    uint32_t baud; /* 0 to look for it */
    bool json;
    struct can_profiles profiles;
    struct eds_catalogue catalogue;
};

struct can_station {
    struct can_node node;
    const struct eds *eds; /* or NULL */
    bool shares_id;
};

/* The call starts zeroed. The bench, which may be NULL, gives what the options don't. */
bool can_call_read(struct can_call *call, const struct arguments *arguments,
                   const struct bench *bench, struct error *error);
bool can_call_connect(struct can_call *call, struct error *error);
/* Returns the status. */
enum exit_status can_call_close(struct can_call *call, enum exit_status status);

void can_station_identify(struct can_call *call, uint8_t id, struct can_station *station);
/* After can_await_rivals. It warns if the id is shared. */
void can_station_check_id(const struct can_line *line, struct can_station *station);
const char *can_station_title(const struct can_station *station);
void can_station_print(const struct can_station *station, const struct can_heard *heard);
json_t *can_station_json(const struct can_station *station, const struct can_heard *heard);

json_t *can_number_json(struct can_number number);

/* Returns how many of the stations can be run. */
size_t can_write_bench(FILE *out, const struct can_line *line, const struct can_station *stations,
                       size_t count);

#endif

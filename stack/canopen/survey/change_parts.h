/* What the ways to change a node share. */
#ifndef STACK_CANOPEN_SURVEY_CHANGE_PARTS_H
#define STACK_CANOPEN_SURVEY_CHANGE_PARTS_H

#include "stack/canopen/survey/change.h"

#define STORE_TIME (5 * TIME_SECOND)
#define FRAME_GAP (5 * TIME_MS)

enum change_result {
    CHANGE_NO_WAY, /* nothing has changed, so another method may be tried */
    CHANGE_FAILED,
    CHANGE_MADE /* but not yet confirmed */
};

struct change_job {
    struct can_line *line;
    struct can_change change;
    struct can_node node; /* as it was found. Its id is 0 if it has none */
    uint32_t old_baud;
    time_ns restart_time;
    uint32_t heartbeat_ms; /* that was switched off for LSS; or 0 */
    struct error *message; /* each step adds a sentence on what it has done */
};

enum change_result change_by_lss(struct change_job *job);
enum change_result change_by_objects(struct change_job *job);

/* With a new rate that the port cannot follow, the node is left to take it at its next start. */
static inline bool change_must_wait(const struct change_job *job)
{
    return job->change.new_baud != 0 && job->line->facts.fixed_rate;
}

/* How many parts of that identity the node has, from the vendor on. */
size_t change_count_same_parts(struct can_line *line, uint8_t id, const uint32_t *identity);

/* Leaves that one node in LSS's configuration mode. If false, any may be, and must be released. */
bool change_select_node(struct change_job *job);
/* Whether another node that answers by SDO would be selected too. */
bool change_finds_twin(struct change_job *job);

/* For an LSS or NMT frame without an answer, which a node with one buffer must take before the
 * next. */
static inline void change_tell(struct can_line *line, struct canopen_frame frame)
{
    can_line_send(line, frame);
    can_line_pause(line, FRAME_GAP + can_line_frame_time(line));
}

/* Lets the last frames out, and opens the port at the new rate, if there is one. */
void change_follow_rate(struct change_job *job);

/* For a node that answers at `job->node.id`. */
void change_restore_heartbeat(struct change_job *job);

struct sdo_transfer change_write(struct change_job *job, struct sdo_address address, size_t size,
                                 uint32_t value);

#endif

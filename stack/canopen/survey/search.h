/* Finding a bus's rate and its nodes. Nothing is written, and no NMT command is sent. */
#ifndef STACK_CANOPEN_SURVEY_SEARCH_H
#define STACK_CANOPEN_SURVEY_SEARCH_H

#include "stack/canopen/survey/line.h"

/* Only listens. Leaves the port closed, and the rate in `line->baud`. */
bool can_find_rate(struct can_line *line, struct error *error);

/* Opens the port for sending. A rate of 0 is found first. */
bool can_connect(struct can_line *line, uint32_t baud, struct error *error);

/*
 * Asks the marked ids, or all if that is NULL; the line's traffic then has the nodes. False if
 * frames kept getting lost, so that a silent id may still be a node's.
 */
bool can_search(struct can_line *line, const bool *wanted);

/* Errors, and no frame at all. */
bool can_rate_seems_wrong(const struct can_line *line);
size_t can_count_nodes(const struct can_line *line);

/* After the nodes have been identified: waits for a slower one's replies, if there are signs of
 * one. */
void can_await_rivals(struct can_line *line);
bool can_id_is_shared(const struct can_line *line, uint8_t id);

/* It starts the life guarding of a node that has a guard time. */
struct canopen_frame can_guard_request(uint8_t node);

#endif

/* Layer setting services: a node's id and bit rate, whatever id it has now. One request at a time.
 */
#ifndef CANOPEN_LSS_H
#define CANOPEN_LSS_H

#include "canopen/frame.h"

/* As in object 1018. */
enum lss_part {
    LSS_VENDOR,
    LSS_PRODUCT,
    LSS_REVISION,
    LSS_SERIAL
};

enum lss_answer {
    LSS_UNRELATED,
    LSS_ACCEPTED,
    LSS_REFUSED
};

/* These two get no answer. All nodes obey them, so use the first only with a lone node. */
struct canopen_frame lss_configure_all(void);
struct canopen_frame lss_release_all(void);

/* Send the four parts in order. The node that has them answers the last. */
struct canopen_frame lss_select(enum lss_part part, uint32_t value);

/* 1 to 127, or FF for none. */
struct canopen_frame lss_set_node(uint8_t node);
/* False for a rate that LSS has no code for. */
bool lss_set_rate(uint32_t baud, struct canopen_frame *frame);
/* Gets no answer. Send nothing for twice the delay. */
struct canopen_frame lss_switch_rate(uint16_t delay_ms);
struct canopen_frame lss_store(void);

struct canopen_frame lss_ask_identity(enum lss_part part);
struct canopen_frame lss_ask_node(void);

/* Each node without an id answers, whatever its mode. */
struct canopen_frame lss_ask_for_nodes_without_id(void);

/* Each node without an id answers, and begins again with its vendor. lss_scan.h does a whole scan.
 */
struct canopen_frame lss_fastscan_restart(void);
/* Those that are at `part`, and have these bits from `lowest_bit` up, answer and go to `next`. */
struct canopen_frame lss_fastscan(uint32_t value, unsigned lowest_bit, enum lss_part part,
                                  enum lss_part next);

/* What a frame says to that request. `value` gets what was asked for, or the code of a refusal. */
enum lss_answer lss_read_answer(const struct canopen_frame *request,
                                const struct canopen_frame *frame, uint32_t *value);

#endif

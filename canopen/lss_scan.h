/*
 * LSS fastscan: finds the identity of one node that has no node id, bit by bit, and leaves that
 * node in configuration mode. Give it an id and scan again to find the next.
 *
 * An answer doesn't name its request, so a late one can turn a bit. The node is therefore asked for
 * its identity at the end, and only one that it has confirmed is reported.
 */
#ifndef CANOPEN_LSS_SCAN_H
#define CANOPEN_LSS_SCAN_H

#include "canopen/lss.h"

enum lss_scan_state {
    LSS_SCAN_CALLING,
    LSS_SCAN_PROBING,
    LSS_SCAN_CONFIRMING,
    LSS_SCAN_VERIFYING,
    /* The ends: */
    LSS_SCAN_FOUND,
    LSS_SCAN_NOBODY,
    LSS_SCAN_FAILED /* a node may be in configuration mode, until lss_release_all */
};

struct lss_scan {
    enum lss_scan_state state;
    uint32_t identity[LSS_SERIAL + 1]; /* by enum lss_part */

    time_ns timeout;
    time_ns spread;
    enum lss_part part;
    unsigned bit;
    bool asked;
    bool answered;
    uint32_t answer;
    time_ns deadline;
};

/*
 * Each bit that is 1 costs `timeout`. Several nodes may answer one request, so each answer costs
 * `spread`, which is how much later the slowest node may be than the fastest.
 */
void lss_scan_begin(struct lss_scan *scan, time_ns timeout, time_ns spread);

/* Takes any frame of the bus. Hand over all that have come before the next lss_scan_process. */
void lss_scan_receive(struct lss_scan *scan, const struct canopen_frame *frame, time_ns now);
/* Gives a frame to send now, if there is one. */
bool lss_scan_process(struct lss_scan *scan, time_ns now, struct canopen_frame *frame);
/* TIME_NEVER once it has ended. */
time_ns lss_scan_deadline(const struct lss_scan *scan);

/* Why it has ended without a node, and what to do; otherwise NULL. */
const char *lss_scan_problem(const struct lss_scan *scan);

#endif

#include "canopen/lss_scan.h"

enum {
    HIGHEST_BIT = 31
};

static bool has_ended(const struct lss_scan *scan)
{
    return scan->state >= LSS_SCAN_FOUND;
}

static enum lss_part next_part(const struct lss_scan *scan)
{
    return scan->part == LSS_SERIAL ? LSS_VENDOR : (enum lss_part)(scan->part + 1);
}

static struct canopen_frame request_of(const struct lss_scan *scan)
{
    uint32_t value = scan->identity[scan->part];
    switch (scan->state) {
    case LSS_SCAN_CALLING:
        return lss_fastscan_restart();
    case LSS_SCAN_PROBING:
        return lss_fastscan(value, scan->bit, scan->part, scan->part);
    case LSS_SCAN_CONFIRMING:
        return lss_fastscan(value, 0, scan->part, next_part(scan));
    default:
        return lss_ask_identity(scan->part);
    }
}

static enum lss_scan_state end_call(struct lss_scan *scan)
{
    return scan->answered ? LSS_SCAN_PROBING : LSS_SCAN_NOBODY;
}

static enum lss_scan_state end_probe(struct lss_scan *scan)
{
    scan->identity[scan->part] |= (uint32_t)!scan->answered << scan->bit;
    scan->bit = scan->bit == 0 ? HIGHEST_BIT : scan->bit - 1;
    return scan->bit == HIGHEST_BIT ? LSS_SCAN_CONFIRMING : LSS_SCAN_PROBING;
}

static enum lss_scan_state end_confirmation(struct lss_scan *scan)
{
    scan->part = next_part(scan);
    return !scan->answered            ? LSS_SCAN_FAILED
           : scan->part == LSS_VENDOR ? LSS_SCAN_VERIFYING
                                      : LSS_SCAN_PROBING;
}

static enum lss_scan_state end_verification(struct lss_scan *scan)
{
    bool agrees = scan->answered && scan->answer == scan->identity[scan->part];
    scan->part = next_part(scan);
    return !agrees                    ? LSS_SCAN_FAILED
           : scan->part == LSS_VENDOR ? LSS_SCAN_FOUND
                                      : LSS_SCAN_VERIFYING;
}

void lss_scan_begin(struct lss_scan *scan, time_ns timeout, time_ns spread)
{
    *scan = (struct lss_scan){.timeout = timeout, .spread = spread, .bit = HIGHEST_BIT};
}

void lss_scan_receive(struct lss_scan *scan, const struct canopen_frame *frame, time_ns now)
{
    struct canopen_frame request = request_of(scan);
    if (scan->asked && !scan->answered &&
        lss_read_answer(&request, frame, &scan->answer) == LSS_ACCEPTED) {
        scan->answered = true;
        scan->deadline = now + scan->spread;
    }
}

bool lss_scan_process(struct lss_scan *scan, time_ns now, struct canopen_frame *frame)
{
    static enum lss_scan_state (*const ends[])(struct lss_scan *) = {
        end_call, end_probe, end_confirmation, end_verification};
    if (now < lss_scan_deadline(scan) || has_ended(scan)) {
        return false;
    }
    scan->state = scan->asked ? ends[scan->state](scan) : scan->state;
    scan->asked = !has_ended(scan);
    scan->answered = false;
    scan->deadline = now + scan->timeout;
    if (scan->asked) {
        *frame = request_of(scan);
    }
    return scan->asked;
}

time_ns lss_scan_deadline(const struct lss_scan *scan)
{
    return has_ended(scan) ? TIME_NEVER : scan->deadline;
}

const char *lss_scan_problem(const struct lss_scan *scan)
{
    if (scan->state == LSS_SCAN_NOBODY) {
        return "no node answered. Fastscan finds only nodes without a node id (id FF), and not "
               "every "
               "node knows it; select any other by its vendor, product, revision and serial number";
    }
    return scan->state == LSS_SCAN_FAILED
               ? "a node answered, but did not confirm the identity that was found; an answer was "
                 "lost or late, so scan again with a longer time-out"
               : NULL;
}

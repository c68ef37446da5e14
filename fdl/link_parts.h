/* What the link's sending and hearing halves call of each other. */
#ifndef FDL_LINK_PARTS_H
#define FDL_LINK_PARTS_H

#include "fdl/link.h"

static inline bool fdl_link_has_request(const struct fdl_link *link)
{
    return link->state == FDL_LINK_AWAITING || link->state == FDL_LINK_RETRYING;
}

void fdl_link_finish(struct fdl_link *link, const struct fdl_frame *reply, fdl_time now);
void fdl_link_fail_attempt(struct fdl_link *link, fdl_time now);

void fdl_link_hear_silence(struct fdl_link *link, fdl_time now);
void fdl_link_time_out(struct fdl_link *link, fdl_time now);

#endif

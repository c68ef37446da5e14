/* The data of each layer's telegrams, in words and fields. */
#ifndef STACK_PROFIBUS_CAPTURE_SERVICES_H
#define STACK_PROFIBUS_CAPTURE_SERVICES_H

#include "dpv1/pdu.h"
#include "stack/profibus/capture/peer.h"

/* The services of the link layer that have contents: Ident, LSAP status and the clock. */
static inline bool fdl_services_include(enum service service)
{
    return service >= SERVICE_FDL_IDENT && service <= SERVICE_CLOCK_VALUE;
}

void fdl_services_describe(struct telegram *telegram);

/* For a DP-V0 request or a reply whose service is known. Keeps the peer up to date. */
void dp_services_describe(struct peer *peer, struct telegram *telegram);

/* The last DPV1 read or write on one of a slave's SAPs. */
struct seen_job {
    bool open;
    int slave;
    int sap;
    enum dpv1_function function;
    uint8_t slot;
    uint8_t index;
    struct record written;
};

/* Zero has none. */
struct seen_jobs {
    struct seen_job items[2 * FDL_BROADCAST];
    size_t next;
};

/* 1 or 2, or 0 if the SAPs are not those of DPV1. */
int dpv1_class_of(int master_sap, int slave_sap);

/* Explains the data of a read or write of record 47, if it has PROFIdrive's form. */
void parameter_words_say(struct telegram *telegram, const struct dpv1_pdu *pdu);

/* For a frame on such SAPs. Sets the telegram's service. */
void dpv1_services_describe(struct seen_jobs *jobs, struct peer *peer, struct telegram *telegram);

#endif

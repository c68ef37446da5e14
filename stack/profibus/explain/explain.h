/* The bytes of telegrams, field by field, in words. */
#ifndef STACK_PROFIBUS_EXPLAIN_EXPLAIN_H
#define STACK_PROFIBUS_EXPLAIN_EXPLAIN_H

#include "stack/explainer.h"
#include "stack/profibus/bench/settings.h"

/* With a station, which may be NULL, they say where each byte came from. */
void explain_set_prm(struct explainer out, const struct station *station, const uint8_t *data,
                     size_t length);
void explain_ext_set_prm(struct explainer out, const struct station *station, const uint8_t *data,
                         size_t length);
void explain_cfg(struct explainer out, const struct station *station, const uint8_t *data,
                 size_t length);

/* Without a GSD file, only DPV1_Enable with clear reserved bits tells of a DPV1 slave. */
bool explain_seems_dpv1(const struct dp_prm *prm);

/* Its two bytes. */
void explain_global_control(struct explainer out, const uint8_t *data);

/* Which signal lies where; with `outputs`, which is NULL for the inputs, also their values. */
void explain_layout(struct explainer out, const struct station *station, const uint8_t *outputs);

/* A whole frame's bytes before its data, and those after. */
void explain_frame_head(struct explainer out, const struct fdl_frame *frame);
void explain_frame_tail(struct explainer out, size_t size);

/* Slave_Diag, Set_Prm, Ext_Set_Prm if it has one, Chk_Cfg, and the first Data_Exchange. */
struct start_up {
    struct start_up_telegram {
        const char *service;
        uint8_t bytes[FDL_MAX_FRAME];
        size_t size;
        struct fdl_frame frame;
    } telegrams[5];
    size_t count;
};

void explain_start_up(const struct station *station, struct start_up *start_up);
void explain_request_data(struct explainer out, const struct station *station,
                          const struct fdl_frame *frame);

/* The requests that only other masters send. Bit 7 tells the last from the first. */
enum foreign_function {
    FDL_TIME_EVENT = 0x0,
    FDL_MSRD = 0x7,
    FDL_IDENT = 0xE,
    FDL_LSAP_STATUS = 0xF,
    FDL_CLOCK_VALUE = 0x80
};

/* An enum fdl_function or foreign_function, unless it is reserved. */
static inline unsigned request_function(uint8_t control)
{
    return control & (FDL_CLOCK_VALUE | FDL_FUNCTION_MASK);
}

/* Such as "SRD high"; NULL for a code that has no meaning. */
const char *explain_control(uint8_t control);
/* Such as "Set_Prm"; NULL for a SAP that has no fixed service. */
const char *explain_sap(int sap);

#endif

/* A diagnosis in words: the GSD's own where it has them, else the standard's. */
#ifndef GSD_DIAG_TEXT_H
#define GSD_DIAG_TEXT_H

#include "dp/diag.h"
#include "gsd/config.h"

/*
 * Writes the findings of all blocks, joined by "; ", and nothing for blocks that report nothing.
 * Data that has no words appears as hex. `config` is NULL for a station without a GSD file.
 * For a DPV1 slave, device blocks are alarms and status messages. Doesn't allocate; the text
 * is printable, and ends in "..." if it was cut.
 */
void gsd_diag_text(const struct gsd_config *config, bool dpv1, struct dp_diag diag, char *text,
                   size_t size);

#endif

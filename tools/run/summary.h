/* The closing report of a run, on standard error. */
#ifndef TOOLS_RUN_SUMMARY_H
#define TOOLS_RUN_SUMMARY_H

#include "tools/run/logger.h"

/* For a bus that has ended and a logger that is closed. False if something failed. */
bool summary_print(const struct engine *engine, const struct logger *logger);

#endif

/* Why a call for a drive's parameter or for I&M failed, and what to do about it. */
#ifndef STACK_PROFIBUS_RECORDS_CALL_WORDS_H
#define STACK_PROFIBUS_RECORDS_CALL_WORDS_H

#include "dpv1/parameter.h"
#include "stack/objects/access.h"

/* How long such a call waits at this station. */
time_ns call_patience(const struct access *access);

/* Appends how to allow more, if the call has run out of time. */
bool call_suggest_more_time(const struct transfer *call, struct error *error);

/* Of an error block; the remedy is for a second try. */
void call_describe_error(const struct dpv1_values *block, uint8_t axis, struct error *error);
const char *call_remedy(uint16_t code);

/* Adds to the failure of a call to record 47. */
void call_explain_failure(const struct access *access, bool write, struct error *error);

#endif

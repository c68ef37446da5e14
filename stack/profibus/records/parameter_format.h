/* What showing a drive's parameter and changing it share. */
#ifndef STACK_PROFIBUS_RECORDS_PARAMETER_FORMAT_H
#define STACK_PROFIBUS_RECORDS_PARAMETER_FORMAT_H

#include "stack/profibus/records/parameter_value.h"

struct parameter_format {
    uint8_t code;
    enum field_type type;
    const char *width_name; /* where the drive says no more than the width */
    /* Up to here the sign makes no difference, and the bits are no normal float. */
    uint32_t highest_certain;
};

/* NULL unless its values are numbers; the others are only for those. */
const struct parameter_format *parameter_format_of(const struct parameter *parameter);

bool parameter_lacks_type(const struct parameter *parameter);
struct field parameter_field_of(const struct parameter *parameter, size_t element);
uint32_t parameter_raw_of(const struct parameter *parameter, size_t element);

/* Appends how to state one. */
void parameter_ask_for_type(const struct parameter *parameter, struct error *error);

#endif

/* What a drive's parameter holds: from its bytes to numbers and text, and back. */
#ifndef STACK_PROFIBUS_RECORDS_PARAMETER_VALUE_H
#define STACK_PROFIBUS_RECORDS_PARAMETER_VALUE_H

#include <jansson.h>

#include "devices/object.h"
#include "dpv1/parameter.h"
#include "stack/profibus/records/parameter_name.h"

struct parameter {
    struct parameter_name name;
    uint8_t format;
    uint8_t count;
    struct record raw;
    bool absent; /* the drive says that it has none of this number */
    bool unread; /* written, but not read back, so `raw` is only what was sent */
};

/* Numbers if there are any, else the text. */
struct parameter_given {
    const char *text;
    const double *numbers;
    size_t count;
    bool has_real;            /* one of the numbers was spelt as a float, as in 2.0 */
    const struct record *raw; /* if not NULL, the bytes that the caller had read; NaN keeps those */
};

/* Adds a type as parameter_type_text gives it, and refuses one that the name contradicts. */
bool parameter_state_type(const char *type, struct parameter_name *name, struct error *error);

/* Refuses a stated type that contradicts the drive's format. */
bool parameter_check_type(const struct parameter *parameter, struct error *error);

bool parameter_has_numbers(const struct parameter *parameter);

/* Fails, with the reason, if the element's bits are no one finite number. */
bool parameter_number(const struct parameter *parameter, size_t element, double *number,
                      struct error *error);

/* Such as "uint16", "word" or "format 0x71". */
struct number_text parameter_type_text(const struct parameter *parameter);

/* With spaces between elements, and hex for those that are no number. */
void parameter_text(const struct parameter *parameter, struct error *text);

/* Whether some of that text is hex for want of a meaning, and why. */
bool parameter_problem(const struct parameter *parameter, struct error *problem);

json_t *parameter_json(const struct parameter *parameter);

/* Replaces what was read with the given value, in the same format and length. */
bool parameter_put(struct parameter *parameter, const struct parameter_given *given,
                   struct error *error);

#endif

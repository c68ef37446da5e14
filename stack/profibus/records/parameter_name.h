/* A drive's parameters as people name them: 918, p0918, r945[0..7], 1120@2 and 1002:int16. */
#ifndef STACK_PROFIBUS_RECORDS_PARAMETER_NAME_H
#define STACK_PROFIBUS_RECORDS_PARAMETER_NAME_H

#include "base/number.h"
#include "devices/field.h"

enum {
    PARAMETER_MAX_LIST = 10000
};

struct parameter_name {
    uint16_t number;
    uint16_t first;
    uint8_t elements; /* 0 without brackets */
    bool has_axis;    /* in place of the station's */
    uint8_t axis;
    bool has_type; /* for a drive that gives only a width */
    enum field_type type;
    const char *width_name; /* if not NULL, what the drive must give it as, such as "word" */
};

struct parameter_list {
    struct parameter_name *names;
    size_t count;
};

bool parameter_parse_name(const char *text, struct parameter_name *name, struct error *error);
bool parameter_parse_type(const char *text, struct parameter_name *name, struct error *error);

/* Adds the names and ranges of a text such as "918, 945[0..7], 960-975". */
bool parameter_parse_list(const char *text, struct arena *arena, struct parameter_list *list,
                          struct error *error);

/* In the form that parameter_parse_name takes, without the type. */
struct number_text parameter_name_text(const struct parameter_name *name);

#endif

/* What a decoder has to say about one frame, on any fieldbus. */
#ifndef STACK_CAPTURE_REMARKS_H
#define STACK_CAPTURE_REMARKS_H

#include <stdarg.h>
#include <stdint.h>

#include "base/error.h"

/* A field for programs: a text if there is one, and otherwise a number. */
struct telegram_field {
    const char *name;
    const char *text;
    int64_t number;
};

/* A signal or an object of the bench. */
struct telegram_value {
    const char *name;
    const char *text; /* NULL if it has no value; `problem` then says why */
    bool is_number;
    const char *unit;
    const char *problem;
};

/* Zero is empty. */
struct remarks {
    struct arena arena;
    const char **details; /* for people */
    size_t detail_count;
    struct telegram_field *fields;
    size_t field_count;
    struct telegram_value *values;
    size_t value_count;
    bool out_of_memory;
};

void remarks_clear(struct remarks *remarks);

void remarks_say(struct remarks *remarks, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void remarks_say_list(struct remarks *remarks, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

/* All but a field's name are copied. */
void remarks_add_number(struct remarks *remarks, const char *name, int64_t number);
void remarks_add_text(struct remarks *remarks, const char *name, const char *text);
void remarks_add_value(struct remarks *remarks, const char *station, struct telegram_value value);

/* Letter case, dashes and underscores don't count. */
bool service_name_equal(const char *left, const char *right);

#endif

/* Where the words for a frame's fields go, on any fieldbus. */
#ifndef STACK_EXPLAINER_H
#define STACK_EXPLAINER_H

#include <stddef.h>

/* Gets each field in order. Fields that share a byte come with the same offset. */
struct explainer {
    void *context;
    void (*field)(void *context, size_t offset, size_t length, const char *text);
};

void explain_field(struct explainer out, size_t offset, size_t length, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

#endif

#include "stack/explainer.h"

#include <stdarg.h>
#include <stdio.h>

void explain_field(struct explainer out, size_t offset, size_t length, const char *format, ...)
{
    char text[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    out.field(out.context, offset, length, text);
}

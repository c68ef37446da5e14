#include "stack/api/status.h"

#include <stdarg.h>
#include <stdio.h>

#include "gsd/text/utf8.h"

static _Thread_local struct error message;

const char *pbdp_version(void)
{
    return PBDP_VERSION_TEXT;
}

const char *pbdp_message(void)
{
    return message.text;
}

pbdp_status api_result(pbdp_status status, const struct error *error)
{
    if (status != PBDP_OK) {
        message = *error;
    }
    return status;
}

pbdp_status api_fail(pbdp_status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message.text, sizeof message.text, format, arguments);
    va_end(arguments);
    utf8_make_printable(message.text);
    return status;
}

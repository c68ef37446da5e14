#include "stack/capture/record.h"

#include <inttypes.h>
#include <stdio.h>

struct number_text capture_time_text(time_ns time)
{
    struct number_text number;
    time_ns microseconds = (time < 0 ? -time : time) / TIME_US;
    snprintf(number.text, sizeof number.text, "%s%" PRId64 ".%06" PRId64, time < 0 ? "-" : "",
             microseconds / 1000000, microseconds % 1000000);
    return number;
}

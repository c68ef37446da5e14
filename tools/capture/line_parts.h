/* How a frame's line begins and ends, on any fieldbus. */
#ifndef TOOLS_CAPTURE_LINE_PARTS_H
#define TOOLS_CAPTURE_LINE_PARTS_H

#include <stdio.h>

#include "stack/capture/record.h"
#include "stack/capture/remarks.h"

void line_print_stamp(FILE *out, const struct capture_stamp *stamp);
void line_print_remarks(FILE *out, const struct remarks *remarks);

/* `origin` is the calendar time from which the stamp's counts, or CAPTURE_NO_TIME. */
void json_print_stamp(FILE *out, const struct capture_stamp *stamp, time_ns origin);
void json_print_remarks(FILE *out, const struct remarks *remarks);

#endif

/* The text of IXXAT's MiniMon, whose files are also called .trc. */
#include <string.h>

#include "stack/canopen/capture/log_line.h"

enum line_kind read_ixxat_line(struct log_state *state, const struct log_line *line,
                               struct can_record *record)
{
    static const char *const starts[] = {"Date:",     "Start",     "Stop",
                                         "Overruns:", "Baudrate:", "Time"};
    (void)state;
    if (log_word_is(line, 0, "ASCII") && log_word_is(line, 2, "IXXAT")) {
        return LINE_HEADING;
    }
    for (size_t i = 0; i < COUNT_OF(starts); i++) {
        if (log_word_is(line, 0, starts[i])) {
            return LINE_OTHER;
        }
    }
    const char *rest = log_clock(log_word(line, 0), &record->stamp.time);
    record->extended = log_word_is(line, 2, "Ext");
    if (rest == NULL || *rest != '\0' || !log_number(log_word(line, 1), 16, &record->id) ||
        (!record->extended && !log_word_is(line, 2, "Std"))) {
        return LINE_BAD;
    }
    uint32_t length = (uint32_t)line->count - 3;
    if (log_word_is(line, 3, "Rtr")) {
        record->kind = CAN_RECORD_REMOTE;
        log_number(log_word(line, line->count - 1), 10, &length);
    }
    return log_data(line, 3, length, 16, record) ? LINE_FRAME : LINE_BAD;
}

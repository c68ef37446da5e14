/* Vector's .asc. Among its frames are many kinds of event, which are passed over. */
#include <string.h>

#include "stack/canopen/capture/log_line.h"

enum {
    FLAG_REMOTE = 0x10,
    FLAG_FD = 0x1000
};

static enum line_kind read_heading(struct log_state *state, const struct log_line *line)
{
    static const char *const starts[] = {"date",  "Datum", "internal", "interne", "no",
                                         "keine", "Begin", "Beginn",   "End",     "Ende"};
    bool of_base = log_word_is(line, 0, "base") || log_word_is(line, 0, "Basis");
    bool decimal = log_word_is(line, 1, "dec") || log_word_is(line, 1, "dez");
    if (of_base && (decimal || log_word_is(line, 1, "hex"))) {
        state->decimal = decimal;
        state->relative = log_after(log_word(line, 3), "relativ") != NULL;
        return LINE_HEADING;
    }
    for (size_t i = 0; i < COUNT_OF(starts); i++) {
        if (log_word_is(line, 0, starts[i])) {
            return LINE_OTHER;
        }
    }
    return log_after(log_word(line, 0), "//") != NULL ? LINE_OTHER : LINE_BAD;
}

static bool read_id(const char *word, unsigned base, struct can_record *record)
{
    size_t length = strcspn(word, "xX");
    record->extended = word[length] != '\0';
    return strlen(word) <= length + 1 && log_digits(word, length, base, &record->id);
}

/* A database's name may stand for the id, which then follows in decimal. */
static bool read_stated_id(const struct log_line *line, struct can_record *record)
{
    for (size_t i = 0; i < line->count; i++) {
        if (log_word_is(line, i, "ID") && log_word_is(line, i + 1, "=")) {
            return read_id(log_word(line, i + 2), 10, record);
        }
    }
    return false;
}

/* TIME CHANNEL ID DIRECTION d CODE DATA */
static enum line_kind read_classic(const struct log_line *line, unsigned base,
                                   struct can_record *record)
{
    uint32_t code = 0;
    if (log_word_is(line, 2, "ErrorFrame")) {
        record->kind = CAN_RECORD_ERROR;
        return LINE_FRAME;
    }
    bool has_id = read_id(log_word(line, 2), base, record);
    if (!log_direction(log_word(line, 3), record)) {
        return (has_id || line->count < 3) && !log_word_is(line, 3, "TxRq") ? LINE_BAD : LINE_OTHER;
    }
    bool remote = log_word_is(line, 4, "r");
    bool sized = log_number(log_word(line, 5), base, &code);
    record->kind = remote ? CAN_RECORD_REMOTE : CAN_RECORD_DATA;
    return (has_id || read_stated_id(line, record)) &&
                   (remote || (sized && log_word_is(line, 4, "d"))) &&
                   log_data(line, 6, log_length_of(code, record), base, record)
               ? LINE_FRAME
               : LINE_BAD;
}

/* TIME CANFD CHANNEL DIRECTION ID [NAME] BRS ESI CODE LENGTH DATA DURATION BITS FLAGS */
static enum line_kind read_fd(const struct log_line *line, unsigned base, struct can_record *record)
{
    uint32_t code = 0;
    uint32_t length = 0;
    uint32_t flags = FLAG_FD;
    if (log_word_is(line, 3, "TxRq")) {
        return LINE_OTHER;
    }
    if (!log_channel(log_word(line, 2), record) || !log_direction(log_word(line, 3), record)) {
        return LINE_BAD;
    }
    if (log_word_is(line, 4, "ErrorFrame")) {
        record->kind = CAN_RECORD_ERROR;
        return LINE_FRAME;
    }
    size_t at = log_word_is(line, 5, "0") || log_word_is(line, 5, "1") ? 7 : 8;
    if (!read_id(log_word(line, 4), base, record) || !log_number(log_word(line, at), 16, &code) ||
        !log_number(log_word(line, at + 1), 10, &length) ||
        !log_data(line, at + 2, length, base, record)) {
        return LINE_BAD;
    }
    /* A channel for CAN FD logs its classic frames in this form too. */
    log_number(log_word(line, at + 4 + length), 16, &flags);
    record->kind = flags & FLAG_REMOTE                          ? CAN_RECORD_REMOTE
                   : (flags & FLAG_FD) || length > CAN_MAX_DLEN ? CAN_RECORD_FD
                                                                : CAN_RECORD_DATA;
    if (record->kind == CAN_RECORD_REMOTE) {
        record->length = (uint8_t)log_length_of(code, record);
    }
    return LINE_FRAME;
}

enum line_kind read_vector_line(struct log_state *state, const struct log_line *line,
                                struct can_record *record)
{
    time_ns *time = &record->stamp.time;
    const char *rest = log_time(log_word(line, 0), TIME_SECOND, time);
    unsigned base = state->decimal ? 10 : 16;
    uint32_t channel = 0;
    if (rest == NULL) {
        return read_heading(state, line);
    }
    if (*rest != '\0' || line->count < 2 || state->elapsed > INT64_MAX / 2) {
        return LINE_BAD;
    }
    if (state->relative) {
        *time = state->elapsed += *time;
    }
    if (log_word_is(line, 1, "CANFD")) {
        return read_fd(line, base, record);
    }
    return log_number(log_word(line, 1), 10, &channel) && log_channel(log_word(line, 1), record)
               ? read_classic(line, base, record)
               : LINE_OTHER;
}

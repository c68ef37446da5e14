/* PEAK's .trc, versions 1.0 to 3.0. A version is a row of columns, each with PEAK's own letter. */
#include <string.h>
#include <strings.h>

#include "stack/canopen/capture/log_line.h"

enum {
    STATUS_OVERRUNS = 0x42 /* of the controller, and of the driver's queue */
};

static enum line_kind read_comment(struct log_state *state, const struct log_line *line)
{
    const char *columns = log_after(log_word(line, 0), ";$COLUMNS=");
    bool opens = log_after(log_word(line, 0), ";$FILEVERSION=") != NULL;
    size_t count = 0;
    for (size_t i = 0; columns != NULL && i < line->count; i++) {
        for (const char *next = i == 0 ? columns : line->words[i]; *next != '\0'; next++) {
            if (*next != ',' && count < LOG_MAX_COLUMNS) {
                state->columns[count++] = *next;
            }
        }
    }
    if (columns != NULL || opens) {
        state->columns[count] = '\0';
    }
    return columns != NULL || opens ? LINE_HEADING : LINE_OTHER;
}

static bool is_old_type(const struct log_line *line, size_t index)
{
    return log_word_is(line, index, "Rx") || log_word_is(line, index, "Tx") ||
           log_word_is(line, index, "Warng") || log_word_is(line, index, "Error");
}

/* By the line's shape where no heading names them, so that an excerpt reads too. */
static const char *columns_of(const struct log_state *state, const struct log_line *line)
{
    if (strchr(log_word(line, 0), ')') == NULL) {
        return state->columns[0] != '\0'   ? state->columns
               : log_word_is(line, 6, "-") ? "NOTBIdRLD"
                                           : "NOTIdlD";
    }
    return is_old_type(line, 2)        ? "NOTILD"
           : !is_old_type(line, 3)     ? "NOILD"
           : log_word_is(line, 5, "-") ? "NOBTIRLD"
                                       : "NOBTILD";
}

static size_t place_of(const char *columns, char letter)
{
    const char *found = strchr(columns, letter);
    return found != NULL ? (size_t)(found - columns) : LOG_MAX_WORDS;
}

static bool is_one_of(const char *type, const char *list)
{
    return strlen(type) == 2 && strcasestr(list, type) != NULL;
}

static enum line_kind read_status(const struct log_line *line, size_t last_byte,
                                  struct can_record *record)
{
    uint32_t status = 0;
    if (!log_number(log_word(line, last_byte), 16, &status) || !(status & STATUS_OVERRUNS)) {
        return LINE_OTHER;
    }
    can_record_make_loss(record);
    return LINE_FRAME;
}

static bool read_frame(const struct log_line *line, const char *columns, struct can_record *record)
{
    const char *id = log_word(line, place_of(columns, 'I'));
    size_t data = place_of(columns, 'D');
    bool coded = strchr(columns, 'l') == NULL;
    uint32_t length = 0;
    record->kind = log_word_is(line, data, "RTR") ? CAN_RECORD_REMOTE : record->kind;
    record->extended = strlen(id) > 4;
    return strlen(id) >= 3 && log_number(id, 16, &record->id) &&
           log_number(log_word(line, place_of(columns, coded ? 'L' : 'l')), 10, &length) &&
           log_data(line, data, coded ? log_length_of(length, record) : length, 16, record) &&
           (record->kind == CAN_RECORD_REMOTE || line->count == data + record->length);
}

enum line_kind read_peak_line(struct log_state *state, const struct log_line *line,
                              struct can_record *record)
{
    if (log_word(line, 0)[0] == ';') {
        return read_comment(state, line);
    }
    const char *columns = columns_of(state, line);
    const char *number = log_word(line, place_of(columns, 'N'));
    const char *type = log_word(line, place_of(columns, 'T'));
    const char *rest =
        log_time(log_word(line, place_of(columns, 'O')), TIME_MS, &record->stamp.time);
    size_t data = place_of(columns, 'D');
    uint32_t ignored = 0;
    if (rest == NULL || *rest != '\0' ||
        (*number != '\0' && !log_digits(number, strcspn(number, ")"), 10, &ignored))) {
        return LINE_BAD;
    }
    log_channel(log_word(line, place_of(columns, 'B')), record);
    if (is_one_of(type, "EV EC")) {
        return LINE_OTHER;
    }
    if (is_one_of(type, "ST") || log_word_is(line, place_of(columns, 'I'), "FFFFFFFF")) {
        return read_status(line, is_one_of(type, "ST") ? line->count - 1 : data + 3, record);
    }
    if (is_one_of(type, "ER") || strcasecmp(type, "Error") == 0 ||
        log_word_is(line, data, "ERROR")) {
        record->kind = CAN_RECORD_ERROR;
        return LINE_FRAME;
    }
    record->kind = is_one_of(type, "RR")            ? CAN_RECORD_REMOTE
                   : is_one_of(type, "FD FB FE BI") ? CAN_RECORD_FD
                                                    : CAN_RECORD_DATA;
    bool known = log_direction(type, record) || *type == '\0' ||
                 (is_one_of(type, "DT RR FD FB FE BI") &&
                  (log_direction(log_word(line, place_of(columns, 'd')), record) ||
                   strchr(columns, 'd') == NULL));
    return known && read_frame(line, columns, record) ? LINE_FRAME : LINE_BAD;
}

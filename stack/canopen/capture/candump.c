/* candump's log, "(1.5) can0 123#1122", and its screen, "can0 123 [2] 11 22". */
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "stack/canopen/capture/log_line.h"

/* Less counts from the log's start, or from that of a computer without a clock. */
#define EARLIEST_DATE (100000000 * TIME_SECOND)

static bool read_date(struct log_state *state, const struct log_line *line, time_ns *time)
{
    struct tm date = {0};
    const char *after_date = strptime(log_word(line, 0), "(%Y-%m-%d", &date);
    const char *rest = log_clock(log_word(line, 1), time);
    if (after_date == NULL || *after_date != '\0' || rest == NULL || strcmp(rest, ")") != 0 ||
        date.tm_year < 70 || date.tm_year > 200) {
        return false;
    }
    *time += (time_ns)timegm(&date) * TIME_SECOND;
    state->first_date = state->first_date == CAPTURE_NO_TIME ? *time : state->first_date;
    *time -= state->first_date;
    return true;
}

/* Gives the number of its words. */
static size_t read_time(struct log_state *state, const struct log_line *line, time_ns *time)
{
    const char *word = log_word(line, 0);
    if (word[0] != '(') {
        return 0;
    }
    const char *rest = log_time(word + 1, TIME_SECOND, time);
    if (rest == NULL || strcmp(rest, ")") != 0) {
        return read_date(state, line, time) ? 2 : LOG_MAX_WORDS;
    }
    if (*time >= EARLIEST_DATE) {
        state->origin = state->origin == CAPTURE_NO_TIME ? *time : state->origin;
    }
    *time -= state->origin != CAPTURE_NO_TIME ? state->origin : 0;
    return 1;
}

static bool read_id(const char *text, size_t length, struct can_record *record)
{
    if ((length != 3 && length != 8) || !log_digits(text, length, 16, &record->id)) {
        return false;
    }
    record->kind = record->id & CAN_ERR_FLAG ? CAN_RECORD_ERROR : CAN_RECORD_DATA;
    record->extended = length == 8 && record->kind == CAN_RECORD_DATA;
    record->id &= ~CAN_ERR_FLAG;
    return true;
}

/* "_9" after eight bytes is a length code above 8. */
static bool is_end(const char *text)
{
    uint32_t code = 0;
    return text[0] == '\0' || (text[0] == '_' && log_number(text + 1, 16, &code));
}

static bool read_compact(const char *text, struct can_record *record)
{
    uint32_t value = 0;
    if (record->kind == CAN_RECORD_DATA && log_after(text, "R") != NULL) {
        bool sized = log_digits(text + 1, 1, 10, &value);
        record->kind = CAN_RECORD_REMOTE;
        record->length = (uint8_t)value;
        return is_end(text + 1 + sized);
    }
    if (record->kind == CAN_RECORD_DATA && text[0] == '#' && log_digits(text + 1, 1, 16, &value)) {
        record->kind = CAN_RECORD_FD;
        text += 2;
    }
    for (; !is_end(text); text += 2 + (text[2] == '.')) {
        if (record->length == sizeof record->data || !log_digits(text, 2, 16, &value)) {
            return false;
        }
        record->data[record->length++] = (uint8_t)value;
    }
    return true;
}

static bool read_logged(const struct log_line *line, size_t at, struct can_record *record)
{
    const char *word = log_word(line, at);
    size_t id_length = strcspn(word, "#");
    record->stamp.direction = log_word_is(line, at + 1, "T")   ? CAPTURE_SENT
                              : log_word_is(line, at + 1, "R") ? CAPTURE_RECEIVED
                                                               : CAPTURE_UNSTATED;
    return line->count == at + 1 + (record->stamp.direction != CAPTURE_UNSTATED) &&
           read_id(word, id_length, record) && read_compact(word + id_length + 1, record);
}

static bool read_screen(const struct log_line *line, size_t at, struct can_record *record)
{
    /* -x adds the direction, and two flags of CAN FD. */
    at += log_direction(log_word(line, at), record) ? 3 : 0;
    const char *size = log_word(line, at + 1);
    size_t width = strlen(size);
    uint32_t length = 0;
    if (!read_id(log_word(line, at), strlen(log_word(line, at)), record) || width < 3 ||
        width > 4) {
        return false;
    }
    if (size[0] == '{' && size[2] == '}' && log_digits(size + 1, 1, 16, &length)) {
        length = log_length_of(length, record);
    } else if (size[0] != '[' || size[width - 1] != ']' ||
               !log_digits(size + 1, width - 2, 10, &length)) {
        return false;
    }
    if (record->kind == CAN_RECORD_DATA) {
        record->kind = log_word_is(line, at + 2, "remote") ? CAN_RECORD_REMOTE
                       : width == 4                        ? CAN_RECORD_FD
                                                           : CAN_RECORD_DATA;
    }
    uint32_t surplus = 0;
    return log_data(line, at + 2, length, 16, record) &&
           !log_number(log_word(line, at + 2 + can_record_size(record)), 16, &surplus);
}

/* -e explains an error frame in lines such as "controller-problem{rx-overflow}". */
static bool explains_error(const struct log_line *line)
{
    static const char *const starts[] = {"tx-timeout",
                                         "lost-arbitration",
                                         "controller-problem",
                                         "protocol-violation",
                                         "transceiver-status",
                                         "no-acknowledgement",
                                         "bus-off",
                                         "bus-error",
                                         "restarted-after",
                                         "error-counter"};
    for (size_t i = 0; i < COUNT_OF(starts); i++) {
        if (log_after(log_word(line, 0), starts[i]) != NULL) {
            return true;
        }
    }
    return false;
}

enum line_kind read_candump_line(struct log_state *state, const struct log_line *line,
                                 struct can_record *record)
{
    if (log_word(line, 0)[0] == '#' || explains_error(line)) {
        return LINE_OTHER;
    }
    if (log_word_is(line, 0, "DROPCOUNT:")) {
        const char *quoted = log_word(line, 6); /* "... dropped 1 CAN frame on 'can0' socket" */
        char name[CAN_CHANNEL_SIZE] = "";
        sscanf(quoted, "'%31[^']", name);
        log_channel(name, record);
        can_record_make_loss(record);
        return LINE_FRAME;
    }
    size_t at = read_time(state, line, &record->stamp.time);
    bool logged = strchr(log_word(line, at + 1), '#') != NULL;
    return log_channel(log_word(line, at), record) &&
                   (logged ? read_logged : read_screen)(line, at + 1, record)
               ? LINE_FRAME
               : LINE_BAD;
}

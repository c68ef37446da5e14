#include "stack/canopen/capture/log_line.h"

#include <string.h>
#include <strings.h>

/* Leaves room to add two of them. */
#define LONGEST_TIME (INT64_MAX / 2 - TIME_SECOND)

void log_split(char *text, struct log_line *line)
{
    const char *gaps = text[0] == '"' ? " \t\";" : " \t";
    char *rest = NULL;
    line->count = 0;
    for (char *word = strtok_r(text, gaps, &rest); word != NULL && line->count < LOG_MAX_WORDS;
         word = strtok_r(NULL, gaps, &rest)) {
        line->words[line->count++] = word;
    }
}

const char *log_word(const struct log_line *line, size_t index)
{
    return index < line->count ? line->words[index] : "";
}

bool log_word_is(const struct log_line *line, size_t index, const char *text)
{
    return strcasecmp(log_word(line, index), text) == 0;
}

const char *log_after(const char *word, const char *prefix)
{
    return strncasecmp(word, prefix, strlen(prefix)) == 0 ? word + strlen(prefix) : NULL;
}

static unsigned digit_of(char character)
{
    unsigned letter = ((unsigned)character | 0x20) - 'a';
    return character >= '0' && character <= '9' ? (unsigned)(character - '0')
           : letter < 6                         ? 10 + letter
                                                : 16;
}

bool log_digits(const char *text, size_t length, unsigned base, uint32_t *value)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < length; i++) {
        sum = sum * base + digit_of(text[i]);
        if (digit_of(text[i]) >= base || sum > UINT32_MAX) {
            return false;
        }
    }
    *value = (uint32_t)sum;
    return length > 0;
}

bool log_number(const char *word, unsigned base, uint32_t *value)
{
    return log_digits(word, strlen(word), base, value);
}

const char *log_time(const char *text, time_ns unit, time_ns *time)
{
    time_ns whole = 0;
    if (digit_of(*text) > 9) {
        return NULL;
    }
    for (; digit_of(*text) <= 9; text++) {
        whole = whole * 10 + digit_of(*text);
        if (whole > LONGEST_TIME / unit) {
            return NULL;
        }
    }
    *time = whole * unit;
    if (*text == '.' || *text == ',') {
        for (text++; digit_of(*text) <= 9; text++) {
            unit /= 10;
            *time += unit * digit_of(*text);
        }
    }
    return text;
}

const char *log_clock(const char *text, time_ns *time)
{
    size_t width = strcspn(text, ":");
    uint32_t hours = 0;
    uint32_t minutes = 0;
    if (width > 4 || !log_digits(text, width, 10, &hours) || text[width] != ':' ||
        !log_digits(text + width + 1, 2, 10, &minutes) || text[width + 3] != ':') {
        return NULL;
    }
    const char *rest = log_time(text + width + 4, TIME_SECOND, time);
    if (rest == NULL || *time > 61 * TIME_SECOND) {
        return NULL;
    }
    *time += ((time_ns)hours * 60 + minutes) * 60 * TIME_SECOND;
    return rest;
}

bool log_direction(const char *word, struct can_record *record)
{
    record->stamp.direction = strcasecmp(word, "tx") == 0   ? CAPTURE_SENT
                              : strcasecmp(word, "rx") == 0 ? CAPTURE_RECEIVED
                                                            : CAPTURE_UNSTATED;
    return record->stamp.direction != CAPTURE_UNSTATED;
}

bool log_channel(const char *word, struct can_record *record)
{
    size_t length = strlen(word);
    for (size_t i = 0; i < length; i++) {
        if (word[i] <= ' ' || word[i] > '~') {
            return false;
        }
    }
    if (length >= sizeof record->channel) {
        return false;
    }
    memcpy(record->channel, word, length + 1);
    return length > 0;
}

bool log_data(const struct log_line *line, size_t first, uint32_t length, unsigned base,
              struct can_record *record)
{
    if (length > sizeof record->data) {
        return false;
    }
    record->length = (uint8_t)length;
    for (size_t i = 0; i < can_record_size(record); i++) {
        const char *word = log_word(line, first + i);
        uint32_t byte = 0;
        /* One hex digit is what is left of a line that was cut short. */
        if (!log_number(word, base, &byte) || byte > UINT8_MAX ||
            (base == 16 && strlen(word) != 2)) {
            return false;
        }
        record->data[i] = (uint8_t)byte;
    }
    return true;
}

uint32_t log_length_of(uint32_t code, const struct can_record *record)
{
    static const uint8_t of_fd[] = {12, 16, 20, 24, 32, 48, 64};
    return code <= CAN_MAX_DLEN            ? code
           : code > 15                     ? UINT32_MAX
           : record->kind == CAN_RECORD_FD ? of_fd[code - 9]
                                           : CAN_MAX_DLEN;
}

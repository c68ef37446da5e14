/* What the readers of the text formats share. */
#ifndef STACK_CANOPEN_CAPTURE_LOG_LINE_H
#define STACK_CANOPEN_CAPTURE_LOG_LINE_H

#include "stack/canopen/capture/record.h"

enum {
    LOG_MAX_WORDS = 128,
    LOG_MAX_COLUMNS = 24
};

struct log_line {
    const char *words[LOG_MAX_WORDS];
    size_t count;
};

/* What earlier lines have said. */
struct log_state {
    time_ns origin;                    /* of candump's times, since 1970; or CAPTURE_NO_TIME */
    time_ns first_date;                /* of its dates, which have no zone; or CAPTURE_NO_TIME */
    char columns[LOG_MAX_COLUMNS + 1]; /* PEAK's letters, or empty */
    bool decimal;
    bool relative;
    time_ns elapsed;
};

enum line_kind {
    LINE_BAD,
    LINE_OTHER,   /* a comment or an event, which any text might have */
    LINE_HEADING, /* which only this format has */
    LINE_FRAME
};

typedef enum line_kind log_format(struct log_state *state, const struct log_line *line,
                                  struct can_record *record);

log_format read_candump_line;
log_format read_peak_line;
log_format read_vector_line;
log_format read_ixxat_line;

/* Cuts the text up. Quotes and semicolons part words too, in a line that opens with a quote. */
void log_split(char *text, struct log_line *line);

/* Empty beyond the line's end. */
const char *log_word(const struct log_line *line, size_t index);
/* In any letter case. */
bool log_word_is(const struct log_line *line, size_t index, const char *text);
const char *log_after(const char *word, const char *prefix);

/* Exactly so many characters, all digits. */
bool log_digits(const char *text, size_t length, unsigned base, uint32_t *value);
bool log_number(const char *word, unsigned base, uint32_t *value);
/* With a decimal point or comma. Gives what follows it, or NULL. */
const char *log_time(const char *text, time_ns unit, time_ns *time);
/* The same for 10:16:10.25. */
const char *log_clock(const char *text, time_ns *time);

bool log_direction(const char *word, struct can_record *record);
bool log_channel(const char *word, struct can_record *record);
/* Sets the length, and reads the data unless it is a remote frame. */
bool log_data(const struct log_line *line, size_t first, uint32_t length, unsigned base,
              struct can_record *record);
/* The bytes that a length code stands for. More than any frame has, if it is no code. */
uint32_t log_length_of(uint32_t code, const struct can_record *record);

#endif

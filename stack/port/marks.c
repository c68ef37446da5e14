#include "stack/port/marks.h"

void marks_decode(enum marks_state *state, struct port_input *input)
{
    size_t length = 0;
    for (size_t i = 0; i < input->length; i++) {
        uint8_t byte = input->bytes[i];
        if (*state == MARKS_PLAIN && byte == 0xFF) {
            *state = MARKS_AFTER_FF;
        } else if (*state == MARKS_AFTER_FF && byte == 0x00) {
            *state = MARKS_AFTER_FF_00;
        } else {
            /* The kernel puts nothing else after FF, so there a byte must have been lost. */
            input->damaged[length] =
                *state == MARKS_AFTER_FF_00 || (*state == MARKS_AFTER_FF && byte != 0xFF);
            input->bytes[length++] = byte;
            *state = MARKS_PLAIN;
        }
    }
    input->length = length;
}

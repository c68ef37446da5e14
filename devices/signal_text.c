/* A signal's value in words, for people. */
#include "devices/signal.h"

void describe_flags(const struct signal *word, struct image image, struct error *message)
{
    const char *separator = "";
    for (const struct signal *flag = word + 1; flag <= word + word->flag_count; flag++) {
        struct reading reading = signal_read(flag, image);
        if (reading.problem != NULL || reading.value == 0) {
            continue;
        }
        error_append(message, "%s%s", separator, flag->title);
        if (flag->conversion.field.bit_count > 1) {
            error_append(message, " %s",
                         reading.name != NULL ? reading.name : reading_display(reading).text);
        }
        separator = ", ";
    }
    error_append(message, "%s", separator[0] == '\0' ? "no bit set" : "");
}

void describe_value(const struct signal *signal, struct image image, struct error *message)
{
    struct reading reading = signal_read(signal, image);
    if (reading.problem != NULL) {
        return;
    }
    if (signal->kind == SIGNAL_WORD) {
        describe_flags(signal, image, message);
    } else if (signal->kind == SIGNAL_BYTES) {
        error_append(
            message, "%s",
            hex_spaced(signal->output ? image.outputs : image.inputs, signal->length).text);
    } else {
        error_append(message, "%s",
                     reading.name != NULL ? reading.name : reading_display(reading).text);
    }
}

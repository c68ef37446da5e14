/* What a request to a drive's record 47, or its response, says. */
#include "stack/profibus/capture/services.h"
#include "stack/profibus/records/parameter_value.h"

static void add_values(const struct dpv1_values *values, struct error *words)
{
    if (values->format == DPV1_FORMAT_ZERO) {
        error_append(words, "written");
    } else if (values->format == DPV1_FORMAT_ERROR) {
        uint16_t code = bytes_get16(values->data);
        const char *text = dpv1_parameter_error_text(code);
        error_append(words, "%s (error 0x%02X)", text != NULL ? text : "refused", code);
    } else {
        struct parameter parameter = {
            .format = values->format, .count = values->count, .raw.length = values->length};
        struct error text;
        bytes_copy(parameter.raw.bytes, values->data, values->length);
        parameter_text(&parameter, &text);
        error_append(words, "%s %s", parameter_type_text(&parameter).text, text.text);
    }
}

static void add_address(const struct dpv1_parameter_address *address, struct error *words)
{
    struct parameter_name name = {.number = address->number,
                                  .first = address->subindex,
                                  .elements = address->elements > 0 ? address->elements
                                                                    : address->subindex > 0};
    error_append(words, "%s%s",
                 address->attribute == DPV1_ATTRIBUTE_DESCRIPTION ? "the description of "
                 : address->attribute == DPV1_ATTRIBUTE_TEXT      ? "the text of "
                                                                  : "",
                 parameter_name_text(&name).text);
}

void parameter_words_say(struct telegram *telegram, const struct dpv1_pdu *pdu)
{
    bool request = telegram->role == TELEGRAM_REQUEST;
    struct dpv1_parameters message;
    struct error words;
    if (pdu->index != DPV1_PARAMETER_INDEX || pdu->function == DPV1_TRANSPORT ||
        !dpv1_parameters_decode(pdu->data, pdu->length, request, &message)) {
        return;
    }
    bool has_values = dpv1_parameters_have_values(&message, request);
    error_set(&words, NOWHERE, "PROFIdrive job %u, axis %u: %s", message.reference, message.axis,
              request      ? (message.write ? "write " : "read ")
              : has_values ? ""
                           : "written");
    for (size_t i = 0; (request || has_values) && i < message.count; i++) {
        error_append(&words, "%s", i > 0 ? ", " : "");
        if (request) {
            add_address(&message.addresses[i], &words);
        }
        if (has_values) {
            error_append(&words, "%s", request ? " = " : "");
            add_values(&message.values[i], &words);
        }
    }
    telegram_say(telegram, "%s", words.text);
}

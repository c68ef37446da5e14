/* Why something failed, and what to do. */
#include "base/name.h"
#include "stack/canopen/driver/parts.h"

/* The line's trouble explains an absence for this long. */
#define TROUBLE_LASTS (10 * TIME_SECOND)

enum object_refusal refusal_of(uint32_t abort_code)
{
    unsigned detail = abort_code & 0xFFFF;
    switch (abort_code >> 16) {
    case 0x0601:
        return detail == 2 ? REFUSAL_READ_ONLY : REFUSAL_OTHER;
    case 0x0602:
        return REFUSAL_NO_GROUP;
    case 0x0607:
        return REFUSAL_WRONG_LENGTH;
    case 0x0609:
        return detail == 0x11   ? REFUSAL_NO_ENTRY
               : detail >= 0x30 ? REFUSAL_OUT_OF_RANGE
                                : REFUSAL_OTHER;
    case 0x0800:
        return detail == 0x24                     ? REFUSAL_NO_ENTRY
               : detail >= 0x20 && detail <= 0x22 ? REFUSAL_BUSY
                                                  : REFUSAL_OTHER;
    default:
        return REFUSAL_OTHER;
    }
}

bool errand_found_nothing(const struct errand *errand)
{
    enum object_refusal refusal = refusal_of(errand->abort_code);
    /* An object without data may have some later. */
    return errand->outcome == SDO_REFUSED && errand->abort_code >> 24 != 0x08 &&
           (refusal == REFUSAL_NO_GROUP || refusal == REFUSAL_NO_ENTRY);
}

struct error errand_failure(const struct errand *errand)
{
    struct error text = {""};
    if (errand->outcome == SDO_REFUSED && errand->abort_code != 0) {
        error_append(&text, "the device refuses: %s (abort code %08X)",
                     sdo_abort_text(errand->abort_code), errand->abort_code);
    } else {
        error_append(&text, "%s",
                     errand->outcome == SDO_REFUSED
                         ? "the device doesn't take it, and gives no reason"
                     : errand->outcome == SDO_BROKEN ? "the device's reply made no sense"
                                                     : "the device gave no reply");
    }
    return text;
}

void describe_absence(const struct node *node, struct error *message)
{
    const struct canopen_driver *driver = node->driver;
    bool troubled =
        driver->line_state != CAN_ITEM_ACTIVE ||
        (driver->line_trouble_at != 0 && driver->now - driver->line_trouble_at < TROUBLE_LASTS);
    error_set(message, NOWHERE,
              troubled ? "doesn't answer, and the bus has errors. Check that it is switched on and "
                         "set to %u kbit/s, and the cable with its two terminators"
                       : "doesn't answer. Check its node id, that it is switched on and set to %u "
                         "kbit/s, and the cable with its two terminators",
              driver->settings->baud / 1000);
}

void describe_slowness(const struct node *node, struct error *message)
{
    error_set(message, NOWHERE,
              "a reply took over %s, so its values may be that old too, and are withheld. If the "
              "adapter or the device is always that slow, raise `latency` in [bus]",
              duration_text(node_patience(node)).text);
}

static bool name_profile_bits(const struct node *node, uint32_t bits, struct error *message)
{
    const struct profile *profile = node->station->profile;
    bool named = false;
    for (size_t i = 0; profile != NULL && i < profile->datum_count; i++) {
        const struct profile_datum *word = &profile->data[i];
        for (size_t j = 0;
             name_equal(word->name, node->own->traits->alarm->name) && j < word->bit_count; j++) {
            if (bits >> word->bits[j].field.first_bit & 1) {
                error_append(message, "%s%s", named ? ", " : "", word->bits[j].title);
                named = true;
            }
        }
    }
    return named;
}

void describe_alarm(const struct node *node, uint32_t bits, struct error *message)
{
    static const char *const kinds[] = {NULL,          "current",       "voltage",
                                        "temperature", "communication", "the device profile's",
                                        NULL,          "the vendor's"};
    const struct object *alarm = node->own->traits->alarm;
    if (name_profile_bits(node, bits, message)) {
        return;
    }
    error_append(message, "its %s is 0x%02X", alarm->name, bits);
    for (size_t i = 0; alarm->address.group == ERROR_REGISTER && i < COUNT_OF(kinds); i++) {
        if ((bits >> i & 1) && kinds[i] != NULL) {
            error_append(message, ", %s fault", kinds[i]);
        }
    }
}

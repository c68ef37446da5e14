#include "base/calendar.h"
#include "stack/profibus/capture/services.h"

#define SECONDS_1900_TO_1970 INT64_C(2208988800)
/* A count below that of 1984 has wrapped round, which happens in 2036. */
#define FIRST_CLOCK_SECOND 0x9DFF4400U

enum {
    IDENT_TEXTS = 4,
    CLOCK_VALUE_LENGTH = 18
};

/* Four lengths, and then the four texts. False if the data is something else. */
static bool describe_ident(struct telegram *telegram)
{
    static const char *const names[IDENT_TEXTS] = {"vendor", "controller", "hardware", "software"};
    const uint8_t *data = telegram->frame.data;
    size_t length = telegram->frame.length;
    if (length < IDENT_TEXTS ||
        (size_t)IDENT_TEXTS + data[0] + data[1] + data[2] + data[3] != length) {
        return false;
    }
    const uint8_t *next = data + IDENT_TEXTS;
    for (size_t i = 0; i < IDENT_TEXTS; i++) {
        char text[UINT8_MAX + 1] = "";
        for (size_t j = 0; j < data[i]; j++, next++) {
            text[j] = (char)(*next >= ' ' && *next <= '~' ? *next : '?');
        }
        telegram_say(telegram, "%s \"%s\"", names[i], text);
        telegram_add_text(telegram, names[i], text);
    }
    return true;
}

/* It opens with seconds since 1900, and their binary fraction. */
static void describe_clock(struct telegram *telegram)
{
    if (telegram->frame.length != CLOCK_VALUE_LENGTH) {
        return;
    }
    int64_t seconds = bytes_get(telegram->frame.data, 4);
    uint64_t fraction = bytes_get(telegram->frame.data + 4, 4);
    int64_t since_1970 =
        seconds + (seconds < FIRST_CLOCK_SECOND ? INT64_C(1) << 32 : 0) - SECONDS_1900_TO_1970;
    if (seconds != 0) {
        telegram_say(telegram, "the last Time_Event was at %s.%06u",
                     calendar_text(since_1970, ' ').text, (unsigned)(fraction * 1000000 >> 32));
    }
}

void fdl_services_describe(struct telegram *telegram)
{
    const struct fdl_frame *frame = &telegram->frame;
    bool request = telegram->role == TELEGRAM_REQUEST;
    int sap = request ? frame->dsap : frame->ssap;
    if (telegram->service == SERVICE_FDL_IDENT && !request && describe_ident(telegram)) {
        return;
    }
    if (telegram->service == SERVICE_LSAP_STATUS && sap != FDL_NO_SAP) {
        telegram_say(telegram, "of SAP %d", sap);
    } else if (telegram->service == SERVICE_CLOCK_VALUE) {
        describe_clock(telegram);
    }
    if (frame->length > 0) {
        telegram_say(telegram, "data %s", hex_spaced(frame->data, frame->length).text);
    }
}

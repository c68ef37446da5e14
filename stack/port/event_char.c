#include "stack/port/event_char.h"

#include <errno.h>
#include <string.h>

enum {
    ENABLED = 0x100
};

struct event_char_path event_char_path(const struct adapter *adapter)
{
    struct event_char_path path;
    snprintf(path.text, sizeof path.text, "/sys/class/tty/%s/device/event_char",
             adapter->path + strlen("/dev/"));
    return path;
}

FILE *event_char_turn_on(const struct adapter *adapter)
{
    FILE *setting = fopen(event_char_path(adapter).text, "we");
    if (setting == NULL ||
        (fprintf(setting, "%d\n", ENABLED | EVENT_CHAR) > 0 && fflush(setting) == 0)) {
        return setting;
    }
    int cause = errno;
    fclose(setting);
    errno = cause;
    return NULL;
}

void event_char_turn_off(FILE *setting)
{
    if (setting != NULL) {
        fputs("0\n", setting);
        fclose(setting);
    }
}

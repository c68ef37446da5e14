#include "stack/port/ftdi_chips.h"

#include <ctype.h>
#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "stack/port/explain.h"

#define USB_DEVICES "/sys/bus/usb/devices"

enum {
    FTDI_VENDOR_ID = 0x0403,
    MAX_CHIPS = 128,
    MAX_NAMED_CHIPS = 8
};

static void free_entries(struct dirent **entries, int count)
{
    for (int i = 0; i < count; i++) {
        free(entries[i]);
    }
    free(entries);
}

static int is_usb_tty(const struct dirent *entry)
{
    return strncmp(entry->d_name, "ttyUSB", strlen("ttyUSB")) == 0;
}

static void find_tty(struct ftdi_chip *chip, const char *device, unsigned channel)
{
    char folder[128];
    snprintf(folder, sizeof folder, USB_DEVICES "/%.64s:1.%u", device, channel);
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, is_usb_tty, NULL);
    if (count > 0) {
        snprintf(chip->ttys[channel], sizeof chip->ttys[channel], "/dev/%.24s", entries[0]->d_name);
    }
    free_entries(entries, count);
}

static unsigned read_number(const char *folder, const char *file)
{
    return (unsigned)strtoul(kernel_line("%s/%s", folder, file).text, NULL, 10);
}

static bool describe(struct ftdi_chip *chip, const char *device)
{
    char folder[128];
    snprintf(folder, sizeof folder, USB_DEVICES "/%.64s", device);
    *chip = (struct ftdi_chip){0};
    struct adapter *adapter = &chip->adapter;
    /* libftdi would take a type that it doesn't know for an FT232B, and set wrong rates. */
    if (!adapter_describe_usb(adapter, folder, "ftdi_sio") ||
        adapter->vendor_id != FTDI_VENDOR_ID || adapter->chip->max_baud == 0) {
        return false;
    }
    snprintf(adapter->path, sizeof adapter->path, FTDI_PREFIX "%.120s", adapter->serial.text);
    chip->usb_bus = (uint8_t)read_number(folder, "busnum");
    chip->usb_address = (uint8_t)read_number(folder, "devnum");
    unsigned interfaces = read_number(folder, "bNumInterfaces");
    for (; chip->channel_count < interfaces && chip->channel_count < FTDI_MAX_CHANNELS;
         chip->channel_count++) {
        find_tty(chip, device, chip->channel_count);
    }
    return chip->channel_count > 0;
}

/* Devices are named like 1-2.3, and their interfaces like 1-2.3:1.0. */
static int is_device(const struct dirent *entry)
{
    return isdigit((unsigned char)entry->d_name[0]) && strchr(entry->d_name, ':') == NULL;
}

size_t ftdi_chips_list(struct ftdi_chip *chips, size_t capacity)
{
    struct dirent **entries = NULL;
    int entry_count = scandir(USB_DEVICES, &entries, is_device, versionsort);
    size_t count = 0;
    for (int i = 0; i < entry_count && count < capacity; i++) {
        count += describe(&chips[count], entries[i]->d_name);
    }
    free_entries(entries, entry_count);
    return count;
}

static struct kernel_text parse_serial(const char *text, unsigned *channel)
{
    struct kernel_text serial;
    snprintf(serial.text, sizeof serial.text, "%s", text + strspn(text, " "));
    char *colon = strrchr(serial.text, ':');
    *channel = 0;
    if (colon != NULL && isalpha((unsigned char)colon[1]) && colon[2] == '\0') {
        *channel = (unsigned)(toupper((unsigned char)colon[1]) - 'A');
        *colon = '\0';
    }
    return serial;
}

static bool append_chips(const struct ftdi_chip *chips, size_t count, struct error *error)
{
    for (size_t i = 0; i < count && i < MAX_NAMED_CHIPS; i++) {
        const struct adapter *adapter = &chips[i].adapter;
        error_append(error, "%s%s (%s%s%s)", i == 0 ? ". Attached: " : ", ",
                     adapter->serial.text[0] ? adapter->path : "one with no serial number",
                     adapter->chip->name, chips[i].ttys[0][0] ? ", " : "", chips[i].ttys[0]);
    }
    error_append(error, "%s", count > MAX_NAMED_CHIPS ? ", and more" : "");
    return false;
}

static bool choose_among(const struct ftdi_chip *chips, size_t count, const char *serial,
                         struct ftdi_chip *chosen, struct error *error)
{
    size_t matches = 0;
    for (size_t i = 0; i < count; i++) {
        if (serial[0] == '\0' || strcasecmp(serial, chips[i].adapter.serial.text) == 0) {
            *chosen = chips[i];
            matches++;
        }
    }
    if (matches == 1) {
        return true;
    }
    if (matches == 0) {
        error_set(error, NOWHERE, "no FTDI chip has this serial number");
    } else if (serial[0] == '\0') {
        error_set(error, NOWHERE, "%zu FTDI chips are attached; name one", matches);
    } else {
        error_set(error, NOWHERE,
                  "%zu chips share this serial number; unplug the others, or use "
                  "the tty's link under /dev/serial/by-path",
                  matches);
    }
    return append_chips(chips, count, error);
}

bool ftdi_chips_choose(const char *text, struct ftdi_chip *chip, unsigned *channel,
                       struct error *error)
{
    struct kernel_text serial = parse_serial(text, channel);
    struct ftdi_chip *chips = malloc(MAX_CHIPS * sizeof *chips);
    if (chips == NULL) {
        return FAIL_MEMORY(error);
    }
    size_t count = ftdi_chips_list(chips, MAX_CHIPS);
    bool found = count > 0 && choose_among(chips, count, serial.text, chip, error);
    free(chips);
    if (!found) {
        return count == 0 && explain_no_ftdi_chip(error);
    }
    return *channel < chip->channel_count ||
           FAIL(error, "the %s has no channel %c; its last is %c", chip->adapter.chip->name,
                'A' + *channel, 'A' + chip->channel_count - 1);
}

/* The chip divides its top rate by 1, by 1.5, or by 2 and more in steps of an eighth. */
uint32_t ftdi_chip_rate(const struct ftdi_chip *chip, uint32_t baud)
{
    uint32_t top = chip->adapter.chip->max_baud;
    uint32_t eighths = (8 * top + baud / 2) / baud;
    if (eighths < 16) {
        eighths = (eighths + 2) / 4 * 4;
    }
    return 8 * top / eighths;
}

bool ftdi_chip_check_rate(const struct ftdi_chip *chip, uint32_t baud, struct error *error)
{
    if (!adapter_check(&chip->adapter, baud, error)) {
        return false;
    }
    /* libftdi itself accepts 5 % off, and doesn't tell what it has set. */
    uint32_t nearest = ftdi_chip_rate(chip, baud);
    return adapter_rate_is_close(nearest, baud) ||
           FAIL(error,
                "the %s would make %u bit/s instead of %u, and PROFIBUS allows 0.3 %% off; "
                "choose another rate",
                chip->adapter.chip->name, nearest, baud);
}

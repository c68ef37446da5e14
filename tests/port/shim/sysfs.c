/*
 * A /sys/class/tty that holds only the fake adapters, a console and an empty UART slot, and a
 * /sys/bus/usb/devices and a /dev/serial that are the test's own folders.
 */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/port/shim/shim.h"

#define TTY_CLASS "/sys/class/tty"
#define USB_DEVICES "/sys/bus/usb/devices"
#define SERIAL_LINKS "/dev/serial"

static const struct fake_chip chips[] = {
    {"ft232r", "ftdi_sio", "0403", "6001", "0600", "FT232R USB UART", NULL, NULL},
    {"ft232h", "ftdi_sio", "0403", "6014", "0900", "Single RS232-HS", NULL, NULL},
    {"cp2102", "cp210x", "10c4", "ea60", "0100", "CP2102 USB to UART Bridge Controller", NULL,
     NULL},
    {"cp2102n", "cp210x", "10c4", "ea60", "0100", "CP2102N USB to UART Bridge Controller", NULL,
     NULL},
    {"ch340", "ch341-uart", "1a86", "7523", "0264", "USB Serial", NULL, NULL},
    {"acm", "cdc_acm", "1209", "0001", "0100", "Bus coupler", NULL, NULL},
    {"pl011", "uart-pl011", .clock = "48000000", .type = "32"},
    {"mini-uart", "bcm2835-aux-uart", .clock = "500000000", .type = "1"},
    {"16550", "serial", .clock = "1843200", .type = "4"},
    {"8250", "of_serial", .clock = "14745600", .type = "4"},
    {"designware", "dw-apb-uart", .clock = "14745600", .type = "4"},
    {"sc16is752", "sc16is7xx", .clock = "14745600", .type = "108"},
};

const struct fake_chip *fake_chip(void)
{
    const char *name = getenv("PBDP_SHIM_CHIP");
    for (size_t i = 0; i < sizeof chips / sizeof *chips; i++) {
        if (name == NULL || strcmp(name, chips[i].name) == 0) {
            return &chips[i];
        }
    }
    return NULL;
}

static const char *look_up(const char *const (*entries)[2], size_t count, const char *path)
{
    for (size_t i = 0; i < count; i++) {
        if (strcmp(entries[i][0], path) == 0) {
            return entries[i][1];
        }
    }
    return NULL;
}

static const char *adapter_entry(const struct fake_chip *chip, const char *path)
{
    const char *const usb[][2] = {
        {"", "../../devices/usb1/1-1/1-1:1.0/tty"},
        {"/device/driver", chip->driver},
        {"/device/latency_timer", is_set("PBDP_SHIM_NO_LOW_LATENCY") ? "16" : "1"},
        {"/device/../../busnum", "1"},
        {"/device/../../devnum", "4"},
        {"/device/../../idVendor", chip->vendor_id},
        {"/device/../../idProduct", chip->product_id},
        {"/device/../../bcdDevice", chip->release},
        {"/device/../../product", chip->product},
        {"/device/../../serial", getenv("PBDP_SHIM_SERIAL")},
    };
    const char *const uart[][2] = {
        {"", "../../devices/platform/uart/tty"},
        {"/type", chip->type},
        {"/uartclk", is_set("PBDP_SHIM_CLOCK") ? getenv("PBDP_SHIM_CLOCK") : chip->clock},
        {"/device/driver", "../../bus/serial-base/drivers/port"},
        {"/device/../driver", "../../bus/serial-base/drivers/ctrl"},
        {"/device/../../driver", chip->driver},
    };
    return chip->vendor_id != NULL ? look_up(usb, sizeof usb / sizeof *usb, path)
                                   : look_up(uart, sizeof uart / sizeof *uart, path);
}

static bool is_faked(const char *path)
{
    return strncmp(path, TTY_CLASS "/", sizeof TTY_CLASS) == 0;
}

/* A file's line or a link's target; or NULL, with errno set. */
static const char *entry(const char *path)
{
    static const char *const others[][2] = {
        {"tty0", "../../devices/virtual/tty/tty0"},
        {"ttyS3", "../../devices/platform/serial8250/tty/ttyS3"},
        {"ttyS3/device/driver", "../../bus/platform/drivers/serial8250"},
        {"ttyS3/type", "0"},
    };
    const char *name = path + sizeof TTY_CLASS;
    errno = ENOENT;
    if (strncmp(name, "tty0", 4) == 0 || strncmp(name, "ttyS3", 5) == 0) {
        return look_up(others, sizeof others / sizeof *others, name);
    }
    const struct fake_chip *chip = fake_chip();
    const char *rest = strchrnul(strncmp(name, "pts/", 4) == 0 ? name + 4 : name, '/');
    return chip != NULL ? adapter_entry(chip, rest) : NULL;
}

const char *usb_folder(void)
{
    const char *folder = getenv("PBDP_SHIM_USB");
    return folder != NULL ? folder : "/dev/null";
}

static const char *redirect(const char *path, const char *start, const char *kept, char *buffer)
{
    if (strncmp(path, start, strlen(start)) != 0) {
        return path;
    }
    snprintf(buffer, PATH_MAX, "%s%s%s", usb_folder(), kept, path + strlen(start));
    return buffer;
}

EXPORTED char *realpath(const char *path, char *resolved)
{
    char buffer[PATH_MAX];
    trace('o');
    return REAL(realpath)(redirect(path, "/dev/ttyUSBshim", "/ttyUSBshim", buffer), resolved);
}

/* What realpath is called under _FORTIFY_SOURCE. */
EXPORTED char *__realpath_chk(const char *path, char *resolved, size_t size)
{
    (void)size;
    return realpath(path, resolved);
}

EXPORTED ssize_t readlink(const char *path, char *buffer, size_t size)
{
    char moved[PATH_MAX];
    if (!is_faked(path)) {
        return readlinkat(AT_FDCWD, redirect(path, SERIAL_LINKS, "", moved), buffer, size);
    }
    const char *target = entry(path);
    if (target == NULL) {
        return -1;
    }
    size_t length = strnlen(target, size);
    memcpy(buffer, target, length);
    return (ssize_t)length;
}

EXPORTED int lstat(const char *path, struct stat *status)
{
    if (!is_faked(path)) {
        return fstatat(AT_FDCWD, path, status, AT_SYMLINK_NOFOLLOW);
    }
    *status = (struct stat){.st_mode = S_IFLNK | ACCESSPERMS};
    return entry(path) != NULL ? 0 : -1;
}

/* What lstat is called in libraries built against glibc before 2.33. */
EXPORTED int __lxstat(int version, const char *path, struct stat *status)
{
    (void)version;
    return lstat(path, status);
}

EXPORTED FILE *fopen(const char *path, const char *mode)
{
    char buffer[PATH_MAX];
    if (!is_faked(path)) {
        return REAL(fopen)(redirect(path, USB_DEVICES, "", buffer), mode);
    }
    if (strcmp(basename(path), "event_char") == 0) {
        const char *log = getenv("PBDP_SHIM_EVENT_CHAR");
        errno = EACCES;
        return log != NULL ? REAL(fopen)(log, "ae") : NULL;
    }
    const char *line = entry(path);
    FILE *file = line != NULL ? fmemopen(NULL, strlen(line) + 2, "w+") : NULL;
    if (file != NULL) {
        fprintf(file, "%s\n", line);
        rewind(file);
    }
    return file;
}

EXPORTED unsigned shim_proc_looks;

EXPORTED DIR *opendir(const char *path)
{
    shim_proc_looks += strcmp(path, "/proc") == 0;
    return REAL(opendir)(path);
}

EXPORTED int scandir(const char *path, struct dirent ***list, int (*filter)(const struct dirent *),
                     int (*compare)(const struct dirent **, const struct dirent **))
{
    char buffer[PATH_MAX];
    if (strcmp(path, USB_DEVICES) == 0) {
        trace('o');
    }
    if (strcmp(path, TTY_CLASS) != 0) {
        path = redirect(redirect(path, USB_DEVICES, "", buffer), SERIAL_LINKS, "", buffer);
        return scandirat(AT_FDCWD, path, list, filter, compare);
    }
    char names[256];
    const char *ports = getenv("PBDP_SHIM_PORTS");
    snprintf(names, sizeof names, ". .. tty0 ttyS3 %s", ports != NULL ? ports : "");
    size_t capacity = sizeof names;
    *list = calloc(capacity, sizeof(struct dirent *));
    int count = 0;
    char *rest = NULL;
    for (char *name = strtok_r(names, " ", &rest); name; name = strtok_r(NULL, " ", &rest)) {
        struct dirent *item = calloc(1, sizeof *item);
        snprintf(item->d_name, sizeof item->d_name, "%s", name);
        (*list)[count++] = item;
    }
    return count;
}

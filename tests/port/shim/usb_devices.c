/* The stand-in libusb: finding, opening and claiming chips, and their control requests. */
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "tests/port/shim/usb.h"

enum {
    RESET = 0x00,
    SET_EVENT_CHAR = 0x06,
    SET_LATENCY_TIMER = 0x09,
    EVENT_CHAR_ENABLED = 0x100
};

static int open_file(const libusb_device *device, const char *name, int flags)
{
    char path[512];
    snprintf(path, sizeof path, "%s/%s", device->folder, name);
    return open(path, flags | O_NOCTTY | O_CLOEXEC, 0600);
}

static int read_hex(const libusb_device *device, const char *name)
{
    char text[16] = "";
    int fd = open_file(device, name, O_RDONLY);
    if (fd < 0) {
        return 0;
    }
    ssize_t length = read(fd, text, sizeof text - 1);
    close(fd);
    return length > 0 ? (int)strtol(text, NULL, 16) : 0;
}

void chip_log(const libusb_device *device, const char *format, ...)
{
    int fd = open_file(device, "log", O_WRONLY | O_APPEND | O_CREAT);
    if (fd < 0) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    vdprintf(fd, format, arguments);
    va_end(arguments);
    close(fd);
}

bool has_fault(const char *name)
{
    const char *fault = getenv("PBDP_SHIM_USB_FAULT");
    return fault != NULL && strcmp(fault, name) == 0;
}

time_ns usb_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * TIME_SECOND + now.tv_nsec;
}

int libusb_init(libusb_context **result)
{
    if (has_fault("no-usb")) {
        return LIBUSB_ERROR_OTHER;
    }
    libusb_context *context = calloc(1, sizeof *context);
    context->line_fd = -1;
    context->timer_fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
    *result = context;
    return 0;
}

void libusb_exit(libusb_context *context)
{
    close(context->timer_fd);
    free(context);
}

ssize_t libusb_get_device_list(libusb_context *context, libusb_device ***list)
{
    ssize_t count = 0;
    *list = calloc(MAX_DEVICES + 1, sizeof(libusb_device *));
    for (int number = 1; number <= MAX_DEVICES; number++) {
        libusb_device *device = &context->devices[number - 1];
        *device = (libusb_device){.context = context, .number = number};
        snprintf(device->folder, sizeof device->folder, "%s/1-%d", usb_folder(), number);
        int release = read_hex(device, "bcdDevice");
        device->packet_size =
            release >= 0x700 && release <= 0x900 ? HIGH_SPEED_PACKET : FULL_SPEED_PACKET;
        if (release != 0) {
            (*list)[count++] = device;
        }
    }
    return count;
}

void libusb_free_device_list(libusb_device **list, int unreference)
{
    (void)unreference;
    free(list);
}

uint8_t libusb_get_bus_number(libusb_device *device)
{
    (void)device;
    return 201;
}

uint8_t libusb_get_device_address(libusb_device *device)
{
    return (uint8_t)device->number;
}

int libusb_get_device_descriptor(libusb_device *device, struct libusb_device_descriptor *result)
{
    *result = (struct libusb_device_descriptor){
        .idVendor = (uint16_t)read_hex(device, "idVendor"),
        .idProduct = (uint16_t)read_hex(device, "idProduct"),
        .bcdDevice = (uint16_t)read_hex(device, "bcdDevice"),
        .iSerialNumber = 3,
        .bNumConfigurations = 1,
    };
    return 0;
}

int libusb_get_config_descriptor(libusb_device *device, uint8_t index,
                                 struct libusb_config_descriptor **result)
{
    static struct libusb_endpoint_descriptor endpoint;
    static const struct libusb_interface_descriptor setting = {.bNumEndpoints = 1,
                                                               .endpoint = &endpoint};
    static const struct libusb_interface interfaces[] = {{&setting, 1}, {&setting, 1}};
    static struct libusb_config_descriptor config = {.bConfigurationValue = 1,
                                                     .interface = interfaces};
    (void)index;
    endpoint.wMaxPacketSize = (uint16_t)device->packet_size;
    config.bNumInterfaces = (uint8_t)read_hex(device, "bNumInterfaces");
    *result = &config;
    return 0;
}

void libusb_free_config_descriptor(struct libusb_config_descriptor *config)
{
    (void)config;
}

int libusb_open(libusb_device *device, libusb_device_handle **result)
{
    if (has_fault("forbidden")) {
        return LIBUSB_ERROR_ACCESS;
    }
    *result = malloc(sizeof **result);
    **result = (libusb_device_handle){.device = device, .claim_fd = -1};
    return 0;
}

static void drop_claim(libusb_device_handle *handle)
{
    libusb_context *context = handle->device->context;
    if (context->pending_count > 0) {
        chip_log(handle->device, "transfers left pending\n");
    }
    close(context->line_fd);
    close(handle->claim_fd);
    context->line_fd = handle->claim_fd = -1;
}

/* Like the real one, it doesn't give the kernel's driver back. */
void libusb_close(libusb_device_handle *handle)
{
    if (handle->claim_fd >= 0) {
        drop_claim(handle);
    }
    free(handle);
}

libusb_device *libusb_get_device(libusb_device_handle *handle)
{
    return handle->device;
}

int libusb_get_configuration(libusb_device_handle *handle, int *configuration)
{
    (void)handle;
    *configuration = 1;
    return 0;
}

int libusb_set_auto_detach_kernel_driver(libusb_device_handle *handle, int enable)
{
    handle->auto_detach = enable != 0;
    return 0;
}

int libusb_detach_kernel_driver(libusb_device_handle *handle, int interface)
{
    chip_log(handle->device, "detach %d\n", interface);
    return 0;
}

int libusb_attach_kernel_driver(libusb_device_handle *handle, int interface)
{
    chip_log(handle->device, "attach %d\n", interface);
    return 0;
}

int libusb_claim_interface(libusb_device_handle *handle, int interface)
{
    libusb_context *context = handle->device->context;
    int fd = open_file(handle->device, "claim", O_RDWR | O_CREAT);
    if (flock(fd, LOCK_EX | LOCK_NB) != 0) {
        close(fd);
        return LIBUSB_ERROR_BUSY;
    }
    handle->claim_fd = fd;
    handle->interface = interface;
    context->line_fd = open_file(handle->device, "line", O_RDWR | O_NONBLOCK);
    context->unplugged = context->line_fd < 0;
    chip_start(&context->chip, (size_t)handle->device->packet_size, usb_now());
    context->writes_due = TIME_NEVER;
    return handle->auto_detach ? libusb_detach_kernel_driver(handle, interface) : 0;
}

int libusb_release_interface(libusb_device_handle *handle, int interface)
{
    if (handle->device->context->unplugged || has_fault("release")) {
        return LIBUSB_ERROR_NO_DEVICE;
    }
    drop_claim(handle);
    return handle->auto_detach ? libusb_attach_kernel_driver(handle, interface) : 0;
}

int libusb_control_transfer(libusb_device_handle *handle, uint8_t type, uint8_t request,
                            uint16_t value, uint16_t index, unsigned char *data, uint16_t length,
                            unsigned timeout)
{
    (void)type, (void)data, (void)length, (void)timeout;
    char fault[32];
    snprintf(fault, sizeof fault, "request %d", ++handle->requests);
    if (has_fault(fault) || handle->device->context->unplugged) {
        return LIBUSB_ERROR_IO;
    }
    chip_log(handle->device, "request %02x %04x %04x\n", request, value, index);
    struct chip_model *chip = &handle->device->context->chip;
    if (request == SET_LATENCY_TIMER) {
        chip->latency = value * TIME_MS;
    } else if (request == SET_EVENT_CHAR || (request == RESET && value == 0)) {
        chip->event_char = (value & EVENT_CHAR_ENABLED) != 0 ? value & 0xFF : NO_EVENT_CHAR;
    }
    return 0;
}

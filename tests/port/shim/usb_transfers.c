/* The stand-in libusb: bulk transfers between the host and the chip's serial line. */
#include <poll.h>
#include <string.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "tests/port/shim/usb.h"

/* For tests to see, through dlsym. */
EXPORTED unsigned shim_transfers_made;

struct libusb_transfer *libusb_alloc_transfer(int iso_packets)
{
    (void)iso_packets;
    shim_transfers_made++;
    return calloc(1, sizeof(struct libusb_transfer));
}

void libusb_free_transfer(struct libusb_transfer *transfer)
{
    free(transfer);
}

static void set_timer(const libusb_context *context, time_ns due)
{
    struct itimerspec when = {.it_value = {(time_t)(due / TIME_SECOND), (long)(due % TIME_SECOND)}};
    timerfd_settime(context->timer_fd, TFD_TIMER_ABSTIME, &when, NULL);
}

static bool is_read(const struct libusb_transfer *transfer)
{
    return (transfer->endpoint & LIBUSB_ENDPOINT_IN) != 0;
}

static void plan_next_turn(libusb_context *context, time_ns now)
{
    bool writing = false;
    for (int i = 0; i < context->pending_count; i++) {
        writing |= !is_read(context->pending[i]);
    }
    context->writes_due =
        writing ? time_earlier(context->writes_due, chip_host_turn(&context->chip, now))
                : TIME_NEVER;
    set_timer(context, time_earlier(context->writes_due, chip_next_due(&context->chip)));
}

int libusb_submit_transfer(struct libusb_transfer *transfer)
{
    const libusb_device_handle *handle = transfer->dev_handle;
    libusb_context *context = handle->device->context;
    if (context->unplugged) {
        return LIBUSB_ERROR_NO_DEVICE;
    }
    bool known = transfer->endpoint == 0x81 + 2 * handle->interface ||
                 transfer->endpoint == 0x02 + 2 * handle->interface;
    if (handle->claim_fd < 0 || !known || context->pending_count == MAX_TRANSFERS) {
        return LIBUSB_ERROR_IO;
    }
    transfer->status = LIBUSB_TRANSFER_COMPLETED;
    transfer->actual_length = 0;
    context->pending[context->pending_count++] = transfer;
    plan_next_turn(context, usb_now());
    return 0;
}

int libusb_cancel_transfer(struct libusb_transfer *transfer)
{
    transfer->status = LIBUSB_TRANSFER_CANCELLED;
    set_timer(transfer->dev_handle->device->context, usb_now());
    return 0;
}

const struct libusb_pollfd **libusb_get_pollfds(libusb_context *context)
{
    struct list {
        const struct libusb_pollfd *pointers[3];
        struct libusb_pollfd fds[2];
    } *list = malloc(sizeof *list);
    *list = (struct list){{&list->fds[0], &list->fds[1], NULL},
                          {{context->line_fd, POLLIN}, {context->timer_fd, POLLIN}}};
    return list->pointers;
}

void libusb_free_pollfds(const struct libusb_pollfd **fds)
{
    free(fds);
}

/* Undoes the marks of PBDP_SHIM_MARKS. */
static void hear_line(libusb_context *context, time_ns now)
{
    bool marks = is_set("PBDP_SHIM_MARKS");
    uint8_t bytes[CHIP_PACKETS / 2];
    for (ssize_t count = sizeof bytes;
         count == sizeof bytes && chip_has_room(&context->chip, sizeof bytes);) {
        count = read(context->line_fd, bytes, sizeof bytes);
        for (ssize_t i = 0; i < count; i++) {
            bool in_mark = marks && context->mark_length < 2 &&
                           bytes[i] == (context->mark_length == 0 ? 0xFF : 0x00);
            if (!in_mark) {
                chip_hear(&context->chip, bytes[i], context->mark_length == 2, now);
            }
            context->mark_length = in_mark ? context->mark_length + 1 : 0;
        }
    }
}

/* A short packet ends the transfer, and so does a full buffer. */
static bool fill(libusb_context *context, struct libusb_transfer *transfer, time_ns now)
{
    int size = (int)context->chip.packet_size;
    for (int used = size; used == size && transfer->actual_length + size <= transfer->length;) {
        const struct chip_packet *packet = chip_fetch(&context->chip, now);
        if (packet == NULL) {
            return false;
        }
        memcpy(transfer->buffer + transfer->actual_length, packet->bytes, packet->length);
        used = (int)packet->length;
        transfer->actual_length += used;
    }
    if (has_fault("time-outs")) {
        transfer->status = LIBUSB_TRANSFER_TIMED_OUT;
    }
    return true;
}

static bool drain(const libusb_context *context, struct libusb_transfer *transfer)
{
    ssize_t count = has_fault("stall")
                        ? 0
                        : write(context->line_fd, transfer->buffer + transfer->actual_length,
                                (size_t)(transfer->length - transfer->actual_length));
    transfer->actual_length += count > 0 ? (int)count : 0;
    return transfer->actual_length == transfer->length;
}

/* `waiting` tells, for each direction, whether an earlier transfer is still unfinished. */
static bool advance(libusb_context *context, struct libusb_transfer *transfer, bool waiting[2],
                    time_ns now)
{
    if (transfer->status == LIBUSB_TRANSFER_CANCELLED) {
        return true;
    }
    if (context->unplugged || has_fault("noise")) {
        transfer->status = context->unplugged ? LIBUSB_TRANSFER_NO_DEVICE : LIBUSB_TRANSFER_ERROR;
        return true;
    }
    bool in = is_read(transfer);
    waiting[in] = waiting[in] || !(in ? fill(context, transfer, now)
                                      : now >= context->writes_due && drain(context, transfer));
    return !waiting[in];
}

/* It never sleeps, whatever the time-out: the caller has polled. */
int libusb_handle_events_timeout_completed(libusb_context *context, struct timeval *timeout,
                                           int *completed)
{
    (void)timeout, (void)completed;
    time_ns now = usb_now();
    hear_line(context, now);
    struct pollfd line = {.fd = context->line_fd};
    context->unplugged |= poll(&line, 1, 0) > 0;
    bool waiting[2] = {false, false};
    struct libusb_transfer *ended[MAX_TRANSFERS];
    int ended_count = 0;
    int kept = 0;
    for (int i = 0; i < context->pending_count; i++) {
        struct libusb_transfer *transfer = context->pending[i];
        if (advance(context, transfer, waiting, now)) {
            ended[ended_count++] = transfer;
        } else {
            context->pending[kept++] = transfer;
        }
    }
    context->pending_count = kept;
    context->writes_due = now >= context->writes_due ? TIME_NEVER : context->writes_due;
    plan_next_turn(context, now + 1);
    for (int i = 0; i < ended_count; i++) {
        ended[i]->callback(ended[i]);
    }
    return 0;
}

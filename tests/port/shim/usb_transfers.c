/* The stand-in libusb: bulk transfers between the host and the chip's serial line. */
#include <poll.h>
#include <unistd.h>

#include "tests/port/shim/usb.h"

enum {
    MODEM_STATUS = 0x01,
    TRANSMITTER_EMPTY = 0x60,
    PARITY_ERROR = 0x04
};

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
    return 0;
}

int libusb_cancel_transfer(struct libusb_transfer *transfer)
{
    transfer->status = LIBUSB_TRANSFER_CANCELLED;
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

/* Undoes the marks of PBDP_SHIM_MARKS. False when the line has no more. */
static bool next_byte(libusb_context *context, uint8_t *byte, uint8_t *status)
{
    while (read(context->line_fd, byte, 1) == 1) {
        bool in_mark = is_set("PBDP_SHIM_MARKS") && context->mark_length < 2 &&
                       *byte == (context->mark_length == 0 ? 0xFF : 0x00);
        *status |= context->mark_length == 2 ? PARITY_ERROR : 0;
        context->mark_length = in_mark ? context->mark_length + 1 : 0;
        if (!in_mark) {
            return true;
        }
    }
    return false;
}

/* A short packet ends the transfer. One with no data comes only when the timer runs out. */
static bool fill(libusb_context *context, struct libusb_transfer *transfer, bool *timer_due)
{
    int size = transfer->dev_handle->device->packet_size;
    for (int used = size; used == size && transfer->actual_length + size <= transfer->length;) {
        uint8_t *packet = transfer->buffer + transfer->actual_length;
        packet[0] = MODEM_STATUS;
        packet[1] = TRANSMITTER_EMPTY;
        for (used = 2; used < size && next_byte(context, &packet[used], &packet[1]); used++) {
        }
        if (used == 2 && transfer->actual_length == 0 && !*timer_due) {
            return false;
        }
        transfer->actual_length += used;
    }
    *timer_due = false;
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
                    bool *timer_due)
{
    if (transfer->status == LIBUSB_TRANSFER_CANCELLED) {
        return true;
    }
    if (context->unplugged || has_fault("noise")) {
        transfer->status = context->unplugged ? LIBUSB_TRANSFER_NO_DEVICE : LIBUSB_TRANSFER_ERROR;
        return true;
    }
    bool in = (transfer->endpoint & LIBUSB_ENDPOINT_IN) != 0;
    waiting[in] =
        waiting[in] || !(in ? fill(context, transfer, timer_due) : drain(context, transfer));
    return !waiting[in];
}

/* It never sleeps, whatever the time-out: the caller has polled. */
int libusb_handle_events_timeout_completed(libusb_context *context, struct timeval *timeout,
                                           int *completed)
{
    (void)timeout, (void)completed;
    uint64_t ticks = 0;
    bool timer_due = read(context->timer_fd, &ticks, sizeof ticks) > 0;
    struct pollfd line = {.fd = context->line_fd};
    context->unplugged |= poll(&line, 1, 0) > 0;
    bool waiting[2] = {false, false};
    struct libusb_transfer *ended[MAX_TRANSFERS];
    int ended_count = 0;
    int kept = 0;
    for (int i = 0; i < context->pending_count; i++) {
        struct libusb_transfer *transfer = context->pending[i];
        if (advance(context, transfer, waiting, &timer_due)) {
            ended[ended_count++] = transfer;
        } else {
            context->pending[kept++] = transfer;
        }
    }
    context->pending_count = kept;
    for (int i = 0; i < ended_count; i++) {
        ended[i]->callback(ended[i]);
    }
    return 0;
}

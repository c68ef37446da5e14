/* The bare loop on the only FTDI chip: bare_usb BAUD SLAVES SECONDS EVENT_CHAR(0 or 1) */
#include <ftdi.h>
#include <libusb.h>
#include <stdlib.h>
#include <sys/prctl.h>

#include "stack/port/clock.h"
#include "tests/benchmark/responder.h"

enum {
    PACKET = 512,
    STATUS_BYTES = 2
};

static int received;

static void LIBUSB_CALL note_read(struct libusb_transfer *transfer)
{
    received += transfer->actual_length - STATUS_BYTES;
    require(libusb_submit_transfer(transfer) == 0, "cannot read");
}

static void LIBUSB_CALL note_write(struct libusb_transfer *transfer)
{
    require(transfer->status == LIBUSB_TRANSFER_COMPLETED, "cannot write");
}

int main(int argc, char **argv)
{
    static uint8_t requests[FDL_MAX_ADDRESS][FDL_MAX_FRAME];
    static uint8_t packet[PACKET];
    require(argc == 5, "cycle_speed runs this program");
    uint32_t baud = (uint32_t)strtoul(argv[1], NULL, 10);
    int slaves = (int)strtol(argv[2], NULL, 10);
    struct ftdi_context *chip = ftdi_new();
    require(chip != NULL && ftdi_usb_open(chip, 0x0403, 0x6014) == 0 &&
                ftdi_set_baudrate(chip, (int)baud) == 0 && ftdi_set_latency_timer(chip, 1) == 0 &&
                ftdi_set_event_char(chip, 0x16, argv[4][0] == '1') == 0,
            "cannot open the chip");
    const struct libusb_pollfd **usb = libusb_get_pollfds(chip->usb_ctx);
    struct pollfd fds[] = {{usb[0]->fd, usb[0]->events, 0}, {usb[1]->fd, usb[1]->events, 0}};
    struct libusb_transfer *in = libusb_alloc_transfer(0);
    struct libusb_transfer *out = libusb_alloc_transfer(0);
    libusb_fill_bulk_transfer(in, chip->usb_dev, (uint8_t)chip->out_ep, packet, PACKET, note_read,
                              NULL, 0);
    libusb_submit_transfer(in);
    responder_requests(requests, slaves);
    prctl(PR_SET_TIMERSLACK, 1UL);
    time_ns idle = fdl_bits_time(baud, fdl_idle_bits(&fdl_rates[fdl_rate_index(baud)]));
    time_ns now = clock_now();
    for (time_ns end = now + strtol(argv[3], NULL, 10) * TIME_SECOND, i = 0; now < end; i++) {
        libusb_fill_bulk_transfer(out, chip->usb_dev, (uint8_t)chip->in_ep, requests[i % slaves],
                                  EXCHANGE_FRAME, note_write, NULL, 0);
        libusb_submit_transfer(out);
        for (received = 0; received < EXCHANGE_FRAME;) {
            poll(fds, 2, -1);
            libusb_handle_events_timeout_completed(chip->usb_ctx, &(struct timeval){0}, NULL);
        }
        for (now = clock_now() + idle; clock_now() < now;) {
        }
    }
    return 0;
}

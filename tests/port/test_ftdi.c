/* The real libftdi1 on the shim's libusb. */
#include <dlfcn.h>
#include <fcntl.h>

#include "base/bytes.h"
#include "stack/port/ftdi_chips.h"
#include "tests/port/ports.h"
#include "tests/port/shim.h"
#include "tests/port/usb_chips.h"

static struct served line;

static int plug_in(void **state)
{
    shim_reset(state);
    setenv("PBDP_SHIM_CHIP", "none", 1);
    line = serve("line");
    usb_reset();
    usb_plug(1, FT232R, "A50285BI", line.link);
    return 0;
}

static int close_line(void **state)
{
    (void)state;
    if (line.port != NULL) {
        close_port(line.port);
    }
    return 0;
}

static const char *refusal(const char *name, uint32_t baud)
{
    static struct error error;
    error = must_refuse((struct port_options){name, baud, false});
    return error.text;
}

static void expect_driver_given_back(void)
{
    const char *log = usb_take_log(1);
    assert_contains(log, "detach 0\n");
    assert_lacks(log, "pending");
    assert_string_equal(log + strlen(log) - strlen("attach 0\n"), "attach 0\n");
}

/* The whole log, so no request for the EEPROM (90 to 92) can hide in it. */
static void the_chip_is_set_to_8e1_and_1_ms_and_given_back(void **state)
{
    (void)state;
    struct port *port = must_open("ftdi:A50285BI", 187500);
    assert_true(port->paced);
    close_port(port);
    assert_string_equal(usb_take_log(1),
                        "detach 0\n"
                        "request 00 0000 0001\n" /* reset */
                        "request 03 4138 0000\n" /* libftdi's 9600 */
                        "request 0b 0000 0001\n" /* no bit-bang mode */
                        "request 03 0010 0000\n" /* 3 MHz / 16 */
                        "request 04 0208 0001\n" /* 8 bits, even parity, 1 stop bit */
                        "request 02 0000 0001\n" /* no flow control */
                        "request 01 0303 0001\n" /* DTR and RTS */
                        "request 09 0001 0001\n" /* latency */
                        "request 00 0001 0001\n" /* both buffers emptied */
                        "request 00 0002 0001\n"
                        "request 06 0116 0001\n" /* 16 is the event character */
                        "request 06 0000 0001\n" /* and none on closing */
                        "attach 0\n");
}

static void rates_become_the_chips_divisors(void **state)
{
    (void)state;
    static const struct {
        const char *release;
        uint32_t baud;
        const char *request;
    } cases[] = {
        {FT232R, 19200, "03 809c 0000"},   {FT232R, 45450, "03 0042 0000"},
        {FT232R, 1500000, "03 0002 0000"}, {FT_X, 3000000, "03 0000 0000"},
        {FT_X, 500000, "03 0006 0000"},    {FT232H, 93750, "03 0080 0201"},
        {FT232H, 6000000, "03 0002 0201"}, {FT232H, 12000000, "03 0000 0201"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        usb_plug(1, cases[i].release, "A", line.link);
        close_port(must_open("ftdi:A", cases[i].baud));
        assert_contains(usb_take_log(1), cases[i].request);
    }
}

static void what_the_chip_cannot_do_is_refused_untouched(void **state)
{
    (void)state;
    assert_contains(refusal("ftdi:", 6000000), "the FT232R cannot make 6000000 bit/s");
    assert_contains(must_refuse((struct port_options){"ftdi:", 19200, true}).text,
                    "leave rs485 off");
    assert_string_equal(usb_take_log(1), "");

    struct ftdi_chip chip;
    struct error error;
    assert_int_equal(ftdi_chips_list(&chip, 1), 1);
    assert_false(ftdi_chip_check_rate(&chip, 1950000, &error));
    assert_contains(error.text, "would make 2000000 bit/s instead of 1950000");
    assert_false(ftdi_chip_check_rate(&chip, 501600, &error));
    assert_true(ftdi_chip_check_rate(&chip, 501400, &error));
}

static void bytes_pass_in_small_and_large_packets_with_no_new_transfers(void **state)
{
    (void)state;
    static const char *const releases[] = {FT232R, FT232H};
    const unsigned *transfers_made = dlsym(RTLD_DEFAULT, "shim_transfers_made");
    for (size_t i = 0; i < COUNT_OF(releases); i++) {
        usb_plug(1, releases[i], "A", line.link);
        struct port *port = must_open("ftdi:", 1500000);
        unsigned made = *transfers_made;
        for (int round = 0; round < 10; round++) {
            send_hex(line.port, "E5");
            send_hex(port, "10 05 02 49 50 16");
            expect_hex(port, "E5");
            expect_silence(port);
            expect_hex(line.port, "10 05 02 49 50 16");
        }
        expect_transparent(port, line.port);
        expect_wakeable(port);
        assert_int_equal(*transfers_made, made);
        close_port(port);
    }
}

static void a_long_burst_survives_usb_time_outs(void **state)
{
    (void)state;
    setenv("PBDP_SHIM_USB_FAULT", "time-outs", 1);
    struct port *port = must_open("ftdi:", 1500000);
    struct error error;
    uint8_t burst[3000];
    for (size_t i = 0; i < sizeof burst; i++) {
        burst[i] = (uint8_t)(i % 251);
    }
    assert_true(line.port->functions->send(line.port, burst, sizeof burst, &error));
    for (size_t got = 0; got < sizeof burst;) {
        struct port_input input = receive_bytes(port, 1);
        assert_in_range(got + input.length, 0, sizeof burst);
        assert_memory_equal(input.bytes, burst + got, input.length);
        got += input.length;
    }
    close_port(port);
}

static void a_parity_error_marks_its_packet(void **state)
{
    (void)state;
    setenv("PBDP_SHIM_MARKS", "1", 1);
    struct port *port = must_open("ftdi:", 19200);
    send_hex(line.port, "FF 00 E5");
    struct port_input input = receive_bytes(port, 1);
    assert_bytes(input.bytes, input.length, "E5");
    assert_true(input.damaged[0]);
    send_hex(line.port, "E5");
    expect_hex(port, "E5");
    close_port(port);
}

static void the_last_telegram_leaves_before_closing(void **state)
{
    (void)state;
    struct port *port = must_open("ftdi:", 19200);
    send_hex(port, "DC 02 02");
    close_port(port);
    expect_hex(line.port, "DC 02 02");
}

static void chips_are_listed_and_chosen(void **state)
{
    (void)state;
    usb_bind_tty(1, line.link);
    usb_plug(2, FT2232H, "FT4\033[2J", line.link);
    usb_plug(3, FT232R, "OTHER", line.link);
    usb_set(3, "idVendor", "1a86");
    usb_plug(4, "3300", "UNKNOWN", line.link);
    struct ftdi_chip chips[4];
    assert_int_equal(ftdi_chips_list(chips, 4), 2);
    assert_string_equal(chips[0].adapter.path, "ftdi:A50285BI");
    assert_string_equal(chips[0].ttys[0], "/dev/ttyUSBshim1");
    assert_int_equal(chips[1].channel_count, 2);
    assert_lacks(chips[1].adapter.path, "\033");

    usb_set(2, "serial", "FT4\n");
    assert_string_equal(refusal("ftdi:", 19200),
                        "ftdi:: 2 FTDI chips are attached; name one. Attached: ftdi:A50285BI "
                        "(FT232R, /dev/ttyUSBshim1), ftdi:FT4 (FT2232H)");
    assert_contains(refusal("ftdi:A5", 19200), "no FTDI chip has this serial number. Attached: ");
    assert_contains(refusal("ftdi:FT4:C", 19200), "has no channel C; its last is B");
    struct port *port = must_open("FTDI: ft4:b", 19200);
    expect_transparent(port, line.port);
    close_port(port);
    assert_contains(usb_take_log(2), "attach 1\n");

    usb_set(2, "serial", "A50285BI");
    assert_contains(refusal("ftdi:A50285BI", 19200), "2 chips share this serial number");
    assert_string_equal(usb_take_log(1), "");
}

static void missing_and_forbidden_chips_name_the_remedy(void **state)
{
    (void)state;
    setenv("PBDP_SHIM_USB_FAULT", "forbidden", 1);
    assert_contains(refusal("ftdi:", 19200), "permission denied for /dev/bus/usb/201/001");
    assert_contains(refusal("ftdi:", 19200), "ATTR{idProduct}==\"6001\", GROUP=\"dialout\"");
    setenv("PBDP_SHIM_USB_FAULT", "no-usb", 1);
    assert_contains(refusal("ftdi:", 19200), "libusb cannot start");
    usb_unplug(1);
    assert_contains(refusal("ftdi:", 19200), "no FTDI chip of a known type is attached");
    assert_contains(refusal("ftdi:", 19200), "plug one in");
}

static bool open_as_pbdp(const char *name)
{
    struct error error;
    return port_open(&(struct port_options){name, 19200, false}, &error) != NULL;
}

static bool open_without_lock(const char *path)
{
    return open(path, O_RDWR | O_NOCTTY) >= 0;
}

static void a_chip_in_use_is_left_to_its_user(void **state)
{
    (void)state;
    struct served tty = serve("tty");
    usb_bind_tty(1, tty.link);
    pid_t user = start_child("other-pbdp", open_as_pbdp, tty.link);
    assert_contains(refusal("ftdi:", 19200), "/dev/ttyUSBshim1: in use by other-pbdp");
    kill_child(user);
    user = start_child("terminal", open_without_lock, tty.link);
    assert_contains(refusal("ftdi:", 19200), "/dev/ttyUSBshim1: in use by terminal");
    kill_child(user);
    assert_string_equal(usb_take_log(1), "");

    user = start_child("other-pbdp", open_as_pbdp, "ftdi:");
    assert_contains(usb_take_log(1), "detach 0\n");
    assert_contains(refusal("ftdi:", 19200), "in use by another program");
    assert_string_equal(usb_take_log(1), "");
    kill_child(user);
    close_port(tty.port);
}

static void the_driver_comes_back_whichever_step_fails(void **state)
{
    (void)state;
    for (int request = 1; request <= 11; request++) {
        char fault[32];
        snprintf(fault, sizeof fault, "request %d", request);
        setenv("PBDP_SHIM_USB_FAULT", fault, 1);
        assert_contains(refusal("ftdi:", 19200), "cannot set the chip up");
        expect_driver_given_back();
    }
    setenv("PBDP_SHIM_USB_FAULT", "release", 1);
    close_port(must_open("ftdi:", 19200));
    expect_driver_given_back();
}

static void a_stalled_or_disturbed_chip_is_a_failed_port(void **state)
{
    (void)state;
    setenv("PBDP_SHIM_USB_FAULT", "stall", 1);
    struct port *port = must_open("ftdi:", 19200);
    assert_contains(send_until_failure(port).text, "the adapter has stalled");
    close_port(port);
    expect_driver_given_back();

    setenv("PBDP_SHIM_USB_FAULT", "noise", 1);
    port = must_open("ftdi:", 19200);
    assert_contains(receive_until_failure(port).text, "a USB transfer failed");
    close_port(port);
    expect_driver_given_back();
}

static void no_telegrams_pile_up_before_a_stalled_chip(void **state)
{
    (void)state;
    struct port *port = must_open("ftdi:", 500000);
    setenv("PBDP_SHIM_USB_FAULT", "stall", 1);
    send_unanswered(port, OUTPUTS_FRAME, 4);
    unsetenv("PBDP_SHIM_USB_FAULT");
    assert_in_range(count_before_token(port, line.port, OUTPUTS_FRAME), 1, 2);
    close_port(port);
}

static void unplugging_fails_both_directions(void **state)
{
    (void)state;
    struct port *port = must_open("ftdi:A50285BI", 19200);
    close_port(line.port);
    line.port = NULL;
    assert_string_equal(receive_until_failure(port).text,
                        "ftdi:A50285BI: the adapter was unplugged");
    assert_string_equal(send_until_failure(port).text, "ftdi:A50285BI: the adapter was unplugged");
    close_port(port);
    assert_lacks(usb_take_log(1), "pending");
}

#define chip_test(name) cmocka_unit_test_setup_teardown(name, plug_in, close_line)

int main(int argc, char **argv)
{
    (void)argc;
    shim_enter(argv);
    const struct CMUnitTest tests[] = {
        chip_test(the_chip_is_set_to_8e1_and_1_ms_and_given_back),
        chip_test(rates_become_the_chips_divisors),
        chip_test(what_the_chip_cannot_do_is_refused_untouched),
        chip_test(bytes_pass_in_small_and_large_packets_with_no_new_transfers),
        chip_test(a_long_burst_survives_usb_time_outs),
        chip_test(a_parity_error_marks_its_packet),
        chip_test(the_last_telegram_leaves_before_closing),
        chip_test(chips_are_listed_and_chosen),
        chip_test(missing_and_forbidden_chips_name_the_remedy),
        chip_test(a_chip_in_use_is_left_to_its_user),
        chip_test(the_driver_comes_back_whichever_step_fails),
        chip_test(a_stalled_or_disturbed_chip_is_a_failed_port),
        chip_test(no_telegrams_pile_up_before_a_stalled_chip),
        chip_test(unplugging_fails_both_directions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

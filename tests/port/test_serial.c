/* The real libserialport on a pseudo-terminal that the shim dresses as an adapter. */
#include <asm/termbits.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <linux/serial.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "fdl/timing.h"
#include "tests/port/ports.h"
#include "tests/port/shim.h"
#include "tests/support/program.h"

static struct served server;
static int spy_fd; /* opened before the port turns exclusive, to look at its settings */

static int plug_in(void **state)
{
    shim_reset(state);
    server = serve("adapter");
    spy_fd = open(server.link, O_RDWR | O_NOCTTY | O_CLOEXEC);
    return spy_fd < 0;
}

static int unplug(void **state)
{
    (void)state;
    close(spy_fd);
    close_port(server.port);
    return 0;
}

static struct error refusal(uint32_t baud)
{
    return must_refuse((struct port_options){server.link, baud, false});
}

static void leave_wrong_settings(void)
{
    struct termios2 settings;
    assert_int_equal(ioctl(spy_fd, TCGETS2, &settings), 0);
    settings.c_iflag = IXON | IXOFF | IXANY | IGNPAR | IGNBRK | ISTRIP | ICRNL;
    settings.c_oflag = OPOST | ONLCR;
    settings.c_lflag = ICANON | ECHO | ISIG;
    settings.c_cflag |= CRTSCTS | CSTOPB | PARODD | CMSPAR;
    assert_int_equal(ioctl(spy_fd, TCSETS2, &settings), 0);
}

static void every_rate_is_raw_8e1_with_marks(void **state)
{
    (void)state;
    const unsigned *library_opens = dlsym(RTLD_DEFAULT, "shim_library_opens");
    setenv("PBDP_SHIM_CHIP", "ft232h", 1);
    for (size_t i = 0; i < FDL_RATE_COUNT; i++) {
        unsigned opens_before = *library_opens;
        leave_wrong_settings();
        struct port *port = must_open(server.link, fdl_rates[i].baud);
        assert_true(*library_opens > opens_before);
        assert_true(port->paced);
        assert_string_equal(port->warning, "");

        struct termios2 settings;
        assert_int_equal(ioctl(spy_fd, TCGETS2, &settings), 0);
        assert_int_equal(settings.c_ospeed, fdl_rates[i].baud);
        assert_int_equal(settings.c_ispeed, fdl_rates[i].baud);
        assert_int_equal(settings.c_iflag, INPCK | PARMRK);
        assert_int_equal(settings.c_cflag & (CSIZE | PARENB | PARODD | CMSPAR | CSTOPB | CRTSCTS),
                         CS8 | PARENB);
        expect_transparent(port, server.port);
        close_port(port);
    }
}

static void marks_are_decoded_across_reads(void **state)
{
    (void)state;
    setenv("PBDP_SHIM_MARKS", "1", 1);
    struct port *port = must_open(server.link, 19200);
    send_hex(server.port, "10 FF");
    expect_hex(port, "10");
    send_hex(server.port, "FF FF 00");
    expect_hex(port, "FF");
    send_hex(server.port, "41 16");
    struct port_input input = receive_bytes(port, 2);
    assert_bytes(input.bytes, input.length, "41 16");
    assert_true(input.damaged[0]);
    assert_false(input.damaged[1]);
    close_port(port);
}

static void stale_input_is_discarded(void **state)
{
    (void)state;
    send_hex(server.port, "E5 E5");
    struct port *port = must_open(server.link, 19200);
    expect_silence(port);
    close_port(port);
}

static void check_held(bool held)
{
    int exclusive = -1;
    assert_int_equal(ioctl(spy_fd, TIOCGEXCL, &exclusive), 0);
    assert_int_equal(exclusive, held);
    assert_int_equal(flock(spy_fd, LOCK_EX | LOCK_NB), held ? -1 : 0);
    flock(spy_fd, LOCK_UN);
}

static void the_port_is_locked_and_exclusive_until_closed(void **state)
{
    (void)state;
    struct port *port = must_open(server.link, 19200);
    assert_contains(refusal(9600).text, "already open in this program");
    check_held(true);
    expect_transparent(port, server.port);
    close_port(port);
    check_held(false);
}

static void a_library_that_locks_by_itself_works_too(void **state)
{
    setenv("PBDP_SHIM_LIBRARY_LOCKS", "1", 1);
    the_port_is_locked_and_exclusive_until_closed(state);
}

static void a_rate_is_refused_past_three_per_mille(void **state)
{
    (void)state;
    setenv("PBDP_SHIM_BAUD", "501500", 1);
    close_port(must_open(server.link, 500000));
    setenv("PBDP_SHIM_BAUD", "498500", 1);
    close_port(must_open(server.link, 500000));
    setenv("PBDP_SHIM_BAUD", "501501", 1);
    assert_contains(refusal(500000).text, "the driver set 501501 bit/s instead of 500000");
    setenv("PBDP_SHIM_BAUD", "498499", 1);
    assert_contains(refusal(500000).text, "the driver set 498499 bit/s instead of 500000");
    check_held(false);
}

static void a_driver_without_parity_is_refused(void **state)
{
    (void)state;
    setenv("PBDP_SHIM_NO_PARITY", "1", 1);
    /* From the second try on, parity is the only setting left to change. */
    for (int tries = 0; tries < 3; tries++) {
        assert_contains(refusal(19200).text, "the driver has no even parity");
    }
    setenv("PBDP_SHIM_CHIP", "mini-uart", 1);
    assert_contains(refusal(19200).text, "mini UART has no parity bit");
}

static void rates_that_a_chip_cannot_make_are_refused(void **state)
{
    static const struct {
        const char *chip;
        uint32_t baud;
        const char *cause;
    } cases[] = {
        {"ft232r", 6000000, "the FT232R cannot make 6000000 bit/s, as it ends at 3000000"},
        {"ch340", 12000000, "the CH340/CH341 cannot make 12000000 bit/s"},
        {"cp2102", 45450, "the CP2102 cannot make 45450 bit/s"},
        {"cp2102", 93750, "the CP2102 cannot make 93750 bit/s"},
        {"cp2102", 187500, "the CP2102 cannot make 187500 bit/s"},
        {"16550", 93750, "the PC UART cannot make 93750 bit/s"},
        {"mini-uart", 19200, "no parity bit, which PROFIBUS needs; use the PL011"},
    };
    (void)state;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        setenv("PBDP_SHIM_CHIP", cases[i].chip, 1);
        assert_contains(refusal(cases[i].baud).text, cases[i].cause);
    }
}

static void a_uart_makes_what_its_clock_and_divisor_give(void **state)
{
    static const struct {
        const char *chip;
        const char *clock;
        uint32_t baud;
        uint32_t real;
        const char *cause; /* NULL if that is close enough */
    } cases[] = {
        {"8250", "14745600", 187500, 0, "clock of 14745600 Hz gives 184320"},
        {"8250", "14745600", 500000, 0, "gives 460800"},
        {"8250", "14745600", 1500000, 0, "choose 9600 or 19200"},
        {"8250", "14745600", 19200, 19200, NULL},
        {"8250", "48000000", 19200, 19231, NULL},
        {"16550", "24000000", 187500, 187500, NULL},
        {"16550", "24000000", 3000000, 0, "gives 1500000"},
        {"sc16is752", "14745600", 187500, 0, "gives 230400"},
        {"sc16is752", "14745600", 500000, 0, "gives 921600"},
        {"sc16is752", "24000000", 500000, 500000, NULL},
        /* The quotient is 4.999, which one driver rounds and the other cuts. */
        {"8250", "14997600", 187500, 187470, NULL},
        {"sc16is752", "14997600", 187500, 0, "gives 234338"},
        {"designware", "24000000", 19200, 19231, NULL},
        {"designware", "14745600", 187500, 0, NULL},
        {"acm", "", 187500, 0, NULL},
    };
    (void)state;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct error error;
        struct port_facts facts;
        setenv("PBDP_SHIM_CHIP", cases[i].chip, 1);
        setenv("PBDP_SHIM_CLOCK", cases[i].clock, 1);
        struct port *port = port_open_with_facts(
            &(struct port_options){server.link, cases[i].baud, false}, &facts, &error);
        if (port != NULL) {
            close_port(port);
            assert_null(cases[i].cause);
            assert_int_equal(facts.baud, cases[i].real);
        } else {
            assert_contains(error.text, cases[i].cause != NULL ? cases[i].cause : "no refusal");
            assert_int_equal(facts.obstacle, PORT_WRONG_RATE);
        }
    }
}

static void check_warning(const char *chip, uint32_t baud, const char *warning)
{
    setenv("PBDP_SHIM_CHIP", chip, 1);
    struct port *port = must_open(server.link, baud);
    assert_contains(port->warning, warning);
    assert_int_equal(port->warning[0] == '\0', warning[0] == '\0');
    close_port(port);
}

static void lesser_limits_are_warnings(void **state)
{
    (void)state;
    check_warning("ch340", 3000000, "never reports parity errors");
    check_warning("cp2102", 19200, "not every CP210x reports parity errors");
    check_warning("cp2102n", 187500, "not every CP210x reports parity errors");
    check_warning("ft232r", 3000000, "");
    check_warning("16550", 19200, "");
    check_warning("acm", 19200, "cdc_acm driver marks no byte that has a parity error");
    check_warning("designware", 19200, "");
    check_warning("designware", 187500, "makes 184320 bit/s instead of 187500 unless");
    setenv("PBDP_SHIM_NO_LOW_LATENCY", "1", 1);
    check_warning("ft232r", 19200, "each reply may wait 16 ms");
    check_warning("pl011", 19200, "");
}

static void low_latency_mode_is_set(void **state)
{
    (void)state;
    struct serial_struct serial = {.flags = ASYNC_SKIP_TEST};
    assert_int_equal(ioctl(spy_fd, TIOCSSERIAL, &serial), 0);
    close_port(must_open(server.link, 19200));
    assert_int_equal(ioctl(spy_fd, TIOCGSERIAL, &serial), 0);
    assert_int_equal(serial.flags, ASYNC_SKIP_TEST | ASYNC_LOW_LATENCY);
}

static void an_ftdi_chip_has_the_event_character_while_it_is_open(void **state)
{
    (void)state;
    const char *written = scratch_file("event_char", "");
    setenv("PBDP_SHIM_EVENT_CHAR", written, 1);
    struct port *port = must_open(server.link, 19200);
    assert_string_equal(file_text(written), "278\n");
    close_port(port);
    close_port(must_open(server.link, 19200));
    setenv("PBDP_SHIM_CHIP", "ch340", 1);
    close_port(must_open(server.link, 19200));
    assert_string_equal(file_text(written), "278\n0\n278\n0\n");
}

static unsigned rs485_flags_after_open(unsigned before, bool asked)
{
    struct error error;
    struct serial_rs485 mode = {.flags = before};
    assert_int_equal(ioctl(spy_fd, TIOCSRS485, &mode), 0);
    struct port *port = port_open(&(struct port_options){server.link, 19200, asked}, &error);
    assert_non_null(port);
    assert_int_equal(ioctl(spy_fd, TIOCGRS485, &mode), 0);
    close_port(port);
    return mode.flags;
}

static void rs485_mode_is_set_where_asked(void **state)
{
    (void)state;
    assert_contains(must_refuse((struct port_options){server.link, 19200, true}).text,
                    "the driver has no RS-485 mode; leave rs485 off");
    setenv("PBDP_SHIM_CHIP", "pl011", 1);
    setenv("PBDP_SHIM_RS485", "1", 1);
    assert_int_equal(rs485_flags_after_open(0, false), 0);
    assert_int_equal(rs485_flags_after_open(0, true), SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND);
    assert_int_equal(rs485_flags_after_open(SER_RS485_RTS_AFTER_SEND, true),
                     SER_RS485_ENABLED | SER_RS485_RTS_AFTER_SEND);
}

/* RTS is up from open() on, and holds the transmitter on the bus until then. */
static void rs485_mode_is_set_before_the_look_for_other_users(void **state)
{
    (void)state;
    const unsigned *looks_since = dlsym(RTLD_DEFAULT, "shim_proc_looks");
    setenv("PBDP_SHIM_RS485", "1", 1);
    rs485_flags_after_open(0, true);
    assert_int_equal(*looks_since, 1);

    struct serial_rs485 mode = {0};
    assert_int_equal(ioctl(spy_fd, TIOCSRS485, &mode), 0);
    pid_t other_user = start_child("terminal", NULL, NULL); /* it inherits the spy */
    struct error error = must_refuse((struct port_options){server.link, 19200, true});
    kill_child(other_user);
    assert_contains(error.text, "in use by terminal");
    assert_int_equal(ioctl(spy_fd, TIOCGRS485, &mode), 0);
    assert_int_equal(mode.flags, 0);
}

static void an_unplugged_adapter_is_found_again_through_its_link(void **state)
{
    (void)state;
    struct port *port = must_open(server.link, 19200);
    close_port(server.port);
    struct error error;
    struct port_input input;
    assert_false(port->functions->receive(port, TIME_NEVER, -1, &input, &error));
    assert_contains(error.text, "adapter: the adapter was unplugged");
    close_port(port);
    assert_contains(refusal(19200).text, "no such port");

    /* The spy keeps the old number taken, so the adapter returns under another. */
    server = serve("adapter");
    port = must_open(server.link, 19200);
    expect_transparent(port, server.port);
    close_port(port);
}

static void no_telegrams_pile_up_in_a_stalled_driver(void **state)
{
    (void)state;
    struct port *port = must_open(server.link, 500000);
    setenv("PBDP_SHIM_QUEUED", "1280", 1); /* cdc_acm counts whole buffers */
    send_unanswered(port, OUTPUTS_FRAME, 6);
    unsetenv("PBDP_SHIM_QUEUED");
    assert_in_range(count_before_token(port, server.port, OUTPUTS_FRAME), 1, 2);
    close_port(port);
}

#define adapter_test(test) cmocka_unit_test_setup_teardown(test, plug_in, unplug)

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        adapter_test(every_rate_is_raw_8e1_with_marks),
        adapter_test(marks_are_decoded_across_reads),
        adapter_test(stale_input_is_discarded),
        adapter_test(the_port_is_locked_and_exclusive_until_closed),
        adapter_test(a_library_that_locks_by_itself_works_too),
        adapter_test(a_rate_is_refused_past_three_per_mille),
        adapter_test(a_driver_without_parity_is_refused),
        adapter_test(rates_that_a_chip_cannot_make_are_refused),
        adapter_test(a_uart_makes_what_its_clock_and_divisor_give),
        adapter_test(lesser_limits_are_warnings),
        adapter_test(low_latency_mode_is_set),
        adapter_test(an_ftdi_chip_has_the_event_character_while_it_is_open),
        adapter_test(rs485_mode_is_set_where_asked),
        adapter_test(rs485_mode_is_set_before_the_look_for_other_users),
        adapter_test(an_unplugged_adapter_is_found_again_through_its_link),
        adapter_test(no_telegrams_pile_up_in_a_stalled_driver),
    };
    (void)argc;
    shim_enter(argv);
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* The SLCAN port on a pseudo-terminal, which the shim also passes off as an adapter. */
#include <pthread.h>
#include <unistd.h>

#include "stack/port/clock.h"
#include "tests/port/can_items.h"
#include "tests/port/shim.h"

static struct served adapter;
static char name[512];

static int plug_in(void **state)
{
    shim_reset(state);
    setenv("PBDP_SHIM_CHIP", "none", 1);
    adapter = serve("can");
    snprintf(name, sizeof name, "slcan:%s", adapter.link);
    return 0;
}

static int unplug(void **state)
{
    (void)state;
    if (adapter.port != NULL) {
        close_port(adapter.port);
        adapter.port = NULL;
    }
    return 0;
}

static bool say(const char *text)
{
    return write(pty_server_fd(adapter.port), text, strlen(text)) == (ssize_t)strlen(text);
}

static void expect_text(const char *text)
{
    struct port_input input = receive_bytes(adapter.port, strlen(text));
    assert_int_equal(input.length, strlen(text));
    assert_memory_equal(input.bytes, text, input.length);
}

static void frames_pass_both_ways(void **state)
{
    (void)state;
    assert_true(say("t1811EE\rt18"));
    struct port *port = must_open_can(name, 0);
    assert_false(port->paced);
    expect_text("V\rC\rS8\rO\rF\r");
    assert_true(say("t1812AABB\rR000007011\r"));
    assert_string_equal(receive_until(port, "#R").text, "181#aabb 00000701#R1 ");
    expect_wakeable(port);
    assert_contains(must_refuse_can(name, 0).text, "already open in this program");
    send_frame(port, canopen_nmt(NMT_START, 110));
    close_port(port);
    expect_text("t0002016E\rC\r");
}

static void a_burst_comes_whole_and_in_order(void **state)
{
    struct items_text expected = {""};
    struct port *port = must_open_can(name, 0);
    (void)state;
    for (size_t id = 0; id < 600; id++) {
        char line[16];
        snprintf(line, sizeof line, "t%03zX0\r", id);
        snprintf(expected.text + 5 * id, 16, "%03zx# ", id);
        assert_true(say(line));
    }
    assert_string_equal(receive_until(port, "257#").text, expected.text);
    close_port(port);
}

static void a_full_line_never_blocks(void **state)
{
    struct port *port = must_open_can(name, 0);
    (void)state;
    /* The kernel makes room in a pseudo-terminal later on, so it is kept full. */
    struct items_text items = {""};
    for (time_ns end = clock_now() + 20 * TIME_SECOND;
         strstr(items.text, "stopped taking") == NULL && clock_now() < end;) {
        struct port_input input;
        for (int i = 0; i < 100; i++) {
            send_ids(port, 0x200, 64);
        }
        assert_true(port->functions->receive(port, clock_now() + 10 * TIME_MS, -1, &input,
                                             &(struct error){""}));
        append_items(&items, &input);
    }
    assert_contains(items.text, "queue-full(The adapter has stopped taking frames");
    close_port(port);
}

static void a_stuck_adapter_is_given_up(void **state)
{
    (void)state;
    setenv("PBDP_SHIM_CHIP", "acm", 1);
    struct port *port = must_open_can(name, 1000000);
    setenv("PBDP_SHIM_QUEUED", "100", 1);
    send_ids(port, 0x200, 1);
    assert_contains(receive_until_failure(port).text, "the adapter has stalled; plug it in again");
    close_port(port);
}

static void unplugging_ends_the_port(void **state)
{
    setenv("PBDP_SHIM_CHIP", "acm", 1);
    struct port *port = must_open_can(name, 1000000);
    unplug(state);
    assert_contains(receive_until_failure(port).text, "unplugged, or has failed; plug it in again");
    close_port(port);
}

/* Until the end of its file: accepts every command but `O` and `F`. */
static void *refuse_opening(void *context)
{
    struct pollfd fds[] = {{.fd = pty_server_fd(adapter.port), .events = POLLIN},
                           {.fd = *(int *)context, .events = POLLIN}};
    for (char last = 0, byte = 0; poll(fds, 2, -1) > 0 && fds[1].revents == 0; last = byte) {
        if (read(fds[0].fd, &byte, 1) == 1 && byte == '\r') {
            say(last == 'O' ? "\a" : last == 'F' ? "F00\r" : "\r");
        }
    }
    return NULL;
}

static void a_refusal_to_open_is_reported(void **state)
{
    int stop[2];
    pthread_t thread;
    struct error error;
    (void)state;
    assert_int_equal(pipe(stop), 0);
    assert_int_equal(pthread_create(&thread, NULL, refuse_opening, &stop[0]), 0);
    /* On a busy machine the answers may come only after opening. */
    struct port *port = can_port_open(name, 250000, &error);
    if (port != NULL) {
        error = receive_until_failure(port);
        close_port(port);
    }
    close(stop[1]);
    pthread_join(thread, NULL);
    close(stop[0]);
    assert_contains(error.text, "refuses to open its CAN channel");
}

static void expect_warning(const char *chip, const char *suffix, uint32_t baud, const char *part)
{
    char full[600];
    setenv("PBDP_SHIM_CHIP", chip, 1);
    snprintf(full, sizeof full, "%s%s", name, suffix);
    struct port *port = must_open_can(full, baud);
    assert_true(port->paced);
    assert_contains(port->warning, part);
    assert_int_equal(port->warning[0] == '\0', part[0] == '\0');
    close_port(port);
}

static void an_adapters_limits_get_a_warning(void **state)
{
    (void)state;
    expect_warning("ft232r", "", 125000, "carries 523 frames a second at 115200 bit/s");
    expect_warning("ft232r", "", 50000, "");
    expect_warning("acm", "", 1000000, "");
    expect_warning("acm", "", 800000, "sets 750k");
    expect_warning("ft232r", "@2M", 1000000, "");
    assert_int_equal(pty_server_baud(adapter.port), 2000000);
}

static void a_real_tty_needs_a_rate(void **state)
{
    (void)state;
    setenv("PBDP_SHIM_CHIP", "acm", 1);
    assert_contains(must_refuse_can(name, 0).text, "bit rate is not stated");
    assert_contains(must_refuse_can(name, 187500).text, "not a CANopen rate");
    expect_silence(adapter.port);
}

static void wrong_names_are_explained(void **state)
{
    (void)state;
    assert_contains(must_refuse_can(adapter.link, 250000).text, "write slcan:PATH");
    assert_contains(must_refuse_can("slcan:", 0).text, "names no tty");
    assert_contains(must_refuse_can("SLCAN:/no/such", 0).text, "no such port");
    assert_contains(must_refuse_can("slcan:/no/such@fast", 0).text, "\"fast\" is no speed");
    assert_contains(must_refuse((struct port_options){.name = name, .baud = 500000}).text,
                    "`protocol = canopen` in [bus]");
    assert_contains(must_refuse((struct port_options){.name = "can:can0", .baud = 1000000}).text,
                    "is a CANopen port");
    expect_silence(adapter.port);
}

int main(int argc, char **argv)
{
    (void)argc;
    shim_enter(argv);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(frames_pass_both_ways, plug_in, unplug),
        cmocka_unit_test_setup_teardown(a_burst_comes_whole_and_in_order, plug_in, unplug),
        cmocka_unit_test_setup_teardown(a_full_line_never_blocks, plug_in, unplug),
        cmocka_unit_test_setup_teardown(a_stuck_adapter_is_given_up, plug_in, unplug),
        cmocka_unit_test_setup_teardown(unplugging_ends_the_port, plug_in, unplug),
        cmocka_unit_test_setup_teardown(a_refusal_to_open_is_reported, plug_in, unplug),
        cmocka_unit_test_setup_teardown(an_adapters_limits_get_a_warning, plug_in, unplug),
        cmocka_unit_test_setup_teardown(a_real_tty_needs_a_rate, plug_in, unplug),
        cmocka_unit_test_setup_teardown(wrong_names_are_explained, plug_in, unplug),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

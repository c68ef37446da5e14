/* The SocketCAN port, on a stand-in for the kernel and libsocketcan. */
#include <errno.h>
#include <libsocketcan.h>
#include <unistd.h>

#include "stack/port/clock.h"
#include "tests/port/can_items.h"
#include "tests/port/can_kernel.h"

static int boot(void **state)
{
    (void)state;
    can_kernel = (struct can_kernel){.up = true, .bitrate = 1000000, .bus_fd = -1};
    return 0;
}

static void put(canid_t id, uint8_t length, uint8_t second_byte)
{
    struct can_frame frame = {.can_id = id, .can_dlc = length, .data = {0xAA, second_byte}};
    if ((id & CAN_ERR_FLAG) == 0 || (id & can_kernel.error_filter) != 0) {
        assert_int_equal(write(can_kernel.bus_fd, &frame, sizeof frame), sizeof frame);
    }
}

static struct can_frame get(void)
{
    struct can_frame frame;
    assert_int_equal(read(can_kernel.bus_fd, &frame, sizeof frame), sizeof frame);
    return frame;
}

static void frames_pass_both_ways(void **state)
{
    struct port *port = must_open_can("can:can0", 0);
    (void)state;
    put(0x181, 2, 0xBB);
    put(0x80000181, 1, 0xBB);
    put(0x40000701, 1, 0);
    assert_string_equal(receive_until(port, "#R").text, "181#aabb 00000181#aa 701#R1 ");
    send_frame(port, canopen_nmt(NMT_START, 110));
    struct can_frame frame = get();
    assert_bytes(frame.data, frame.can_dlc, "01 6E");
    send_frame(port, (struct canopen_frame){.id = 0x701, .extended = true, .remote = true});
    assert_int_equal(get().can_id, 0xC0000701);
    expect_silence(port);
    expect_wakeable(port);
    close_port(port);
}

static void error_frames_and_drops_become_items(void **state)
{
    struct port *port = must_open_can("can:vcan0", 250000);
    (void)state;
    put(0x20000004, 8, 0x01);
    put(0x200000A0, 8, 0);
    put(0x20000088, 8, 0);
    put(0x20000004, 8, 0x20);
    put(0x20000004, 8, 0x10);
    put(0x20000040, 8, 0);
    put(0x20000100, 8, 0);
    assert_string_equal(receive_until(port, "active").text,
                        "overrun no-ack bus-errors passive bus-off active ");
    can_kernel.drops = 3;
    put(0x181, 0, 0);
    receive_until(port, "overrun(The socket's buffer was full");
    close_port(port);
}

static void a_full_queue_passes_and_old_frames_are_dropped(void **state)
{
    can_kernel.bitrate = 10000;
    struct port *port = must_open_can("can:can0", 0);
    (void)state;
    can_kernel.failure = ENOBUFS;
    send_ids(port, 0x201, 2);
    assert_string_equal(receive_until(port, " ").text, "queue-full ");
    send_ids(port, 0x301, 2);
    can_kernel.failure = 0;
    close_port(port);
    assert_int_equal(get().can_id, 0x301);
    assert_int_equal(get().can_id, 0x302);
}

static void bus_off_is_left_if_that_is_permitted(void **state)
{
    can_kernel.permitted = true;
    struct port *port = must_open_can("can:can0", 0);
    (void)state;
    can_kernel.state = CAN_STATE_BUS_OFF;
    put(0x20000040, 8, 0);
    assert_string_equal(receive_until(port, "active").text, "bus-off active ");
    assert_int_equal(can_kernel.changes, 1);
    close_port(port);
}

static void bus_off_otherwise_gets_the_command(void **state)
{
    (void)state;
    for (can_kernel.restart_ms = 0; can_kernel.restart_ms <= 100; can_kernel.restart_ms += 100) {
        can_kernel.state = CAN_STATE_BUS_OFF;
        struct port *port = must_open_can("can:can0", 0);
        assert_contains(receive_until(port, "bus-off").text,
                        can_kernel.restart_ms == 0 ? "`sudo ip link set can0 type can restart`"
                                                   : "bus-off ");
        can_kernel.state = CAN_STATE_ERROR_ACTIVE;
        receive_until(port, "active");
        close_port(port);
    }
    assert_int_equal(can_kernel.changes, 0);
}

static void a_lost_interface_ends_the_port(void **state)
{
    static const int causes[] = {ENETDOWN, ENODEV, ENXIO};
    (void)state;
    for (size_t i = 0; i < 3; i++) {
        struct port *port = must_open_can("can:can0", 0);
        struct can_item item = {0};
        struct error error;
        can_kernel.failure = causes[i];
        assert_false(port->functions->send(port, (uint8_t *)&item, sizeof item, &error));
        assert_contains(error.text,
                        "can:can0: the interface went down, or its adapter was unplugged");
        assert_contains(error.text, "`sudo ip link set can0 up type can bitrate 1000000 ");
        close_port(port);
    }
}

static void an_interface_that_is_up_is_never_changed(void **state)
{
    (void)state;
    can_kernel.permitted = true;
    assert_contains(must_refuse_can("can:can0", 250000).text, "up at 1000000 bit/s, not 250000");
    can_kernel.bitrate = 999999;
    close_port(must_open_can("can:can0", 1000000));
    can_kernel.listen_only = true;
    assert_contains(must_refuse_can("can:can0", 0).text, "listen-only off");
    assert_int_equal(can_kernel.changes, 0);
}

static void one_that_is_down_is_started_given_a_rate_and_the_right(void **state)
{
    (void)state;
    can_kernel.up = false;
    assert_contains(must_refuse_can("can:can0", 250000).text, "up type can bitrate 250000");
    assert_contains(must_refuse_can("can:vcan0", 250000).text, "`sudo ip link set vcan0 up`");
    can_kernel.permitted = true;
    assert_contains(must_refuse_can("can:can0", 0).text, "bitrate RATE");
    assert_int_equal(can_kernel.changes, 0);
    close_port(must_open_can("can:can0", 250000));
    assert_true(can_kernel.up);
    assert_int_equal(can_kernel.bitrate, 250000);
}

static void wrong_names_are_explained(void **state)
{
    (void)state;
    assert_string_equal(must_refuse_can("can:can1", 0).text,
                        "can:can1: no such interface. CAN interfaces present: can:can0, can:vcan0");
    assert_contains(must_refuse_can("can:", 0).text, "no such interface");
    assert_contains(must_refuse_can("can:lo", 0).text, "not a CAN interface");
    can_kernel.absent = true;
    assert_contains(must_refuse_can("can:can0", 0).text, "this kernel has no SocketCAN");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(frames_pass_both_ways, boot, NULL),
        cmocka_unit_test_setup_teardown(error_frames_and_drops_become_items, boot, NULL),
        cmocka_unit_test_setup_teardown(a_full_queue_passes_and_old_frames_are_dropped, boot, NULL),
        cmocka_unit_test_setup_teardown(bus_off_is_left_if_that_is_permitted, boot, NULL),
        cmocka_unit_test_setup_teardown(bus_off_otherwise_gets_the_command, boot, NULL),
        cmocka_unit_test_setup_teardown(a_lost_interface_ends_the_port, boot, NULL),
        cmocka_unit_test_setup_teardown(an_interface_that_is_up_is_never_changed, boot, NULL),
        cmocka_unit_test_setup_teardown(one_that_is_down_is_started_given_a_rate_and_the_right,
                                        boot, NULL),
        cmocka_unit_test_setup_teardown(wrong_names_are_explained, boot, NULL),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* The stand-in chip's timing, on which a figure in docs/performance.md rests. */
#include "tests/port/shim/chip_model.h"
#include "tests/support/check.h"

#define REPLY "10 02 05 00 07 16"

static struct chip_model chip;

static void start(size_t packet_size, int event_char)
{
    chip_start(&chip, packet_size, 0);
    chip.latency = TIME_MS;
    chip.event_char = event_char;
}

static void hear(const char *text, time_ns at_us)
{
    struct bytes bytes = hex(text);
    for (size_t i = 0; i < bytes.length; i++) {
        chip_hear(&chip, bytes.data[i], false, at_us * TIME_US);
    }
}

static const struct chip_packet *fetch_at(time_ns due_us)
{
    assert_int_equal(chip_next_due(&chip), due_us * TIME_US);
    assert_null(chip_fetch(&chip, due_us * TIME_US - 1));
    const struct chip_packet *packet = chip_fetch(&chip, due_us * TIME_US);
    assert_non_null(packet);
    return packet;
}

static void expect(const char *text, time_ns due_us)
{
    const struct chip_packet *packet = fetch_at(due_us);
    assert_bytes(packet->bytes, packet->length, text);
}

static void a_short_reply_waits_for_the_timer(void **state)
{
    (void)state;
    chip_start(&chip, HIGH_SPEED_PACKET, 0);
    hear(REPLY, 300);
    expect("01 60 " REPLY, 16000);
    start(HIGH_SPEED_PACKET, NO_EVENT_CHAR);
    hear(REPLY, 300);
    expect("01 60 " REPLY, 1000);
    expect("01 60", 2000);
}

static void the_event_character_leaves_only_the_hosts_schedule(void **state)
{
    (void)state;
    start(HIGH_SPEED_PACKET, 0x16);
    hear(REPLY, 300);
    expect("01 60 " REPLY, 375);
    hear("E5", 400);
    expect("01 60 E5", 1375);
    start(FULL_SPEED_PACKET, 0x16);
    hear(REPLY, 300);
    expect("01 60 " REPLY, 1000);
}

static void one_in_the_data_splits_the_reply(void **state)
{
    (void)state;
    start(HIGH_SPEED_PACKET, 0x16);
    hear("10 02 14 00 16", 100);
    hear("16", 107);
    expect("01 60 10 02 14 00 16", 125);
    expect("01 60 16", 1125);
}

static void a_full_packet_goes_without_the_timer(void **state)
{
    (void)state;
    for (size_t size = FULL_SPEED_PACKET; size <= HIGH_SPEED_PACKET; size *= 8) {
        chip_start(&chip, size, 0);
        for (size_t i = 0; i < size - 1; i++) {
            hear("55", 10);
        }
        assert_int_equal(fetch_at(size == FULL_SPEED_PACKET ? 1000 : 125)->length, size);
        expect("01 60 55", size == FULL_SPEED_PACKET ? 17000 : 16125);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_short_reply_waits_for_the_timer),
        cmocka_unit_test(the_event_character_leaves_only_the_hosts_schedule),
        cmocka_unit_test(one_in_the_data_splits_the_reply),
        cmocka_unit_test(a_full_packet_goes_without_the_timer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

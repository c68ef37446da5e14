/* The talk with an SLCAN adapter, whose part is written out here, on a virtual clock. */
#include "stack/canopen/port/slcan_channel.h"
#include "tests/port/can_items.h"

static struct slcan_channel channel;
static time_ns now;
static char said[8192];

/* Wakes only when the channel asks to, as the port does. */
static void pass_ms(int duration)
{
    time_ns end = now + duration * TIME_MS;
    for (time_ns next = now; next <= end; next = slcan_channel_process(&channel, now)) {
        now = next;
        slcan_channel_hear(&channel, NULL, 0, now);
    }
    now = end;
    strncat(said, channel.text, channel.text_length);
    channel.text_length = 0;
}

static void hear(const char *text)
{
    slcan_channel_hear(&channel, (const uint8_t *)text, strlen(text), now);
}

#define expect_said(text) (assert_string_equal(said, text), said[0] = '\0')
#define expect_items(expected) assert_string_equal(take_items().text, expected)

static struct items_text take_items(void)
{
    struct items_text items = {""};
    struct port_input input;
    while (channel.inbox.count > 0) {
        can_inbox_take(&channel.inbox, &input);
        append_items(&items, &input);
    }
    return items;
}

static void queue(uint32_t id, int count)
{
    struct can_item item = {.frame.id = id};
    while (count-- > 0) {
        can_outbox_add(&channel.outbox, (uint8_t *)&item, sizeof item, &channel.inbox, now);
    }
}

static void start(void)
{
    said[0] = '\0';
    slcan_channel_start(&channel, 125000, TIME_MS, true, now);
    pass_ms(0);
    expect_said("V\rC\r");
}

static void start_with(const char *first_answers, const char *second_answers)
{
    start();
    hear(first_answers);
    pass_ms(40);
    expect_said("S4\rO\rF\r");
    hear(second_answers);
    assert_int_equal(channel.state, SLCAN_RUNNING);
}

static void start_usbtin(void)
{
    start_with("V0100\r\a", "\r\rF00\r");
}

static void answer_poll(const char *answer)
{
    pass_ms(100);
    expect_said("F\r");
    hear(answer);
}

static void a_silent_adapter_is_neither_awaited_nor_polled(void **state)
{
    (void)state;
    start_with("", "9fddea4 canable-fw\r");
    queue(0x80, 1);
    pass_ms(10000);
    expect_said("t0800\r");
    hear("t1811aa\r\nt18");
    hear("20\r");
    expect_items("181#aa 182# ");
}

static void listening_opens_no_channel_that_acknowledges(void **state)
{
    (void)state;
    start();
    channel.listens = true;
    pass_ms(100);
    hear("V0100\r\a");
    pass_ms(40);
    expect_said("S4\rL\rF\r");
    start();
    channel.listens = true;
    pass_ms(300);
    expect_said("S4\rM1\rL\rO\rF\r");
}

static void an_adapter_that_refuses_f_is_not_polled(void **state)
{
    (void)state;
    start_with("\a\a", "\r\r\a");
    pass_ms(10000);
    expect_said("");
    expect_items("");
}

static void what_came_before_opening_is_dropped(void **state)
{
    (void)state;
    start_with("1AA\rt1811AA\rz\rF80\rV0100\r\rt18", "\r\rt1811BB\rF00\r");
    expect_items("181#bb ");
}

static void a_refused_setup_is_tried_again_and_then_fails(void **state)
{
    static const char *const answers[] = {"\a\a\a", "\r\a\a"};
    (void)state;
    for (int i = 0; i < 2; i++) {
        start();
        for (int attempt = 0; attempt < 2; attempt++) {
            hear("\a");
            pass_ms(300);
            hear(answers[i]);
        }
        assert_int_equal(channel.state, i == 0 ? SLCAN_RATE_REFUSED : SLCAN_OPEN_REFUSED);
    }
}

static void slow_answers_are_put_down_to_their_commands(void **state)
{
    (void)state;
    start_with("", "V0100\r\a\r\rF00\r");
    answer_poll("F00\r");
    expect_items("");
    start_with("", "");
    hear("V0100\r\a\a\rF00\r");
    pass_ms(0);
    expect_said("V\rC\r");
}

static void damage_is_told_without_a_flood(void **state)
{
    (void)state;
    start_usbtin();
    hear("t1810\rt1812AA\rt1811AA\at181\n0\r");
    struct items_text items = take_items();
    assert_contains(items.text, "181# garbled(");
    assert_string_equal(strchr(items.text, ')'), ") ");
    pass_ms(249);
    expect_items("");
    pass_ms(1);
    assert_contains(take_items().text, "garbled(");
}

static void surplus_digits_are_no_time_stamp(void **state)
{
    (void)state;
    start_usbtin();
    for (int i = 0; i < 20; i++) {
        hear("t1811AA\r");
    }
    take_items();
    hear("t1811BBCCDD\rt1811EE\r");
    struct items_text items = take_items();
    assert_lacks(items.text, "181#bb");
    assert_contains(items.text, ") 181#ee ");
}

static void flags_become_items(void **state)
{
    (void)state;
    start_usbtin();
    answer_poll("F0C\r");
    answer_poll("F24\r");
    answer_poll("F24\r");
    answer_poll("F04\r");
    answer_poll("F80\rt1810\r");
    answer_poll("F00\r");
    expect_items("overrun passive active bus-errors 181# ");
}

static void bus_off_is_left_with_growing_pauses(void **state)
{
    (void)state;
    start_usbtin();
    for (int pause = 100; pause <= 400; pause *= 2) {
        answer_poll("FA4\r");
        pass_ms(100);
        expect_said("V\rC\r");
        hear("V0100\r\r");
        queue(0x201, 1);
        pass_ms(pause - 1);
        expect_said("");
        pass_ms(1);
        hear("\r\rF00\r");
        pass_ms(0);
        expect_said("S4\rO\rF\r");
        expect_items("passive bus-off queue-full active ");
    }
}

static void frames_that_nobody_acknowledges_are_flushed(void **state)
{
    (void)state;
    start_usbtin();
    queue(0x201, 1);
    pass_ms(0);
    expect_said("t2010\r");
    for (int i = 0; i < 4; i++) {
        answer_poll("F24\r");
    }
    pass_ms(100);
    expect_said("V\rC\r");
    hear("V0100\r\r");
    pass_ms(40);
    hear("\r\rF00\r");
    expect_items("passive no-ack ");
    hear("t7010\rF00\r");
    expect_items("701# active ");
}

static void an_adapter_that_refuses_all_frames_is_opened_anew(void **state)
{
    (void)state;
    start_with("\a", "\r\r\a");
    hear("\a\a\a");
    expect_items("queue-full ");
    pass_ms(500);
    expect_said("V\rC\r");
}

static void a_stalled_adapter_is_flushed_and_then_given_up(void **state)
{
    (void)state;
    start_usbtin();
    pass_ms(600);
    assert_true(channel.flush_wanted);
    expect_said("V\rC\r");
    assert_contains(take_items().text, "queue-full(The adapter has stopped taking frames");
    pass_ms(2500);
    assert_int_equal(channel.state, SLCAN_DEAD);
}

static void frames_are_paced_and_old_ones_dropped(void **state)
{
    const size_t line = strlen("t2010\r");
    (void)state;
    start_with("", "");
    queue(0x201, 64);
    pass_ms(0);
    assert_int_equal(strlen(said), 24 * line);
    pass_ms(64);
    assert_int_equal(strlen(said), 64 * line);
    expect_items("");
    said[0] = '\0';
    queue(0x202, 64);
    pass_ms(0);
    now += TIME_SECOND;
    pass_ms(100);
    assert_int_equal(strlen(said), 24 * line);
    expect_items("queue-full ");
}

static void frames_that_piled_up_during_a_sleep_are_dropped(void **state)
{
    (void)state;
    start_with("", "");
    now += 2 * TIME_SECOND;
    hear("t1811AA\r");
    pass_ms(40);
    hear("t1811BB\r");
    struct items_text items = take_items();
    assert_lacks(items.text, "181#aa");
    assert_contains(items.text, "from sleeping) 181#bb");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_silent_adapter_is_neither_awaited_nor_polled),
        cmocka_unit_test(listening_opens_no_channel_that_acknowledges),
        cmocka_unit_test(an_adapter_that_refuses_f_is_not_polled),
        cmocka_unit_test(what_came_before_opening_is_dropped),
        cmocka_unit_test(a_refused_setup_is_tried_again_and_then_fails),
        cmocka_unit_test(slow_answers_are_put_down_to_their_commands),
        cmocka_unit_test(damage_is_told_without_a_flood),
        cmocka_unit_test(surplus_digits_are_no_time_stamp),
        cmocka_unit_test(flags_become_items),
        cmocka_unit_test(bus_off_is_left_with_growing_pauses),
        cmocka_unit_test(frames_that_nobody_acknowledges_are_flushed),
        cmocka_unit_test(an_adapter_that_refuses_all_frames_is_opened_anew),
        cmocka_unit_test(a_stalled_adapter_is_flushed_and_then_given_up),
        cmocka_unit_test(frames_are_paced_and_old_ones_dropped),
        cmocka_unit_test(frames_that_piled_up_during_a_sleep_are_dropped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* A word, its bits and its commands in one object of a node without a profile. */
#include "tests/canopen/forced.h"

#define NODE                                                                                       \
    CYCLIC PLAIN(LEVEL "pulse = 200ms\noutput.control = uint16 object=2002.0 initial=0x0406\n"     \
                       "output.on = uint16 object=2002.0 bit=0\n"                                  \
                       "output.ack = uint16 object=2002.0 bit=7 edge=yes\n")
#define RAISED "605: 2B 02 20 00 86 04"

static uint32_t word_of(struct can_rig *rig)
{
    return sim_node_get(can_rig_node(rig, "other"), 0x2002, 0);
}

static struct can_rig *operating(bool by_sdo)
{
    struct can_rig *rig = can_rig_new(NODE, NULL);
    assert_int_equal(rig->bench->warnings.count, 0);
    can_rig_entry(rig, "other", 0x2002, 0)->unmappable = by_sdo;
    sim_node_preset(can_rig_node(rig, "other"), 0x1600, 0, 0);
    can_rig_operate(rig);
    can_rig_run(rig, 500 * TIME_MS);
    can_rig_forget(rig);
    return rig;
}

static void a_command_stands_for_the_pulse_amid_the_other_bits(void **state)
{
    (void)state;
    for (int by_sdo = 0; by_sdo <= 1; by_sdo++) {
        struct can_rig *rig = operating(by_sdo);
        rig_set(rig, "other.ack", "1");
        can_rig_run(rig, 100 * TIME_MS);
        assert_int_equal(word_of(rig), 0x0486);
        rig_set(rig, "other.control", "0x000E");
        rig_set(rig, "other.on", "on");
        can_rig_run(rig, 90 * TIME_MS);
        assert_int_equal(word_of(rig), 0x008F);
        can_rig_run(rig, 200 * TIME_MS);
        assert_int_equal(word_of(rig), 0x000F);
        assert_near(rig_value(rig, "other.control"), 0x000F, 0);
        assert_contains(rig_events(rig), "ack done");
        assert_int_equal(can_rig_count(rig, RAISED), by_sdo);
        can_rig_free(rig);
    }
}

static void a_refused_command_is_not_done(void **state)
{
    (void)state;
    struct can_rig *rig = operating(true);
    struct sim_entry *entry = can_rig_entry(rig, "other", 0x2002, 0);
    entry->refusal = 0x06090031;
    entry->lowest_refused = 0x0480;
    rig_set(rig, "other.ack", "1");
    can_rig_run(rig, TIME_SECOND);
    const char *events = rig_events(rig);
    assert_contains(events, "ack was refused: the device refuses");
    assert_lacks(events, "ack done");
    assert_int_equal(can_rig_count(rig, RAISED), 1);
    can_rig_free(rig);
}

static void a_bit_that_stayed_high_gives_no_second_command(void **state)
{
    (void)state;
    struct can_rig *rig = operating(true);
    struct sim_entry *entry = can_rig_entry(rig, "other", 0x2002, 0);
    rig_set(rig, "other.ack", "1");
    can_rig_run(rig, 100 * TIME_MS);
    entry->refusal = 0x08000022;
    can_rig_run(rig, TIME_SECOND);
    assert_contains(rig_events(rig), "control could not be set");
    entry->refusal = 0;
    rig_set(rig, "other.ack", "1");
    can_rig_run(rig, TIME_SECOND);
    const char *events = rig_events(rig);
    assert_contains(events, "its bit could not be lowered before");
    assert_lacks(events, "ack done");
    assert_int_equal(word_of(rig), 0x0406);
    can_rig_free(rig);
}

static void a_command_whose_answer_is_lost_is_not_written_again(void **state)
{
    (void)state;
    struct can_rig *rig = operating(true);
    rig_set(rig, "other.ack", "1");
    can_rig_inject(rig, "lost=100%");
    can_rig_run(rig, 25 * TIME_MS);
    assert_int_equal(word_of(rig), 0x0486);
    rig->wire->faults.count = 0;
    /* As a device does that clears the bit once it has acted. */
    can_rig_entry(rig, "other", 0x2002, 0)->value = 0x0406;
    can_rig_run(rig, 4 * TIME_SECOND);
    assert_int_equal(can_rig_count(rig, RAISED), 1);
    assert_contains(rig_events(rig), "ack was sent but not confirmed");
    can_rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_command_stands_for_the_pulse_amid_the_other_bits),
        cmocka_unit_test(a_refused_command_is_not_done),
        cmocka_unit_test(a_bit_that_stayed_high_gives_no_second_command),
        cmocka_unit_test(a_command_whose_answer_is_lost_is_not_written_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

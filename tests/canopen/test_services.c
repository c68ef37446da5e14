/* EMCY and supervision. The manuals' own frames are in test_manual_frames.c. */
#include "canopen/emcy.h"
#include "canopen/supervision.h"
#include "tests/canopen/frames.h"

static void an_emergency_has_its_own_words_or_its_groups(void **state)
{
    (void)state;
    struct emcy emcy;
    struct canopen_frame frame = frame_of(0x081, "30 81 81 01 00 00 00 00");
    assert_false(emcy_decode(&frame, 2, &emcy));
    assert_true(emcy_decode(&frame, 1, &emcy));
    assert_int_equal(emcy.error_register, 0x81);
    assert_bytes(emcy.vendor, emcy.vendor_length, "01 00 00 00 00");
    assert_contains(emcy_text(emcy.code), "guarding");
    assert_string_equal(emcy_text(0x4210), "temperature error");
    assert_string_equal(emcy_text(0), "the error has ended");
    frame.length = 2;
    assert_false(emcy_decode(&frame, 1, &emcy));
}

static unsigned hear(struct supervision *node, const char *data, int ms)
{
    struct canopen_frame frame = frame_of(0x701, data);
    return supervision_receive(node, &frame, ms * TIME_MS);
}

static void a_heartbeat_that_stops_is_a_lost_node(void **state)
{
    (void)state;
    struct supervision node = {.node = 1, .kind = SUPERVISE_HEARTBEAT, .life_time = 300 * TIME_MS};
    struct supervision other = {.node = 2, .kind = SUPERVISE_HEARTBEAT};
    assert_int_equal(hear(&other, "05", 0), 0);
    assert_int_equal(hear(&node, "05", 0), SUPERVISION_FOUND | SUPERVISION_STATE);
    assert_int_equal(hear(&node, "05", 100), 0);
    assert_int_equal(hear(&node, "33", 200), 0);
    assert_int_equal(supervision_note_traffic(&node, 200 * TIME_MS), 0);
    assert_int_equal(supervision_deadline(&node), 400 * TIME_MS);
    assert_int_equal(supervision_check(&node, 399 * TIME_MS), 0);
    assert_int_equal(supervision_check(&node, 400 * TIME_MS), SUPERVISION_LOST | SUPERVISION_STATE);
    assert_int_equal(hear(&node, "00", 9000),
                     SUPERVISION_FOUND | SUPERVISION_BOOTED | SUPERVISION_STATE);
    assert_int_equal(node.state, NMT_PRE_OPERATIONAL);
}

static void a_guarded_node_must_toggle_and_is_asked_for_ever(void **state)
{
    (void)state;
    struct supervision node = {.node = 1,
                               .kind = SUPERVISE_GUARDING,
                               .life_time = 300 * TIME_MS,
                               .guard_time = 100 * TIME_MS};
    struct canopen_frame request;
    assert_true(supervision_next_guard(&node, 0, &request));
    assert_true(request.id == 0x701 && request.remote && request.length == 1);
    assert_false(supervision_next_guard(&node, 99 * TIME_MS, &request));
    assert_int_equal(supervision_receive(&node, &request, 0), 0);
    assert_int_equal(hear(&node, "7F", 1), SUPERVISION_FOUND | SUPERVISION_STATE);
    assert_int_equal(hear(&node, "85", 100), SUPERVISION_STATE);
    assert_int_equal(hear(&node, "85", 200), 0);
    assert_true(supervision_check(&node, 400 * TIME_MS) & SUPERVISION_LOST);
    assert_int_equal(hear(&node, "85", 401), 0);
    assert_true(supervision_next_guard(&node, 60 * TIME_SECOND, &request));
    assert_true(hear(&node, "05", 60001) & SUPERVISION_FOUND);
    assert_true(supervision_next_guard(&node, 60100 * TIME_MS, &request));
    assert_true(supervision_next_guard(&node, 60200 * TIME_MS, &request));
    hear(&node, "05", 60201);
    assert_int_equal(supervision_check(&node, 60400 * TIME_MS), 0);
}

static void a_node_with_neither_is_known_by_its_traffic(void **state)
{
    (void)state;
    struct supervision node = {.node = 110, .kind = SUPERVISE_TRAFFIC, .life_time = TIME_SECOND};
    assert_int_equal(supervision_deadline(&node), TIME_NEVER);
    assert_int_equal(supervision_note_traffic(&node, 0), SUPERVISION_FOUND);
    assert_int_equal(supervision_check(&node, TIME_SECOND), SUPERVISION_LOST);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_emergency_has_its_own_words_or_its_groups),
        cmocka_unit_test(a_heartbeat_that_stops_is_a_lost_node),
        cmocka_unit_test(a_guarded_node_must_toggle_and_is_asked_for_ever),
        cmocka_unit_test(a_node_with_neither_is_known_by_its_traffic),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

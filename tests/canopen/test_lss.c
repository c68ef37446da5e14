/* LSS beyond TWK's example, with the command bytes of CiA 305. */
#include "canopen/lss_scan.h"
#include "tests/canopen/frames.h"

#define TIMEOUT (20 * TIME_MS)
#define SPREAD (2 * TIME_MS)

static enum lss_answer answer(struct canopen_frame request, const char *data, uint32_t *value)
{
    struct canopen_frame frame = frame_of(0x7E4, data);
    return lss_read_answer(&request, &frame, value);
}

static void lss_rates_questions_and_refusals(void **state)
{
    (void)state;
    uint32_t value = 0;
    struct canopen_frame frame;
    assert_true(lss_set_rate(20000, &frame));
    assert_frame(frame, 0x7E5, "13 00 07 00 00 00 00 00");
    assert_false(lss_set_rate(100000, &frame) || lss_set_rate(0, &frame));
    assert_frame(lss_switch_rate(500), 0x7E5, "15 F4 01 00 00 00 00 00");
    assert_frame(lss_configure_all(), 0x7E5, "04 01 00 00 00 00 00 00");
    assert_int_equal(answer(lss_store(), "17 02 00 00 00 00 00 00", &value), LSS_REFUSED);
    assert_int_equal(value, 2);
    assert_int_equal(answer(lss_ask_identity(LSS_SERIAL), "5D 66 BE 02 00 00 00 00", &value),
                     LSS_ACCEPTED);
    assert_int_equal(value, 179814);
    assert_int_equal(answer(lss_ask_identity(LSS_SERIAL), "5D 66 BE", &value), LSS_UNRELATED);
    assert_int_equal(answer(lss_ask_node(), "5E 6E 77 77 77 77 77 77", &value), LSS_ACCEPTED);
    assert_int_equal(value, 110);
}

static void anyone_without_an_id(void **state)
{
    (void)state;
    uint32_t value = 0;
    struct canopen_frame request = lss_ask_for_nodes_without_id();
    assert_frame(request, 0x7E5, "4C 00 00 00 00 00 00 00");
    assert_int_equal(answer(request, "50 00 00 00 00 00 00 00", &value), LSS_ACCEPTED);
    assert_int_equal(answer(request, "4F 00 00 00 00 00 00 00", &value), LSS_UNRELATED);
}

struct slave {
    uint32_t identity[4];
    uint8_t node;
    time_ns delay;
    unsigned part;
    bool selected;
};

static bool slave_answers(struct slave *slave, const uint8_t *data, struct canopen_frame *reply)
{
    *reply = frame_of(0x7E4, "4F 00 00 00 00 00 00 00");
    if (slave->selected && data[0] >= 0x5A && data[0] <= 0x5D) {
        reply->data[0] = data[0];
        bytes_put_little(reply->data + 1, 4, slave->identity[data[0] - 0x5A]);
        return true;
    }
    if (data[0] != 0x51 || slave->node != 0xFF || slave->selected) {
        return false;
    }
    if (data[5] == 0x80) {
        slave->part = 0;
        return true;
    }
    if (data[6] != slave->part ||
        (bytes_get_little(data + 1, 4) ^ slave->identity[data[6]]) >> data[5] != 0) {
        return false;
    }
    slave->part = data[7];
    slave->selected = data[5] == 0 && data[7] < data[6];
    return true;
}

enum {
    MOST_REQUESTS = 1 + 4 * 33 + 4
};

static struct lss_scan scan;
static struct canopen_frame requests[MOST_REQUESTS];
static size_t request_count;

/* The answers to request number `spoilt` come `lateness` late. Gives the time that it took. */
static time_ns run_scan(struct slave *slaves, size_t count, size_t spoilt, time_ns lateness)
{
    static struct {
        time_ns at;
        struct canopen_frame frame;
    } replies[2 * MOST_REQUESTS];
    size_t reply_count = 0;
    time_ns now = 0;
    request_count = 0;
    lss_scan_begin(&scan, TIMEOUT, SPREAD);
    for (; lss_scan_deadline(&scan) != TIME_NEVER; now += TIME_MS) {
        struct canopen_frame frame;
        for (size_t i = 0; i < reply_count; i++) {
            if (replies[i].at == now) {
                lss_scan_receive(&scan, &replies[i].frame, now);
            }
        }
        if (!lss_scan_process(&scan, now, &frame)) {
            continue;
        }
        for (size_t i = 0; i < count; i++) {
            replies[reply_count].at =
                now + slaves[i].delay + (request_count == spoilt ? lateness : 0);
            reply_count += slave_answers(&slaves[i], frame.data, &replies[reply_count].frame);
        }
        assert_true(request_count < MOST_REQUESTS);
        requests[request_count++] = frame;
    }
    return now;
}

static struct slave encoder(uint32_t serial, uint8_t node, int delay_ms)
{
    return (struct slave){{0x10D, 0x6000, 0x10003, serial}, node, delay_ms * TIME_MS, 0, false};
}

static void fastscan_finds_an_identity_bit_by_bit(void **state)
{
    (void)state;
    struct slave slave = encoder(179814, 0xFF, 1);
    time_ns took = run_scan(&slave, 1, 0, 0);
    assert_frame(requests[0], 0x7E5, "51 00 00 00 00 80 00 00");
    assert_frame(requests[1], 0x7E5, "51 00 00 00 00 1F 00 00");
    assert_frame(requests[25], 0x7E5, "51 00 01 00 00 07 00 00");
    assert_frame(requests[33], 0x7E5, "51 0D 01 00 00 00 00 01");
    assert_frame(requests[34], 0x7E5, "51 00 00 00 00 1F 01 01");
    assert_frame(requests[132], 0x7E5, "51 66 BE 02 00 00 03 00");
    assert_int_equal(scan.state, LSS_SCAN_FOUND);
    assert_memory_equal(scan.identity, slave.identity, sizeof slave.identity);
    assert_true(slave.selected);
    assert_null(lss_scan_problem(&scan));
    /* Only its 20 bits that are 1 cost a time-out. */
    assert_true(took <= 20 * TIMEOUT + 118 * (TIME_MS + SPREAD));
}

static void nodes_are_found_one_after_the_other(void **state)
{
    (void)state;
    struct slave slaves[] = {encoder(0xFFFFFFFF, 0xFF, 1), encoder(0, 0xFF, 3)};
    run_scan(slaves, 2, 0, 0);
    assert_int_equal(scan.state, LSS_SCAN_FOUND);
    assert_int_equal(scan.identity[LSS_SERIAL], 0);
    assert_true(slaves[1].selected && !slaves[0].selected);
    slaves[1] = encoder(0, 2, 3);
    run_scan(slaves, 2, 0, 0);
    assert_int_equal(scan.state, LSS_SCAN_FOUND);
    assert_int_equal(scan.identity[LSS_SERIAL], 0xFFFFFFFF);
}

static void a_node_that_has_an_id_is_not_found_and_that_is_told_at_once(void **state)
{
    (void)state;
    struct slave slave = encoder(179814, 1, 1);
    assert_true(run_scan(&slave, 1, 0, 0) <= TIMEOUT + TIME_MS);
    assert_int_equal(scan.state, LSS_SCAN_NOBODY);
    assert_int_equal(request_count, 1);
    assert_contains(lss_scan_problem(&scan), "only nodes without a node id (id FF)");
    assert_contains(lss_scan_problem(&scan), "select any other by its vendor");
}

static void no_late_or_lost_answer_gives_a_false_identity(void **state)
{
    (void)state;
    static const time_ns latenesses[] = {TIMEOUT + TIME_MS, 2 * TIMEOUT + TIME_MS, TIME_SECOND};
    size_t failures = 0;
    for (size_t i = 0; i < COUNT_OF(latenesses) * MOST_REQUESTS; i++) {
        struct slave slave = encoder(179814, 0xFF, 1);
        run_scan(&slave, 1, i % MOST_REQUESTS, latenesses[i / MOST_REQUESTS]);
        if (scan.state == LSS_SCAN_FOUND) {
            assert_memory_equal(scan.identity, slave.identity, sizeof slave.identity);
        } else if (scan.state == LSS_SCAN_FAILED) {
            assert_contains(lss_scan_problem(&scan), "longer time-out");
            failures++;
        }
    }
    assert_true(failures > 0);
}

static void answers_to_every_probe_are_not_taken_for_an_identity_of_zeros(void **state)
{
    (void)state;
    struct canopen_frame frame;
    lss_scan_begin(&scan, TIMEOUT, 0);
    while (lss_scan_process(&scan, 0, &frame)) {
        frame = frame_of(0x7E4, frame.data[0] == 0x51 ? "4F 00 00 00 00 00 00 00"
                                                      : "5A 0D 01 00 00 00 00 00");
        lss_scan_receive(&scan, &frame, 0);
    }
    assert_int_equal(scan.state, LSS_SCAN_FAILED);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lss_rates_questions_and_refusals),
        cmocka_unit_test(anyone_without_an_id),
        cmocka_unit_test(fastscan_finds_an_identity_bit_by_bit),
        cmocka_unit_test(nodes_are_found_one_after_the_other),
        cmocka_unit_test(a_node_that_has_an_id_is_not_found_and_that_is_told_at_once),
        cmocka_unit_test(no_late_or_lost_answer_gives_a_false_identity),
        cmocka_unit_test(answers_to_every_probe_are_not_taken_for_an_identity_of_zeros),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

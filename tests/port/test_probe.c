/* The doctor's probe and its verdicts, on a virtual clock, with the test as the line. */
#include "stack/doctor/judge.h"
#include "tests/support/rig.h"

#define REQUEST "10 05 02 49 50 16"
#define REPLY "10 02 05 00 07 16"

static struct probe probe;
static struct report report;
static fdl_time now;

static int set_up(void **state)
{
    (void)state;
    struct probe_plan plan = {2, fdl_rates[fdl_rate_index(500000)], {5}, 1};
    plan.timing.latency = 30 * FDL_MS;
    probe_start(&probe, &plan, now = 0);
    return 0;
}

static void hear(const char *text, fdl_time delay)
{
    struct bytes bytes = hex(text);
    probe_receive(&probe, bytes.data, NULL, bytes.length, now += delay);
}

/* False if the probe ends first. */
static bool await_request(void)
{
    size_t size = 0;
    while (size == 0 && !probe_has_ended(&probe)) {
        size = probe_process(&probe, now = fdl_later(now, probe.deadline));
    }
    if (size > 0) {
        assert_bytes(probe.frame, size, REQUEST);
    }
    return size > 0;
}

static void expect(enum check check, enum verdict verdict, const char *text)
{
    memset(&report, 0, sizeof report);
    judge_line(&report, &(struct bench){0}, &probe);
    assert_contains(report.findings[check].text.text, text);
    assert_int_equal(report.findings[check].verdict, verdict);
    assert_int_equal(report.findings[check].remedy.text[0] != '\0', verdict >= VERDICT_WARNING);
}

/* At 500k, the two telegrams and the shortest station delay take 143 bits, or 286 us. */
static void the_latency_is_three_times_the_worst_excess(void **state)
{
    (void)state;
    for (int i = 0; await_request(); i++) {
        hear(REPLY, (i == 50 ? 16286 : 1286) * FDL_US);
    }
    expect(CHECK_ROUND_TRIP, VERDICT_OK,
           "200 of 200 requests in 1.286 ms to 16.286 ms, median 1.286 ms");
    expect(CHECK_LATENCY, VERDICT_WARNING, "up to 16 ms longer");
    assert_int_equal(report.latency_ms, 48);
}

static void a_latency_that_most_replies_miss_is_a_failure(void **state)
{
    (void)state;
    while (await_request()) {
        hear(REPLY, 100286 * FDL_US);
    }
    expect(CHECK_LATENCY, VERDICT_FAILURE, "use 300 ms or more; it is 30 ms");
}

static void late_lost_and_damaged_replies_are_counted_and_not_timed(void **state)
{
    (void)state;
    for (int i = 0; await_request(); i++) {
        if (i == 7) {
            assert_int_equal(probe_process(&probe, now = probe.deadline), 0);
            hear(REPLY, 1);
        } else {
            hear(i == 9 ? "10 02 05 00 08 16" : REPLY, FDL_MS);
        }
    }
    expect(CHECK_ROUND_TRIP, VERDICT_WARNING,
           "in 1 ms to 1 ms, median 1 ms; 1 lost, 1 damaged, 1 late");
    expect(CHECK_LATENCY, VERDICT_OK, "use 10 ms or more");
}

static void a_station_that_falls_silent_gives_no_figure(void **state)
{
    (void)state;
    assert_true(await_request());
    hear(REPLY, FDL_MS);
    while (await_request()) {
    }
    expect(CHECK_ROUND_TRIP, VERDICT_FAILURE, "answered 0 of 5 requests; 5 lost");
    expect(CHECK_LATENCY, VERDICT_NOT_MEASURED, "too few");
    assert_int_equal(report.latency_ms, 0);
}

static void a_master_is_recognised_after_the_tail_of_a_telegram(void **state)
{
    (void)state;
    hear("01 02 03 04 05 06 07 08 09 0A 0B 0C 16", FDL_MS);
    for (int i = 0; i < 5; i++) {
        hear("DC 07 07", FDL_MS);
    }
    assert_false(await_request());
    expect(CHECK_OTHER_MASTER, VERDICT_FAILURE, "master 7 is active, so nothing was sent");
    expect(CHECK_NOISE, VERDICT_NOT_MEASURED, "another master");
    judge_line(&report, &(struct bench){.master.link.ring.used = true}, &probe);
    assert_int_equal(report.findings[CHECK_OTHER_MASTER].verdict, VERDICT_WARNING);
}

static void a_master_that_starts_later_ends_the_sending_even_at_our_address(void **state)
{
    (void)state;
    assert_true(await_request());
    hear(REQUEST " " REPLY " DC 02 02", FDL_MS);
    assert_false(await_request());
    expect(CHECK_OTHER_MASTER, VERDICT_FAILURE, "master 2 is active, so sending was stopped");
}

static void a_few_glitches_warn_of_missing_bias(void **state)
{
    (void)state;
    hear("00 FF 00", FDL_MS);
    assert_true(await_request());
    expect(CHECK_NOISE, VERDICT_WARNING, "3 stray bytes on the idle line: 00 FF 00");
    assert_contains(report.findings[CHECK_NOISE].remedy.text, "missing bias");
}

static void a_line_that_never_rests_is_never_sent_on(void **state)
{
    (void)state;
    for (int i = 0; i < 1000; i++) {
        hear("10 68", FDL_MS);
    }
    assert_true(probe_has_ended(&probe));
    expect(CHECK_NOISE, VERDICT_FAILURE, "nothing was sent");
}

static void a_station_that_never_stops_ends_the_test(void **state)
{
    (void)state;
    assert_true(await_request());
    for (int i = 0; i < 20; i++) {
        hear(REPLY, FDL_US);
    }
    assert_false(await_request());
    expect(CHECK_NOISE, VERDICT_FAILURE, "sending was stopped");
}

static void the_search_asks_every_address_but_our_own(void **state)
{
    (void)state;
    probe.plan.station_count = 0;
    while (!probe_has_ended(&probe)) {
        probe_process(&probe, probe.deadline);
    }
    assert_int_equal(probe.sent, 126);
    assert_true(probe.asked[0] && !probe.asked[2] && probe.asked[126]);
    expect(CHECK_STATIONS, VERDICT_FAILURE, "no answer at 500000 bit/s from any address");
}

#define probe_test(test) cmocka_unit_test_setup(test, set_up)

int main(void)
{
    const struct CMUnitTest tests[] = {
        probe_test(the_latency_is_three_times_the_worst_excess),
        probe_test(a_latency_that_most_replies_miss_is_a_failure),
        probe_test(late_lost_and_damaged_replies_are_counted_and_not_timed),
        probe_test(a_station_that_falls_silent_gives_no_figure),
        probe_test(a_master_is_recognised_after_the_tail_of_a_telegram),
        probe_test(a_master_that_starts_later_ends_the_sending_even_at_our_address),
        probe_test(a_few_glitches_warn_of_missing_bias),
        probe_test(a_line_that_never_rests_is_never_sent_on),
        probe_test(a_station_that_never_stops_ends_the_test),
        probe_test(the_search_asks_every_address_but_our_own),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Limits, ramps, trips and safe values through the public calls. The station repeats its outputs.
 */
#include <pthread.h>

#include "tests/api/calls.h"

#define BENCH                                                                                      \
    "[bus]\nport = sim\nbaud = 1.5M\ncycle = 2ms\nlatency = 5s\nsafe_time = 100ms\n"               \
    "[station rig]\naddress = 3\ncfg = 70 70\ninput.load = int16 offset=0 unit=Nm\n"               \
    "output.push = int16 offset=0\noutput.slow = int16 offset=2\nmax.push = 200\n"                 \
    "rate.slow = 1\nsafe.push = 7\n[trip overload]\nsignal = rig.load\nabove = 150 Nm\n"

static double value_of(pbdp_bus *bus, const char *signal)
{
    double value = 0;
    assert_ok(pbdp_get(bus, signal, &value));
    return value;
}

static void a_set_keeps_to_the_limits_and_returns_when_its_ramp_begins(void **state)
{
    (void)state;
    pbdp_bus *bus = started(BENCH, PBDP_OPERATE);
    assert_fails(pbdp_set(bus, "rig.push", 201), PBDP_BAD_CALL, "above the maximum of 200");
    assert_ok(pbdp_set(bus, "rig.slow", 30000));
    assert_true(value_of(bus, "rig.slow") < 1000);
    pbdp_close(bus);
}

static void outputs_are_set_together_or_not_at_all(void **state)
{
    (void)state;
    pbdp_bus *bus = started(BENCH, PBDP_OPERATE);
    pbdp_output outputs[] = {{"rig.push", 20, NULL}, {"rig.slow", 0, "40000"}};
    assert_fails(pbdp_set_together(bus, outputs, 2), PBDP_BAD_CALL, "No output was set");
    outputs[1] = (pbdp_output){"RIG.push", 5, NULL};
    assert_fails(pbdp_set_together(bus, outputs, 2), PBDP_BAD_CALL, "set the same bits");
    assert_fails(pbdp_set_together(bus, outputs, 0), PBDP_BAD_CALL, "from 1 to 256");
    assert_ok(pbdp_wait_cycle(bus, 30000));
    assert_true(value_of(bus, "rig.push") == 0);
    outputs[1] = (pbdp_output){"rig.slow", 0, "3"};
    assert_ok(pbdp_set_together(bus, outputs, 2));
    assert_true(value_of(bus, "rig.push") == 20);
    assert_ok(pbdp_set_mode(bus, PBDP_CLEAR));
    assert_fails(pbdp_set_together(bus, outputs, 2), PBDP_PENDING, "so are the others");
    pbdp_close(bus);
}

static void *set_five_values(void *context)
{
    static _Atomic int last;
    for (int i = 0; i < 5; i++) {
        if (pbdp_set(context, "rig.push", ++last) != PBDP_OK) {
            return context;
        }
    }
    return NULL;
}

static void each_threads_value_goes_out(void **state)
{
    (void)state;
    pbdp_bus *bus = started(BENCH, PBDP_OPERATE);
    pbdp_snapshot *snapshot = NULL;
    pthread_t threads[4];
    uint32_t seen = 0;
    assert_ok(pbdp_snapshot_take(bus, &snapshot));
    for (size_t i = 0; i < 4; i++) {
        assert_int_equal(pthread_create(&threads[i], NULL, set_five_values, bus), 0);
    }
    for (size_t i = 0; i < 4; i++) {
        void *failure = NULL;
        pthread_join(threads[i], &failure);
        assert_null(failure);
    }
    assert_ok(pbdp_set(bus, "rig.push", 21));
    for (double value = 0; value != 21; seen |= 1U << (int)value) {
        assert_ok(pbdp_snapshot_next(snapshot, 30000));
        assert_ok(pbdp_snapshot_get(snapshot, "rig.push", &value));
    }
    assert_int_equal(seen | 1, (1U << 22) - 1);
    pbdp_snapshot_free(snapshot);
    pbdp_close(bus);
}

static void a_trip_is_told_and_only_operate_resets_it(void **state)
{
    (void)state;
    pbdp_bus *bus = started(BENCH, PBDP_OPERATE);
    pbdp_trip trip;
    pbdp_mode mode = PBDP_OPERATE;
    assert_ok(pbdp_get_trip(bus, &trip));
    assert_null(trip.name);
    pbdp_set(bus, "rig.push", 160);
    while (mode == PBDP_OPERATE) {
        assert_ok(pbdp_wait_cycle(bus, 30000));
        assert_ok(pbdp_get_mode(bus, &mode));
    }
    assert_ok(pbdp_get_trip(bus, &trip));
    assert_string_equal(trip.name, "overload");
    assert_string_equal(trip.signal, "rig.load");
    assert_string_equal(trip.text, "rig.load is 160 Nm, above 150 Nm");
    assert_true(trip.value == 160 && trip.seconds > 0 && trip.count == 1);
    assert_fails(pbdp_set(bus, "rig.push", 1), PBDP_DEVICE_FAILED, "the trip overload holds");
    assert_ok(pbdp_set_mode(bus, PBDP_OPERATE));
    assert_true(value_of(bus, "rig.push") == 0);
    assert_ok(pbdp_get_trip(bus, &trip));
    assert_true(trip.name == NULL && trip.count == 1);
    assert_refuses_null(pbdp_get_trip(bus, NULL));
    pbdp_close(bus);
}

static void a_request_for_clear_returns_after_the_safe_values(void **state)
{
    (void)state;
    pbdp_bus *bus = started(BENCH, PBDP_OPERATE);
    pbdp_snapshot *snapshot = NULL;
    char seen[8] = "";
    size_t count = 0;
    assert_ok(pbdp_set(bus, "rig.push", 5));
    assert_ok(pbdp_snapshot_take(bus, &snapshot));
    assert_ok(pbdp_set_mode(bus, PBDP_CLEAR));
    assert_true(value_of(bus, "rig.push") == 0);
    for (double value = 1; value != 0; assert_int_equal(pbdp_snapshot_next(snapshot, 30000), 0)) {
        assert_ok(pbdp_snapshot_get(snapshot, "rig.push", &value));
        if (count < 7 && (count == 0 || seen[count - 1] != '0' + value)) {
            seen[count++] = (char)('0' + value);
        }
    }
    assert_string_equal(seen, "570");
    pbdp_snapshot_free(snapshot);
    pbdp_close(bus);
}

static void a_start_says_why_it_stays_in_clear(void **state)
{
    (void)state;
    pbdp_bus *bus = opened(BENCH "below = 1\n");
    assert_fails(pbdp_start(bus, PBDP_OPERATE), PBDP_DEVICE_FAILED, "rig.load is 0 Nm, below 1 Nm");
    assert_fails(pbdp_set_mode(bus, PBDP_OPERATE), PBDP_DEVICE_FAILED, "trip overload");
    assert_ok(pbdp_send_safe_values(bus));
    assert_true(value_of(bus, "rig.push") == 0);
    pbdp_close(bus);
}

static void an_end_sends_the_safe_values_and_leaves_the_bus_to_be_read(void **state)
{
    (void)state;
    pbdp_bus *bus = started(BENCH, PBDP_OPERATE);
    pbdp_snapshot *snapshot = NULL;
    pbdp_status status = PBDP_OK;
    bool sent = false;
    assert_ok(pbdp_snapshot_take(bus, &snapshot));
    pbdp_end(NULL);
    pbdp_end(bus);
    for (double value = 0; (status = pbdp_snapshot_next(snapshot, 30000)) == PBDP_OK;) {
        sent |= pbdp_snapshot_get(snapshot, "rig.load", &value) == PBDP_OK && value == 7;
    }
    assert_true(sent);
    assert_int_equal(status, PBDP_BUS_FAILED);
    assert_int_equal(pbdp_set_mode(bus, PBDP_OPERATE), PBDP_BUS_FAILED);
    pbdp_snapshot_free(snapshot);
    pbdp_close(bus);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_set_keeps_to_the_limits_and_returns_when_its_ramp_begins),
        cmocka_unit_test(outputs_are_set_together_or_not_at_all),
        cmocka_unit_test(each_threads_value_goes_out),
        cmocka_unit_test(a_trip_is_told_and_only_operate_resets_it),
        cmocka_unit_test(a_request_for_clear_returns_after_the_safe_values),
        cmocka_unit_test(a_start_says_why_it_stays_in_clear),
        cmocka_unit_test(an_end_sends_the_safe_values_and_leaves_the_bus_to_be_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

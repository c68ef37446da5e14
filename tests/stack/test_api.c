#include <math.h>
#include <pbdp/pbdp.h>

#include "tests/support/rig.h"

#define BENCH                                                                                      \
    "[bus]\nport = sim\nbaud = 1.5M\ncycle = 2ms\nlatency = 2s\n"                                  \
    "[station force]\naddress = 5\ndevice = mp55\ndecimals = 3\noutputs = limit1\nenable = tare\n" \
    "[station raw]\naddress = 3\ncfg = 31\ninput.word = uint16\n"

static pbdp_bus *open_bench(void)
{
    pbdp_bus *bus = NULL;
    assert_int_equal(pbdp_open_text(&bus, BENCH, NULL), PBDP_OK);
    return bus;
}

static double get(pbdp_bus *bus, const char *signal)
{
    double value = 0;
    assert_int_equal(pbdp_get(bus, signal, &value), PBDP_OK);
    return value;
}

static void a_whole_session(void **state)
{
    (void)state;
    pbdp_bus *bus = open_bench();
    assert_int_equal(pbdp_set(bus, "force.limit1", 1.5), PBDP_PENDING);
    assert_int_equal(pbdp_start(bus, PBDP_OPERATE), PBDP_OK);
    assert_near(get(bus, "force.limit1"), 1.5, 0);
    assert_near(get(bus, "force.net"), 2.5, 0.5);
    assert_int_equal(pbdp_fire(bus, "force.tare"), PBDP_OK);
    assert_near(get(bus, "force.net"), 0, 1);
    assert_int_equal(pbdp_set_bytes(bus, "raw.out", (const uint8_t[]){1, 2}, 2), PBDP_OK);
    assert_int_equal(pbdp_wait_cycle(bus, -1), PBDP_OK);
    assert_near(get(bus, "raw.word"), 258, 0);
    assert_int_equal(pbdp_set_mode(bus, PBDP_CLEAR), PBDP_OK);
    assert_int_equal(pbdp_fire(bus, "force.tare"), PBDP_DEVICE_FAILED);
    assert_contains(pbdp_message(), "not in Operate");
    assert_int_equal(pbdp_set_mode(bus, PBDP_STOP), PBDP_OK);
    double value = 0;
    assert_int_equal(pbdp_get(bus, "force.net", &value), PBDP_NOT_VALID);
    assert_true(isnan(value));
    pbdp_close(bus);
}

static void wrong_calls_get_a_status_and_a_message(void **state)
{
    (void)state;
    pbdp_bus *bus = NULL;
    double value = 0;
    assert_int_equal(pbdp_open(&bus, scratch_path("none.ini"), NULL), PBDP_BAD_FILE);
    assert_null(bus);
    assert_int_equal(pbdp_get(bus, "force.net", &value), PBDP_BAD_CALL);
    bus = open_bench();
    assert_int_equal(pbdp_get(bus, "force.nett", &value), PBDP_BAD_CALL);
    assert_contains(pbdp_message(), "did you mean \"net\"?");
    assert_int_equal(pbdp_get(bus, "force.net", &value), PBDP_NOT_VALID);
    assert_int_equal(pbdp_set(bus, "force.limit1", NAN), PBDP_BAD_CALL);
    assert_int_equal(pbdp_set(bus, "force.tare", 1), PBDP_BAD_CALL);
    assert_int_equal(pbdp_fire(bus, "force.zero"), PBDP_BAD_CALL);
    assert_contains(pbdp_message(), "`enable`");
    assert_int_equal(pbdp_fire(bus, "force.tare"), PBDP_BAD_CALL);
    assert_int_equal(pbdp_wait_cycle(bus, 0), PBDP_BAD_CALL);
    pbdp_close(bus);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_whole_session),
        cmocka_unit_test(wrong_calls_get_a_status_and_a_message),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

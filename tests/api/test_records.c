/* Drive parameters and I&M through the public calls, on a simulated slave. */
#include <math.h>
#include <pbdp/records.h>
#include <pthread.h>

#include "tests/api/calls.h"

#define BENCH                                                                                      \
    "[bus]\nport = sim\nbaud = 1.5M\ncycle = 2ms\nlatency = 400ms\n[station drive]\naddress = 3\n" \
    "ident = 1\ncfg = F1\nuser_prm = 00 00 00\ndpv1 = yes\nparameter_slot = 1\nparameter_axis = "  \
    "2\n"

static void parameters_as_numbers_and_as_text(void **state)
{
    (void)state;
    pbdp_bus *bus = started(BENCH, PBDP_OPERATE);
    double values[4];
    size_t count = 0;
    char text[PBDP_MAX_TEXT];
    assert_ok(pbdp_write_parameter(bus, "drive", "p1001[1..2]", (double[]){-5, 7}, 2));
    assert_ok(pbdp_read_parameter(bus, "drive", "1001[0..3]", values, 4, &count));
    assert_true(count == 4 && values[0] == 0 && values[1] == -5 && values[2] == 7);
    assert_fails(pbdp_read_parameter(bus, "drive", "1001[0..3]", values, 3, &count), PBDP_BAD_CALL,
                 "room for 3");
    assert_fails(pbdp_read_parameter(bus, "drive", "1002", values, 1, &count), PBDP_NOT_VALID,
                 "1002:int16");
    assert_true(count == 0 && isnan(values[0]));
    assert_fails(pbdp_read_parameter(bus, "drive", "918@1", values, 1, &count), PBDP_DEVICE_FAILED,
                 "drive: parameter 918@1: the drive has no such axis");
    assert_fails(pbdp_write_parameter(bus, "drive", "1120", (double[]){NAN}, 1), PBDP_BAD_CALL,
                 "finite");
    assert_fails(pbdp_write_parameter_text(bus, "drive", "1120", "1001"), PBDP_DEVICE_FAILED,
                 "range");
    assert_ok(pbdp_read_parameter_text(bus, "drive", "1120", text, sizeof text));
    assert_string_equal(text, "10");
    assert_ok(pbdp_write_parameter_text(bus, "drive", "971", "1"));
    pbdp_event event;
    do {
        assert_ok(pbdp_next_event(bus, &event, 0));
    } while (strstr(event.text, "parameter 971: the drive confirmed 1, but") == NULL);

    char *json = NULL;
    assert_ok(pbdp_dump_parameters(bus, "drive", "918-919", &json));
    assert_contains(json, "\"absent\": true");
    free(json);
    assert_fails(pbdp_dump_parameters(bus, "drive", "918,945[9]", &json), PBDP_NOT_VALID, "1 of 2");
    assert_contains(json, "no such element (error 0x03, detail 9");
    free(json);
    assert_refuses_null(pbdp_read_parameter(bus, "drive", NULL, values, 1, &count));
    assert_refuses_null(pbdp_write_im(bus, "drive", "date", NULL));
    pbdp_close(bus);
}

static void the_profidrive_profile_has_parameters(void **state)
{
    (void)state;
    pbdp_bus *bus =
        started("[bus]\nport = sim\nbaud = 1.5M\ncycle = 2ms\nlatency = 400ms\nsafe_time = 10ms\n"
                "[station drive]\naddress = 9\ndevice = profidrive\n",
                PBDP_OPERATE);
    double value = 0;
    size_t count = 0;
    assert_ok(pbdp_read_parameter(bus, "drive", "918", &value, 1, &count));
    assert_true(value == 9);
    assert_ok(pbdp_read_parameter(bus, "drive", "967", &value, 1, &count));
    assert_true(value == 0x047E);
    pbdp_close(bus);
}

struct caller {
    pbdp_bus *bus;
    const char *field;
    const char *parameter;
    int kept;
};

/* Both fields lie in I&M1, so a write that came between another's read and write would be lost. */
static void *change_repeatedly(void *context)
{
    struct caller *caller = context;
    for (int i = 1; i <= 3; i++) {
        char given[16];
        char label[64];
        char value[64];
        snprintf(given, sizeof given, "%d", i * caller->field[0]);
        caller->kept +=
            pbdp_write_im(caller->bus, "drive", caller->field, given) == PBDP_OK &&
            pbdp_write_parameter_text(caller->bus, "drive", caller->parameter, given) == PBDP_OK &&
            pbdp_read_im(caller->bus, "drive", caller->field, label, sizeof label) == PBDP_OK &&
            pbdp_read_parameter_text(caller->bus, "drive", caller->parameter, value,
                                     sizeof value) == PBDP_OK &&
            strcmp(label, given) == 0 && strcmp(value, given) == 0;
    }
    return NULL;
}

static void two_threads_lose_none_of_each_others_changes(void **state)
{
    (void)state;
    pbdp_bus *bus = started(BENCH, PBDP_STOP);
    struct caller callers[] = {{bus, "function", "1120", 0}, {bus, "location", "1001[3]", 0}};
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, change_repeatedly, &callers[0]), 0);
    change_repeatedly(&callers[1]);
    pthread_join(thread, NULL);
    assert_true(callers[0].kept == 3 && callers[1].kept == 3);
    pbdp_close(bus);
}

static void canopen_is_refused(void **state)
{
    (void)state;
    pbdp_bus *bus = opened("[bus]\nprotocol = canopen\nport = sim\nbaud = 1M\n[station "
                           "angle]\naddress = 1\ndevice = twk\n");
    char text[64];
    char *json = NULL;
    assert_fails(pbdp_read_parameter_text(bus, "angle", "918", text, sizeof text), PBDP_BAD_CALL,
                 "is for PROFIBUS");
    assert_fails(pbdp_write_parameter_text(bus, "angle", "918", "1"), PBDP_BAD_CALL,
                 "is for PROFIBUS");
    assert_fails(pbdp_dump_parameters(bus, "angle", "918", &json), PBDP_BAD_CALL,
                 "is for PROFIBUS");
    assert_fails(pbdp_write_im(bus, "angle", "date", ""), PBDP_BAD_CALL, "is for PROFIBUS");
    pbdp_close(bus);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(parameters_as_numbers_and_as_text),
        cmocka_unit_test(the_profidrive_profile_has_parameters),
        cmocka_unit_test(two_threads_lose_none_of_each_others_changes),
        cmocka_unit_test(canopen_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

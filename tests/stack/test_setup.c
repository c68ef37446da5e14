#include "tests/support/oven.h"
#include "tests/support/rig.h"

#define T12                                                                                        \
    "[bus]\nbaud = 1.5M\ncycle = 5ms\n[station shaft]\naddress = 6\ndevice = t12\nenable = "       \
    "parameter_set\n"

static void write_object(struct rig *rig, uint8_t slot, uint8_t index, const char *data)
{
    struct bytes bytes = hex(data);
    struct transfer transfer = {
        .kind = TRANSFER_WRITE, .address = {slot, index}, .data.length = bytes.length};
    memcpy(transfer.data.bytes, bytes.data, bytes.length);
    assert_true(engine_submit(rig->engine, 0, &transfer));
    while (transfer.outcome == TRANSFER_PENDING) {
        rig_step(rig, TIME_NEVER);
    }
    assert_int_equal(transfer.outcome, TRANSFER_DONE);
}

/* Every cycle's torque is either withheld or right in its unit; at the end it is in this one. */
static void assert_settles_at(struct rig *rig, const char *unit, int decimals)
{
    for (int i = 0; i < 300; i++) {
        rig_cycles(rig, 1);
        struct reading torque = rig_read(rig, "shaft.torque_lp1");
        if (torque.problem == NULL) {
            assert_near(torque.value * (strcmp(torque.unit, "kNm") == 0 ? 1000 : 1), 120, 31);
        }
    }
    rig_value(rig, "shaft.torque_lp1");
    assert_string_equal(rig_read(rig, "shaft.torque_lp1").unit, unit);
    assert_int_equal(rig_read(rig, "shaft.torque_lp1").decimals, decimals);
}

static void the_first_sample_has_the_devices_scale(void **state)
{
    (void)state;
    struct rig *rig = rig_operating(T12, T12 "decimals = 4\nunit = kNm\n");
    assert_near(rig_value(rig, "shaft.torque_lp1"), 0.12, 0.03);
    assert_string_equal(rig_read(rig, "shaft.speed_lp1").unit, "rpm");
    assert_settles_at(rig, "kNm", 4);
    assert_int_equal(rig->wire->slaves[0].acyclic.records.writes, 0);
    rig_free(rig);
}

static void the_scale_follows_writes_parameter_sets_and_restarts(void **state)
{
    (void)state;
    for (int stated = 0; stated <= 1; stated++) {
        struct rig *rig = rig_operating(stated ? T12 "decimals = 2\nunit = Nm\n" : T12, NULL);
        write_object(rig, 1, 0x22, "0005");
        assert_settles_at(rig, "Nm", 5);
        write_object(rig, 1, 0x21, "0659");
        assert_settles_at(rig, "kNm", 5);
        write_object(rig, 0, 0x31, "0003");
        sim_slave_power_cycle(rig->wire->slaves, rig->now);
        assert_settles_at(rig, "Nm", 2);
        rig_set(rig, "shaft.parameter_set", "3");
        assert_settles_at(rig, "kNm", 5);
        rig_free(rig);
    }
}

static void the_bench_file_wins_but_a_conflict_is_told(void **state)
{
    (void)state;
    struct rig *rig = rig_operating(T12 "decimals = 3\n", T12 "decimals = 2\n");
    assert_near(rig_value(rig, "shaft.torque_lp1"), 12, 3);
    assert_contains(rig_events(rig), "the device has 2 decimal places and Nm for torque");
    rig_free(rig);
}

static void without_its_scale_a_value_is_withheld_and_rarely_but_always_tried_again(void **state)
{
    (void)state;
    struct rig *rig = rig_new(T12, NULL);
    rig->wire->slaves[0].acyclic.reply_delay = 1000 * TIME_SECOND;
    rig_start(rig, (struct engine_plan){.mode = PBDP_OPERATE});
    rig_run(rig, 60 * TIME_SECOND);
    assert_string_equal(rig_read(rig, "shaft.torque_lp1").problem, "scale unknown");
    assert_contains(rig_events(rig), "torque_decimals could not be read");
    assert_in_range(rig->driver->slaves[0].restarts, 3, 6);
    assert_true(rig->engine->stations[0].scale_failed);
    rig->wire->slaves[0].acyclic.reply_delay = 0;
    rig_run(rig, 25 * TIME_SECOND);
    assert_settles_at(rig, "Nm", 2);
    assert_false(rig->engine->stations[0].scale_failed);
    rig_free(rig);
}

static void listed_values_are_written_when_they_differ_in_dependency_order(void **state)
{
    (void)state;
    struct rig *rig = rig_operating(
        T12 "object.torque_limit1_enable = on\nobject.torque_limit1_level = 0.05 kNm\n"
            "object.torque_sign = positive\nobject.torque_decimals = 4\n"
            "object.torque_unit = kNm\n",
        NULL);
    assert_contains(rig_events(rig), "torque_unit set to kNm\nshaft (6): torque_decimals set to 4\n"
                                     "shaft (6): torque_limit1_level set to 0.05 kNm\n"
                                     "shaft (6): torque_limit1_enable set to on\nOperate");
    assert_int_equal(rig->wire->slaves[0].acyclic.records.writes, 4);
    assert_int_equal(rig_value(rig, "shaft.torque_status.limit1"), 1);
    struct dpv1_job job = read_job(10, 4);
    assert_int_equal(rig_transfer(rig, 0, false, &job), DPV1_DONE);
    assert_bytes(job.data, job.length, "000001F4");
    sim_slave_power_cycle(rig->wire->slaves, rig->now);
    assert_settles_at(rig, "kNm", 4);
    rig_free(rig);
}

static void listed_values_hold_in_the_initial_parameter_set(void **state)
{
    (void)state;
    struct rig *rig =
        rig_operating(T12 "initial.parameter_set = 2\nobject.torque_sign = negative\n", NULL);
    assert_near(rig_value(rig, "shaft.torque_lp1"), -120, 30);
    rig_free(rig);
}

static void a_listed_value_is_checked_early_and_its_refusal_is_told(void **state)
{
    (void)state;
    assert_contains(must_refuse_bench(T12 "object.torque_filtr1 = off\n"),
                    ":8: t12 has no object \"torque_filtr1\"; did you mean \"torque_filter1\"?");
    assert_contains(must_refuse_bench(T12 "object.restart = 1\n"), "is an action");
    assert_contains(must_refuse_bench(T12 "object.torque_decimals = 9\n"), "must be 0 to 5");
    assert_contains(must_refuse_bench(T12 "dpv1 = no\nobject.language = German\n"), "needs DPV1");
    struct rig *rig =
        rig_operating(T12 "object.torque_label = more than twenty characters\n", NULL);
    assert_contains(rig_events(rig), "wrong write length (error 80 B1 00)");
    assert_int_equal(rig->engine->stations[0].setup.failed_writes, 1);
    assert_settles_at(rig, "Nm", 2);
    rig_free(rig);
}

static void a_slow_parameter_set_gives_no_false_value(void **state)
{
    (void)state;
    struct rig *rig = rig_operating(T12, NULL);
    struct sim_slave *slave = rig->wire->slaves;
    write_object(rig, 1, 0x22, "0004");
    write_object(rig, 0, 0x31, "0003");
    write_object(rig, 0, 0x30, "0001");
    assert_settles_at(rig, "Nm", 2);
    slave->clear = true; /* so that it ignores the control word for a while */
    rig_set(rig, "shaft.parameter_set", "3");
    rig_run(rig, 400 * TIME_MS);
    slave->clear = false;
    assert_settles_at(rig, "Nm", 4);
    rig_free(rig);
}

static void a_stated_scale_is_not_trusted_after_a_restart(void **state)
{
    (void)state;
    struct rig *rig = rig_operating(T12 "decimals = 3\nobject.torque_decimals = 3\n", T12);
    sim_slave_power_cycle(rig->wire->slaves, rig->now);
    assert_settles_at(rig, "Nm", 3);
    rig_free(rig);
    assert_contains(must_refuse_bench(T12 "decimals = 2\nobject.torque_decimals = 3\n"),
                    ":9: object.torque_decimals contradicts");
}

static void nothing_is_written_after_a_refused_value(void **state)
{
    (void)state;
    struct rig *rig = rig_operating(
        T12 "object.torque_label = more than twenty characters\nobject.torque_limit1_enable = on\n",
        NULL);
    assert_int_equal(rig->wire->slaves[0].acyclic.records.writes, 0);
    rig_free(rig);
}

static void from_stop_the_files_values_are_written_before_operate(void **state)
{
    (void)state;
    struct error error;
    struct rig *rig = rig_new(T12 "object.torque_filter1 = 100 Hz\n", T12);
    rig_start(rig, (struct engine_plan){.mode = PBDP_STOP});
    rig_run(rig, TIME_SECOND);
    assert_true(engine_set_mode(rig->engine, PBDP_OPERATE, &error));
    rig_run(rig, 5 * TIME_SECOND);
    const char *written = strstr(rig_events(rig), "torque_filter1");
    assert_non_null(written);
    assert_contains(written, "Operate: outputs are live");
    rig_free(rig);
}

static void a_stated_scale_leaves_a_device_that_cannot_be_asked_in_peace(void **state)
{
    (void)state;
    struct rig *rig = rig_new(T12 "inputs = torque_lp1\ndecimals = 2\nunit = Nm\n", NULL);
    rig->wire->slaves[0].acyclic.reply_delay = 1000 * TIME_SECOND;
    rig_start(rig, (struct engine_plan){.mode = PBDP_OPERATE});
    rig_run(rig, 60 * TIME_SECOND);
    assert_settles_at(rig, "Nm", 2);
    assert_int_equal(rig->driver->slaves[0].restarts, 1);
    rig_free(rig);
}

static void the_scale_returns_after_a_fault_at_any_moment_of_its_checks(void **state)
{
    (void)state;
    for (int closes = 0; closes <= 1; closes++) {
        for (time_ns delay = 0; delay < 700 * TIME_MS; delay += 23 * TIME_MS) {
            struct rig *rig = rig_operating(T12, NULL);
            struct sim_slave *slave = rig->wire->slaves;
            rig_run(rig, delay);
            slave->absent = !closes;
            slave->class1_closed = closes;
            rig_run(rig, 200 * TIME_MS);
            slave->absent = false;
            rig_run(rig, 2 * TIME_SECOND);
            assert_settles_at(rig, "Nm", 2);
            sim_slave_power_cycle(slave, rig->now);
            assert_settles_at(rig, "Nm", 2);
            rig_free(rig);
        }
    }
}

static struct rig *oven_at(const char *target)
{
    write_oven_files();
    struct rig *rig = rig_operating("[bus]\nbaud = 1.5M\ncycle = 5ms\n" OVEN, NULL);
    rig_set(rig, "oven.target", target);
    rig_cycles(rig, 3);
    return rig;
}

static void change_mode(struct rig *rig, pbdp_mode mode)
{
    assert_true(engine_set_mode(rig->engine, mode, &(struct error){""}));
    rig_cycles(rig, 3);
}

static void assert_target_sent(const struct rig *rig, const char *digits)
{
    assert_bytes(rig->driver->slaves[0].sent + 1, 2, digits);
}

static void a_live_outputs_scale_is_not_changed_under_it(void **state)
{
    (void)state;
    struct rig *rig = oven_at("12.5");
    struct transfer transfer = {.kind = TRANSFER_WRITE, .address = {1, 1}, .data = {{1}, 1}};
    assert_false(engine_submit(rig->engine, 0, &transfer));
    assert_contains(transfer.failure.text, "the live output target");
    write_object(rig, 1, 1, "02");
    rig_run(rig, TIME_SECOND);
    assert_target_sent(rig, "04 E2");
    rig_set(rig, "oven.target", "0");
    write_object(rig, 1, 1, "01");
    rig_free(rig);
}

static void a_stored_output_keeps_its_value_or_becomes_zero(void **state)
{
    (void)state;
    static const struct {
        uint8_t index;
        const char *data;
        const char *digits;
        const char *event;
    } cases[] = {{1, "01", "00 7D", "now 12.5 in the new decimal places"},
                 {1, "03", "30 D4", "now 12.500 in the new decimal places"},
                 {1, "04", "00 00", "set it again"},
                 {2, "02", "00 00", "set it again"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct rig *rig = oven_at("12.5");
        change_mode(rig, PBDP_CLEAR);
        write_object(rig, 1, cases[i].index, cases[i].data);
        change_mode(rig, PBDP_OPERATE);
        assert_target_sent(rig, cases[i].digits);
        rig_run(rig, TIME_SECOND);
        assert_target_sent(rig, cases[i].digits);
        assert_contains(rig_events(rig), cases[i].event);
        rig_free(rig);
    }
}

static void an_output_follows_a_scale_that_changed_behind_our_back(void **state)
{
    (void)state;
    struct rig *rig = oven_at("12.5");
    struct record one_place = {{1}, 1};
    sim_records_write(&rig->wire->slaves[0].acyclic.records, (struct object_address){1, 1},
                      &one_place, rig->now);
    write_object(rig, 1, 2, "01");
    rig_run(rig, TIME_SECOND);
    assert_target_sent(rig, "00 7D");
    rig_free(rig);
}

static void a_unit_that_another_tool_changes_is_found_on_request(void **state)
{
    (void)state;
    struct rig *rig = rig_operating(T12 "check_scale = 2s\n", NULL);
    rig_run(rig, 10 * TIME_SECOND);
    assert_null(strstr(rig_events(rig), "changed the scale"));
    struct record kilonewton_metres = {{0x06, 0x59}, 2};
    sim_records_write(&rig->wire->slaves[0].acyclic.records, (struct object_address){1, 0x21},
                      &kilonewton_metres, rig->now);
    rig_run(rig, 2500 * TIME_MS);
    assert_contains(rig_events(rig), "the device changed the scale of torque");
    assert_settles_at(rig, "kNm", 2);
    assert_int_equal(rig->driver->slaves[0].restarts, 0);
    rig_free(rig);
}

static void a_scale_check_that_fails_is_told_and_tried_again(void **state)
{
    (void)state;
    struct rig *rig = rig_operating(T12 "check_scale = 2s\n", NULL);
    rig_run(rig, 10 * TIME_SECOND);
    rig->wire->slaves[0].acyclic.reply_delay = 1000 * TIME_SECOND;
    rig_run(rig, 60 * TIME_SECOND);
    assert_contains(rig_events(rig), "torque_decimals could not be read");
    assert_in_range(rig->driver->slaves[0].restarts, 1, 6);
    rig->wire->slaves[0].acyclic.reply_delay = 0;
    rig_run(rig, 25 * TIME_SECOND);
    assert_settles_at(rig, "Nm", 2);
    assert_int_not_equal(rig->engine->stations[0].setup.state, SETUP_IDLE);
    rig_free(rig);
}

static void a_scale_check_is_refused_where_it_would_check_nothing(void **state)
{
    (void)state;
    static const char *const stations[] = {"device = mp55\n", "ident = 1\ncfg = 10\n"};
    for (size_t i = 0; i < sizeof stations / sizeof *stations; i++) {
        char text[128];
        struct error error;
        snprintf(text, sizeof text,
                 "[bus]\nbaud = 1.5M\n[station a]\naddress = 5\ncheck_scale = 2s\n%s", stations[i]);
        assert_null(bench_parse((struct source){"b.ini", (const uint8_t *)text, strlen(text)},
                                &(struct bench_options){0}, &error));
        assert_contains(error.text, "b.ini:5: check_scale is for a device that tells");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_first_sample_has_the_devices_scale),
        cmocka_unit_test(the_scale_follows_writes_parameter_sets_and_restarts),
        cmocka_unit_test(the_bench_file_wins_but_a_conflict_is_told),
        cmocka_unit_test(without_its_scale_a_value_is_withheld_and_rarely_but_always_tried_again),
        cmocka_unit_test(listed_values_are_written_when_they_differ_in_dependency_order),
        cmocka_unit_test(listed_values_hold_in_the_initial_parameter_set),
        cmocka_unit_test(a_listed_value_is_checked_early_and_its_refusal_is_told),
        cmocka_unit_test(a_slow_parameter_set_gives_no_false_value),
        cmocka_unit_test(a_stated_scale_is_not_trusted_after_a_restart),
        cmocka_unit_test(nothing_is_written_after_a_refused_value),
        cmocka_unit_test(from_stop_the_files_values_are_written_before_operate),
        cmocka_unit_test(a_stated_scale_leaves_a_device_that_cannot_be_asked_in_peace),
        cmocka_unit_test(the_scale_returns_after_a_fault_at_any_moment_of_its_checks),
        cmocka_unit_test(a_live_outputs_scale_is_not_changed_under_it),
        cmocka_unit_test(a_stored_output_keeps_its_value_or_becomes_zero),
        cmocka_unit_test(an_output_follows_a_scale_that_changed_behind_our_back),
        cmocka_unit_test(a_unit_that_another_tool_changes_is_found_on_request),
        cmocka_unit_test(a_scale_check_that_fails_is_told_and_tried_again),
        cmocka_unit_test(a_scale_check_is_refused_where_it_would_check_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "dpv1/im0.h"
#include "stack/profibus/driver/job_words.h"
#include "tests/support/script.h"

#define BUS "[bus]\naddress = 2\nlatency = 1ms\n"
#define IO "[station io]\naddress = 8\nident = 1\ncfg = 30\nuser_prm = 00 00 00\ndpv1 = yes\n"
#define READY "00 0C 00 02 00 01 "

/* Plays the cyclic part of the slave, up to the next request of another kind. */
static const struct sent *next_acyclic(struct rig *rig)
{
    const struct sent *sent = script_request(rig);
    for (int i = 0; i < 600 && sent->frame.dsap == FDL_NO_SAP; i++) {
        script_answer(rig, FDL_DL, "00");
        sent = script_request(rig);
    }
    return sent;
}

static struct rig *exchanging(void)
{
    struct rig *rig = script_start(BUS IO "alarms = process, diagnostic\n", PBDP_OPERATE);
    script_bring_up(rig, "00");
    return rig;
}

static struct rig *with_job(struct dpv1_job *job)
{
    struct rig *rig = exchanging();
    rig_submit(rig, 0, false, job);
    script_answer(rig, FDL_DL, "00");
    return rig;
}

static void the_literal_read_frames(void **state)
{
    (void)state;
    static const char *const endings[] = {"68 0B 0B 68 82 88 08 33 33 5E 01 02 02 12 34 21 16",
                                          "68 09 09 68 82 88 08 33 33 DE 80 B0 00 86 16"};
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        struct dpv1_job job = {.function = DPV1_READ, .slot = 1, .index = 2, .length = 4};
        struct rig *rig = with_job(&job);
        assert_bytes(rig_find(rig, 8, DP_SAP_SET_PRM, 0)->frame.data + 7, 3, "80 60 00");
        /* The count bit is shared with the cyclic telegrams, so it is set as the example has it. */
        rig->driver->master.link.remotes[8].fcb = true;
        script_expect(rig, "68 09 09 68 88 82 5C 33 33 5E 01 02 04 31 16");
        script_reply(rig, "E5");
        script_request(rig);
        script_answer(rig, FDL_DL, "00");
        rig->driver->master.link.remotes[8].fcb = false;
        script_expect(rig, "68 05 05 68 88 82 7C 33 33 EC 16");
        script_reply(rig, endings[i]);
        struct error message;
        describe_job_failure(&job, false, &message);
        assert_string_equal(message.text,
                            i == 0 ? "done" : "refused: invalid index (error 80 B0 00)");
        assert_bytes(job.data, i == 0 ? job.length : 0, i == 0 ? "12 34" : "");
        rig_free(rig);
    }
}

static void a_reply_must_fit_its_request(void **state)
{
    (void)state;
    static const struct {
        const char *reply;
        enum dpv1_outcome outcome;
    } cases[] = {{"5E 01 03 01 AA", DPV1_PENDING},   {"5F 01 02 01", DPV1_PENDING},
                 {"5E 01 02 03 AA", DPV1_BAD_REPLY}, {"5E 01 02 03 AA BB CC", DPV1_BAD_REPLY},
                 {"5E 01", DPV1_BAD_REPLY},          {"5E 01 02 00", DPV1_DONE}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct dpv1_job job = {.function = DPV1_READ, .slot = 1, .index = 2, .length = 2};
        struct rig *rig = with_job(&job);
        next_acyclic(rig);
        script_answer(rig, FDL_DL, cases[i].reply);
        assert_int_equal(job.outcome, cases[i].outcome);
        rig_free(rig);
    }
}

static void busy_is_tried_again_for_a_bounded_time(void **state)
{
    (void)state;
    struct dpv1_job job = write_job(3, 4, "AB");
    struct rig *rig = with_job(&job);
    time_ns start = rig->now;
    while (job.outcome == DPV1_PENDING) {
        const struct fdl_frame *request = &next_acyclic(rig)->frame;
        assert_bytes(request->data, request->length, "5F 03 04 01 AB");
        script_answer(rig, FDL_DL, "DF 80 C2 00");
    }
    assert_near((double)(rig->now - start), 3e9, 1e8);
    assert_true(job.outcome == DPV1_REFUSED && !job.in_doubt);
    rig_free(rig);
}

static size_t count_requests_with_data(const struct rig *rig)
{
    size_t count = 0;
    for (size_t i = 0; i < rig->log_count; i++) {
        count += rig->log[i].frame.dsap == DPV1_SAP_CLASS1 && rig->log[i].frame.length > 0;
    }
    return count;
}

static void a_call_waits_for_a_reply_as_long_as_for_its_answer(void **state)
{
    (void)state;
    struct rig *rig = rig_operating(BUS "cycle = 10ms\n" IO, NULL);
    rig->wire->slaves[0].acyclic.reply_delay = 2200 * TIME_MS;
    struct dpv1_job job = write_job(0, 255, "08 00 FD E9");
    job.call = (struct dpv1_call){.answer_length = 68, .patience = 10 * TIME_SECOND};
    assert_int_equal(rig_transfer(rig, 0, false, &job), DPV1_DONE);

    struct error message;
    job = write_job(1, 0, "01");
    assert_int_equal(rig_transfer(rig, 0, false, &job), DPV1_TIMED_OUT);
    describe_job_failure(&job, false, &message);
    assert_contains(message.text, "timed out after 2 s");
    assert_contains(message.text, "C1_Response_Timeout");
    rig_free(rig);
}

static void a_time_out_fails_a_write_once_and_sets_the_slave_up_again(void **state)
{
    (void)state;
    struct rig *rig = rig_operating(BUS "cycle = 10ms\n" IO, NULL);
    rig->wire->slaves[0].acyclic.reply_delay = 100 * TIME_SECOND;
    struct dpv1_job job = write_job(1, 0, "01");
    assert_int_equal(rig_transfer(rig, 0, false, &job), DPV1_TIMED_OUT);
    assert_true(job.in_doubt);
    rig->wire->slaves[0].acyclic.reply_delay = 0;
    rig_cycles(rig, 10);
    assert_int_equal(rig_find(rig, 8, DP_SAP_SET_PRM, 1)->frame.data[0], DP_PRM_UNLOCK);
    assert_int_equal(rig_count(rig, 8, DP_SAP_SET_PRM), 3);
    assert_int_equal(count_requests_with_data(rig), 1);
    job = read_job(1, 0);
    assert_int_equal(rig_transfer(rig, 0, false, &job), DPV1_DONE);
    assert_bytes(job.data, job.length, "01");
    rig_free(rig);
}

static void a_restart_at_any_moment_fails_a_write_cleanly(void **state)
{
    (void)state;
    for (int class2 = 0; class2 <= 1; class2++) {
        for (time_ns delay = 0; delay < 30 * TIME_MS; delay += 300 * TIME_US) {
            struct rig *rig = rig_operating(BUS IO, NULL);
            struct sim_slave *slave = rig->wire->slaves;
            struct dpv1_job job = write_job(1, 0, "01");
            rig_submit(rig, 0, class2, &job);
            rig_run(rig, delay);
            sim_slave_power_cycle(slave, rig->now);
            rig_run(rig, 5 * TIME_SECOND);
            uint64_t writes = slave->acyclic.records.writes;
            assert_int_not_equal(job.outcome, DPV1_PENDING);
            assert_true(job.outcome == DPV1_DONE ? writes == 1 : writes <= job.in_doubt);
            job = read_job(1, 0);
            assert_int_equal(rig_transfer(rig, 0, class2, &job), DPV1_DONE);
            rig_free(rig);
        }
    }
}

static void a_dump_costs_no_station_a_single_exchange(void **state)
{
    (void)state;
    struct rig *rig = rig_operating(BUS "baud = 1.5M\ncycle = 2ms\nwatchdog = 20ms\n" IO
                                        "[station shaft]\naddress = 6\ndevice = t12\n"
                                        "[station force]\naddress = 5\ndevice = mp55\n",
                                    NULL);
    const struct profile *profile = rig->bench->stations[1].profile;
    rig->wire->slaves[1].acyclic.reply_delay = 50 * TIME_MS;
    uint64_t before[3];
    for (size_t i = 0; i < 3; i++) {
        before[i] = rig->wire->slaves[i].exchanges;
    }
    time_ns start = rig->driver->master.cycle_start;
    for (size_t i = 0; i < profile->object_count; i++) {
        struct dpv1_job job = read_job(profile->objects[i].slot, profile->objects[i].index);
        rig_forget(rig);
        assert_int_equal(rig_transfer(rig, 1, false, &job), DPV1_DONE);
        assert_true(rig_count(rig, 6, DPV1_SAP_CLASS1) <= rig_count(rig, 6, FDL_NO_SAP) + 1);
    }
    rig_cycles(rig, 1);
    uint64_t cycles = (uint64_t)(rig->driver->master.cycle_start - start) / (2 * TIME_MS);
    assert_true(cycles > 95 * 25);
    for (size_t i = 0; i < 3; i++) {
        assert_int_equal(rig->wire->slaves[i].exchanges - before[i], cycles);
    }
    rig_free(rig);
}

static void give_diagnosis(struct rig *rig, const char *diagnosis)
{
    script_answer(rig, FDL_DH, "00");
    assert_int_equal(script_request(rig)->frame.dsap, DP_SAP_SLAVE_DIAG);
    script_answer(rig, FDL_DL, diagnosis);
}

static void expect_ack(struct rig *rig, const char *ack)
{
    const struct fdl_frame *request = &next_acyclic(rig)->frame;
    assert_bytes(request->data, request->length, ack);
    script_answer(rig, FDL_DL, ack);
}

static size_t count_alarms(struct rig *rig)
{
    size_t count = 0;
    for (const char *rest = rig_events(rig); (rest = strstr(rest, " alarm")) != NULL; rest++) {
        count++;
    }
    return count;
}

static void an_alarm_is_reported_and_acknowledged_once(void **state)
{
    (void)state;
    struct rig *rig = exchanging();
    give_diagnosis(rig, READY "05 02 03 29 77");
    expect_ack(rig, "5C 03 02 29");
    assert_int_equal(next_acyclic(rig)->frame.dsap, DP_SAP_SLAVE_DIAG);
    script_answer(rig, FDL_DL, READY "05 02 03 29 77");
    script_request(rig);
    give_diagnosis(rig, READY "05 02 03 29 77");
    assert_int_equal(next_acyclic(rig)->frame.dsap, FDL_NO_SAP);
    assert_int_equal(count_alarms(rig), 1);
    rig_free(rig);
}

static void the_same_alarm_can_come_again_and_a_status_is_not_acknowledged(void **state)
{
    (void)state;
    struct rig *rig = exchanging();
    for (int i = 0; i < 3; i++) {
        give_diagnosis(rig, READY "04 01 02 01");
        expect_ack(rig, "5C 02 01 01");
        assert_int_equal(next_acyclic(rig)->frame.dsap, FDL_NO_SAP);
    }
    give_diagnosis(rig, READY "05 81 02 01 55");
    assert_int_equal(next_acyclic(rig)->frame.dsap, FDL_NO_SAP);
    assert_contains(rig_events(rig), "status message");
    rig_free(rig);
}

static void open_alarms_are_forgotten_when_the_slave_restarts(void **state)
{
    (void)state;
    struct rig *rig = rig_operating(BUS IO "alarms = process, diagnostic\n", NULL);
    struct sim_slave *slave = rig->wire->slaves;
    assert_bytes(slave->prm + 7, 3, "80 60 00");
    assert_true(sim_slave_raise_alarm(slave, DP_ALARM_PROCESS, 1));
    rig_cycles(rig, 10);
    assert_true(sim_slave_raise_alarm(slave, DP_ALARM_DIAGNOSTIC, 2));
    rig_cycles(rig, 1);
    sim_slave_power_cycle(slave, rig->now);
    rig_cycles(rig, 20);
    assert_int_equal(slave->acyclic.alarms_acknowledged, 1);
    rig_free(rig);
}

static void the_name_plate(void **state)
{
    (void)state;
    assert_bytes(dpv1_im0_call, sizeof dpv1_im0_call, "08 00 FD E8");
    assert_true(DPV1_IM_SLOT == 0 && DPV1_IM_INDEX == 255 && DPV1_IM0_LENGTH == 68);
    struct bytes record =
        hex("0800FDE8 00000000000000000000 002A 41422D311B202020202020202020202020202020 "
            "53303037000000000000000000000000 0003 56010203 0009 F600 0004 0101 001E");
    struct dpv1_im0 im0;
    assert_true(dpv1_im0_decode(record.data, record.length, &im0));
    assert_string_equal(im0.order_number, "AB-1?");
    assert_string_equal(im0.serial_number, "S007");
    assert_true(im0.manufacturer == 42 && im0.hardware_revision == 3 && im0.software_prefix == 'V');
    assert_true(im0.software_revision[2] == 3 && im0.revision_counter == 9 &&
                im0.profile == 0xF600);
    assert_true(im0.profile_type == 4 && im0.version == 0x0101 && im0.supported_records == 0x1E);
    assert_false(dpv1_im0_decode(record.data, 67, &im0));
}

static void alarms_that_differ_only_in_their_data_or_not_at_all_are_each_acknowledged(void **state)
{
    (void)state;
    static const char *const cases[][3] = {{"05 02 03 01 01", "05 02 03 01 02", "5C 03 02 01"},
                                           {"05 02 03 01 01", "05 02 03 01 01", "5C 03 02 01"},
                                           {"05 02 03 29 01", "05 02 03 29 01", "5C 03 02 29"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct rig *rig = exchanging();
        char diagnosis[64];
        snprintf(diagnosis, sizeof diagnosis, READY "%s", cases[i][0]);
        give_diagnosis(rig, diagnosis);
        /* The next is announced before the acknowledgement's reply is fetched. */
        assert_int_equal(next_acyclic(rig)->frame.length, 4);
        script_reply(rig, "E5");
        script_request(rig);
        snprintf(diagnosis, sizeof diagnosis, READY "%s", cases[i][1]);
        give_diagnosis(rig, diagnosis);
        assert_int_equal(next_acyclic(rig)->frame.length, 0);
        script_answer(rig, FDL_DL, cases[i][2]);
        expect_ack(rig, cases[i][2]);
        assert_int_not_equal(next_acyclic(rig)->frame.dsap, DPV1_SAP_CLASS1);
        assert_int_equal(count_alarms(rig), 2);
        rig_free(rig);
    }
}

static void a_write_whose_retry_meets_a_restarted_slave_is_in_doubt(void **state)
{
    (void)state;
    struct dpv1_job job = write_job(3, 4, "AB");
    struct rig *rig = with_job(&job);
    next_acyclic(rig);
    script_request(rig);
    script_answer(rig, FDL_RS, "");
    assert_true(job.outcome == DPV1_RESTARTED && job.in_doubt);
    rig_free(rig);
}

static void only_a_type_that_set_prm_enabled_is_an_alarm(void **state)
{
    (void)state;
    static const struct {
        const char *enabled;
        uint8_t type;
    } kinds[] = {{"diagnostic", 0x01},   {"process", 0x02}, {"pull_plug", 0x03},
                 {"pull_plug", 0x04},    {"status", 0x05},  {"update", 0x06},
                 {"manufacturer", 0x20}, {"none", 0x7F}};
    for (size_t enabled = 0; enabled < COUNT_OF(kinds); enabled++) {
        for (size_t shown = 0; shown + 1 < COUNT_OF(kinds); shown++) {
            char text[256];
            snprintf(text, sizeof text, BUS IO "alarms = %s\n", kinds[enabled].enabled);
            struct rig *rig = script_start(text, PBDP_OPERATE);
            script_bring_up(rig, "00");
            snprintf(text, sizeof text, READY "05 %02X 00 00 00", kinds[shown].type);
            give_diagnosis(rig, text);
            bool is_alarm = strcmp(kinds[enabled].enabled, kinds[shown].enabled) == 0;
            assert_int_equal(script_request(rig)->frame.dsap,
                             is_alarm ? DPV1_SAP_CLASS1 : FDL_NO_SAP);
            assert_int_equal(strstr(rig_events(rig), "diagnosis: ") == NULL, is_alarm);
            rig_free(rig);
        }
    }
}

static void opening_class_2_does_not_swallow_the_call_for_a_diagnosis(void **state)
{
    (void)state;
    struct rig *rig = rig_operating(BUS IO "alarms = process\n", NULL);
    rig_forget(rig);
    struct dpv1_job job = read_job(1, 0);
    assert_int_equal(rig_transfer(rig, 0, true, &job), DPV1_DONE);
    assert_int_equal(rig_count(rig, 8, DP_SAP_SLAVE_DIAG), 0);
    rig_free(rig);
}

static void a_slave_that_was_lost_in_data_exchange_gets_its_channel_back(void **state)
{
    (void)state;
    struct rig *rig = rig_operating(BUS IO, NULL);
    rig->wire->slaves->absent = true;
    rig_run(rig, 20 * TIME_MS);
    rig->wire->slaves->absent = false;
    rig_run(rig, 100 * TIME_MS);
    struct dpv1_job job = read_job(1, 0);
    assert_int_equal(rig_transfer(rig, 0, false, &job), DPV1_DONE);
    assert_int_equal(rig->driver->slaves->restarts, 1);
    rig_free(rig);
}

static void a_channel_that_has_closed_is_opened_again_but_one_that_never_was_is_left(void **state)
{
    (void)state;
    for (int has_worked = 0; has_worked <= 1; has_worked++) {
        struct rig *rig = rig_operating(BUS IO, NULL);
        struct dpv1_job job = read_job(1, 0);
        assert_true(!has_worked || rig_transfer(rig, 0, false, &job) == DPV1_DONE);
        rig->wire->slaves->class1_closed = true;
        assert_int_equal(rig_transfer(rig, 0, false, &job), DPV1_NO_SERVICE);
        rig_run(rig, 100 * TIME_MS);
        assert_int_equal(rig->driver->slaves->restarts, has_worked);
        assert_int_equal(rig_transfer(rig, 0, false, &job),
                         has_worked ? DPV1_DONE : DPV1_NO_SERVICE);
        rig_free(rig);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_literal_read_frames),
        cmocka_unit_test(a_reply_must_fit_its_request),
        cmocka_unit_test(busy_is_tried_again_for_a_bounded_time),
        cmocka_unit_test(a_call_waits_for_a_reply_as_long_as_for_its_answer),
        cmocka_unit_test(a_time_out_fails_a_write_once_and_sets_the_slave_up_again),
        cmocka_unit_test(a_restart_at_any_moment_fails_a_write_cleanly),
        cmocka_unit_test(a_dump_costs_no_station_a_single_exchange),
        cmocka_unit_test(an_alarm_is_reported_and_acknowledged_once),
        cmocka_unit_test(the_same_alarm_can_come_again_and_a_status_is_not_acknowledged),
        cmocka_unit_test(open_alarms_are_forgotten_when_the_slave_restarts),
        cmocka_unit_test(the_name_plate),
        cmocka_unit_test(alarms_that_differ_only_in_their_data_or_not_at_all_are_each_acknowledged),
        cmocka_unit_test(a_write_whose_retry_meets_a_restarted_slave_is_in_doubt),
        cmocka_unit_test(only_a_type_that_set_prm_enabled_is_an_alarm),
        cmocka_unit_test(opening_class_2_does_not_swallow_the_call_for_a_diagnosis),
        cmocka_unit_test(a_slave_that_was_lost_in_data_exchange_gets_its_channel_back),
        cmocka_unit_test(a_channel_that_has_closed_is_opened_again_but_one_that_never_was_is_left),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

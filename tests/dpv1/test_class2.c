#include "stack/profibus/driver/job_words.h"
#include "tests/support/script.h"

#define BENCH                                                                                      \
    "[bus]\naddress = 2\nlatency = 1ms\n[station io]\naddress = 8\nident = 1\ncfg = 30\nuser_prm " \
    "= 00 00 00\ndpv1 = yes\n"
#define ACCEPTED "57 F0 01 00 00 00 00 00 00 02 00 02 00 00 00 00"

static void expect_pdu(struct rig *rig, int dsap, const char *pdu)
{
    const struct fdl_frame *request = &script_request(rig)->frame;
    assert_true(request->dsap == dsap && request->ssap == 50);
    assert_bytes(request->data, request->length, pdu);
}

static struct rig *found(struct dpv1_job *job)
{
    struct rig *rig = script_start(BENCH, PBDP_STOP);
    rig_submit(rig, 0, true, job);
    assert_int_equal(script_request(rig)->frame.dsap, DP_SAP_SLAVE_DIAG);
    script_answer(rig, FDL_DL, "00 0C 00 01 47 11");
    return rig;
}

static struct rig *connected(struct dpv1_job *job)
{
    struct rig *rig = found(job);
    script_request(rig);
    script_answer(rig, FDL_DL, "56 30 00 64");
    script_request(rig);
    script_answer(rig, FDL_DL, ACCEPTED);
    return rig;
}

static void the_literal_frames_of_a_connection(void **state)
{
    (void)state;
    struct dpv1_job job = read_job(1, 2);
    struct rig *rig = found(&job);
    rig->driver->channels[0].class2.send_timeout_10ms = 100;
    rig->driver->master.link.remotes[8].fcb = false;
    script_expect(rig, "68 19 19 68 88 82 7C 31 32 57 00 00 00 00 64 01 00 00 00 00 00 00 02 00 02 "
                       "00 00 00 00 A9 16");
    script_reply(rig, "68 09 09 68 82 88 08 32 31 56 30 00 64 5F 16");
    script_expect(rig, "68 05 05 68 88 82 5C 30 32 C8 16");
    script_reply(
        rig, "68 15 15 68 82 88 08 32 30 57 F0 01 00 00 00 00 00 00 02 00 02 00 00 00 00 C0 16");
    expect_pdu(rig, 0x30, "5E 01 02 F0");
    script_answer(rig, FDL_DL, "48");
    expect_pdu(rig, 0x30, "");
    script_answer(rig, FDL_DL, "5E 01 02 01 99");
    assert_bytes(job.data, job.length, "99");
    assert_int_equal(rig->driver->channels[0].class2.ident, 0x4711);
    engine_stop(rig->engine);
    script_expect(rig, "68 08 08 68 88 82 7C 30 32 58 00 20 60 16");
    assert_int_not_equal(rig->engine->phase, ENGINE_ENDED);
    script_reply(rig, "E5");
    rig_run(rig, TIME_MS);
    assert_int_equal(rig->engine->phase, ENGINE_ENDED);
    rig_free(rig);
}

static void a_brief_job_gives_its_connection_back(void **state)
{
    (void)state;
    struct dpv1_job job = read_job(1, 2);
    struct rig *rig = connected(&job);
    rig->driver->channels[0].class2.brief = true;
    expect_pdu(rig, 0x30, "5E 01 02 F0");
    script_answer(rig, FDL_DL, "5E 01 02 01 99");
    expect_pdu(rig, 0x30, "58 00 20");
    rig_free(rig);
}

static void initiate_is_polled_for_and_keeps_to_the_slaves_limits(void **state)
{
    (void)state;
    struct dpv1_job job = read_job(1, 2);
    struct rig *rig = found(&job);
    assert_bytes(script_request(rig)->frame.data + 4, 2, "01 90");
    script_reply(rig, "E5");
    expect_pdu(rig, 49, "");
    script_answer(rig, FDL_DL, "56 05 03 E8");
    expect_pdu(rig, 5, "58 00 20");
    script_reply(rig, "E5");
    script_request(rig);
    script_answer(rig, FDL_DL, "00 0C 00 01 47 11");
    assert_bytes(script_request(rig)->frame.data + 4, 2, "03 E8");
    script_answer(rig, FDL_DL, "56 06 03 E8");
    expect_pdu(rig, 6, "");
    script_reply(rig, "E5");
    expect_pdu(rig, 6, "");
    script_answer(rig, FDL_DL, "57 20 01 00 00 00 00 00 00 02 00 02 00 00 00 00");
    expect_pdu(rig, 6, "5E 01 02 20");
    script_answer(rig, FDL_DL, "5E 01 02 01 99");
    job = (struct dpv1_job){.function = DPV1_WRITE, .length = 33};
    assert_int_equal(rig_transfer(rig, 0, true, &job), DPV1_TOO_LONG);
    rig_free(rig);
}

static void a_refused_connection_fails_the_job(void **state)
{
    (void)state;
    static const struct {
        const char *reply;
        enum dpv1_outcome outcome;
    } cases[] = {{"D7 80 A9 00", DPV1_NO_CONNECTION}, {"58 00 17", DPV1_ABORTED}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct dpv1_job job = read_job(1, 2);
        struct rig *rig = found(&job);
        script_request(rig);
        script_answer(rig, FDL_DL, "56 30 00 64");
        script_request(rig);
        script_answer(rig, FDL_DL, cases[i].reply);
        assert_int_equal(job.outcome, cases[i].outcome);
        rig_free(rig);
    }
    struct dpv1_job job = read_job(1, 2);
    struct rig *rig = rig_new("[station force]\naddress = 5\ndevice = mp55\n", NULL);
    rig_start(rig, (struct engine_plan){.mode = PBDP_STOP});
    assert_int_equal(rig_transfer(rig, 0, true, &job), DPV1_NO_SERVICE);
    rig->wire->slaves[0].absent = true;
    assert_int_equal(rig_transfer(rig, 0, true, &job), DPV1_NO_ANSWER);
    rig_free(rig);
}

static void an_abort_from_the_slave_leaves_a_write_in_doubt(void **state)
{
    (void)state;
    struct dpv1_job job = write_job(1, 2, "05");
    struct rig *rig = connected(&job);
    expect_pdu(rig, 0x30, "5F 01 02 01 05");
    script_answer(rig, FDL_DL, "58 00 13");
    assert_true(job.outcome == DPV1_ABORTED && job.in_doubt && job.error[0] == DPV1_ABORT_TIMEOUT);
    rig_forget(rig);
    rig_run(rig, 10 * TIME_SECOND);
    assert_int_equal(rig->log_count, 0);
    rig_free(rig);
}

static void it_works_and_stays_open_in_every_mode(void **state)
{
    (void)state;
    for (pbdp_mode mode = PBDP_STOP; mode <= PBDP_OPERATE; mode++) {
        struct rig *rig = rig_new(BENCH, NULL);
        struct sim_acyclic *slave = &rig->wire->slaves[0].acyclic;
        rig_start(rig, (struct engine_plan){.mode = mode});
        struct dpv1_job job = write_job(1, 0, "01 02");
        assert_int_equal(rig_transfer(rig, 0, true, &job), DPV1_DONE);
        rig_run(rig, 30 * TIME_SECOND);
        rig_forget(rig);
        job = write_job(7, 7, "CA FE");
        job.function = DPV1_TRANSPORT;
        assert_int_equal(rig_transfer(rig, 0, true, &job), DPV1_DONE);
        assert_bytes(job.data, job.length, "CA FE");
        assert_int_equal(
            rig_count(rig, 8, DPV1_SAP_RESOURCE_MANAGER) + slave->abandoned_connections, 0);
        rig_free(rig);
    }
}

static void it_is_closed_on_an_exit_at_any_moment(void **state)
{
    (void)state;
    for (time_ns delay = 0; delay < 30 * TIME_MS; delay += 200 * TIME_US) {
        struct rig *rig = rig_new(BENCH, NULL);
        struct sim_acyclic *slave = &rig->wire->slaves[0].acyclic;
        struct dpv1_job job = write_job(1, 0, "01");
        rig_start(rig, (struct engine_plan){.mode = PBDP_STOP});
        rig_submit(rig, 0, true, &job);
        rig_run(rig, 100 * TIME_MS + delay);
        rig_stop(rig);
        assert_int_equal(sim_acyclic_open_connections(slave, rig->now), 0);
        assert_int_equal(job.outcome, slave->records.writes == 1 ? DPV1_DONE : DPV1_CANCELLED);
        rig_free(rig);
    }
}

static void a_time_out_gives_the_connection_back(void **state)
{
    (void)state;
    struct rig *rig = rig_new(BENCH, NULL);
    struct sim_acyclic *slave = &rig->wire->slaves[0].acyclic;
    struct dpv1_job job = read_job(1, 0);
    rig_start(rig, (struct engine_plan){.mode = PBDP_STOP});
    assert_int_equal(rig_transfer(rig, 0, true, &job), DPV1_DONE);
    slave->reply_delay = 100 * TIME_SECOND;
    assert_int_equal(rig_transfer(rig, 0, true, &job), DPV1_TIMED_OUT);
    rig_run(rig, 10 * TIME_MS);
    assert_int_equal(sim_acyclic_open_connections(slave, rig->now), 0);
    rig_free(rig);
}

static void assert_failure(const struct dpv1_job *job, const char *words)
{
    struct error message;
    describe_job_failure(job, true, &message);
    assert_contains(message.text, words);
}

static void a_lack_of_resources_is_named_by_its_own_code(void **state)
{
    (void)state;
    static const struct {
        bool opening;
        uint8_t code;
        const char *name;
    } cases[] = {{true, FDL_RR, "(RR)"},
                 {true, FDL_RS, "(RS)"},
                 {false, FDL_RR, "(RR)"},
                 {false, FDL_UE, "(UE)"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct dpv1_job job = read_job(1, 2);
        struct rig *rig = cases[i].opening ? found(&job) : connected(&job);
        while (job.outcome == DPV1_PENDING) {
            script_request(rig);
            script_answer(rig, cases[i].code, "");
        }
        assert_failure(&job, cases[i].name);
        rig_free(rig);
    }
}

static void a_write_confirmed_in_part_is_not_done(void **state)
{
    (void)state;
    struct dpv1_job job = write_job(1, 2, "01 02 03 04");
    struct rig *rig = connected(&job);
    expect_pdu(rig, 0x30, "5F 01 02 04 01 02 03 04");
    script_answer(rig, FDL_DL, "5F 01 02 02");
    assert_true(job.outcome != DPV1_DONE && job.outcome != DPV1_PENDING && job.in_doubt);
    assert_failure(&job, "took 2 of 4 bytes");
    rig_free(rig);
}

/* The bytes are those of ABB's FPBA-01 manual, for reading parameter 918. */
static struct rig *called(struct dpv1_job *job)
{
    *job = write_job(1, 47, "09 01 01 01 10 00 03 96 00 00");
    job->call = (struct dpv1_call){.answer_length = DPV1_MAX_DATA, .patience = TIME_SECOND};
    struct rig *rig = connected(job);
    expect_pdu(rig, 0x30, "5F 01 2F 0A 09 01 01 01 10 00 03 96 00 00");
    script_answer(rig, FDL_DL, "5F 01 2F 0A");
    return rig;
}

static void a_call_repeats_only_its_read_and_lets_no_job_between(void **state)
{
    (void)state;
    struct dpv1_job job;
    struct dpv1_job other = write_job(1, 47, "AA");
    struct rig *rig = called(&job);
    rig_submit(rig, 0, true, &other);
    for (int i = 0; i < 3; i++) {
        expect_pdu(rig, 0x30, "5E 01 2F F0");
        script_answer(rig, FDL_DL, i < 2 ? "DE 80 B5 00" : "5E 01 2F 08 09 01 01 01 42 01 00 03");
    }
    assert_int_equal(job.outcome, DPV1_DONE);
    assert_bytes(job.data, job.length, "09 01 01 01 42 01 00 03");
    expect_pdu(rig, 0x30, "5F 01 2F 01 AA");
    rig_free(rig);
}

static void a_call_without_an_answer_is_never_written_again(void **state)
{
    (void)state;
    static const struct {
        uint8_t code;
        const char *reply;
        const char *words;
    } cases[] = {{FDL_DL, "DE 80 B5 00", "still not ready after 1 s"},
                 {FDL_DL, "DE 80 B0 00", "invalid index"},
                 {FDL_DL, "58 00 13", "aborted the connection"},
                 {FDL_RS, "", "restarted"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct dpv1_job job;
        struct rig *rig = called(&job);
        while (job.outcome == DPV1_PENDING) {
            expect_pdu(rig, 0x30, "5E 01 2F F0");
            script_answer(rig, cases[i].code, cases[i].reply);
        }
        assert_failure(&job, cases[i].words);
        assert_failure(&job, "is not written again");
        rig_free(rig);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_literal_frames_of_a_connection),
        cmocka_unit_test(a_brief_job_gives_its_connection_back),
        cmocka_unit_test(initiate_is_polled_for_and_keeps_to_the_slaves_limits),
        cmocka_unit_test(a_refused_connection_fails_the_job),
        cmocka_unit_test(an_abort_from_the_slave_leaves_a_write_in_doubt),
        cmocka_unit_test(it_works_and_stays_open_in_every_mode),
        cmocka_unit_test(it_is_closed_on_an_exit_at_any_moment),
        cmocka_unit_test(a_time_out_gives_the_connection_back),
        cmocka_unit_test(a_lack_of_resources_is_named_by_its_own_code),
        cmocka_unit_test(a_write_confirmed_in_part_is_not_done),
        cmocka_unit_test(a_call_repeats_only_its_read_and_lets_no_job_between),
        cmocka_unit_test(a_call_without_an_answer_is_never_written_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

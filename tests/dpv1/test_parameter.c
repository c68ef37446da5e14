/* Record 47 against the pairs in drives' manuals, and its calls on the virtual clock. */
#include "dpv1/parameter.h"
#include "stack/profibus/driver/job_words.h"
#include "tests/support/script.h"

#define VALUE DPV1_ATTRIBUTE_VALUE

static void assert_request(struct dpv1_parameters request, const char *expected)
{
    uint8_t bytes[DPV1_MAX_DATA];
    struct dpv1_parameters back;
    size_t length = dpv1_parameters_encode(&request, true, bytes);
    assert_bytes(bytes, length, expected);
    assert_true(dpv1_parameters_decode(bytes, length, true, &back));
    assert_memory_equal(back.addresses, request.addresses, sizeof back.addresses);
}

/* It lasts until the next call. */
static struct dpv1_parameters response(const char *text)
{
    static struct bytes bytes;
    struct dpv1_parameters message;
    bytes = hex(text);
    assert_true(dpv1_parameters_decode(bytes.data, bytes.length, false, &message));
    return message;
}

static void assert_values(struct dpv1_values values, uint8_t format, uint8_t count,
                          const char *data)
{
    assert_int_equal(values.format, format);
    assert_int_equal(values.count, count);
    assert_bytes(values.data, values.length, data);
}

static void the_pairs_of_the_manuals(void **state)
{
    (void)state;
    /* ABB FPBA-01 */
    assert_request((struct dpv1_parameters){9, .axis = 1, .count = 1, {{VALUE, 0, 918, 0}}},
                   "09 01 01 01 10 00 03 96 00 00");
    struct dpv1_parameters got = response("09 01 01 01 42 01 00 03");
    assert_true(got.reference == 9 && got.axis == 1 && got.count == 1 && !got.write && !got.failed);
    assert_values(got.values[0], DPV1_FORMAT_WORD, 1, "00 03");
    /* SINAMICS S120 */
    assert_request((struct dpv1_parameters){0x25, .axis = 2, .count = 1, {{VALUE, 8, 945, 0}}},
                   "25 01 02 01 10 08 03 B1 00 00");
    assert_values(response("25 01 02 01 06 08 054B 0000 0000 0000 0000 0000 0000 0000").values[0],
                  DPV1_FORMAT_UINT16, 8, "054B 0000 0000 0000 0000 0000 0000 0000");
    /* Lenze E94AYCPM */
    assert_request((struct dpv1_parameters){7, .count = 1, {{VALUE, 0, 24514, 0}}},
                   "07 01 00 01 10 00 5F C2 00 00");
    assert_values(response("07 01 00 01 03 01 00 2B").values[0], DPV1_FORMAT_INT16, 1, "00 2B");
    /* Lenze 8400 motec */
    assert_request(
        (struct dpv1_parameters){8,
                                 true,
                                 .count = 1,
                                 {{VALUE, 0, 24470, 0}},
                                 {{DPV1_FORMAT_DOUBLE_WORD, 1, (const uint8_t[]){0, 0, 0, 50}, 4}}},
        "08 02 00 01 10 00 5F 96 00 00 43 01 00 00 00 32");
    got = response("08 02 00 01");
    assert_true(got.write && !got.failed);
    got = response("08 82 00 01 44 01 00 02");
    assert_true(got.write && got.failed);
    assert_values(got.values[0], DPV1_FORMAT_ERROR, 1, "00 02");
}

static void several_parameters_with_padding_and_errors(void **state)
{
    (void)state;
    assert_request((struct dpv1_parameters){1,
                                            true,
                                            .count = 2,
                                            {{VALUE, 3, 10, 2}, {VALUE, 0, 11, 0}},
                                            {{DPV1_FORMAT_UINT8, 3, (const uint8_t[]){1, 2, 3}, 3},
                                             {DPV1_FORMAT_INT8, 1, (const uint8_t[]){0xFF}, 1}}},
                   "01 02 00 02 10 03 000A 0002 10 00 000B 0000 05 03 01 02 03 00 02 01 FF 00");
    struct dpv1_parameters got =
        response("01 81 00 04 09 03 61 62 63 00 44 02 0003 0007 08 01 41200000 41 01 7F");
    assert_values(got.values[0], DPV1_FORMAT_TEXT, 3, "61 62 63");
    assert_values(got.values[1], DPV1_FORMAT_ERROR, 2, "0003 0007");
    assert_values(got.values[2], DPV1_FORMAT_FLOAT, 1, "41200000");
    assert_values(got.values[3], DPV1_FORMAT_BYTE, 1, "7F");
    got = response("01 82 00 02 40 00 44 01 0001");
    assert_values(got.values[0], DPV1_FORMAT_ZERO, 0, "");
    assert_values(got.values[1], DPV1_FORMAT_ERROR, 1, "0001");
    assert_true(response("01 02 00 01 44 01 0001").failed);
    assert_values(response("01 01 00 01 71 01 4000").values[0], 0x71, 1, "4000");
}

static void what_is_cut_short_or_too_long_is_refused(void **state)
{
    (void)state;
    static const char *const bad[] = {"01 01 00",
                                      "01 01 00 01",
                                      "01 01 00 00",
                                      "01 03 00 01 06 01 0001",
                                      "01 01 00 01 06 02 0001",
                                      "01 82 00 01",
                                      "01 81 00 01 44 00",
                                      "01 01 00 02 71 01 0001 06 01 0001",
                                      "01 02 00 28"};
    struct dpv1_parameters message;
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        struct bytes bytes = hex(bad[i]);
        assert_false(dpv1_parameters_decode(bytes.data, bytes.length, false, &message));
    }
    uint8_t bytes[DPV1_MAX_DATA];
    static const uint8_t zeros[DPV1_MAX_DATA];
    message = (struct dpv1_parameters){1, true, .count = 1,
                                       .values = {{DPV1_FORMAT_BYTE, 228, zeros, 228}}};
    assert_int_equal(dpv1_parameters_encode(&message, true, bytes), 240);
    message.values[0].length++;
    assert_int_equal(dpv1_parameters_encode(&message, true, bytes), 0);
}

/* ABB's read of 918. The slave answers reads with these PDUs, and goes on with the last. */
static struct dpv1_job converse(const char *const *answers, size_t count, time_ns *taken)
{
    struct rig *rig =
        script_start("[bus]\naddress = 2\ncycle = 20ms\n[station drive]\naddress = 3\nident = 1\n"
                     "cfg = F1\nuser_prm = 00 00 00\ndpv1 = yes\n",
                     PBDP_OPERATE);
    script_bring_up(rig, "00 00 00 00");
    script_answer(rig, FDL_DL, "00 00 00 00");
    struct dpv1_job job = write_job(1, 47, "09 01 01 01 10 00 03 96 00 00");
    job.call = (struct dpv1_call){
        .answer_length = 240, .patience = TIME_SECOND, .echo = DPV1_PARAMETER_ECHO};
    rig_submit(rig, 0, false, &job);
    time_ns start = rig->now;
    size_t writes = 0;
    for (size_t reads = 0; job.outcome == DPV1_PENDING;) {
        const struct fdl_frame *request = &script_request(rig)->frame;
        if (request->dsap != DPV1_SAP_CLASS1) {
            script_answer(rig, FDL_DL, "00 00 00 00");
        } else if (request->data[0] == DPV1_WRITE) {
            assert_bytes(request->data, request->length,
                         "5F 01 2F 0A 09 01 01 01 10 00 03 96 00 00");
            script_answer(rig, FDL_DL, "5F 01 2F 0A");
            writes++;
        } else {
            assert_bytes(request->data, request->length, "5E 01 2F F0");
            script_answer(rig, FDL_DL, answers[reads < count - 1 ? reads++ : reads]);
        }
    }
    assert_int_equal(writes, 1);
    *taken = rig->now - start;
    rig_free(rig);
    return job;
}

static void only_the_read_is_repeated_until_our_own_answer_comes(void **state)
{
    (void)state;
    static const char *const answers[] = {
        "DE 80 B5 00",
        "5E 01 2F 08 08 01 01 01 42 01 00 04", /* another reference */
        "5E 01 2F 08 09 01 02 01 42 01 00 05", /* axis */
        "5E 01 2F 04 09 02 01 01",             /* kind */
        "5E 01 2F 00",
        "DE 80 B5 00",
        "5E 01 2F 08 09 01 01 01 42 01 00 03"};
    time_ns taken = 0;
    struct dpv1_job job = converse(answers, COUNT_OF(answers), &taken);
    assert_int_equal(job.outcome, DPV1_DONE);
    assert_bytes(job.data, job.length, "09 01 01 01 42 01 00 03");

    struct error message;
    job = converse(answers, 2, &taken);
    assert_true(job.outcome == DPV1_FOREIGN_ANSWER && job.in_doubt);
    assert_in_range(taken, TIME_SECOND, 1200 * TIME_MS);
    describe_job_failure(&job, false, &message);
    assert_contains(message.text, "for 1 s the device gave no answer that belongs to it");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_pairs_of_the_manuals),
        cmocka_unit_test(several_parameters_with_padding_and_errors),
        cmocka_unit_test(what_is_cut_short_or_too_long_is_refused),
        cmocka_unit_test(only_the_read_is_repeated_until_our_own_answer_comes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

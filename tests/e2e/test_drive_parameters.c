/* The program against a slave that knows only literal bytes, and against the simulator. */
#include <sys/wait.h>

#include "base/number.h"
#include "dp/service.h"
#include "dpv1/pdu.h"
#include "fdl/frame.h"
#include "stack/port/clock.h"
#include "stack/port/pty_server.h"
#include "tests/support/simulator.h"

#define AT "--port", "bus", "--baud", "1.5M", "--latency", "400ms", "--address", "3"
#define TEN(byte) " " byte byte byte byte byte byte byte byte byte byte " "
#define FIFTY(byte) TEN(byte) TEN(byte) TEN(byte) TEN(byte) TEN(byte)
#define NOT_READY "DE 80 B5 00"

/*
 * A write that must come, and the replies to the reads after it, of which the last repeats. A reply
 * that begins with DF refuses the write itself.
 */
struct step {
    const char *write; /* "rr" is any reference but the last, and "ss" is the last */
    const char *reads[4];
};

struct slave {
    const struct step *next;
    const char *const *read;
    uint8_t reference;
    uint8_t last_reference;
    struct bytes waiting;
};

static uint8_t class2_maximum = 240;

static struct bytes filled(const struct slave *slave, const char *pattern)
{
    char text[512];
    snprintf(text, sizeof text, "%s", pattern);
    for (char *mark = text; (mark = strpbrk(mark, "rs")) != NULL; mark += 2) {
        memcpy(mark, hex_compact(*mark == 'r' ? &slave->reference : &slave->last_reference, 1).text,
               2);
    }
    return hex(text);
}

static void take_write(struct slave *slave, const struct fdl_frame *request)
{
    assert_non_null(slave->next->write);
    if (strstr(slave->next->write, "rr") != NULL) {
        slave->last_reference = slave->reference;
        slave->reference = request->data[DPV1_HEADER];
        assert_true(slave->reference != 0 && slave->reference != slave->last_reference);
    }
    slave->waiting = filled(slave, slave->next->write);
    assert_bytes(request->data, request->length,
                 hex_spaced(slave->waiting.data, slave->waiting.length).text);
    slave->waiting.length = DPV1_HEADER;
    slave->read = slave->next++->reads;
    if (slave->read[0][0] == 'D' && slave->read[0][1] == 'F') {
        slave->waiting = hex(slave->read[0]);
    }
}

static struct bytes answer(struct slave *slave, const struct fdl_frame *request)
{
    struct bytes reply = {.length = 0};
    if (request->dsap == DP_SAP_SLAVE_DIAG) {
        reply = hex("02 05 00 FF 12 34");
    } else if (request->length == 0) {
        reply = slave->waiting;
        slave->waiting.length = 0;
    } else if (request->data[0] == DPV1_INITIATE) {
        reply = hex("56 30 00 64");
        slave->waiting = hex("57 F0 01 00 00 00 00 00 00 02 00 02 00 00 00 00");
        slave->waiting.data[1] = class2_maximum;
    } else if (request->data[0] == DPV1_WRITE) {
        take_write(slave, request);
    } else if (request->data[0] == DPV1_READ && slave->read != NULL) {
        slave->waiting = filled(slave, *slave->read);
        slave->read += slave->read[1] != NULL;
    } else if (request->data[0] == DPV1_IDLE) {
        slave->waiting = hex("48");
    }
    return reply;
}

static void serve(struct port *port, struct slave *slave, const struct fdl_frame *request)
{
    uint8_t bytes[FDL_MAX_FRAME] = {0xE5};
    bool status = fdl_code(request) == FDL_STATUS;
    struct bytes data = status ? (struct bytes){.length = 0} : answer(slave, request);
    struct fdl_frame reply = {FDL_SD2,
                              request->source,
                              request->destination,
                              status ? FDL_OK : FDL_DL,
                              request->ssap,
                              request->dsap,
                              data.data,
                              data.length};
    size_t size = status || data.length > 0 ? fdl_frame_encode(&reply, bytes) : 1;
    assert_true(port->functions->send(port, bytes, size, &(struct error){""}));
}

static bool has_ended(struct process process)
{
    siginfo_t info = {0};
    return waitid(P_PID, (id_t)process.pid, &info, WEXITED | WNOHANG | WNOWAIT) != 0 ||
           info.si_pid != 0;
}

static struct outcome play(const struct step *steps, const char *const *arguments)
{
    struct error error;
    struct port *port = pty_server_open(scratch_path("bus"), &error);
    assert_non_null(port);
    struct process process = process_start(arguments, -1);
    struct slave slave = {.next = steps};
    uint8_t heard[2 * PORT_CHUNK];
    for (size_t length = 0; !has_ended(process);) {
        struct port_input input = {0};
        struct fdl_frame request;
        size_t size = 0;
        assert_true(port->functions->receive(port, clock_after_ms(10), -1, &input, &error) &&
                    length < PORT_CHUNK);
        memcpy(heard + length, input.bytes, input.length);
        length += input.length;
        while (length > 0 && fdl_frame_decode(heard, length, &request, &size) == FDL_COMPLETE) {
            if (request.destination == 3) {
                serve(port, &slave, &request);
            }
            memmove(heard, heard + size, length -= size);
        }
    }
    port->functions->close(port);
    struct outcome outcome = process_finish(process);
    if (slave.next->write != NULL) {
        fail_msg("never written: %s; %s", slave.next->write, outcome.err);
    }
    return outcome;
}

#define STEPS(...) ((const struct step[]){__VA_ARGS__, {0}})
#define against(steps, command, ...)                                                               \
    play(steps, (const char *[]){PBDP_PROGRAM, command, AT, __VA_ARGS__, NULL})

static void assert_failed(struct outcome outcome, const char *part)
{
    assert_contains(outcome.err, part);
    assert_int_equal(outcome.status, 1);
    assert_string_equal(outcome.out, "");
}

static void the_reads_of_abb_siemens_and_lenze(void **state)
{
    (void)state;
    assert_string_equal(done(against(STEPS({"5F 01 2F 0A rr 01 01 01 10 00 03 96 00 00",
                                            {NOT_READY, "5E 01 2F 08 rr 01 01 01 42 01 00 03"}}),
                                     "read", "--parameter", "P0918", "--slot", "1", "--axis", "1")),
                        "3\n");
    assert_string_equal(
        done(against(
            STEPS({"5F 00 2F 0A rr 01 02 01 10 08 03 B1 00 00",
                   {"5E 00 2F 16 rr 01 02 01 06 08 05 4B" TEN("00") "00000000"}},
                  {"5F 00 2F 0A rr 01 00 01 10 00 5F C2 00 00",
                   {"5E 00 2F 08 ss 01 00 01 03 01 00 63", "5E 00 2F 08 rr 01 00 01 03 01 00 2B"}}),
            "read", "--parameter", "r945[0...7]@2", "--parameter", "24514")),
        "945[0..7]@2 = 1355 0 0 0 0 0 0 0\n24514 = 43\n");
    assert_failed(against(STEPS({"5F 00 2F 0A rr 01 00 01 10 02 03 B1 00 00",
                                 {"5E 00 2F 08 rr 01 00 01 06 01 05 4B"}}),
                          "read", "--parameter", "945[0..1]"),
                  "doesn't fit the request");
    assert_failed(against(STEPS({"5F 00 2F 0A rr 01 00 01 10 00 03 96 00 00", {"DF 80 B2 00"}}),
                          "dump", "--parameters", "918-999"),
                  "give the slot that its manual names");
}

static void lenzes_write_is_done_only_when_confirmed(void **state)
{
    (void)state;
#define READ(...)                                                                                  \
    {                                                                                              \
        "5F 00 2F 0A rr 01 00 01 10 00 5F 96 00 00",                                               \
        {                                                                                          \
            __VA_ARGS__                                                                            \
        }                                                                                          \
    }
#define HOLDS(byte) READ("5E 00 2F 0A rr 01 00 01 43 01 00 00 00 " byte)
#define WRITE(...)                                                                                 \
    {                                                                                              \
        "5F 00 2F 10 rr 02 00 01 10 00 5F 96 00 00 43 01 00 00 00 32",                             \
        {                                                                                          \
            __VA_ARGS__                                                                            \
        }                                                                                          \
    }
#define SET "write", "--parameter", "24470=50"
#define attempt(steps, ...) against(steps, __VA_ARGS__)
    assert_string_equal(
        done(attempt(STEPS(HOLDS("01"), WRITE(NOT_READY, "5E 00 2F 04 rr 02 00 01"), HOLDS("32")),
                     SET)),
        "24470 = 50\n");
    assert_failed(
        attempt(STEPS(HOLDS("01"), WRITE("5E 00 2F 0A rr 82 00 01 44 02 00 6B 00 07")), SET),
        "a code of the vendor's own (error 0x6B, detail 7");
    assert_failed(attempt(STEPS(HOLDS("01"), WRITE("5E 00 2F 04 rr 82 00 01")), SET), "in doubt");
    assert_failed(attempt(STEPS(HOLDS("01"), WRITE("5E 00 2F 04 ss 02 00 01", NOT_READY)), SET,
                          "--timeout", "50ms"),
                  "in doubt");
}

static void a_label_is_read_changed_written_and_read_back(void **state)
{
    (void)state;
#define IM1(letter)                                                                                \
    "08 00 FD E9" TEN("AB") "4D 1B" TEN("20") TEN("20") TEN("20") letter "20" TEN("20") TEN("20")
#define FETCH(letter)                                                                              \
    {                                                                                              \
        "5F 00 FF 04 08 00 FD E9",                                                                 \
        {                                                                                          \
            "5E 00 FF 44" IM1(letter)                                                              \
        }                                                                                          \
    }
#define STORE(ending)                                                                              \
    {                                                                                              \
        "5F 00 FF 44" IM1("42"),                                                                   \
        {                                                                                          \
            ending                                                                                 \
        }                                                                                          \
    }
    assert_string_equal(
        done(against(STEPS(FETCH("41"), STORE("5E 00 FF 04 08 00 FD E9"), FETCH("42")), "write",
                     "--im", "location=B")),
        "function           M?\nlocation           B\n");
    assert_failed(against(STEPS(FETCH("41"), STORE("DE 80 B6 00"), FETCH("41")), "write", "--im",
                          "location=B"),
                  "didn't keep what was written");
    assert_failed(against(STEPS({"5F 00 FF 04 08 00 FD EB", {"DF 80 B7 00"}},
                                {"5F 00 FF 04 08 00 FD E8",
                                 {"5E 00 FF 44 08 00 FD E8" FIFTY("20") TEN("20") "0101 0003"}}),
                          "read", "--im3"),
                  "I&M0 doesn't offer this record");
}

static void an_echo_or_a_value_block_confirms_nothing(void **state)
{
    (void)state;
    static const char *const doubtful[] = {
        "5E 00 2F 10 rr 02 00 01 10 00 5F 96 00 00 43 01 00 00 00 32",
        "5E 00 2F 08 rr 02 00 01 03 01 00 05", "5E 00 2F 08 rr 02 00 01 40 00 00 05"};
    static const char *const good[] = {"5E 00 2F 06 rr 02 00 01 40 00",
                                       "5E 00 2F 08 rr 02 00 01 00 00 00 00"};
    for (size_t i = 0; i < COUNT_OF(doubtful); i++) {
        assert_failed(attempt(STEPS(HOLDS("01"), WRITE(doubtful[i])), SET, "--timeout", "50ms"),
                      "in doubt");
    }
    for (size_t i = 0; i < COUNT_OF(good); i++) {
        done(attempt(STEPS(HOLDS("01"), WRITE(good[i]), HOLDS("32")), SET));
    }
}

static void an_answer_that_was_passed_over_is_shown(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"5E 00 2F 08 rr 01 07 01 03 01 00 05", "01 07 01 03 01 00 05\" was passed over"},
        {"5E 00 2F 08 rr 01 07 01 03 01 00 05", "for axis 7"},
        {"5E 00 2F 08 00 01 00 01 03 01 00 05", "another reference"},
        {"5E 00 2F 00", "an empty answer was passed over"},
        {"5E 00 2F 0A rr 01 00 01 10 00 5F 96 00 00", "the request itself"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct outcome outcome = attempt(STEPS(READ(cases[i][0], NOT_READY)), "read", "--parameter",
                                         "24470", "--timeout", "50ms");
        assert_failed(outcome, cases[i][1]);
        assert_lacks(outcome.err, "Allow more time");
    }
}

static void texts_and_octets_have_the_elements_that_were_asked_for(void **state)
{
    (void)state;
    assert_failed(against(STEPS({"5F 00 2F 0A rr 01 00 01 10 03 00 09 00 00",
                                 {"5E 00 2F 08 rr 01 00 01 0A 02 01 02"}}),
                          "read", "--parameter", "9[0..2]"),
                  "doesn't fit the request");
    assert_failed(against(STEPS({"5F 00 2F 0A rr 01 00 01 10 02 00 08 00 00",
                                 {"5E 00 2F 0A rr 01 00 01 09 04 41 42 43 44"}}),
                          "write", "--parameter", "8[0..1]=xy"),
                  "not written");
}

static void a_failed_read_is_never_taken_for_a_write(void **state)
{
    (void)state;
    struct outcome outcome = attempt(STEPS(READ(NOT_READY)), SET, "--timeout", "50ms");
    assert_failed(outcome, "not written, since reading it first failed: still not ready");
    assert_lacks(outcome.err, "carried out");

    outcome = against(STEPS({"5F 00 FF 04 08 00 FD E9", {NOT_READY}}), "read", "--im1", "--timeout",
                      "50ms");
    assert_failed(outcome, "I&M1: still not ready after 0.05 s");
    assert_lacks(outcome.err, "carried out");

    outcome = attempt(STEPS(HOLDS("01"), WRITE("5E 00 2F 04 rr 02 00 01"),
                            READ("5E 00 2F 08 rr 81 00 01 44 01 00 11")),
                      SET);
    assert_string_equal(done(outcome), "24470 was written, but not read back\n");
    assert_contains(outcome.err, "error 0x11");
    assert_lacks(outcome.err, "try again");
}

static void all_values_are_checked_before_the_first_is_written(void **state)
{
    (void)state;
    struct outcome outcome =
        attempt(STEPS(HOLDS("01"), HOLDS("01")), SET, "--parameter", "24470=abc");
    assert_int_equal(outcome.status, 2);
    assert_contains(outcome.err, "Nothing was written");
}

static void a_dump_outlasts_a_slow_first_parameter(void **state)
{
    (void)state;
#define SLOW(number)                                                                               \
    {                                                                                              \
        "5F 00 2F 0A rr 01 00 01 10 00 00 " number " 00 00",                                       \
        {                                                                                          \
            NOT_READY                                                                              \
        }                                                                                          \
    }
    struct outcome outcome = attempt(STEPS(SLOW("01"), HOLDS("32")), "dump", "--parameters",
                                     "1,24470", "--timeout", "50ms", "--format", "csv");
    assert_int_equal(outcome.status, 1);
    assert_contains(outcome.out, "24470,double word,0x00000032,50");
    assert_failed(attempt(STEPS(SLOW("01"), SLOW("02"), SLOW("03")), "dump", "--parameters", "1..9",
                          "--timeout", "50ms"),
                  "parameter 3: still not ready");
}

static void a_labels_read_back_compares_bytes(void **state)
{
    (void)state;
    assert_failed(attempt(STEPS(FETCH("41"), {"5F 00 FF 44" IM1("3F"), {"5E 00 FF 04 08 00 FD E9"}},
                                FETCH("FC")),
                          "write", "--im", "location=?"),
                  "didn't keep what was written");
}

static void a_label_that_comes_back_unchanged_keeps_its_bytes(void **state)
{
    (void)state;
    done(attempt(STEPS(FETCH("41"), STORE("5E 00 FF 04 08 00 FD E9"), FETCH("42")), "write", "--im",
                 "function=M?", "--im", "location=B"));
    struct outcome outcome = attempt(STEPS(FETCH("41")), "write", "--im", "function=M? 2");
    assert_int_equal(outcome.status, 2);
    assert_contains(outcome.err, "not printable ASCII");
}

static void the_connections_limit_is_named(void **state)
{
    (void)state;
    class2_maximum = 64;
    struct outcome array =
        against(STEPS({"5F 00 2F 0A rr 01 00 01 10 29 00 14 00 00",
                       {"5E 00 2F 40 rr 01 00 01 03 29" FIFTY("00") "0000000000000000"}}),
                "read", "--parameter", "20[0..40]");
    struct outcome label = against(
        STEPS({"5F 00 FF 04 08 00 FD E9", {"5E 00 FF 40 08 00 FD E9" FIFTY("20") TEN("20")}}),
        "read", "--im1");
    class2_maximum = 240;
    assert_failed(array, "64 bytes");
    assert_contains(array.err, "fewer elements");
    assert_failed(label, "64 bytes");
    assert_contains(label.err, "dpv1 = yes");
}

static void a_bench_station_is_dumped_but_never_restored(void **state)
{
    (void)state;
#define DRIVE "drive.ini", "drive", "--port", "sim"
    scratch_file("drive.ini",
                 "[bus]\nlatency = 400ms\n[station drive]\naddress = 3\nident = 1\ncfg = "
                 "F1\nuser_prm = 00 00 00\n"
                 "dpv1 = yes\nparameter_axis = 1\n");
    done(pbdp("dump", DRIVE, "--parameters", "918-919,1120", "--output", "d.json"));
    json_t *entries = json_object_get(parse_json(file_text(scratch_path("d.json"))), "parameters");
    assert_int_equal(json_integer_value(json_object_get(json_array_get(entries, 0), "value")), 3);
    assert_true(json_is_true(json_object_get(json_array_get(entries, 1), "absent")));
    struct outcome restore = pbdp("restore", "d.json", DRIVE, "--yes");
    assert_int_equal(restore.status, 2);
    assert_contains(restore.err, "neither compared nor restored");
    assert_contains(pbdp("diff", "d.json", "d.json").err, "neither compared nor restored");
    assert_failed(pbdp("read", DRIVE, "--parameter", "918", "--axis", "2"), "no such axis");
    assert_string_equal(
        done(pbdp("write", DRIVE, "--parameter", "1002=-5", "--type", "int16", "--trace", "t.hex")),
        "1002 = -5\n");
    assert_contains(done(pbdp("decode", "t.hex")), "axis 1: write 1002 = word 0xFFFB");
    assert_int_equal(pbdp("read", DRIVE, "--parameter", "918=1").status, 2);
    assert_int_equal(pbdp("read", DRIVE, "--im0", "--axis", "1").status, 2);
    assert_contains(
        pbdp("read", "--port", "slcan:none", "--baud", "1M", "--address", "1", "--parameter", "918")
            .err,
        "--parameter is for PROFIBUS");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_reads_of_abb_siemens_and_lenze),
        cmocka_unit_test(lenzes_write_is_done_only_when_confirmed),
        cmocka_unit_test(a_label_is_read_changed_written_and_read_back),
        cmocka_unit_test(an_echo_or_a_value_block_confirms_nothing),
        cmocka_unit_test(an_answer_that_was_passed_over_is_shown),
        cmocka_unit_test(texts_and_octets_have_the_elements_that_were_asked_for),
        cmocka_unit_test(a_failed_read_is_never_taken_for_a_write),
        cmocka_unit_test(all_values_are_checked_before_the_first_is_written),
        cmocka_unit_test(a_dump_outlasts_a_slow_first_parameter),
        cmocka_unit_test(a_labels_read_back_compares_bytes),
        cmocka_unit_test(a_label_that_comes_back_unchanged_keeps_its_bytes),
        cmocka_unit_test(the_connections_limit_is_named),
        cmocka_unit_test(a_bench_station_is_dumped_but_never_restored),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

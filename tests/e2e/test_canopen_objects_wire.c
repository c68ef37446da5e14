/* The frames of the object commands, against a scripted adapter whose replies are literal bytes. */
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include "tests/support/simulator.h"

#define AT "--port", "slcan:wire", "--baud", "1M", "--timeout", "20s", "--address", "1"
#define IS_TWK "4018100100000000=431810010D010000 4018100200000000=4318100200600000 "
#define IS_MP55 "4012240100000000=42122401E5040000 4020210100000000=422021010300AAAA "

/* Every frame that pbdp has sent, a line each. */
static char sent[1 << 18];

/* The script has REQUEST=REPLY pairs for node 1. Any other request gets "no such object". */
static void answer(int adapter, const char *line, const char *script)
{
    char key[20];
    char reply[32];
    if (strncmp(line, "t6018", 5) != 0) {
        return;
    }
    snprintf(key, sizeof key, "%.16s=", line + 5);
    const char *pair = strstr(script, key);
    snprintf(reply, sizeof reply, "t5818%.16s\r", pair != NULL ? pair + 17 : "8000000000000206");
    assert_int_equal(write(adapter, reply, strlen(reply)), strlen(reply));
}

static int open_adapter(int *keeper)
{
    int adapter = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    char name[64];
    struct termios raw;
    assert_true(adapter >= 0 && grantpt(adapter) == 0 && unlockpt(adapter) == 0 &&
                ptsname_r(adapter, name, sizeof name) == 0);
    *keeper = open(name, O_RDWR | O_NOCTTY | O_CLOEXEC);
    assert_int_equal(tcgetattr(*keeper, &raw), 0);
    cfmakeraw(&raw);
    assert_int_equal(tcsetattr(*keeper, TCSANOW, &raw), 0);
    unlink(scratch_path("wire"));
    assert_int_equal(symlink(name, scratch_path("wire")), 0);
    return adapter;
}

static bool has_ended(struct process process)
{
    siginfo_t info = {0};
    return waitid(P_PID, (id_t)process.pid, &info, WEXITED | WNOHANG | WNOWAIT) != 0 ||
           info.si_pid != 0;
}

static struct outcome serve(const char *script, const char *const *arguments)
{
    int keeper = -1;
    int adapter = open_adapter(&keeper);
    struct process process = process_start(arguments, -1);
    char line[64];
    size_t length = 0;
    size_t used = 0;
    sent[0] = '\0';
    for (bool ended = false, more = true; more || !ended;) {
        ended = has_ended(process);
        more = poll(&(struct pollfd){adapter, POLLIN, 0}, 1, 10) > 0 &&
               read(adapter, &line[length], 1) == 1;
        if (more && line[length] == '\r') {
            line[length] = '\0';
            if (length > 0 && strchr("tTrR", line[0]) != NULL) {
                used += (size_t)snprintf(sent + used, sizeof sent - used, "%s\n", line);
                assert_memory_equal(line, "t6018", 5); /* so no NMT, and nothing else */
            }
            answer(adapter, line, script);
            length = 0;
        } else if (more) {
            assert_true(++length < sizeof line);
        }
    }
    close(adapter);
    close(keeper);
    return process_finish(process);
}

#define with(script, ...) serve(script, (const char *[]){PBDP_PROGRAM, __VA_ARGS__, NULL})

static void raw_bytes_are_as_on_the_wire(void **state)
{
    (void)state;
    const char *script = IS_MP55 "2B902101BE030000=6090210100000000 "
                                 "4008100000000000=4108100008000000 "
                                 "6000000000000000=00456E636F646572 "
                                 "7000000000000000=1D21000000000000";
    assert_string_equal(done(with(script, "read", AT, "--object", "2120.1")), "0300aaaa\n");
    assert_string_equal(sent, "t60184020210100000000\n");
    assert_string_equal(done(with(script, "read", AT, "--object", "2120.1", "--device", "mp55")),
                        "0300\n");
    assert_string_equal(done(with(script, "read", AT, "--object", "1008")), "456e636f64657221\n");
    done(with(script, "write", AT, "--object", "2190.1", "--data", "BE 03"));
    assert_string_equal(sent, "t60182B902101BE030000\n");
    scratch_bytes("bytes", "\xBE\x03", 2);
    done(with(script, "write", AT, "--object", "2190.1", "--data-file", "bytes"));
    assert_string_equal(sent, "t60182B902101BE030000\n");
    with(script, "read", AT, "--object", "1008", "--block");
    assert_memory_equal(sent, "t6018A4081000", 13);
}

static void a_wrong_device_is_neither_written_nor_dumped(void **state)
{
    (void)state;
    const char *other_product = "4018100100000000=431810010D010000 "
                                "4018100200000000=4318100201600000";
    struct outcome refused = with(other_product, "write", AT, "--device", "twk", "cycle_time=5");
    assert_int_equal(refused.status, 1);
    assert_contains(refused.err, "its product_code is 24577, not 24576");
    assert_lacks(sent, "t60182");
    refused = with(IS_MP55, "dump", AT, "--device", "t12", "--output", "wrong.json");
    assert_int_equal(refused.status, 1);
    assert_contains(refused.err, "no HBM T12");
    assert_int_equal(access(scratch_path("wrong.json"), F_OK), -1);
}

static void a_dump_takes_what_a_model_has(void **state)
{
    (void)state;
    const char *table =
        done(with(IS_MP55 "4010100000000000=4F10100002000000", "dump", AT, "--device", "mp55"));
    assert_contains(table, "1010.0   action    save_communication_0          2\n");
    assert_contains(table,
                    "2190.1   setting   filter                        (absent on this model)");
    static const char *const write_only[] = {"408320", "400026", "401026", "402026", "402126"};
    for (size_t i = 0; i < sizeof write_only / sizeof *write_only; i++) {
        assert_lacks(sent, write_only[i]);
    }
    assert_contains(sent, "402226");
    assert_lacks(sent, "t60182");

    struct outcome failed =
        with(IS_TWK "4008100000000000=8008100001000405 4003650000000000=4B03650000900000", "dump",
             AT, "--device", "twk");
    assert_int_equal(failed.status, 1);
    assert_contains(failed.err, "1 of 54 objects");
    assert_contains(failed.out, "36864 (EEPROM fault (write any setting, then save), sensor fault");
}

#define TWK_DUMP(entries)                                                                          \
    "{\"version\": 1, \"device\": {\"profile\": \"twk\", \"protocol\": \"canopen\"}, "             \
    "\"objects\": [" entries "]}"

static void an_absent_setting_is_no_difference_and_no_failure(void **state)
{
    (void)state;
    scratch_file("bench.ini", "[bus]\nprotocol = canopen\nport = slcan:wire\nbaud = 1M\n"
                              "cycle = 10ms\ntimeout = 20s\n[station angle]\naddress = 1\n"
                              "device = twk\nobject.cycle_time = 7\n");
    scratch_file("with.json", TWK_DUMP("{\"name\": \"speed_gate_time\", \"value\": 50}"));
    scratch_file("without.json",
                 TWK_DUMP("{\"name\": \"speed_gate_time\", \"value\": null, \"absent\": true}"));
    const char *has_speed = IS_TWK "4011200000000000=4B11200064000000";
    struct outcome outcomes[] = {
        with(IS_TWK, "diff", "with.json", "bench.ini", "angle"),
        with(IS_TWK, "restore", "with.json", "bench.ini", "angle", "--yes"),
        with(has_speed, "diff", "without.json", AT),
        with(has_speed, "restore", "without.json", AT, "--yes")};
    for (size_t i = 0; i < sizeof outcomes / sizeof *outcomes; i++) {
        done(outcomes[i]);
        assert_contains(outcomes[i].err, "speed_gate_time");
        assert_contains(outcomes[i].err, "absent");
    }
    assert_lacks(sent, "t60182");
    done(with(IS_TWK "2310100173617665=6010100100000000", "restore", "without.json", AT, "--yes",
              "--save", "save"));
    assert_contains(sent, "t60182310100173617665\n");
}

static void assert_refused(struct outcome outcome, const char *part)
{
    assert_contains(outcome.err, part);
    assert_int_equal(outcome.status, 2);
}

#define CAN "--port", "slcan:none", "--baud", "250k"
#define DP "--port", "none", "--baud", "1.5M", "--address", "3"

static void what_belongs_to_the_other_fieldbus_is_refused(void **state)
{
    (void)state;
    const char *only = "is for PROFIBUS, and this bus is CANopen; ";
    scratch_file("can.ini", "[bus]\nprotocol = canopen\nport = sim\n[station a]\naddress = 1\n"
                            "device = twk\n");
    assert_refused(pbdp("read", AT, "--slot", "1", "--index", "2"), "as in --object 1018.1");
    assert_refused(pbdp("read", "can.ini", "a", "--im0"), only);
    assert_refused(pbdp("read", AT, "--object", "1000", "--master", "2"), only);
    assert_refused(pbdp("read", AT, "--object", "1000", "--ring"), only);
    assert_refused(pbdp("read", AT, "--object", "1000", "--rs485"), only);
    assert_refused(pbdp("dump", AT, "--slots", "0"), only);
    assert_refused(pbdp("call", "can.ini", "a", "--slot", "0", "--index", "1", "--data", "00"),
                   only);
    assert_refused(pbdp("read", DP, "--object", "1000"), "give --slot and --index");
    assert_refused(pbdp("read", DP, "--slot", "0", "--index", "0", "--block"), "is for CANopen");
    assert_refused(pbdp("dump", DP, "--device", "t12", "--timeout", "1s"), "is for CANopen");
    assert_refused(pbdp("read", CAN, "--address", "0", "--object", "1000"), "1 to 127");
    assert_refused(pbdp("read", AT, "--object", "1000", "--length", "1048577"), "1048576");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(raw_bytes_are_as_on_the_wire),
        cmocka_unit_test(a_wrong_device_is_neither_written_nor_dumped),
        cmocka_unit_test(a_dump_takes_what_a_model_has),
        cmocka_unit_test(an_absent_setting_is_no_difference_and_no_failure),
        cmocka_unit_test(what_belongs_to_the_other_fieldbus_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

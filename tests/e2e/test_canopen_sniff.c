/* `sniff` on an SLCAN adapter that the test plays, and --trace on the simulated bus. */
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <unistd.h>

#include "tests/support/program.h"

/* Confirms each command up to the one that opens the channel for listening. */
static void play_opening(int adapter)
{
    char line[64] = "";
    size_t length = 0;
    while (strcmp(line, "L\r") != 0) {
        length = length > 0 && line[length - 1] == '\r' ? 0 : length;
        assert_int_equal(poll(&(struct pollfd){adapter, POLLIN, 0}, 1, 30000), 1);
        assert_int_equal(read(adapter, line + length, 1), 1);
        line[++length] = '\0';
        assert_true(length < sizeof line - 1);
        assert_null(strchr("OtTrR", line[0]));
        if (line[length - 1] == '\r') {
            assert_int_equal(write(adapter, "\r", 1), 1);
        }
    }
}

static void sniff_listens_and_records(void **state)
{
    (void)state;
    static const char frames[] = "t1812AB01\rr7011\rT18EBFF00107\rt701105\r";
    int adapter = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    char port[64];
    assert_int_equal(unlockpt(adapter), 0);
    snprintf(port, sizeof port, "slcan:%s", ptsname(adapter));
    int held = open(ptsname(adapter), O_RDWR | O_NOCTTY | O_CLOEXEC);
    struct process sniffer = pbdp_spawn("sniff", "--port", port, "--baud", "250k", "--output",
                                        "heard.log", "--service", "heartbeat");
    play_opening(adapter);
    await_text(sniffer.err_path, "the adapter doesn't acknowledge");
    assert_int_equal(write(adapter, frames, sizeof frames - 1), sizeof frames - 1);
    await_text(sniffer.out_path, "operational; the reply to guarding");
    struct outcome outcome = process_stop(sniffer, SIGINT);
    assert_int_equal(outcome.status, 0);
    assert_contains(outcome.err, "4 frames, 0 of them error frames, 1 shown");
    const char *log = file_text(scratch_path("heard.log"));
    assert_contains(log, ") can0 181#AB01\n");
    assert_contains(log, ") can0 701#R1\n");
    assert_contains(log, ") can0 18EBFF00#07\n");
    close(held);
    close(adapter);
}

static void sniff_refuses_what_is_not_for_can(void **state)
{
    (void)state;
    assert_contains(pbdp("sniff", "--port", "slcan:none").err, "--baud 250k");
    assert_contains(pbdp("sniff", "--port", "slcan:none", "--baud", "1.5M").err, "--baud");
    assert_contains(pbdp("sniff", "--port", "slcan:none", "--baud", "1M", "--rs485").err,
                    "is for PROFIBUS");
}

static void a_trace_reads_back_in_both_formats(void **state)
{
    (void)state;
    static const char *const names[] = {"trace.log", "trace.pcap"};
    scratch_file("b.ini", "[bus]\nprotocol = canopen\nport = sim\nbaud = 1M\ntimeout = "
                          "20s\n[station a]\naddress = 1\ndevice = twk\n");
    for (size_t i = 0; i < 2; i++) {
        assert_int_equal(pbdp("read", "b.ini", "a.device_name", "--trace", names[i]).status, 0);
        struct outcome outcome = pbdp("decode", names[i], "--bench", "b.ini");
        assert_contains(outcome.out, "601   1 SDO_Request 40 08 10 00 00 00 00 00");
        assert_contains(outcome.out, "a.device_name = Encoder TRN");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sniff_listens_and_records),
        cmocka_unit_test(sniff_refuses_what_is_not_for_can),
        cmocka_unit_test(a_trace_reads_back_in_both_formats),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

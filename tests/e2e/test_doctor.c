/* `pbdp doctor` on pseudo-terminals, which the shim dresses up as adapters. */
#include <signal.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/port/bridge.h"
#include "tests/port/shim.h"
#include "tests/port/usb_chips.h"
#include "tests/support/simulator.h"

#define STATION "[station raw]\naddress = 3\ncfg = 33\n"
#define AT(port) "--port", port, "--baud", "1.5M", "--latency", "400ms"
#define start_doctor(...) pbdp_spawn("doctor", __VA_ARGS__, "--format", "json")
#define doctor(status, ...) finish(start_doctor(__VA_ARGS__), status)

static json_t *report;

static int set_up(void **state)
{
    shim_reset(state);
    setenv("PBDP_SHIM_CHIP", "none", 1);
    usb_reset();
    scratch_file("bench.ini", PATIENT_BUS STATION);
    return 0;
}

static void finish(struct process process, int status)
{
    struct outcome outcome = process_finish(process);
    if (outcome.status != status) {
        fail_msg("status %d: %s%s", outcome.status, outcome.out, outcome.err);
    }
    report = parse_json(outcome.out);
}

static const char *field(const char *check, const char *key)
{
    json_t *findings = json_object_get(report, "findings");
    for (size_t i = 0; i < json_array_size(findings); i++) {
        json_t *finding = json_array_get(findings, i);
        if (strcmp(json_string_value(json_object_get(finding, "check")), check) == 0) {
            const char *text = json_string_value(json_object_get(finding, key));
            return text != NULL ? text : "";
        }
    }
    return "";
}

static void expect(const char *check, const char *result, const char *text, const char *remedy)
{
    assert_contains(field(check, "text"), text);
    assert_contains(field(check, "remedy"), remedy);
    assert_string_equal(field(check, "result"), result);
}

static void expect_no_figures(void)
{
    assert_string_equal(field("round_trip", "result"), "not measured");
    assert_true(json_is_null(json_object_get(report, "round_trip")));
    assert_true(json_is_null(json_object_get(report, "latency_ms")));
}

static void it_finds_a_station_and_changes_nothing_in_it(void **state)
{
    (void)state;
    struct process simulator = simulate("bench.ini");
    doctor(0, AT("bus"));
    expect("stations", "ok", "the first to answer is station 3", "");
    expect("echo", "ok", "doesn't hand back", "");
    expect("noise", "ok", "no stray byte", "");
    expect("rate", "not measured", "pseudo-terminal", "");
    assert_true(json_is_null(json_object_get(report, "baud")));
    assert_true(json_integer_value(json_object_get(report, "latency_ms")) >= 10);
    assert_lacks(process_stop(simulator, SIGTERM).err, "raw (3)");
}

static void a_bench_is_checked_against_the_line(void **state)
{
    (void)state;
    struct process simulator = simulate("bench.ini", "--echo");
    scratch_file("more.ini",
                 PATIENT_BUS "echo = off\n" STATION "[station gone]\naddress = 9\ncfg = 33\n");
    doctor(1, "more.ini");
    expect("echo", "failure", "hands back what it sends, but `echo` is off", "echo = auto");
    expect("stations", "failure", "from gone (9)", "others answer");
    assert_contains(field("round_trip", "text"), "station 3 answered");
    doctor(1, AT("bus"), "--address", "126");
    expect("echo", "ok", "hands back what it sends", "");
    expect("stations", "failure", "station (126)", "A and B");
    expect_no_figures();
    process_stop(simulator, SIGTERM);
}

static void stray_bytes_before_replies_are_reported(void **state)
{
    (void)state;
    struct process simulator = simulate("bench.ini", "--fault", "noise");
    struct outcome outcome = pbdp("doctor", "bench.ini");
    assert_contains(outcome.out, "after requests, and none on the idle line");
    assert_contains(outcome.out, "stations       ok            raw (3) answered\n");
    process_stop(simulator, SIGTERM);
}

static void each_kind_of_adapter_shows_its_settings(void **state)
{
    (void)state;
    struct process simulator = simulate("bench.ini");
    struct bridge bridge = {.link = "adapter"};
    setenv("PBDP_SHIM_NO_LOW_LATENCY", "1", 1);
    setenv("PBDP_SHIM_BAUD", "1503000", 1);
    usb_plug(1, FT232R, "A50285BI", scratch_path("adapter"));
    bridge_start(&bridge, scratch_path("bus"));
    doctor(0, AT("ftdi:A50285BI"), "--address", "3");
    expect("rate", "ok", "divider makes 1500000 bit/s", "");
    expect("latency_timer", "ok", "1 ms", "");
    expect("event_char", "ok", "on, ", "");
    assert_contains(usb_take_log(1), "\nattach 0\n");

    /* Through env, as setenv would race with the bridge's thread. */
    const char *call[] = {"env",
                          "PBDP_SHIM_CHIP=ft232r",
                          "PBDP_SHIM_SERIAL=A",
                          PBDP_PROGRAM,
                          "doctor",
                          "bench.ini",
                          "--port",
                          "adapter",
                          "--format",
                          "json",
                          NULL};
    finish(process_start(call, -1), 0);
    expect("rate", "ok", "1503000 bit/s, 0.200 % off", "");
    expect("latency_timer", "warning", "16 ms", "/device/latency_timer");
    expect("parity", "ok", "FT232R", "");
    expect("event_char", "warning", "/device/event_char (Permission denied)", "70-pbdp.rules");
    call[2] = "PBDP_SHIM_EVENT_CHAR=/dev/null";
    finish(process_start(call, -1), 0);
    expect("event_char", "ok", "on, ", "");
    call[2] = "PBDP_SHIM_EVENT_CHAR=/dev/full";
    finish(process_start(call, -1), 0);
    expect("event_char", "warning", "off, ", "`ftdi:` name");
    call[1] = "PBDP_SHIM_CHIP=ch340";
    finish(process_start(call, -1), 0);
    expect("event_char", "ok", "has none to set", "");
    expect("parity", "warning", "never reports parity errors", "use an FTDI adapter");
    call[1] = "PBDP_SHIM_CHIP=acm";
    finish(process_start(call, -1), 0);
    expect("parity", "warning", "cdc_acm", "use an FTDI adapter");
    expect("rate", "not measured", "cdc_acm", "");
    assert_true(json_is_null(json_object_get(report, "baud")));
    bridge_stop(&bridge);

    struct loopback converter = loopback_bind();
    assert_int_equal(listen(converter.fd, 1), 0);
    bridge = (struct bridge){.listener = converter.fd};
    bridge_start(&bridge, scratch_path("bus"));
    doctor(0, AT(converter.name), "--address", "3");
    expect("rate", "not measured", "converter", "1500000 bit/s, 8E1");
    bridge_stop(&bridge);
    close(converter.fd);
    process_stop(simulator, SIGTERM);
}

static void a_port_that_does_not_open_fails_the_right_check(void **state)
{
    (void)state;
    doctor(1, AT("absent"));
    expect("port", "failure", "no such port", "plug one in");
    expect("permissions", "not measured", "did not open", "");
    expect_no_figures();

    struct served server = serve("line");
    struct port *holder = must_open(server.link, 19200);
    doctor(1, AT("line"));
    char process[32];
    snprintf(process, sizeof process, "(process %d)", getpid());
    expect("holder", "failure", process, "stop it");
    close_port(holder);

    usb_plug(1, FT232R, "A50285BI", server.link);
    setenv("PBDP_SHIM_USB_FAULT", "forbidden", 1);
    doctor(1, AT("ftdi:A50285BI"));
    expect("permissions", "failure", "permission denied", "70-pbdp.rules");

    setenv("PBDP_SHIM_CHIP", "cp2102", 1);
    doctor(1, "--port", "line", "--baud", "187500");
    expect("rate", "failure", "CP2102 cannot make 187500", "choose 19200");
    setenv("PBDP_SHIM_CHIP", "8250", 1);
    doctor(1, "--port", "line", "--baud", "187500");
    expect("rate", "failure", "gives 184320", "choose 9600 or 19200");
    setenv("PBDP_SHIM_CHIP", "cp2102", 1);
    setenv("PBDP_SHIM_BAUD", "9600", 1);
    doctor(1, AT("line"));
    expect("rate", "failure", "set 9600 bit/s instead of 1500000", "another rate");
    setenv("PBDP_SHIM_CHIP", "mini-uart", 1);
    doctor(1, AT("line"));
    expect("parity", "failure", "no parity bit", "PL011");
    close_port(server.port);
}

static bool has_ended(struct process process)
{
    siginfo_t info = {0};
    waitid(P_PID, (id_t)process.pid, &info, WEXITED | WNOHANG | WNOWAIT);
    return info.si_pid != 0;
}

static void expect_silence_amid(const char *traffic)
{
    struct served server = serve("line");
    /* A long listening time, so that a held-up test doesn't pass for a silent line. */
    struct process process = start_doctor("--port", "line", "--latency", "2s");
    while (!has_ended(process)) {
        send_hex(server.port, traffic);
        usleep(20000);
    }
    finish(process, 1);
    expect_silence(server.port);
    close_port(server.port);
    expect_no_figures();
}

static void nothing_is_sent_on_a_line_that_is_in_use(void **state)
{
    (void)state;
    expect_silence_amid("10 08 01 49 52 16");
    expect("other_master", "failure", "master 1 is active, so nothing was sent", "pbdp sniff");
    expect_silence_amid("3C F8 00 E0");
    expect("noise", "failure", "nothing was sent", "another rate");
}

static void an_unplugged_port_and_an_interruption_leave_a_report(void **state)
{
    (void)state;
    struct served server = serve("line");
    struct process process = start_doctor(AT("line"), "--master", "1");
    assert_bytes(receive_bytes(server.port, 6).bytes, 6, "10 00 01 49 4A 16");
    kill(process.pid, SIGINT);
    finish(process, 1);
    expect("stations", "not measured", "interrupted", "");
    close_port(server.port);

    server = serve("line");
    process = start_doctor(AT("line"));
    receive_bytes(server.port, 6);
    close_port(server.port);
    finish(process, 1);
    expect("port", "failure", "closed the pseudo-terminal", "pbdp ports");
    expect_no_figures();
}

static void wrong_calls_are_refused(void **state)
{
    (void)state;
    const struct {
        struct outcome outcome;
        const char *message;
    } calls[] = {
        {pbdp("doctor"), "give --port"},
        {pbdp("doctor", "--port", "sim"), "needs a bench file"},
        {pbdp("doctor", "--port", "bus", "--address", "0"), "our own too"},
        {pbdp("doctor", "--port", "bus", "--address", "127"), "--address"},
        {pbdp("doctor", "--port", "bus", "--latency", "1h"), "10 s at most"},
        {pbdp("doctor", "bench.ini", "--address", "2"), "the master's own"},
        {pbdp("doctor", "bench.ini", "--master", "1"), "--master"},
    };
    for (size_t i = 0; i < sizeof calls / sizeof *calls; i++) {
        assert_contains(calls[i].outcome.err, calls[i].message);
        assert_int_equal(calls[i].outcome.status, 2);
    }
}

static void a_servers_banner_is_named(void **state)
{
    (void)state;
    struct loopback server = loopback_bind();
    pid_t greeter = greet(server, "0D 0A 70 6F 72 74 20 37 20 72 65 61 64 79 0D 0A");
    memcpy(server.name, "TCP", 3); /* a prefix counts in any letter case */
    doctor(1, "bench.ini", "--port", server.name, "--latency", "100ms");
    kill_child(greeter);
    close(server.fd);
    expect("noise", "warning", "the server sends a banner of 16 bytes", "switch the banner off");
}

#define doctor_test(test) cmocka_unit_test_setup(test, set_up)

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        doctor_test(it_finds_a_station_and_changes_nothing_in_it),
        doctor_test(a_bench_is_checked_against_the_line),
        doctor_test(stray_bytes_before_replies_are_reported),
        doctor_test(each_kind_of_adapter_shows_its_settings),
        doctor_test(a_port_that_does_not_open_fails_the_right_check),
        doctor_test(nothing_is_sent_on_a_line_that_is_in_use),
        doctor_test(an_unplugged_port_and_an_interruption_leave_a_report),
        doctor_test(wrong_calls_are_refused),
        doctor_test(a_servers_banner_is_named),
    };
    (void)argc;
    shim_enter(argv);
    return cmocka_run_group_tests(tests, NULL, NULL);
}

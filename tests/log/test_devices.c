/* What a log learns from the devices, and a run that only logs. */
#include <fcntl.h>
#include <pty.h>
#include <sys/socket.h>

#include "base/utf8.h"
#include "tests/log/files.h"
#include "tests/support/http.h"

#define SHAFT "[station shaft]\naddress = 6\ndevice = t12\ninputs = torque_lp1\n"
#define SIM_BUS "[bus]\nport = sim\nbaud = 1.5M\ncycle = 5ms\nlatency = 200ms\n"

static const char *put(struct process run, const char *path, const char *body)
{
    struct endpoint endpoint;
    static char text[4096];
    assert_true(endpoint_parse(file_text(run.err_path), &endpoint));
    snprintf(text, sizeof text,
             "PUT /api/v1/%s?token=%s HTTP/1.0\r\nHost: 127.0.0.1:%u\r\n"
             "Content-Type: application/json\r\nContent-Length: %zu\r\n\r\n%s",
             path, endpoint.token, endpoint.port, strlen(body), body);
    int fd = http_send(&endpoint, text, 0);
    ssize_t length = recv(fd, text, sizeof text - 1, MSG_WAITALL);
    close(fd);
    text[length > 0 ? length : 0] = '\0';
    return text;
}

static void assert_numbers_only(const char *csv)
{
    const char *rows = next_line(csv);
    assert_int_equal(strspn(rows, "0123456789.,-\n"), strlen(rows));
}

static void a_late_t12_gives_numbers_and_its_unit_reaches_the_header(void **state)
{
    (void)state;
    scratch_file("late.ini",
                 PATIENT_BUS "cycle = 5ms\n" SHAFT "[station other]\naddress = 3\ncfg = 10\n");
    struct process simulator = simulate("late.ini", "--fault", "shaft:not_ready=4s");
    struct process run =
        pbdp_spawn("run", "late.ini", "--output", "late.csv", "--signals", "shaft");
    await_text(run.err_path, "shaft.torque_lp1 is in Nm");
    await_text(scratch_path("late.csv.json"), "\"unit\": \"Nm\"");
    assert_contains(file_text(scratch_path("late.csv")), "shaft.torque_lp1\n0.000000,1,\n");
    await_text(scratch_path("late.csv.json"), "SIM000001");
    assert_int_equal(process_stop(run, SIGTERM).status, 0);
    process_stop(simulator, SIGTERM);
    const char *csv = file_text(scratch_path("late.csv"));
    assert_unbroken("late.csv", "time [s],cycle,shaft.torque_lp1 [Nm]\n0.000000,1,\n");
    assert_numbers_only(csv);
    assert_true(strtod(strrchr(csv, ',') + 1, NULL) > 50);
}

static struct outcome run_with_change_of_unit(const char *output)
{
    scratch_file("unit.ini", SIM_BUS SHAFT);
    struct process run = pbdp_spawn("run", "unit.ini", "--output", output, "--http", "0");
    await_text(*output == '-' ? run.out_path : scratch_path(output), ",5,");
    assert_contains(put(run, "stations/shaft/objects/torque_unit", "{\"value\": \"kNm\"}"),
                    " 200 ");
    await_text(run.err_path, "the unit of shaft.torque_lp1 has changed from \"Nm\" to \"kNm\"");
    struct outcome outcome = process_stop(run, SIGTERM);
    assert_int_equal(outcome.status, 1);
    return outcome;
}

static void a_change_of_unit_begins_a_new_file_or_marks_each_cell_of_a_stream(void **state)
{
    (void)state;
    assert_contains(run_with_change_of_unit("u.csv").err, "only a part of the log");
    assert_contains(file_text(scratch_path("u.csv")), "shaft.torque_lp1 [Nm]\n");
    assert_contains(file_text(scratch_path("u-0000001.csv")), "shaft.torque_lp1 [kNm]\n");
    assert_numbers_only(file_text(scratch_path("u.csv")));
    assert_numbers_only(file_text(scratch_path("u-0000001.csv")));
    assert_string_equal(text_in(json_object_get(sidecar("u.csv.json"), "log"), "next"),
                        "u-0000001.csv");
    assert_contains(file_text(scratch_path("u.csv.json")), "has changed");
    assert_contains(run_with_change_of_unit("-").out, " kNm\n");
}

static void the_sidecar_names_each_device_on_either_fieldbus(void **state)
{
    (void)state;
    static const char bench[] = SIM_BUS SHAFT
        "ident = 0x1234\n[bus can]\nprotocol = canopen\nport = sim\n"
        "baud = 1M\nlatency = 200ms\n[station angle]\nbus = can\naddress = 1\ndevice = twk\n";
    scratch_file("both.ini", bench);
    struct process run = pbdp_spawn("run", "both.ini", "--output", "both.csv");
    await_text(scratch_path("both.csv.json"), "\"vendor\": 269");
    await_text(scratch_path("both.csv.json"), "SIM000001");
    assert_lacks(process_stop(run, SIGTERM).err, "1 restarts");
    json_t *about = sidecar("both.csv.json");
    json_t *shaft = json_array_get(json_object_get(about, "devices"), 0);
    json_t *angle = json_array_get(json_object_get(about, "devices"), 1);
    assert_string_equal(text_in(about, "version"), PBDP_VERSION_TEXT);
    assert_string_equal(text_in(json_object_get(about, "bench"), "text"), bench);
    assert_int_equal(json_integer_value(json_object_get(shaft, "ident")), 0x1234);
    assert_string_equal(text_in(shaft, "firmware"), "simulated");
    assert_string_equal(text_in(angle, "serial"), "100001");
    assert_true(json_is_null(json_object_get(angle, "ident")));
}

static void nothing_takes_a_run_in_clear_only_to_operate(void **state)
{
    (void)state;
    scratch_file("bench.ini", ECHO_BENCH);
    struct process run =
        pbdp_spawn("run", "bench.ini", "--clear-only", "--format", "jsonl", "--http", "0");
    await_text(run.out_path, "\"cycle\": 3,");
    assert_contains(put(run, "mode", "{\"mode\": \"operate\"}"), "in Clear only");
    assert_contains(put(run, "mode", "{\"mode\": \"stop\"}"), " 200 ");
    assert_contains(put(run, "mode", "{\"mode\": \"operate\"}"), "in Clear only");
    assert_contains(put(run, "mode", "{\"mode\": \"clear\"}"), " 200 ");
    assert_contains(put(run, "signals/rig.push", "{\"value\": 1}"), "in Clear only");
    struct outcome outcome = process_stop(run, SIGTERM);
    assert_int_equal(outcome.status, 0);
    assert_lacks(outcome.out, "operate");
    assert_lacks(outcome.out, "\"rig.load\": 1.5");
}

/* Reads frames until one has the text, and checks that this one fits. */
static void await_frame(int terminal, const char *part, size_t rows, size_t columns)
{
    char frame[8192] = "";
    for (int frames = 0; strstr(frame, part) == NULL; frames++) {
        size_t used = 0;
        assert_true(frames < 300);
        while (used < 3 || memcmp(frame + used - 3, "\033[J", 3) != 0) {
            assert_true(used + 1 < sizeof frame && read(terminal, frame + used++, 1) == 1);
        }
        frame[used] = '\0';
    }
    size_t lines = 0;
    for (const char *line = strchr(frame, '\n'); line != NULL; line = strchr(line + 1, '\n')) {
        assert_true(++lines < rows);
        char shown[sizeof frame] = "";
        memcpy(shown, line + 1, strcspn(line + 1, "\033"));
        assert_true(utf8_length(shown) < columns);
    }
}

static void the_table_fits_a_window_that_is_resized_and_all_of_it_can_be_reached(void **state)
{
    (void)state;
    int terminal = -1;
    int device = -1;
    assert_int_equal(openpty(&terminal, &device, NULL, NULL, &(struct winsize){12, 200, 0, 0}), 0);
    fcntl(terminal, F_SETFD, FD_CLOEXEC);
    setenv("TERM", "xterm", 1);
    struct process demo = process_start(
        (const char *[]){"/bin/sh", "-c", "exec setsid -c \"$0\" demo --duration 1min <&1",
                         PBDP_PROGRAM, NULL},
        device);
    close(device);
    await_frame(terminal, "shunt", 12, 200);
    assert_int_equal(ioctl(terminal, TIOCSWINSZ, &(struct winsize){10, 30, 0, 0}), 0);
    await_frame(terminal, "(lines 1-", 10, 30);
    assert_int_equal(write(terminal, "\033[B", 3), 3);
    await_frame(terminal, "(lines 2-", 10, 30);
    for (int i = 0; i < 12; i++) {
        assert_int_equal(write(terminal, "\033[6~", 4), 4);
    }
    await_frame(terminal, "shunt", 10, 30);
    assert_int_equal(write(terminal, "quit\n", 5), 5);
    for (char rest[4096]; read(terminal, rest, sizeof rest) > 0;) {
    }
    process_finish(demo);
    close(terminal);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_late_t12_gives_numbers_and_its_unit_reaches_the_header),
        cmocka_unit_test(a_change_of_unit_begins_a_new_file_or_marks_each_cell_of_a_stream),
        cmocka_unit_test(the_sidecar_names_each_device_on_either_fieldbus),
        cmocka_unit_test(nothing_takes_a_run_in_clear_only_to_operate),
        cmocka_unit_test(the_table_fits_a_window_that_is_resized_and_all_of_it_can_be_reached),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

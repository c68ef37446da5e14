#include <signal.h>
#include <sys/socket.h>
#include <unistd.h>

#include "stack/port/clock.h"
#include "tests/e2e/http_calls.h"

static void signals_outputs_and_the_mode(void **state)
{
    (void)state;
    serve("--http", "0");
    assert_near(json_number_value(field("GET", "signals/force.net", "", "value")), 2.5, 0.5);
    assert_string_equal(json_string_value(field("GET", "signals/force.net", "", "unit")),
                        "<b>\"kN");
    field("POST", "signals/force.tare/fire", "", "fired");
    assert_near(json_number_value(field("GET", "signals/force.net", "", "value")), 0, 1);
    assert_near(
        json_number_value(field("PUT", "signals/force.limit1", "{\"value\": 1.25}", "value")), 1.25,
        0);
    field("PUT", "signals/%C3%96l.out", "{\"value\": \"ca fe\"}", "value");
    assert_string_equal(json_string_value(field("GET", "signals/%C3%96l.in", "", "value")), "cafe");
    assert_int_equal(json_array_size(field("GET", "signals", "", "signals")), 12);
    assert_string_equal(json_string_value(field("GET", "stations/force", "", "state")), "exchange");
    assert_true(json_is_object(field("GET", "status", "", "cycle_time")));
    assert_string_equal(json_string_value(field("PUT", "mode", "{\"mode\": \"clear\"}", "mode")),
                        "clear");
    assert_int_equal(call("POST", "signals/force.tare/fire", ""), 409);
    assert_int_equal(call("PUT", "signals/force.limit1", "{\"value\": 2}"), 202);

    assert_true(json_number_value(field("GET", "signals/force.limit1", "", "stored")) == 2);
    assert_string_equal(json_string_value(field("GET", "signals/force.limit1", "", "stored_text")),
                        "2.000");
    assert_true(json_is_null(field("GET", "signals/force.net", "", "stored")));
    assert_int_equal(call("PUT", "stations/shaft/objects/shunt", "{\"value\": \"on\"}"), 400);
    assert_contains(reply, "set the signal shaft.shunt");
    field("PUT", "mode", "{\"mode\": \"stop\"}", "mode");
    assert_true(json_is_null(field("GET", "signals/force.net", "", "value")));
    field("GET", "events", "", "events");
    assert_contains(reply, "tare done");
    done(process_stop(server, SIGTERM));
}

static void parameters(void **state)
{
    (void)state;
    serve("--http", "localhost:0");
    assert_int_equal(json_array_size(field("GET", "stations/shaft/objects", "", "objects")), 95);
    field("PUT", "stations/shaft/objects/torque_filter1", "{\"value\": \"100 Hz\"}", "value");
    assert_string_equal(
        json_string_value(field("GET", "stations/shaft/records/1/0x32", "", "data")), "03bb");
    field("PUT", "stations/shaft/records/1/33", "{\"data\": \"0659\"}", "data");
    assert_string_equal(
        json_string_value(field("GET", "stations/shaft/objects/torque_lp1", "", "unit")), "kNm");
    assert_int_equal(json_array_size(field("GET", "stations/shaft/dump", "", "objects")), 95);
    assert_int_equal(call("GET", "stations/shaft/records/9/9", ""), 409);
    assert_contains(reply, "80 B2 00");
    done(process_stop(server, SIGTERM));
}

static void wrong_calls_say_why(void **state)
{
    (void)state;
    static const struct {
        const char *method, *path, *body;
        long status;
        const char *text;
    } cases[] = {{"GET", "signals/force.nett", "", 404, "did you mean"},
                 {"PUT", "signals/force.net", "{\"value\": 1}", 400, "it is an input"},
                 {"PUT", "signals/force.limit1", "{\"value\": 99}", 400, "out of range"},
                 {"PUT", "signals/force.limit1", "{value", 400, "not JSON"},
                 {"PUT", "signals/force.limit1", "{\"value\": null}", 400, "value"},
                 {"PUT", "signals/force.tare", "{\"value\": 1}", 400, "/fire"},
                 {"POST", "signals/force.zero/fire", "", 400, "`enable`"},
                 {"GET", "signals/force.tare/fire", "", 405, "takes POST"},
                 {"PUT", "stations/shaft/objects/torque_lp1", "{\"value\": 1}", 400, "read-only"},
                 {"GET", "stations/force/dump", "", 404, "keypad"},
                 {"GET", "stream?signals=force.x", "", 400, "no signal"},
                 {"GET", "a/b/c/d/e/f/g%FF", "", 404, "no such call"}};
    serve("--http", "0");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_int_equal(call(cases[i].method, cases[i].path, cases[i].body), cases[i].status);
        assert_contains(reply, cases[i].text);
    }
    char port[16];
    snprintf(port, sizeof port, "%u", endpoint.port);
    assert_contains(pbdp("demo", "--http", port).err, "Choose another port");
    done(process_stop(server, SIGTERM));
}

static void strangers_and_oversized_bodies_are_refused(void **state)
{
    (void)state;
    static const char fire[] = "signals/force.tare/fire";
    static char chunked[40000] = "8000\r\n";
    memset(chunked + 6, ' ', 0x8000);
    memcpy(chunked + 6 + 0x8000, "\r\n0\r\n\r\n", 8);
    serve("--http", "0");
    assert_int_equal(exchange("POST", "/api/v1/signals/force.tare/fire", "Host: localhost\r\n", ""),
                     401);
    assert_int_equal(exchange("GET", "/api/v1/stream?token=00000000000000000000000000000000",
                              "Host: localhost\r\n", ""),
                     401);
    assert_int_equal(exchange("GET", "/api", "Host: localhost\r\n", ""), 401);
    assert_int_equal(
        call_with("POST", fire, "Host: localhost\r\nOrigin: http://rig.example\r\n", ""), 403);
    assert_int_equal(
        call_with("POST", fire, "Host: localhost:1\r\nOrigin: http://localhost:2\r\n", ""), 403);
    assert_int_equal(call_with("POST", fire, "Host: localhost\r\nOrigin: null\r\n", ""), 403);
    assert_int_equal(call_with("POST", fire,
                               "Host: localhost.example\r\nOrigin: http://localhost.example\r\n",
                               ""),
                     403);
    assert_int_equal(call_with("POST", fire, "Host: localhost\r\nContent-Length: 100000\r\n", ""),
                     413);
    assert_int_equal(
        call_with("POST", fire, "Host: localhost\r\nTransfer-Encoding: chunked\r\n", chunked), 413);
    assert_int_equal(
        call_with("GET", "mode", "Host: localhost:1\r\nOrigin: http://localhost:1\r\n", ""), 200);
    assert_int_equal(exchange("GET", "/", "Host: localhost\r\n", ""), 200);
    assert_contains(reply, "Content-Security-Policy: default-src 'self'");
    assert_lacks(reply, endpoint.token);
    assert_int_equal(exchange("GET", "/demo.ini", "Host: localhost\r\n", ""), 404);
    assert_lacks(process_stop(server, SIGTERM).err, "tare");
}

static void a_read_only_server_changes_nothing(void **state)
{
    (void)state;
    serve("--http", "0", "--read-only");
    assert_true(json_is_true(field("GET", "status", "", "read_only")));
    assert_int_equal(call("POST", "signals/force.tare/fire", ""), 403);
    assert_int_equal(call("PUT", "mode", "{\"mode\": \"clear\"}"), 403);
    assert_int_equal(call("PUT", "stations/shaft/records/0/1", "{\"data\": \"01\"}"), 403);
    done(process_stop(server, SIGTERM));
}

static void the_stream_has_samples_events_a_limit_and_an_end(void **state)
{
    (void)state;
    serve("--http", "0");
    int streams[17];
    for (size_t i = 0; i < COUNT_OF(streams); i++) {
        streams[i] = http_open_stream(&endpoint, "&signals=force.net", 0);
        read_until(streams[i], "}\n\n");
        assert_contains(reply, i < 16 ? "\"values\": {\"force.net\": " : "limit of 16 streams");
        assert_lacks(reply, "force.gross");
    }
    field("POST", "signals/force.tare/fire", "", "fired");
    done(process_stop(server, SIGTERM));
    read_until(streams[0], NULL);
    assert_contains(reply, "tare done");
    assert_contains(reply, "event: end\n");
    for (size_t i = 0; i < COUNT_OF(streams); i++) {
        close(streams[i]);
    }
}

static void a_slow_client_is_told_what_it_missed(void **state)
{
    (void)state;
    scratch_file("fast.ini", "[bus]\nport = sim\nbaud = 12M\nlatency = 2s\n[station wide]\naddress "
                             "= 4\ncfg = FF FF FF FF FF FF FF\n");
    await_server(pbdp_spawn("run", "fast.ini", "--format", "none", "--http", "0"));
    int fd = http_open_stream(&endpoint, "", 4096);
    while (json_integer_value(field("GET", "status", "", "cycle")) < 7000) {
        usleep(100000);
    }
    read_until(fd, "event: missed");
    assert_contains(reply, "event: missed");
    assert_contains(process_stop(server, SIGTERM).err, "0 restarts");
    close(fd);
}

static void a_unit_beside_the_value_must_be_the_right_one(void **state)
{
    (void)state;
#define LEVEL "stations/shaft/objects/torque_limit1_level"
    static const char *const refused[][3] = {
        {"signals/io.load", "{\"value\": 1, \"unit\": \"N\"}", "give the value in kN"},
        {"signals/io.load", "{\"value\": \"1 kN\", \"unit\": \"N\"}", "is in kN, but"},
        {"signals/io.load", "{\"value\": 1, \"unit\": 1000}", "must be a text"},
        {"signals/io.load", "{\"value\": true, \"unit\": \"kN\"}", "has no unit"},
        {"signals/%C3%96l.out", "{\"value\": \"01\", \"unit\": \"ab\"}", "has no unit"},
        {LEVEL, "{\"value\": 1, \"unit\": \"kNm\"}", "give the value in Nm"},
        {"stations/shaft/objects/torque_filter1", "{\"value\": 100, \"unit\": \"kHz\"}",
         "not a choice"},
        {"stations/shaft/objects/torque_label", "{\"value\": \"1\", \"unit\": \"N\"}",
         "has no unit"}};
    await_server(pbdp_spawn(
        "run",
        scratch_file("unit.ini",
                     BENCH "[station io]\naddress = 4\ncfg = 31\noutput.load = int16 unit=kN\n"),
        "--format", "none", "--http", "0"));
    for (size_t i = 0; i < COUNT_OF(refused); i++) {
        assert_int_equal(call("PUT", refused[i][0], refused[i][1]), 400);
        assert_contains(reply, refused[i][2]);
    }
    assert_true(json_number_value(field("GET", "signals/io.load", "", "stored")) == 0);
    assert_true(json_number_value(field("GET", LEVEL, "", "value")) == 0);
    assert_true(json_number_value(field("PUT", "signals/io.load",
                                        "{\"value\": 2, \"unit\": \"kN\"}", "value")) == 2);
    assert_true(json_number_value(field("PUT", LEVEL,
                                        "\xEF\xBB\xBF{\"value\": \"1,5 Nm\", \"unit\": \"Nm\"}",
                                        "value")) == 1.5);
    done(process_stop(server, SIGTERM));
}

static void nothing_in_a_request_is_ignored(void **state)
{
    (void)state;
    static const char *const cases[][4] = {
        {"PUT", "signals/force.limit1", "{\"value\": 1, \"units\": \"N\"}", "did you mean"},
        {"PUT", "signals/force.limit1", "{\"value\": 1, \"value\": 2}", "give each key once"},
        {"PUT", "signals/force.limit1", "{\"value\": 1,5}", "decimal comma"},
        {"PUT", "signals/force.limit1", "{\"value\": 1,}", "a comma follows the last item"},
        {"PUT", "signals/force.limit1", "{'value': 1}", "double quotes"},
        {"PUT", "signals/force.limit1", "[[[[[[[[[[[[[[[[[1]]]]]]]]]]]]]]]]]",
         "limit of 16 levels"},
        {"PUT", "signals/force.limit1?unit=N", "{\"value\": 1}", "unknown query parameter"},
        {"PUT", "signals/force.limit1?wait=later", "{\"value\": 1}", "neither yes nor no"},
        {"POST", "signals/force.tare/fire", "{\"value\": false}", "takes no body"},
        {"POST", "signals/force.tare/fire", "[0]", "takes no body"},
        {"PUT", "mode", "{\"mode\": \"clear\", \"station\": \"force\"}", "unknown key"},
        {"PUT", "stations/shaft/objects/language", "{\"value\": \"German\", \"save\": 1}",
         "unknown key"},
        {"PUT", "stations/shaft/records/1/50", "{\"data\": \"03bb\", \"slots\": 1}", "unknown key"},
        {"GET", "signals?signals=force.net", "", "unknown query parameter"},
        {"GET", "events?since=3", "", "unknown query parameter"},
        {"GET", "status", "{\"a\": 1}", "takes no body"},
        {"GET", "stream?signal=force.net", "", "only token, signals and wait"},
        {"GET", "stream?signals", "", "needs = and a value"},
        {"GET", "stream?signals=force.net&signals=force.gross", "", "twice"},
        {"GET", "stream", "{\"signals\": []}", "takes no body"}};
    serve("--http", "0");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_int_equal(call(cases[i][0], cases[i][1], cases[i][2]), 400);
        assert_contains(reply, cases[i][3]);
    }
    assert_int_equal(call("GET", "status?token=1", ""), 401);
    assert_int_equal(exchange("GET", "/?mode=clear", "Host: localhost\r\n", ""), 200);
    assert_int_equal(exchange("POST", "/", "Host: localhost\r\n", ""), 405);
    assert_true(json_number_value(field("GET", "signals/force.limit1?", "", "stored")) == 0);
    assert_lacks(file_text(server.err_path), "tare");
    field("POST", "signals/force.tare/fire", "{}", "fired");
    done(process_stop(server, SIGTERM));
}

/* At this rate, reading the T12's scales makes the start-up last about a second. */
static void start_slowly(void)
{
    await_address(pbdp_spawn("run", scratch_file("bench.ini", BENCH), "--baud", "45450", "--format",
                             "none", "--http", "0"));
}

static void a_request_that_comes_at_once_waits_for_the_start_up(void **state)
{
    (void)state;
    static const char *const cases[][4] = {
        {"POST", "signals/force.tare/fire", "", "\"fired\""},
        {"GET", "signals/shaft.torque_lp1", "", "\"valid\": true"},
        {"GET", "mode", "", "operate"},
        {"PUT", "signals/force.limit1", "{\"value\": 2}", "\"valid\": true"},
        {"GET", "stations/shaft/objects/language", "", "English"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        start_slowly();
        assert_int_equal(call(cases[i][0], cases[i][1], cases[i][2]), 200);
        assert_contains(reply, cases[i][3]);
        done(process_stop(server, SIGTERM));
    }
}

static void a_waiting_command_ends_with_its_connection(void **state)
{
    (void)state;
    /* While the simulator stands still, a master with this latency stays in its start-up. */
    struct process simulator = simulate(scratch_file("bench.ini", BENCH));
    kill(simulator.pid, SIGSTOP);
    await_address(
        pbdp_spawn("run", "bench.ini", "--port", "bus", "--format", "none", "--http", "0"));
    char request[256];
    snprintf(request, sizeof request,
             "POST /api/v1/signals/force.tare/fire?token=%s HTTP/1.0\r\nHost: localhost\r\n\r\n",
             endpoint.token);
    int waiting = http_send(&endpoint, request, 0);
    int impatient = http_send(&endpoint, request, 0);
    shutdown(impatient, SHUT_WR);
    read_until(impatient, NULL);
    close(impatient);
    assert_lacks(reply, "fired");
    assert_true(json_is_null(field("GET", "signals/force.net?wait=no", "", "value")));
    assert_string_not_equal(json_string_value(field("GET", "stations/force", "", "state")),
                            "exchange");
    kill(simulator.pid, SIGCONT);
    read_until(waiting, NULL);
    close(waiting);
    assert_contains(reply, "\"fired\"");
    const char *log = process_stop(server, SIGTERM).err;
    assert_contains(log, "tare done");
    assert_lacks(strstr(log, "tare done") + 1, "tare");
    process_stop(simulator, SIGTERM);
}

static void one_put_sets_several_outputs_or_none(void **state)
{
    (void)state;
    static const struct {
        const char *second;
        long status;
        const char *cause;
    } refused[] = {{"\"force.nothing\": 1", 404, "nothing"},
                   {"\"force.net\": 1", 400, "force.net"},
                   {"\"force.tare\": true", 400, "fire it by itself"},
                   {"\"Öl.out\": \"ca\"", 400, "Öl.out: "},
                   {"\"Öl.out\": null", 400, "Öl.out: its value must be"},
                   {"\"Öl.out\": {\"valeu\": 1}", 400, "valeu"},
                   {"\"FORCE.limit1\": 1", 400, "the same bits"}};
    serve("--http", "0");
    for (size_t i = 0; i < sizeof refused / sizeof *refused; i++) {
        char body[128];
        snprintf(body, sizeof body, "{\"values\": {\"force.limit1\": 9, %s}}", refused[i].second);
        assert_int_equal(call("PUT", "signals", body), refused[i].status);
        assert_contains(reply, refused[i].cause);
        assert_contains(reply, "No output was set");
    }
    assert_int_equal(call("PUT", "signals", "{\"values\": {}}"), 400);
    assert_true(json_number_value(field("GET", "signals/force.limit1", "", "stored")) == 0);
    const char *good = "{\"values\": {\"force.limit1\": {\"value\": 1.5}, \"Öl.out\": \"cafe\"}}";
    field("PUT", "signals", good, "signals");
    assert_true(json_number_value(field("GET", "signals/force.limit1", "", "value")) == 1.5);
    assert_string_equal(json_string_value(field("GET", "signals/%C3%96l.in", "", "value")), "cafe");
    field("PUT", "mode", "{\"mode\": \"clear\"}", "mode");
    assert_int_equal(call("PUT", "signals", good), 202);
    assert_int_equal(process_stop(server, SIGINT).status, 0);
}

#define OWN_TOKEN "c2VjcmV0+/c2VjcmV0=="

static void await_own_server(struct process process)
{
    server = process;
    await_text(server.err_path, "Operate");
    const char *address = strstr(file_text(server.err_path), "127.0.0.1:");
    endpoint = (struct endpoint){(unsigned)strtoul(strchr(address, ':') + 1, NULL, 10), OWN_TOKEN};
}

static void a_users_token_is_never_shown_and_outlives_the_run(void **state)
{
    (void)state;
    char pinned[128];
    setenv("PBDP_HTTP_TOKEN", "the-file-comes-first", 1);
    await_own_server(pbdp_spawn("demo", "--http", "0", "--token-file",
                                scratch_file("token", "\xEF\xBB\xBF " OWN_TOKEN " \r\n\r\n")));
    snprintf(pinned, sizeof pinned, "Host: localhost\r\nPbdp-Run: %s\r\n",
             json_string_value(field("GET", "status", "", "run")));
    assert_int_equal(call_with("GET", "mode", pinned, ""), 200);
    assert_int_equal(exchange("GET", "/api/v1/mode?token=" OWN_TOKEN, "Host: localhost\r\n", ""),
                     200);
    assert_int_equal(
        exchange("GET", "/api/v1/mode?token=the-file-comes-first", "Host: localhost\r\n", ""), 401);
    assert_lacks(process_stop(server, SIGINT).err, "c2Vj");

    setenv("PBDP_HTTP_TOKEN", OWN_TOKEN, 1);
    await_own_server(pbdp_spawn("demo", "--http", "0"));
    unsetenv("PBDP_HTTP_TOKEN");
    assert_int_equal(call("GET", "mode", ""), 200);
    assert_int_equal(call_with("POST", "signals/force.tare/fire", pinned, ""), 412);
    assert_lacks(process_stop(server, SIGINT).err, "c2Vj");

    static const char *const bad[][2] = {{"\n", "is empty"},
                                         {"c2Vj\n", "too short"},
                                         {OWN_TOKEN "\n" OWN_TOKEN, "more than one line"},
                                         {OWN_TOKEN " " OWN_TOKEN, "has a space"}};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        struct outcome outcome =
            pbdp("demo", "--http", "0", "--token-file", scratch_file("token", bad[i][0]));
        assert_int_equal(outcome.status, 2);
        assert_contains(outcome.err, bad[i][1]);
        assert_lacks(outcome.err, "c2Vj");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(signals_outputs_and_the_mode),
        cmocka_unit_test(one_put_sets_several_outputs_or_none),
        cmocka_unit_test(a_users_token_is_never_shown_and_outlives_the_run),
        cmocka_unit_test(parameters),
        cmocka_unit_test(wrong_calls_say_why),
        cmocka_unit_test(strangers_and_oversized_bodies_are_refused),
        cmocka_unit_test(a_read_only_server_changes_nothing),
        cmocka_unit_test(the_stream_has_samples_events_a_limit_and_an_end),
        cmocka_unit_test(a_slow_client_is_told_what_it_missed),
        cmocka_unit_test(a_unit_beside_the_value_must_be_the_right_one),
        cmocka_unit_test(nothing_in_a_request_is_ignored),
        cmocka_unit_test(a_request_that_comes_at_once_waits_for_the_start_up),
        cmocka_unit_test(a_waiting_command_ends_with_its_connection),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

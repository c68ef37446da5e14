/* Record calls, drive parameters and I&M over HTTP. */
#include <signal.h>
#include <sys/socket.h>

#include "stack/port/clock.h"
#include "tests/e2e/http_calls.h"

static void a_record_call(void **state)
{
    (void)state;
    await_server(pbdp_spawn(
        "run",
        scratch_file("call.ini", BENCH "[station io]\naddress = 4\nident = 1\ncfg = 30\nuser_prm = "
                                       "00 00 00\ndpv1 = yes\nparameter_axis = 1\n"),
        "--format", "none", "--http", "0"));
    assert_int_equal(call("GET", "stations/io/records/0/255", ""), 409);
    assert_contains(reply, "/call");
    assert_contains(json_string_value(field("POST", "stations/io/records/0/255/call",
                                            "{\"data\": \"0800fde9\"}", "data")),
                    "0800fde900000000000000000000696f20");

    assert_int_equal(json_array_size(field("PUT", "stations/io/parameters/p1001%5B0..1%5D",
                                           "{\"value\": [4, -5]}", "value")),
                     2);
    assert_int_equal(
        json_integer_value(field("GET", "stations/io/parameters/1001[1]", "", "value")), -5);
    char echoed[512];
    snprintf(echoed, sizeof echoed, "%s", strstr(reply, "\r\n\r\n") + 4);
    assert_int_equal(call("PUT", "stations/io/parameters/1001[1]", echoed), 200);
    assert_int_equal(call("PUT", "stations/io/parameters/1001[2]", echoed), 400);
    assert_int_equal(call("PUT", "stations/io/parameters/1120", "{\"value\": null}"), 400);
    assert_int_equal(call("PUT", "stations/io/parameters/918", "{\"value\": \"4\"}"), 409);
    assert_contains(reply, "read-only");
    assert_int_equal(
        json_array_size(field("GET", "stations/io/parameters/918-919/dump", "", "parameters")), 2);
    assert_string_equal(
        json_string_value(field("PUT", "stations/io/im/1", "{\"location\": \"<b>\"}", "function")),
        "io");
    assert_int_equal(call("PUT", "stations/io/im/2", "{\"location\": \"x\"}"), 400);
    assert_int_equal(json_integer_value(field("GET", "stations/io/im/0", "", "supported_records")),
                     0x1E);
    done(process_stop(server, SIGTERM));

    await_server(pbdp_spawn("run", "call.ini", "--format", "none", "--http", "0", "--read-only"));
    assert_int_equal(call("PUT", "stations/io/parameters/1120", "{\"value\": 1}"), 403);
    assert_int_equal(call("PUT", "stations/io/im/1", "{\"location\": \"x\"}"), 403);
    assert_int_equal(call("POST", "stations/io/records/0/47/call", "{\"data\": \"01\"}"), 403);
    assert_string_equal(json_string_value(field("GET", "stations/io/parameters/1120", "", "text")),
                        "10");
    done(process_stop(server, SIGTERM));
}

#define DRIVE_BENCH                                                                                \
    "[bus]\nbaud = 1.5M\ncycle = 5ms\nlatency = 2s\n[station io]\naddress = 4\nident = 1\ncfg = "  \
    "30\nwatchdog = off\nuser_prm = 00 00 00\ndpv1 = yes\nparameter_axis = 1\n"

static void a_parameters_body_counts_in_full(void **state)
{
    (void)state;
    static const char *const refused[][2] = {{"1002:int16", "{\"value\": 1, \"type\": \"uint16\"}"},
                                             {"1002", "{\"value\": 1, \"type\": \"float\"}"},
                                             {"1002", "{\"value\": 1, \"type\": \"double word\"}"},
                                             {"1002", "{\"value\": 1, \"type\": 5}"},
                                             {"1002", "{\"value\": 40000, \"type\": \"word\"}"},
                                             {"1002", "{\"value\": null, \"raw\": \"0005\"}"},
                                             {"1002", "{\"value\": null, \"raw\": \"ff\"}"}};
    await_server(pbdp_spawn("run", scratch_file("drive.ini", DRIVE_BENCH), "--port", "sim",
                            "--format", "none", "--http", "0"));
    char text[512];
    for (size_t i = 0; i < COUNT_OF(refused); i++) {
        snprintf(text, sizeof text, "stations/io/parameters/%s", refused[i][0]);
        assert_int_equal(call("PUT", text, refused[i][1]), 400);
    }
    const char *path = "stations/io/parameters/1002";
    assert_string_equal(
        json_string_value(field("PUT", path, "{\"value\": -7, \"type\": \"int16\"}", "raw")),
        "fff9");
    assert_true(json_is_null(field("GET", path, "", "value")));
    snprintf(text, sizeof text, "%.500s", strstr(reply, "\r\n\r\n") + 4);
    field("PUT", path, "{\"value\": 1}", "raw");
    assert_string_equal(json_string_value(field("PUT", path, text, "raw")), "fff9");

    /* An I&M2 whose date is sixteen bytes of FF. */
    snprintf(text, sizeof text, "{\"data\": \"0800fdea%020d%s%076d\"}", 0,
             "ffffffffffffffffffffffffffffffff", 0);
    field("POST", "stations/io/records/0/255/call", text, "data");
    field("PUT", "stations/io/im/2", "{\"date\": \"????????????????\"}", "date");
    field("POST", "stations/io/records/0/255/call", "{\"data\": \"0800fdea\"}", "data");
    assert_contains(reply, "ffffffffffffffffffffffffffffffff");
    assert_int_equal(call("PUT", "stations/io/im/2", "{\"date\": \"soon\"}"), 400);
    done(process_stop(server, SIGTERM));
}

static int begin_call(const char *method, const char *path, const char *body)
{
    char request[512];
    snprintf(request, sizeof request,
             "%s /api/v1/stations/io/%s?token=%s HTTP/1.0\r\nHost: localhost\r\nContent-Length: "
             "%zu\r\n\r\n%s",
             method, path, endpoint.token, strlen(body), body);
    return http_send(&endpoint, request, 0);
}

static void pause_briefly(void)
{
    clock_poll(NULL, 0, clock_after_ms(200));
}

static void a_write_or_dump_that_waits_ends_with_its_connection(void **state)
{
    (void)state;
    struct process simulator = simulate(scratch_file("drive.ini", DRIVE_BENCH));
    await_server(
        pbdp_spawn("run", "drive.ini", "--port", "bus", "--format", "none", "--http", "0"));
    field("PUT", "stations/io/records/1/0", "{\"data\": \"01\"}", "data");
    kill(simulator.pid, SIGSTOP);
    int dump = begin_call("GET", "parameters/1..9000/dump", "");
    pause_briefly();
    int writes[] = {begin_call("PUT", "parameters/1120", "{\"value\": 77}"),
                    begin_call("PUT", "im/1", "{\"location\": \"late\"}"),
                    begin_call("PUT", "records/1/0", "{\"data\": \"77\"}")};
    /* The server cannot tell this from a close, and we still learn when it is done. */
    for (size_t i = 0; i < COUNT_OF(writes); i++) {
        shutdown(writes[i], SHUT_WR);
    }
    /* The last waits behind the dump's first request, and the others for their turn. */
    for (size_t i = COUNT_OF(writes); i-- > 0;) {
        read_until(writes[i], NULL);
        close(writes[i]);
        assert_contains(reply, "closed its connection");
        if (i + 1 == COUNT_OF(writes)) {
            pause_briefly();
            shutdown(dump, SHUT_WR);
            kill(simulator.pid, SIGCONT);
        }
    }
    read_until(dump, NULL);
    close(dump);
    assert_contains(reply, "not read, since");
    assert_string_equal(json_string_value(field("GET", "stations/io/parameters/1120", "", "text")),
                        "10");
    assert_string_equal(json_string_value(field("GET", "stations/io/records/1/0", "", "data")),
                        "01");
    assert_lacks(json_string_value(field("GET", "stations/io/im/1", "", "location")), "late");
    done(process_stop(server, SIGTERM));
    process_stop(simulator, SIGTERM);
}

static void what_a_get_returned_can_be_put_and_idle_parameters_pass(void **state)
{
    (void)state;
    static const char *const paths[] = {
        "signals/force.limit1", "stations/shaft/objects/torque_filter1",
        "stations/shaft/objects/torque_limit1_level", "stations/shaft/records/1/50", "mode"};
    serve("--http", "0");
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        char body[2048];
        assert_int_equal(call("GET", paths[i], ""), 200);
        snprintf(body, sizeof body, "%.2000s", strstr(reply, "\r\n\r\n") + 4);
        assert_int_equal(call("PUT", paths[i], body), 200);
    }
    static const char *const refused[][3] = {
        {"signals/force.limit1", "{\"value\": 1, \"name\": \"force.net\"}",
         "disagrees with the path"},
        {"signals/force.limit1", "{\"value\": 1, \"station\": \"shaft\"}",
         "disagrees with the path"},
        {"signals/force.limit1", "{\"value\": 1, \"slot\": 1}", "unknown key"},
        {"stations/shaft/objects/torque_filter1", "{\"value\": 100, \"name\": \"shunt\"}",
         "disagrees with the path"},
        {"stations/shaft/objects/torque_filter1", "{\"value\": 100, \"index\": 51}",
         "disagrees with the path"},
        {"stations/shaft/records/1/50", "{\"data\": \"03bb\", \"slot\": 2}",
         "disagrees with the path"},
        {"stations/shaft/objects/torque_limit1_level", "{\"value\": \"16#10\", \"unit\": \"Nm\"}",
         "bit pattern"}};
    for (size_t i = 0; i < COUNT_OF(refused); i++) {
        assert_int_equal(call("PUT", refused[i][0], refused[i][1]), 400);
        assert_contains(reply, refused[i][2]);
    }
    static const char *const idle[] = {"signals?_=123",  "signals?0.4711", "mode?t=1766210765000",
                                       "status?nocache", "status?wait=no", "events?wait=no&_"};
    for (size_t i = 0; i < COUNT_OF(idle); i++) {
        assert_int_equal(call("GET", idle[i], ""), 200);
    }
    assert_int_equal(call("GET", "signals?t=5", ""), 400);
    assert_int_equal(process_stop(server, SIGINT).status, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_record_call),
        cmocka_unit_test(a_parameters_body_counts_in_full),
        cmocka_unit_test(a_write_or_dump_that_waits_ends_with_its_connection),
        cmocka_unit_test(what_a_get_returned_can_be_put_and_idle_parameters_pass),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

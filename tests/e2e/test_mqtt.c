/* What reaches a broker that is there, slow, or gone. */
#include <sys/wait.h>

#include "tests/e2e/broker.h"

#define OPEN "allow_anonymous true\n"
#define BENCH                                                                                      \
    "[bus]\nport = sim\nbaud = 1.5M\ncycle = 5ms\nlatency = 200ms\n[station rig]\naddress = 3\n"   \
    "cfg = 51\ninput.load = int16 offset=0 unit=Nm\ninput.way = int16 offset=2 unit=mm\n"
#define publish(broker, prefix, ...)                                                               \
    pbdp_spawn("run", scratch_file(text_of("%s.ini", strrchr(prefix, '/') + 1), BENCH), "--mqtt",  \
               text_of("mqtt://127.0.0.1:%s/%s", (broker).port, prefix), __VA_ARGS__)

static json_t *received(struct process reader, json_int_t last_sequence)
{
    await_text(reader.out_path, text_of("\"sequence\": %lld", last_sequence));
    return parse_json_lines(process_stop(reader, SIGTERM).out);
}

static void every_sample_arrives_once_and_the_end_is_told(void **state)
{
    (void)state;
    struct broker broker = broker_new(OPEN);
    struct process samples = subscribe(&broker, "lab/Öl/samples");
    struct process events = subscribe(&broker, "lab/Öl/events");
    struct process other = publish(broker, "lab/other", "--format", "none");
    await_text(other.err_path, "connected");
    struct outcome run =
        process_finish(publish(broker, "lab/Öl", "--cycles", "50", "--format", "jsonl"));
    assert_int_equal(run.status, 0);
    assert_contains(run.err, "50 of 50 samples delivered;");
    json_t *logged = parse_json_lines(run.out);
    json_t *lines = received(samples, 50);
    assert_int_equal(json_array_size(lines), 50);
    for (size_t i = 0; i < 50; i++) {
        json_t *line = json_array_get(lines, i);
        assert_int_equal(integer_at(line, "cycle"), i + 1);
        assert_true(json_equal(json_object_get(line, "values"),
                               json_object_get(json_array_get(logged, i), "values")));
        assert_true(json_equal(json_object_get(line, "units"),
                               parse_json("{\"rig.load\": \"Nm\", \"rig.way\": \"mm\"}")));
    }
    await_text(events.out_path, "Stop: the slaves are released");
    json_t *status = retained_status(&broker, "lab/Öl");
    assert_true(json_is_false(json_object_get(status, "online")));
    assert_string_equal(json_string_value(json_object_get(status, "state")), "ended");
    assert_int_equal(integer_at(json_object_get(status, "samples"), "delivered"), 50);
    assert_int_equal(json_object_size(json_object_get(status, "units")), 2);

    struct process will = subscribe(&broker, "lab/other/status");
    await_text(will.out_path, "\"online\": true");
    assert_lacks(process_stop(other, SIGKILL).err, "is lost");
    await_text(will.out_path, "{\"online\": false, \"state\": \"connection lost\"");
    assert_lacks(file_text(broker.process.err_path), "SUBSCRIBE from pbdp");
    process_stop(will, SIGKILL);
    process_stop(events, SIGKILL);
    process_stop(broker.process, SIGKILL);
}

static void intervals_and_the_choice_of_signals_apply(void **state)
{
    (void)state;
    struct broker broker = broker_new(OPEN);
    struct process reader = subscribe(&broker, "lab/a/samples");
    struct outcome run = process_finish(publish(broker, "lab/a", "--cycles", "30", "--format",
                                                "none", "--every", "1h", "--signals", "rig.way"));
    assert_contains(run.err, "1 of 1 samples delivered");
    json_t *line = json_array_get(received(reader, 1), 0);
    assert_int_equal(integer_at(line, "cycles"), 30);
    assert_int_equal(json_object_size(json_object_get(line, "values")), 1);
    process_stop(broker.process, SIGKILL);
}

static void a_late_broker_gets_the_newest_and_the_rest_is_counted(void **state)
{
    (void)state;
    struct broker broker = broker_prepare(OPEN);
    struct process run = publish(broker, "lab/a", "--format", "none", "--mqtt-queue", "10");
    await_text(run.err_path, "cannot connect: Connection refused; check that it runs");
    await_text(run.err_path, "samples lost so far; the queue was full");
    broker_start(&broker);
    await_text(run.err_path, "connected");
    struct outcome outcome = process_stop(run, SIGINT);
    assert_int_equal(outcome.status, 0);
    json_t *tally = json_object_get(retained_status(&broker, "lab/a"), "samples");
    json_int_t total = integer_at(tally, "total");
    json_int_t delivered = integer_at(tally, "delivered");
    assert_true(delivered >= 10 && delivered < total);
    assert_contains(outcome.err, text_of("; %lld cycles, ", total));
    assert_contains(outcome.err, text_of("%lld of %lld samples delivered, %lld lost", delivered,
                                         total, integer_at(tally, "lost")));
    json_int_t seen = 0;
    for (const char *log = process_stop(broker.process, SIGKILL).err;
         (log = strstr(log, "'lab/a/samples'")) != NULL; log++) {
        seen++;
    }
    assert_int_equal(seen, delivered);
}

static void hold(struct process process)
{
    kill(process.pid, SIGSTOP);
    waitpid(process.pid, NULL, WUNTRACED);
}

static void what_a_dead_broker_had_not_confirmed_is_sent_again_and_marked(void **state)
{
    (void)state;
    struct broker broker = broker_new(OPEN);
    struct process run = publish(broker, "lab/a", "--format", "none");
    await_text(broker.process.err_path, "'lab/a/samples'");
    hold(broker.process);
    usleep(1100000);
    /* So that the subscriber is there first. */
    hold(run);
    process_stop(broker.process, SIGKILL);
    broker_start(&broker);
    struct process reader = subscribe(&broker, "lab/a/samples");
    kill(run.pid, SIGCONT);
    await_text(reader.out_path, "\"resent\": true");
    struct outcome outcome = process_stop(run, SIGINT);
    assert_contains(outcome.err, "the connection is lost");
    json_t *tally = json_object_get(retained_status(&broker, "lab/a"), "samples");
    json_int_t total = integer_at(tally, "total");
    assert_int_equal(integer_at(tally, "delivered"), total);
    json_t *lines = received(reader, total);
    assert_true(json_number_value(json_object_get(json_array_get(lines, 0), "delayed")) >= 1);
    for (size_t i = 0; i < json_array_size(lines); i++) {
        assert_int_equal(integer_at(json_array_get(lines, i), "cycle"),
                         total + 1 - (json_int_t)(json_array_size(lines) - i));
    }
    process_stop(broker.process, SIGKILL);
}

static void a_frozen_or_unreachable_broker_confirms_nothing_and_holds_nothing_up(void **state)
{
    (void)state;
    struct broker broker = broker_new(OPEN);
    struct process connected = publish(broker, "lab/a", "--format", "none", "--every", "1h");
    await_text(connected.err_path, "connected");
    await_text(connected.err_path, "Operate");
    hold(broker.process);
    struct process greeting = publish(broker, "lab/b", "--format", "none", "--cycles", "20");

    /* A listener whose backlog is full drops each further SYN, as a firewall does. */
    struct broker deaf;
    struct sockaddr address;
    int listener = bind_loopback(&deaf.port);
    int filler = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    assert_true(listen(listener, 0) == 0 &&
                getsockname(listener, &address, &(socklen_t){sizeof address}) == 0 &&
                connect(filler, &address, sizeof address) == 0);
    struct process dialling = publish(deaf, "lab/c", "--format", "none", "--cycles", "20");

    await_text(greeting.err_path, "Stop");
    assert_contains(process_stop(connected, SIGINT).err, "0 of 1 samples delivered, 1 lost");
    struct process others[] = {greeting, dialling};
    for (size_t i = 0; i < 2; i++) {
        struct outcome outcome = process_finish(others[i]);
        assert_int_equal(outcome.status, 0);
        assert_contains(outcome.err, "0 of 20 samples delivered, 20 lost (0 from a full queue, 0 "
                                     "refused, 20 not confirmed by the end)");
    }
    process_stop(broker.process, SIGKILL);
}

/* The bytes are those of the MQTT 3.1.1 standard's CONNECT and CONNACK. */
static void a_broker_without_mqtt_5_is_asked_again_in_3_1_1(void **state)
{
    (void)state;
    struct broker old;
    int listener = bind_loopback(&old.port);
    assert_int_equal(listen(listener, 2), 0);
    struct process run = publish(old, "lab/a", "--format", "none");
    for (int version = 5; version >= 4; version--) {
        char request[16];
        int fd = accept(listener, NULL, NULL);
        assert_int_equal(recv(fd, request, sizeof request, MSG_WAITALL), sizeof request);
        assert_non_null(memmem(request, sizeof request, text_of("MQTT%c", version), 5));
        assert_int_equal(write(fd, version == 5 ? "\x20\x02\x00\x01" : "\x20\x02\x00\x00", 4), 4);
    }
    await_text(run.err_path, "connected with MQTT 3.1.1");
    assert_lacks(process_stop(run, SIGKILL).err, "warning: broker");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_sample_arrives_once_and_the_end_is_told),
        cmocka_unit_test(intervals_and_the_choice_of_signals_apply),
        cmocka_unit_test(a_late_broker_gets_the_newest_and_the_rest_is_counted),
        cmocka_unit_test(what_a_dead_broker_had_not_confirmed_is_sent_again_and_marked),
        cmocka_unit_test(a_frozen_or_unreachable_broker_confirms_nothing_and_holds_nothing_up),
        cmocka_unit_test(a_broker_without_mqtt_5_is_asked_again_in_3_1_1),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

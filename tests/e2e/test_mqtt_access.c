/* The broker's URL, logins and TLS. */
#include "tests/e2e/broker.h"

#define PASSWORD "hunter2 ö"
#define demo_spawn(...) pbdp_spawn("demo", "--format", "none", "--mqtt", __VA_ARGS__)
#define demo(...) process_finish(demo_spawn(__VA_ARGS__, "--cycles", "3"))

static void a_bad_url_is_refused_and_never_repeated(void **state)
{
    (void)state;
    const char *port = NULL;
    bind_loopback(&port);
    const char *const cases[][2] = {
        {text_of("mqtt://me:hunter2@127.0.0.1:%s/a", port), "must not hold a password"},
        {text_of("mqtt://me:12/hunter2@127.0.0.1:%s/a", port), "must not hold a password"},
        {text_of("mqtt://127.0.0.1:%s/a?password=hunter2", port), "must not hold a password"},
        {text_of("me:hunter2@127.0.0.1:%s/a", port), "write mqtt://HOST:PORT/PREFIX"},
        {"mqtt://127.0.0.1:hunter2/a", "the port must be"},
        {"mqtt://127.0.0.1:65536/a", "the port must be"},
        {"mqtt://[::1/a", "the host must be"},
        {"mqtt:///a", "the host must be"},
        {text_of("mqtt://127.0.0.1:%s/", port), "needs a prefix"},
        {text_of("mqtt://127.0.0.1:%s/a/+/b", port), "wildcards"},
        {text_of("mqtt://127.0.0.1:%s/a/#", port), "wildcards"},
        {text_of("mqtt://127.0.0.1:%s/$SYS", port), "the broker's own"},
        {text_of("mqtt://127.0.0.1:%s/\xD6l", port), "not UTF-8"},
        {text_of("mqtt://127.0.0.1:%s/a\nb", port), "control character"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct outcome outcome = demo(cases[i][0]);
        assert_int_equal(outcome.status, 2);
        assert_contains(outcome.err, cases[i][1]);
        assert_lacks(outcome.err, "hunter2");
    }
    const char *empty = scratch_file("empty", "");
    assert_contains(pbdp("demo", "--mqtt-user", "me").err, "--mqtt-user goes with --mqtt");
    assert_contains(demo(text_of("mqtt://127.0.0.1:%s/a", port), "--mqtt-ca", empty).err,
                    "goes with mqtts://");
    assert_contains(demo(text_of("mqtts://127.0.0.1:%s/a", port), "--mqtt-ca", empty).err,
                    "no certificate");
    assert_contains(
        demo(text_of("mqtt://me@127.0.0.1:%s/a", port), "--mqtt-password-file", empty).err,
        "is empty");
}

static void a_refused_password_can_be_corrected_and_refused_topics_count_as_lost(void **state)
{
    (void)state;
    struct broker broker = broker_prepare("password_file logins\nacl_file rights\n");
    scratch_file("rights", "user me\ntopic write lab/#\n");
    tool("mosquitto_passwd", "-c", "-b", "logins", "me", PASSWORD);
    broker_start(&broker);
    const char *url = text_of("mqtt://127.0.0.1:%s/lab/a", broker.port);
    assert_contains(demo(url).err, "refuses a client without a login; give --mqtt-user");
    assert_contains(demo(url, "--mqtt-user", "me:secret").err, "refuses the user me without");

    struct process run = demo_spawn(url, "--mqtt-user", "me", "--mqtt-password-file",
                                    scratch_file("password", "hunter3\n"));
    await_text(run.err_path, "it refuses the user me; check that name, and the password in ");
    scratch_file("password", "\xEF\xBB\xBF" PASSWORD "\r\n");
    await_text(run.err_path, "connected");
    assert_lacks(process_stop(run, SIGINT).err, "hunter");

    setenv("PBDP_MQTT_PASSWORD", PASSWORD, 1);
    struct outcome outcome = demo(text_of("mqtt://me@127.0.0.1:%s/office", broker.port));
    unsetenv("PBDP_MQTT_PASSWORD");
    assert_contains(outcome.err, "have it let this user write to office/#");
    assert_contains(outcome.err,
                    "0 of 3 samples delivered, 3 lost (0 from a full queue, 3 refused");
    assert_lacks(outcome.err, "hunter");
    process_stop(broker.process, SIGKILL);
}

static void make_certificate(const char *name, const char *host)
{
    tool("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
         "-nodes", "-subj", text_of("/CN=%s", name), "-addext", text_of("subjectAltName=%s", host),
         "-keyout", text_of("%s.key", name), "-out", text_of("%s.pem", name));
}

static void the_certificate_and_its_host_name_are_checked(void **state)
{
    (void)state;
    struct broker broker =
        broker_prepare("allow_anonymous true\ncertfile own.pem\nkeyfile own.key\n");
    make_certificate("own", "IP:127.0.0.1");
    make_certificate("other", "DNS:broker.invalid");
    struct broker misnamed =
        broker_new("allow_anonymous true\ncertfile other.pem\nkeyfile other.key\n");
    broker_start(&broker);
    const char *url = text_of("mqtts://127.0.0.1:%s/a", broker.port);
    const struct {
        struct process run;
        const char *cause;
    } refused[] = {
        {demo_spawn(url), "not signed by a CA that this system trusts"},
        {demo_spawn(url, "--mqtt-ca", "other.pem"), "not signed by a CA in other.pem"},
        {demo_spawn(text_of("mqtts://127.0.0.1:%s/a", misnamed.port), "--mqtt-ca", "other.pem"),
         "not for the host name 127.0.0.1"},
        {demo_spawn(text_of("mqtt://127.0.0.1:%s/a", broker.port)), "use mqtts://"},
        {demo_spawn(text_of("mqtts://127.0.0.1:%s/a", broker.plain_port)), "use mqtt://"}};
    for (size_t i = 0; i < sizeof refused / sizeof *refused; i++) {
        await_text(refused[i].run.err_path, refused[i].cause);
        process_stop(refused[i].run, SIGKILL);
    }
    assert_lacks(file_text(broker.process.err_path), "New client connected");
    assert_contains(demo(url, "--mqtt-ca", "own.pem").err, "3 of 3 samples delivered");
    /* OpenSSL takes this for the system's file. */
    setenv("SSL_CERT_FILE", "own.pem", 1);
    assert_contains(demo(url).err, "3 of 3 samples delivered");
    assert_contains(demo(url, "--mqtt-ca", "other.pem").err, "0 of 3 samples delivered");
    unsetenv("SSL_CERT_FILE");
    assert_lacks(process_stop(misnamed.process, SIGKILL).err, "New client connected");
    process_stop(broker.process, SIGKILL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_bad_url_is_refused_and_never_repeated),
        cmocka_unit_test(a_refused_password_can_be_corrected_and_refused_topics_count_as_lost),
        cmocka_unit_test(the_certificate_and_its_host_name_are_checked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

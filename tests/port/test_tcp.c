/* Only ever connects to its own server on 127.0.0.1. Other addresses are parsed, no more. */
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <signal.h>
#include <unistd.h>

#include "fdl/bytes.h"
#include "stack/port/descriptor.h"
#include "stack/port/tcp.h"
#include "tests/port/bridge.h"

static struct loopback server;

static int bind_server(void **state)
{
    (void)state;
    server = loopback_bind();
    return 0;
}

static int close_server(void **state)
{
    (void)state;
    return close(server.fd);
}

static struct port *connect_to(const char *name, struct descriptor_port *peer)
{
    static const struct port_functions functions = {descriptor_send, descriptor_receive, NULL};
    assert_int_equal(listen(server.fd, 1), 0);
    struct port *port = must_open(name, 187500);
    *peer = (struct descriptor_port){.port.functions = &functions,
                                     .fd = accept4(server.fd, NULL, NULL, SOCK_NONBLOCK),
                                     .socket = true,
                                     .lost = "reset"};
    return port;
}

static int option_of(const struct port *port, int level, int option)
{
    int value = 0;
    socklen_t size = sizeof value;
    int fd = ((const struct descriptor_port *)port)->fd;
    assert_int_equal(getsockopt(fd, level, option, &value, &size), 0);
    return value;
}

static void addresses_are_parsed(void **state)
{
    (void)state;
    static const char *const cases[][3] = {{"127.0.0.1:4001", "127.0.0.1", "4001"},
                                           {"//converter.test:23", "converter.test", "23"},
                                           {" converter.test : 023", "converter.test", "23"},
                                           {"[fe80::1%eth0]:65535", "fe80::1%eth0", "65535"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct tcp_address address;
        struct error error;
        assert_true(tcp_parse_address(cases[i][0], &address, &error));
        assert_string_equal(address.host, cases[i][1]);
        assert_string_equal(address.service, cases[i][2]);
    }
}

static void wrong_addresses_are_explained(void **state)
{
    (void)state;
    char long_name[320];
    snprintf(long_name, sizeof long_name, "%0300d:1", 0);
    const char *const cases[][2] = {
        {"", "the TCP port is missing; write tcp:HOST:PORT"},
        {"host:", "the TCP port is missing"},
        {"[::1]", "the TCP port is missing"},
        {":4001", "the host is missing"},
        {"[]:4001", "the host is missing"},
        {"::1:4001", "needs brackets"},
        {"host:0", "out of range"},
        {"host:65536", "out of range"},
        {"host:telnet", "TCP port: "},
        {long_name, "longer than 255 bytes"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct tcp_address address;
        struct error error;
        assert_false(tcp_parse_address(cases[i][0], &address, &error));
        assert_contains(error.text, cases[i][1]);
    }
}

static void bytes_pass_at_once_and_the_peer_is_watched(void **state)
{
    (void)state;
    struct descriptor_port peer;
    struct port *port = connect_to(server.name, &peer);
    expect_transparent(port, &peer.port);
    expect_silence(port);
    expect_wakeable(port);
    assert_contains(port->warning, "187500 bit/s, 8E1");
    assert_true(option_of(port, IPPROTO_TCP, TCP_NODELAY));
    assert_true(option_of(port, SOL_SOCKET, SO_KEEPALIVE));
    assert_int_equal(option_of(port, IPPROTO_TCP, TCP_KEEPIDLE), 1);
    assert_int_equal(option_of(port, IPPROTO_TCP, TCP_USER_TIMEOUT), 3000);
    close_port(port);
    close(peer.fd);
}

static void an_ipv6_address_connects(void **state)
{
    (void)state;
    if (close(socket(AF_INET6, SOCK_STREAM, 0)) != 0) {
        skip();
    }
    char name[64];
    snprintf(name, sizeof name, "TCP:[::ffff:127.0.0.1]:%u", server.port);
    struct descriptor_port peer;
    struct port *port = connect_to(name, &peer);
    expect_transparent(port, &peer.port);
    close_port(port);
    close(peer.fd);
}

static void refusals_name_the_remedy(void **state)
{
    (void)state;
    assert_contains(must_refuse((struct port_options){server.name, 19200, false}).text,
                    "connection refused; check the TCP port");
    assert_contains(must_refuse((struct port_options){server.name, 19200, true}).text,
                    "leave rs485 off");
}

/* A server whose queue is full ignores further requests, as an absent one would. */
static void connecting_gives_up(void **state)
{
    (void)state;
    struct error error = {0};
    struct port *ports[8];
    size_t count = 0;
    assert_int_equal(listen(server.fd, 0), 0);
    while (count < COUNT_OF(ports) &&
           (ports[count] = port_open(&(struct port_options){server.name, 19200, false}, &error))) {
        count++;
    }
    while (count > 0) {
        close_port(ports[--count]);
    }
    assert_contains(error.text, "no answer within 3 s");
}

static void a_closed_peer_fails_the_port_without_a_signal(void **state)
{
    (void)state;
    signal(SIGPIPE, SIG_DFL);
    struct descriptor_port peer;
    struct port *port = connect_to(server.name, &peer);
    close(peer.fd);
    assert_contains(receive_until_failure(port).text, "the converter has closed the connection");
    assert_contains(send_until_failure(port).text, "the converter has closed the connection");
    assert_contains(send_until_failure(port).text, "the converter has closed the connection");
    close_port(port);
}

static void a_stalled_peer_fails_the_port_and_loses_the_backlog(void **state)
{
    (void)state;
    struct descriptor_port peer;
    struct port *port = connect_to(server.name, &peer);
    assert_contains(send_until_failure(port).text, server.name);
    close_port(port);
    struct pollfd reset = {.fd = peer.fd};
    assert_int_equal(poll(&reset, 1, 30000), 1);
    close(peer.fd);
}

#define server_test(name) cmocka_unit_test_setup_teardown(name, bind_server, close_server)

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(addresses_are_parsed),
        cmocka_unit_test(wrong_addresses_are_explained),
        server_test(bytes_pass_at_once_and_the_peer_is_watched),
        server_test(an_ipv6_address_connects),
        server_test(refusals_name_the_remedy),
        server_test(connecting_gives_up),
        server_test(a_closed_peer_fails_the_port_without_a_signal),
        server_test(a_stalled_peer_fails_the_port_and_loses_the_backlog),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

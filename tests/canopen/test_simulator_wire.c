/* The simulated CAN wire, its faults, and the SLCAN adapter of `pbdp sim`. */
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <unistd.h>

#include "tests/canopen/simulator.h"
#include "tests/support/simulator.h"

#define READ "605: 40 00 10 00 00 00 00 00"
#define REPLY "585: 43 00 10 00 91 01 00 00"
#define SLOW_BUS "[bus]\nprotocol = canopen\nport = /dev/ttyUSB0\nbaud = 250k\n"

static void an_overloaded_bus_starves_sdos(void **state)
{
    (void)state;
    struct can_rig *rig = nodes_of(SLOW_BUS T12_NODE);
    can_wire_open(rig->wire, 0, 250000);
    sim_node_set(rig->wire->nodes, 0x2274, 0, 1);
    can_rig_ask(rig, "000: 01 00", 10 * TIME_MS);
    assert_lacks(can_rig_ask(rig, "66E: 40 84 20 00 00 00 00 00", 100 * TIME_MS), "5EE");
    /* A frame of 4 bytes has 79 to 95 bits. */
    assert_in_range(rig->log[1].time - rig->log[0].time, 79 * 4 * TIME_US, 95 * 4 * TIME_US);
    assert_true(sim_node_get(rig->wire->nodes, 0x2010, 1) & 1 << 18);
    sim_node_enter(rig->wire->nodes, SIM_PRE_OPERATIONAL);
    run_afresh(rig, 5 * TIME_MS);
    assert_int_equal(can_rig_count(rig, "5EE: 42 84 20"), 1);
    can_rig_free(rig);
}

static uint32_t microseconds(void *context, const struct sim_node *node,
                             const struct sim_entry *entry, uint32_t usual, time_ns now)
{
    (void)context, (void)node;
    return entry->key == SIM_KEY(0x6004, 0) ? (uint32_t)(now / TIME_US) : usual;
}

static void a_test_knows_when_each_value_was_taken(void **state)
{
    (void)state;
    struct can_rig *rig = nodes_of(CAN_BUS PLAIN_NODE);
    rig->wire->nodes[0].input = microseconds;
    sim_node_set(rig->wire->nodes, 0x1800, 5, 5);
    can_rig_inject(rig, "late=10%");
    can_rig_ask(rig, "000: 01 00", TIME_SECOND);
    size_t late = 0;
    for (const struct can_passage *pdo = rig->log; pdo < rig->log + rig->log_count; pdo++) {
        assert_int_equal(number_at(pdo, 2, 4), pdo->taken / TIME_US);
        assert_true(pdo == rig->log || pdo->taken > pdo[-1].taken);
        late += pdo->time - pdo->taken >= 30 * TIME_MS;
    }
    assert_in_range(late, 3, 30);
    can_rig_free(rig);
}

static void faults_strike_frames_of_every_kind(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"deaf", READ, ""},
        {"lost", READ, ""},
        {"late", READ, ""},
        {"duplicate", READ, REPLY "\n" REPLY},
        {"length", READ, "585: 43 00 10 00 91 01 00"},
        {"off=1s", READ, ""},
        {"not_ready=1s", READ, "585: 80 00 10 00 22 00 00 08"},
        {"firmware=300ms", READ, ""},
        {"jam=1s", READ, ""},
        {"power", "080:", "705: 00"},
        {"duplicate", "705: remote 1", "705: 7F\n705: 7F"},
        {"io:lost@10s", READ, REPLY},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct can_rig *rig = nodes_of(CAN_BUS PLAIN_NODE);
        assert_answer(READ, REPLY);
        can_rig_inject(rig, cases[i][0]);
        assert_slow_answer(cases[i][1], cases[i][2]);
        can_rig_run(rig, 2 * TIME_SECOND);
        assert_contains(can_rig_ask(rig, READ, 400 * TIME_MS), REPLY);
        can_rig_free(rig);
    }
    struct can_rig *rig = nodes_of(CAN_BUS PLAIN_NODE);
    sdo_write(rig, 5, 0x1017, 0, 2, 10);
    can_rig_inject(rig, "lost=50%");
    run_afresh(rig, TIME_SECOND);
    assert_in_range(can_rig_count(rig, "705: 7F"), 30, 70);
    can_rig_free(rig);
}

/* The kinds of item that the master gets for a read, as letters in the order of their enum. */
static const char *items_after(const char *fault, uint32_t baud)
{
    static char letters[64];
    struct can_rig *rig = nodes_of(CAN_BUS PLAIN_NODE);
    struct can_item item = {.frame = {.id = 0x605, .length = 8, .data = {0x40, 0x00, 0x10}}};
    size_t count = 0;
    can_wire_open(rig->wire, 0, baud);
    can_rig_inject(rig, fault);
    can_wire_send(rig->wire, 0, (const uint8_t *)&item, sizeof item, rig->now);
    for (time_ns now = rig->now; now < rig->now + 200 * TIME_MS; now += TIME_MS) {
        struct port_input input;
        can_wire_receive(rig->wire, 0, &rig->inbox, &input, now);
        for (size_t at = 0; at < input.length && count + 1 < sizeof letters; at += sizeof item) {
            memcpy(&item, input.bytes + at, sizeof item);
            letters[count++] = "FOQGNEAPB"[item.kind];
        }
    }
    letters[count] = '\0';
    can_rig_free(rig);
    return letters;
}

static void the_adapter_tells_of_its_troubles(void **state)
{
    (void)state;
    assert_string_equal(items_after("delay=100ms", 1000000), "F");
    assert_string_equal(items_after("stall=300ms", 1000000), "");
    assert_string_equal(items_after("overrun", 1000000), "O");
    assert_string_equal(items_after("queue", 1000000), "Q");
    assert_string_equal(items_after("passive=100ms", 1000000), "PFA");
    assert_string_equal(items_after("bus_off=100ms", 1000000), "BQA");
    assert_string_equal(items_after("off=1s", 1000000), "NP");
    assert_string_equal(items_after("lost@1h", 500000), "EP");
}

static void the_other_fieldbuss_faults_are_refused(void **state)
{
    (void)state;
    struct sim_faults faults = {.count = 0};
    struct error error;
    assert_false(sim_faults_add(&faults, must_parse(CAN_BUS PLAIN_NODE), "split=1%", &error));
    assert_contains(error.text, "split doesn't happen on CANopen");
    assert_false(sim_faults_add(&faults, must_parse(PATIENT_BUS T12_NODE), "bus_off=1s", &error));
    assert_contains(error.text, "bus_off doesn't happen on PROFIBUS");
}

static void expect_lines(int fd, const char *said, const char *expected)
{
    char heard[256] = "";
    assert_int_equal(write(fd, said, strlen(said)), strlen(said));
    for (size_t length = 0; length < strlen(expected); length++) {
        assert_int_equal(poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, 30000), 1);
        assert_int_equal(read(fd, heard + length, 1), 1);
    }
    assert_string_equal(heard, expected);
}

static int open_link(const char *name)
{
    int fd = open(scratch_path(name), O_RDWR | O_NOCTTY);
    assert_true(fd >= 0);
    return fd;
}

/* This bench could not run: its port is no CAN port, and its frames don't fit its rate. */
static void each_link_is_an_slcan_adapter(void **state)
{
    (void)state;
    const char *bench = scratch_file("slow.ini", SLOW_BUS T12_NODE "object.pdo_divisor = 1\n");
    struct process process = simulate(bench, "--link", "second");
    int first = open_link("bus");
    int second = open_link("second");
    expect_lines(first, "C\rO\rt0000\rS9\rS6\rO\rO\rF\rV\r", "\a\a\a\a\r\r\aF00\rV1013\r");
    expect_lines(second, "S6\rL\rt0000\r", "\r\r\a");
    expect_lines(first, "t66E84084200000000000\r", "z\rt5EE842842000C413A5A5\r");
    expect_lines(second, "", "t66E84084200000000000\rt5EE842842000C413A5A5\r");
    close(first);
    close(second);
    assert_int_equal(process_stop(process, SIGTERM).status, 0);

    process = simulate(bench, "--silent");
    first = open_link("bus");
    expect_lines(first, "C\rS6\rO\rF\rt66E84084200000000000\r", "t5EE842842000C413A5A5\r");
    close(first);
    assert_int_equal(process_stop(process, SIGTERM).status, 0);
    assert_contains(pbdp("sim", bench, "--link", "bus", "--echo").err, "--echo is not for CANopen");
}

static void the_demo_and_the_example_run(void **state)
{
    (void)state;
    const char *text = done(pbdp("demo", "--canopen", "--bench"));
    struct can_rig *rig = can_rig_operating(text, NULL);
    can_rig_run(rig, TIME_SECOND);
    assert_near(rig_value(rig, "force.gross"), 2.5, 0.51);
    assert_near(rig_value(rig, "shaft.torque_lp1"), 120, 31);
    assert_near(rig_value(rig, "encoder.speed"), 30, 11);
    can_rig_free(rig);
    const char *example = PBDP_SOURCE_DIR "/examples/canopen.ini";
    assert_contains(done(pbdp("run", example, "--port", "sim", "--cycles", "1", "--format", "csv")),
                    "encoder.angle [deg]");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_overloaded_bus_starves_sdos),
        cmocka_unit_test(a_test_knows_when_each_value_was_taken),
        cmocka_unit_test(faults_strike_frames_of_every_kind),
        cmocka_unit_test(the_adapter_tells_of_its_troubles),
        cmocka_unit_test(the_other_fieldbuss_faults_are_refused),
        cmocka_unit_test(each_link_is_an_slcan_adapter),
        cmocka_unit_test(the_demo_and_the_example_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* pcap and pcapng as others write them, and our own files by way of the recorder. */
#include <semaphore.h>

#include "stack/profibus/capture/splitter.h"
#include "stack/profibus/capture/writer.h"
#include "tests/capture/transcript.h"

#define LITTLE_HEADER "d4c3b2a1 02000400 00000000 00000000 ffff0000 "
#define STATUS "100502495016"

static const struct transcript *read_hex(const char *text)
{
    struct bytes file = hex(text);
    return transcribe_bytes(file.data, file.length, NULL);
}

static void pcap_is_read_in_each_order_and_resolution(void **state)
{
    (void)state;
    static const char *const files[] = {
        LITTLE_HEADER "93000000  0a000000 00000000 06000000 06000000 " STATUS
                      " 0b000000 05000000 01000000 01000000 e5",
        "a1b2c3d4 00020004 00000000 00000000 0000ffff 00000101  0000000a 00000000 00000006 "
        "00000006 " STATUS " 0000000b 00000005 00000001 00000001 e5",
        "4d3cb2a1 02000400 00000000 00000000 ffff0000 01010000  0a000000 00000000 06000000 "
        "06000000 " STATUS " 0b000000 88130000 01000000 01000000 e5",
        "a1b23c4d 00020004 00000000 00000000 0000ffff 00000093  0000000a 00000000 00000006 "
        "00000006 " STATUS " 0000000b 00001388 00000001 00000001 e5",
        "0a0d0d0a 1c000000 4d3c2b1a 01000000 ffffffff ffffffff 1c000000 "
        "01000000 14000000 93000000 00000000 14000000 "
        "06000000 28000000 00000000 00000000 80969800 06000000 06000000 " STATUS "0000 28000000 "
        "05000000 0c000000 0c000000 "
        "06000000 24000000 00000000 00000000 c5d8a700 01000000 01000000 e5000000 24000000",
        "0a0d0d0a 0000001c 1a2b3c4d 00010000 ffffffff ffffffff 0000001c "
        "00000001 00000020 01010000 00000000 00090001 09000000 00000000 00000020 "
        "00000006 00000028 00000000 00000002 540be400 00000006 00000006 " STATUS "0000 00000028 "
        "00000006 00000024 00000000 00000002 8fa6c188 00000001 00000001 e5000000 00000024",
    };
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        const struct transcript *log = read_hex(files[i]);
        assert_string_equal(log->failure.text, "");
        assert_string_equal(log->records.text, STATUS " e5");
        assert_int_equal(log->facts.origin, 10 * TIME_SECOND);
        assert_int_equal(log->stamps[1].time, TIME_SECOND + 5 * TIME_US);
    }
}

static void a_bad_pcap_names_its_fault_and_keeps_what_came_before(void **state)
{
    (void)state;
#define ONE_PACKET LITTLE_HEADER "93000000 00000000 00000000 01000000 01000000 e5 "
    assert_contains(read_hex(LITTLE_HEADER "01000000")->failure.text, "link type 1 (Ethernet)");
    assert_contains(read_hex(LITTLE_HEADER)->failure.text, "ends within its pcap header");
    const struct transcript *log = read_hex(ONE_PACKET "00000000 00000000 ffffff7f 01000000");
    assert_contains(log->failure.text, "broken after packet 1");
    assert_string_equal(log->records.text, "e5");
    log = read_hex(ONE_PACKET "00000000 00000000 06000000 06000000 1005");
    assert_contains(log->warnings.text, "cut short after packet 1");
    assert_string_equal(log->records.text, "e5 !1005");
}

static sem_t may_write;

static void write_when_allowed(void *writer, const struct capture_record *record)
{
    sem_wait(&may_write);
    sem_post(&may_write);
    capture_write(writer, record);
}

static void do_nothing(void *context)
{
    (void)context;
}

static void put(struct recorder *recorder, const char *text, const bool *damaged, int milliseconds)
{
    struct bytes bytes = hex(text);
    recorder_put(recorder, bytes.data, damaged, bytes.length, milliseconds * TIME_MS);
}

/* The writer is stuck all the while, and the ring has room for the first eight. */
static size_t record(uint32_t link_type, char **file)
{
    static const bool clean[8];
    size_t length = 0;
    struct error error;
    struct capture_writer writer = {
        open_memstream(file, &length), link_type, {.baud = 9600, .origin = 10 * TIME_SECOND}};
    sem_init(&may_write, 0, 0);
    capture_write_heading(&writer);
    struct splitter splitter = {.sink = {&writer, write_when_allowed}};
    struct recorder *recorder = recorder_start(
        (struct recorder_output){splitter_take_piece, &splitter, do_nothing, NULL}, 8, 0, &error);
    put(recorder, STATUS, NULL, 0);
    put(recorder, "10 02 05", clean, 1);
    put(recorder, "00 07 16 E5", (const bool[]){false, true, false, false}, 2);
    put(recorder, "10 05 02", clean, 3);
    recorder_put_silence(recorder, 4 * TIME_MS);
    put(recorder, "49 50 16", clean, 5);
    put(recorder, "10", clean, 6);
    put(recorder, STATUS, NULL, 7);
    put(recorder, STATUS, NULL, 8);
    put(recorder, "E5", clean, 9);
    sem_post(&may_write);
    assert_int_equal(recorder_stop(recorder), 7);
    fclose(writer.stream);
    return length;
}

static void what_is_recorded_reads_back_with_its_marks(void **state)
{
    (void)state;
    static const uint32_t link_types[] = {0, 147, 257};
    for (size_t i = 0; i < COUNT_OF(link_types); i++) {
        char *file = NULL;
        size_t length = record(link_types[i], &file);
        if (link_types[i] == 0) {
            assert_string_equal(
                file, "# pbdp capture 1\n# started 1970-01-01T00:00:10.000000Z\n# baud 9600\n"
                      "0.000000 TX 10 05 02 49 50 16\n"
                      "0.001000 RX 10 02 05 00 07 16 ! line error\n"
                      "0.002000 RX E5\n0.003000 RX 10 05 02\n0.005000 RX 49 50 16\n"
                      "0.006000 RX 10\n0.007000 TX 10 05 02 49 50 16\n"
                      "0.009000 ! lost 7 bytes\n");
        } else if (link_types[i] == 147) {
            assert_bytes((uint8_t *)file, 46,
                         LITTLE_HEADER "93000000 0a000000 00000000 06000000 06000000" STATUS);
        }
        const struct transcript *log = transcribe_bytes(file, length, NULL);
        assert_string_equal(log->records.text,
                            STATUS " !100205000716 e5 !100502 !495016 !10 " STATUS " !");
        assert_contains(log->lines[1].text, "line error");
        assert_contains(log->lines[7].text, "Lost: 7 bytes");
        assert_int_equal(log->stamps[7].time, 9 * TIME_MS);
        free(file);
    }
}

#define SECTION "0a0d0d0a 1c000000 4d3c2b1a 01000000 ffffffff ffffffff 1c000000 "
#define INTERFACE(type) "01000000 14000000 " type "000000 00000000 14000000 "
#define SHIFTED(seconds)                                                                           \
    "01000000 24000000 93000000 00000000 0e000800 " seconds " 00000000 24000000 "
#define E5_ON(interface, microseconds)                                                             \
    "06000000 24000000 " interface "000000 00000000 " microseconds                                 \
    " 01000000 01000000 e5000000 24000000 "

static void each_interface_has_its_own_offset_of_time(void **state)
{
    (void)state;
    const struct transcript *log = read_hex(SECTION SHIFTED("e8030000 00000000") SHIFTED(
        "feffffff ffffffff") E5_ON("00", "05000000") E5_ON("01", "80969800"));
    assert_int_equal(log->facts.origin, 1000 * TIME_SECOND + 5 * TIME_US);
    assert_int_equal(log->facts.origin + log->stamps[1].time, 8 * TIME_SECOND);
    log = read_hex(SECTION SHIFTED("ffffffff ffffff7f") E5_ON("00", "05000000"));
    assert_true(log->count == 1 && log->stamps[0].time == CAPTURE_NO_TIME);
}

static void the_packets_of_other_networks_are_counted_and_left_out(void **state)
{
    (void)state;
    const struct transcript *log = read_hex(SECTION INTERFACE("01") INTERFACE("93") E5_ON(
        "00", "01000000") E5_ON("01", "05000000") E5_ON("00", "06000000"));
    assert_string_equal(log->failure.text, "");
    assert_string_equal(log->records.text, "e5");
    assert_int_equal(log->stamps[0].time, 4 * TIME_US);
    assert_contains(log->warnings.text,
                    "2 packets of other networks, such as link type 1 (Ethernet)");
    log = read_hex(SECTION INTERFACE("01") E5_ON("00", "01000000") SECTION INTERFACE("93")
                       E5_ON("00", "05000000"));
    assert_string_equal(log->records.text, "e5");
    assert_contains(read_hex(SECTION INTERFACE("01") E5_ON("00", "01000000"))->failure.text,
                    "link type 1 (Ethernet), but PROFIBUS is");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pcap_is_read_in_each_order_and_resolution),
        cmocka_unit_test(a_bad_pcap_names_its_fault_and_keeps_what_came_before),
        cmocka_unit_test(what_is_recorded_reads_back_with_its_marks),
        cmocka_unit_test(each_interface_has_its_own_offset_of_time),
        cmocka_unit_test(the_packets_of_other_networks_are_counted_and_left_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

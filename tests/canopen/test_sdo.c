/* The bytes are those of HBM's and TWK's manuals, or follow the command bytes of CiA 301. */
#include "canopen/sdo.h"
#include "tests/canopen/frames.h"

#define TIMEOUT (100 * TIME_MS)
#define DIGITS "31 32 33 34 35 36 37 38 39"
#define READ_1000 "40 00 10 00 00 00 00 00"
#define READ_1001 "40 01 10 00 00 00 00 00"

static struct sdo_client client;
static struct sdo_transfer transfer;
static struct bytes buffer;
static time_ns now;

static int set_up(void **state)
{
    (void)state;
    sdo_init(&client, 3, TIMEOUT);
    return 0;
}

static void begin_read(uint16_t index, uint8_t sub, size_t most)
{
    transfer = (struct sdo_transfer){.address = {index, sub}, .data = buffer.data, .length = most};
    sdo_begin(&client, &transfer);
}

static void begin_write(uint16_t index, uint8_t sub, const char *data)
{
    buffer = hex(data);
    begin_read(index, sub, buffer.length);
    transfer.write = true;
}

static struct canopen_frame next(void)
{
    struct canopen_frame frame = {0};
    assert_true(sdo_deadline(&client) <= now);
    assert_true(sdo_process(&client, now, &frame));
    return frame;
}

#define assert_sends(data) assert_frame(next(), 0x600U + client.node, data)
#define assert_silent() assert_false(sdo_process(&client, now, &(struct canopen_frame){0}))

static void reply(const char *data)
{
    struct canopen_frame frame = frame_of(0x580U + client.node, data);
    sdo_receive(&client, &frame, now);
}

static void assert_read(const char *data)
{
    assert_int_equal(transfer.outcome, SDO_DONE);
    assert_bytes(transfer.data, transfer.length, data);
}

static void a_short_value_is_cut_to_its_stated_size_or_its_type(void **state)
{
    (void)state;
    static const struct {
        size_t type_size;
        const char *reply, *value;
    } cases[] = {{0, "43 01 30 01 00 00 20 40", "00 00 20 40"},
                 {0, "42 01 30 01 01 02 03 04", "01 02 03 04"},
                 {2, "42 01 30 01 FE FF 77 77", "FE FF"},
                 {1, "43 01 30 01 05 00 00 00", "05"},
                 {0, "47 01 30 01 01 02 03 77", "01 02 03"},
                 {0, "4B 01 30 01 01 02", "01 02"},
                 {0, "4F 01 30 01 01 77 77 77", "01"},
                 {0, "42 01 30 01 09", "09"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        begin_read(0x3001, 1, 4);
        transfer.type_size = cases[i].type_size;
        assert_sends("40 01 30 01 00 00 00 00");
        reply("43 02 30 01 11 11 11 11");
        reply(cases[i].reply);
        assert_read(cases[i].value);
    }
    begin_read(0x3001, 1, 4);
    next();
    reply("43 01 30 01 01 02");
    assert_int_equal(transfer.outcome, SDO_BROKEN);
    assert_int_equal(transfer.length, 0);
}

static void an_abort_counts_with_our_address_or_with_none(void **state)
{
    (void)state;
    begin_write(0x2190, 1, "00 00");
    next();
    reply("80 91 21 01 00 00 02 06");
    assert_int_equal(transfer.outcome, SDO_PENDING);
    reply("80 00 00 00 30 00 09 06");
    assert_int_equal(transfer.outcome, SDO_REFUSED);
    assert_false(transfer.in_doubt);
    assert_string_equal(sdo_abort_text(transfer.abort_code), "the value is out of range");
    assert_string_equal(sdo_abort_text(0x06060020), "a hardware fault");
    begin_read(0x2190, 1, 4);
    assert_sends("40 90 21 01 00 00 00 00");
}

static void segments_both_ways(void **state)
{
    (void)state;
    static const char *const openings[] = {"41 08 10 00 09 00 00 00", "40 08 10 00 00 00 00 00"};
    for (size_t i = 0; i < COUNT_OF(openings); i++) {
        begin_read(0x1008, 0, 9);
        next();
        reply(openings[i]);
        assert_sends("60 00 00 00 00 00 00 00");
        reply("00 31 32 33 34 35 36 37");
        assert_sends("70 00 00 00 00 00 00 00");
        reply("1B 38 39");
        assert_read(DIGITS);
    }
    begin_write(0x2331, 0, DIGITS);
    assert_sends("21 31 23 00 09 00 00 00");
    reply("60 31 23 00 00 00 00 00");
    assert_sends("00 31 32 33 34 35 36 37");
    reply("20 00 00 00 00 00 00 00");
    assert_sends("1B 38 39 00 00 00 00 00");
    assert_int_equal(transfer.outcome, SDO_PENDING);
    reply("30 00 00 00 00 00 00 00");
    assert_int_equal(transfer.outcome, SDO_DONE);
}

static void wrong_segments_are_aborted(void **state)
{
    static const struct {
        const char *opening, *segment, *abort;
    } cases[] = {{"41 08 10 00 07 00 00 00", NULL, "80 08 10 00 05 00 04 05"},
                 {"40 08 10 00 00 00 00 00", "00 01 02 03 04 05 06 07", "80 08 10 00 05 00 04 05"},
                 {"40 08 10 00 00 00 00 00", "1B 01 02", "80 08 10 00 00 00 03 05"},
                 {"40 08 10 00 00 00 00 00", "0E", "80 08 10 00 10 00 07 06"},
                 {"41 08 10 00 05 00 00 00", "0B 01 02", "80 08 10 00 10 00 07 06"},
                 {"53 08 10 00 00 00 00 00", NULL, "80 08 10 00 01 00 04 05"},
                 {"60 08 10 00 00 00 00 00", NULL, "80 08 10 00 01 00 04 05"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        set_up(state);
        begin_read(0x1008, 0, 6);
        next();
        reply(cases[i].opening);
        if (cases[i].segment != NULL) {
            next();
            reply(cases[i].segment);
        }
        assert_int_equal(transfer.outcome, SDO_BROKEN);
        assert_sends(cases[i].abort);
    }
}

static void a_block_write_goes_on_from_what_was_acknowledged(void **state)
{
    (void)state;
    begin_write(0x1F50, 1, DIGITS);
    transfer.block = true;
    assert_sends("C6 50 1F 01 09 00 00 00");
    reply("A4 50 1F 01 7F 00 00 00");
    assert_sends("01 31 32 33 34 35 36 37");
    assert_sends("82 38 39 00 00 00 00 00");
    assert_silent();
    reply("A2 01 7F 00 00 00 00 00");
    assert_sends("81 38 39 00 00 00 00 00");
    reply("A2 01 7F 00 00 00 00 00");
    assert_sends("D5 C3 31 00 00 00 00 00");
    assert_int_equal(transfer.outcome, SDO_PENDING);
    reply("A1 00 00 00 00 00 00 00");
    assert_int_equal(transfer.outcome, SDO_DONE);
}

static void read_digits_in_blocks(const char *closing)
{
    begin_read(0x1F50, 1, 9);
    transfer.block = true;
    assert_sends("A4 50 1F 01 3F 00 00 00");
    reply("C6 50 1F 01 09 00 00 00");
    assert_sends("A3 00 00 00 00 00 00 00");
    reply("82 38 39 00 00 00 00 00");
    assert_sends("A2 00 3F 00 00 00 00 00");
    reply("01 31 32 33 34 35 36 37");
    assert_silent();
    reply("82 38 39 77 77 77 77 77");
    assert_sends("A2 02 3F 00 00 00 00 00");
    reply(closing);
}

static void a_block_read_asks_again_for_a_lost_frame_and_checks_the_crc(void **state)
{
    read_digits_in_blocks("D5 C3 31 00 00 00 00 00");
    assert_read(DIGITS);
    assert_sends("A1 00 00 00 00 00 00 00");
    set_up(state);
    read_digits_in_blocks("D5 C3 32 00 00 00 00 00");
    assert_int_equal(transfer.outcome, SDO_BROKEN);
    assert_sends("80 50 1F 01 04 00 04 05");
}

static void a_node_without_blocks_gets_segments(void **state)
{
    (void)state;
    begin_write(0x1F50, 1, DIGITS);
    transfer.block = true;
    next();
    reply("80 00 20 00 01 00 04 05");
    reply("80 50 1F 01 01 00 04 05");
    assert_sends("21 50 1F 01 09 00 00 00");
    assert_int_equal(transfer.outcome, SDO_PENDING);
}

static void a_slow_write_is_not_repeated_and_its_reply_confirms_no_other(void **state)
{
    (void)state;
    begin_write(0x2511, 0, "01");
    next();
    now += TIMEOUT - 1;
    assert_silent();
    now++;
    assert_sends("80 11 25 00 00 00 04 05");
    assert_true(transfer.outcome == SDO_TIMED_OUT && transfer.in_doubt);

    begin_write(0x2511, 0, "01");
    assert_sends(READ_1000);
    now += TIMEOUT;
    assert_sends("80 11 25 00 00 00 04 05");
    assert_true(transfer.outcome == SDO_NOT_SENT && !transfer.in_doubt);

    begin_write(0x2511, 0, "01");
    assert_sends(READ_1000);
    reply("60 11 25 00 00 00 00 00");
    reply("80 00 00 00 00 00 02 06");
    reply("80 00 10 00 01 00 04 05");
    assert_silent();
    reply("43 00 10 00 96 01 01 00");
    assert_sends(READ_1001);
    reply("43 00 10 00 96 01 01 00");
    assert_silent();
    reply("80 01 10 00 00 00 02 06");
    assert_sends("2F 11 25 00 01 00 00 00");
    assert_int_equal(transfer.outcome, SDO_PENDING);
}

static void a_block_read_may_be_answered_plainly(void **state)
{
    (void)state;
    begin_read(0x1F50, 1, 9);
    transfer.block = true;
    next();
    reply("4B 50 1F 01 01 02 00 00");
    assert_read("01 02");
}

static void no_block_is_so_long_that_its_frames_could_pass_for_writes(void **state)
{
    for (size_t length = 217; length <= 218; length++) {
        set_up(state);
        begin_read(0x1F50, 1, length);
        transfer.write = transfer.block = true;
        assert_sends(length == 217 ? "C6 50 1F 01 D9 00 00 00" : "21 50 1F 01 DA 00 00 00");
    }
}

static void a_nodes_old_timer_is_no_refusal_of_the_next_write(void **state)
{
    (void)state;
    begin_write(0x2511, 0, "01");
    next();
    reply("80 00 00 00 00 00 04 05");
    assert_true(transfer.outcome == SDO_REFUSED && transfer.in_doubt);
    begin_write(0x2511, 0, "02");
    assert_sends(READ_1000);
    reply("60 11 25 00 00 00 00 00");
    assert_int_equal(transfer.outcome, SDO_PENDING);
}

#define sdo_test(test) cmocka_unit_test_setup(test, set_up)

int main(void)
{
    const struct CMUnitTest tests[] = {
        sdo_test(a_short_value_is_cut_to_its_stated_size_or_its_type),
        sdo_test(an_abort_counts_with_our_address_or_with_none),
        sdo_test(segments_both_ways),
        sdo_test(wrong_segments_are_aborted),
        sdo_test(a_block_write_goes_on_from_what_was_acknowledged),
        sdo_test(a_block_read_asks_again_for_a_lost_frame_and_checks_the_crc),
        sdo_test(a_node_without_blocks_gets_segments),
        sdo_test(a_slow_write_is_not_repeated_and_its_reply_confirms_no_other),
        sdo_test(a_block_read_may_be_answered_plainly),
        sdo_test(no_block_is_so_long_that_its_frames_could_pass_for_writes),
        sdo_test(a_nodes_old_timer_is_no_refusal_of_the_next_write),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

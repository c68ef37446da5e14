#include "dp/status_block.h"
#include "gsd/diag_text.h"
#include "tests/gsd/fixture.h"

#define MODULES                                                                                    \
    "Module=\"Head\" 0x10,0x20\nEndModule\n"                                                       \
    "Module=\"AI\" 0x50\nChannel_Diag(16)=\"Sensor dirty\"\nEndModule\n"

static const char *words(const struct gsd_config *config, bool dpv1, const char *blocks)
{
    static char text[400];
    struct bytes bytes = hex(blocks);
    gsd_diag_text(config, dpv1,
                  (struct dp_diag){.blocks = bytes.data, .blocks_length = bytes.length}, text,
                  sizeof text);
    return text;
}

static const struct gsd_config *station(const char *texts)
{
    return configure(parse(arena_printf(&arena, HEAD "%s" MODULES, texts)), "");
}

static void identifiers_are_traced_to_their_slots(void **state)
{
    (void)state;
    const struct gsd_config *config =
        station("Channel_Diag(16)=\"Fuse\"\nChannel_Diag(17)=\"Hot\"\n");
    assert_string_equal(words(config, false, "42 0F"),
                        "slot 1 (Head) has a diagnosis; slot 2 (AI) has a diagnosis; "
                        "identifier 3 has a diagnosis");
    assert_string_equal(words(config, false, "81 83 30 82 41 B0"),
                        "slot 1 (Head), output channel 3: Fuse; "
                        "slot 2 (AI), input channel 1: Sensor dirty");
    assert_string_equal(words(config, false, "82 C0 11"), "slot 2 (AI), channel 0: Hot");
    assert_string_equal(words(NULL, false, "82 40 06 80 40 1F C5 09 01"),
                        "identifier 2, input channel 0: wire break; identifier 0, input channel 0: "
                        "error 31; malformed block 09 01");
}

static void device_bits_and_areas_get_the_files_words(void **state)
{
    (void)state;
    const struct gsd_config *config =
        station("Unit_Diag_Bit(0)=\"Overload\"\nUnit_Diag_Bit_Help(0)=\"Help\"\n"
                "Unit_Diag_Area=8-23\nValue(0)=\"No error\"\nValue(0x0201)=\"Jam\"\n"
                "Unit_Diag_Not_Bit(24)=\"No supply\"\n");
    assert_string_equal(words(config, false, "05 01 01 02 01"), "Overload; Jam");
    assert_string_equal(words(config, false, "04 00 00 00 43 00 00"), "");
    assert_string_equal(words(config, false, "05 00 00 00 00"), "No supply");
    assert_string_equal(words(config, false, "02 03"), "Overload; device data 03");
    assert_string_equal(words(NULL, false, "03 AB CD"), "device data AB CD");
}

static void alarms_and_status_blocks_are_named(void **state)
{
    (void)state;
    const struct gsd_config *config =
        station("UnitDiagType=129\nX_Unit_Diag_Bit(25)=\"Battery low\"\nX_Unit_Diag_Area=32-39\n"
                "X_Value(7)=\"Fan\"\nX_Unit_Diag_Area_End\nEndUnitDiagType\n");
    assert_string_equal(words(config, true, "06 81 02 01 02 07"),
                        "slot 2 (AI), status message came: Battery low, Fan");
    assert_string_equal(words(config, true, "06 02 01 08 02 07"),
                        "slot 1 (Head), process alarm: data 02 07");
    assert_string_equal(words(config, true, "04 03 09 01"), "slot 9, pull alarm came");
    assert_string_equal(words(config, true, "05 FE 00 02 01"), "vendor status 0xFE went: data 01");
    assert_string_equal(words(config, true, "06 81 00 00 00 00 05 82 00 00 00"), "");
    assert_string_equal(words(config, true, "06 82 00 00 0C 02"),
                        "slot 2 (AI): module missing; slot 5: wrong module");
}

static void untyped_texts_go_to_the_block_they_fit(void **state)
{
    (void)state;
    const struct gsd_config *config = station("Unit_Diag_Area=24-25\nValue(1)=\"First broken\"\n"
                                              "Unit_Diag_Area=26-27\nValue(1)=\"Second broken\"\n");
    assert_string_equal(words(config, true, "05 82 00 00 04"), "slot 2 (AI): Second broken");
    assert_string_equal(words(config, false, "05 82 00 00 00"), "");
    assert_string_equal(words(config, true, "05 01 00 00 04"), "diagnostic alarm: data 04");

    config = station("Unit_Diag_Bit(26)=\"Tripped\"\n");
    assert_string_equal(words(config, true, "05 81 00 00 04"), "status message: Tripped");
    assert_string_equal(words(config, true, "05 82 00 00 04"), "slot 2 (AI): module faulty");
}

static void text_stays_printable_and_is_cut_between_characters(void **state)
{
    (void)state;
    const struct gsd_config *config = station("Unit_Diag_Bit(0)=\"\033[2Jüüüü\"\n");
    assert_string_equal(words(config, false, "02 01"), "?[2Jüüüü");
    char text[11];
    struct dp_diag diag = {.blocks = (const uint8_t[]){0x02, 0x01}, .blocks_length = 2};
    gsd_diag_text(config, false, diag, text, sizeof text);
    assert_string_equal(text, "?[2Jü...");
}

static void a_status_block_comes_apart(void **state)
{
    (void)state;
    const uint8_t bytes[] = {0x02, 0x04, 0x2E, 0xAA};
    struct dp_diag_block block = {.kind = DP_BLOCK_DEVICE, .data = bytes, .length = 4};
    struct dp_status_block status;
    require(dp_status_block_decode(&block, &status));
    assert_true(status.is_alarm && status.type == DP_ALARM_PROCESS && status.slot == 4);
    assert_true(status.sequence == 5 && status.additional_ack && status.change == DP_CHANGE_WENT);
    assert_bytes(status.data, status.length, "AA");
    block.length = 2;
    assert_false(dp_status_block_decode(&block, &status));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(identifiers_are_traced_to_their_slots),
        cmocka_unit_test(device_bits_and_areas_get_the_files_words),
        cmocka_unit_test(alarms_and_status_blocks_are_named),
        cmocka_unit_test(untyped_texts_go_to_the_block_they_fit),
        cmocka_unit_test(text_stays_printable_and_is_cut_between_characters),
        cmocka_unit_test(a_status_block_comes_apart),
    };
    return cmocka_run_group_tests(tests, NULL, free_arena);
}

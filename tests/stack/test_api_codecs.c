#include <pbdp/gsd.h>
#include <pbdp/telegram.h>

#include "tests/support/check.h"

static void a_gsd_file_is_listed_and_configured(void **state)
{
    (void)state;
    pbdp_gsd *gsd = NULL;
    pbdp_gsd_info info;
    pbdp_gsd_module module;
    pbdp_gsd_config config;
    assert_int_equal(pbdp_gsd_open(&gsd, scratch_file("x.gsd", "nonsense")), PBDP_BAD_FILE);
    assert_int_equal(pbdp_gsd_open(&gsd, PBDP_SOURCE_DIR "/examples/remote_io.gsd"), PBDP_OK);
    assert_true(pbdp_gsd_get_info(gsd, &info) == PBDP_OK && info.ident == 0xFF10 &&
                info.module_count == 3);
    assert_true(pbdp_gsd_get_module(gsd, 2, &module) == PBDP_OK && module.inputs == 4);
    assert_int_equal(pbdp_gsd_get_module(gsd, 3, &module), PBDP_BAD_CALL);
    const char *modules[] = {"2 AI", "8 do 24v", "2 AI"};
    assert_int_equal(
        pbdp_gsd_configure(gsd, modules, 3, &(pbdp_gsd_value){2, "Range", "4..20 mA"}, 1, &config),
        PBDP_OK);
    assert_bytes(config.cfg, config.cfg_length, "51 20 51");
    assert_bytes(config.user_prm, config.user_prm_length, "00 01");
    assert_int_equal(
        pbdp_gsd_configure(gsd, modules, 3, &(pbdp_gsd_value){3, "Range", "1"}, 1, &config),
        PBDP_BAD_CALL);
    pbdp_gsd_close(gsd);
}

static void a_dpv1_reply_is_taken_apart_and_put_together(void **state)
{
    (void)state;
    const char *literal = "68 0B 0B 68 82 88 08 33 33 5E 01 02 02 12 34 21 16";
    struct bytes bytes = hex(literal);
    pbdp_frame frame;
    pbdp_dpv1 unit;
    uint8_t encoded[PBDP_MAX_FRAME];
    size_t length = 0;
    assert_int_equal(pbdp_frame_decode(bytes.data, bytes.length, &frame, &length), PBDP_OK);
    assert_int_equal(pbdp_dpv1_decode(frame.data, frame.length, PBDP_REPLY, &unit), PBDP_OK);
    assert_bytes(unit.data, unit.length, "12 34");
    assert_int_equal(pbdp_dpv1_encode(&unit, PBDP_REQUEST, encoded, sizeof encoded, &length),
                     PBDP_OK);
    assert_bytes(encoded, length, "5E 01 02 02");
    assert_int_equal(pbdp_frame_encode(&frame, encoded, sizeof encoded, &length), PBDP_OK);
    assert_bytes(encoded, length, literal);
    assert_int_equal(pbdp_frame_encode(&frame, encoded, 16, &length), PBDP_BAD_CALL);
    frame.kind = PBDP_SD1;
    assert_int_equal(pbdp_frame_encode(&frame, encoded, sizeof encoded, &length), PBDP_BAD_CALL);
    bytes.data[9] ^= 1;
    assert_int_equal(pbdp_frame_decode(bytes.data, bytes.length, &frame, NULL), PBDP_BAD_CALL);
    assert_contains(pbdp_message(), "checksum");
    assert_int_equal(pbdp_dpv1_decode(hex("DE 80 B0 00").data, 4, PBDP_REPLY, &unit), PBDP_OK);
    assert_bytes(unit.error, 3, "80 B0 00");
}

static void the_dp_data_units(void **state)
{
    (void)state;
    uint8_t encoded[PBDP_MAX_FRAME];
    size_t length = 0;
    size_t outputs = 0;
    pbdp_diag diag;
    assert_int_equal(
        pbdp_prm_encode(&(pbdp_prm){0xB8, {0x0D, 0x0F}, 11, 0x80E0, 0, (const uint8_t[]){0xC0}, 1},
                        encoded, sizeof encoded, &length),
        PBDP_OK);
    assert_bytes(encoded, length, "B8 0D 0F 0B 80 E0 00 C0");
    assert_true(pbdp_cfg_decode(hex("C2 C0 C4 23 01").data, 5, &length, &outputs) == PBDP_OK &&
                length == 10 && outputs == 2);
    assert_int_equal(pbdp_diag_decode(hex("06 05 00 FF 0F 84").data, 6, &diag), PBDP_OK);
    assert_true(diag.ident == 0x0F84 && diag.master == 255);
    assert_contains(diag.text, "configuration fault");
}

static void what_the_protocol_forbids_is_refused(void **state)
{
    (void)state;
    uint8_t bytes[PBDP_MAX_FRAME];
    size_t length = 1;
    pbdp_dpv1 unit;
    pbdp_frame frame = {PBDP_SD1, 5, 127, 0x49, PBDP_NO_SAP, PBDP_NO_SAP, NULL, 0};
    assert_int_equal(pbdp_frame_encode(&frame, bytes, sizeof bytes, &length), PBDP_BAD_CALL);
    assert_int_equal(length, 0);
    frame = (pbdp_frame){PBDP_TOKEN, 5, 2, 0, PBDP_NO_SAP, PBDP_NO_SAP, (const uint8_t[]){1}, 1};
    assert_int_equal(pbdp_frame_encode(&frame, bytes, sizeof bytes, &length), PBDP_BAD_CALL);
    assert_int_equal(pbdp_cfg_decode(hex("7F7F7F7F7F7F7F7F").data, 8, &length, &length),
                     PBDP_BAD_CALL);
    assert_int_equal(pbdp_dpv1_decode(hex("5E 01 01 02 AA BB").data, 6, PBDP_REQUEST, &unit),
                     PBDP_BAD_CALL);
    assert_int_equal(pbdp_dpv1_decode(hex("5E 01 01 02 AA BB CC").data, 7, PBDP_REPLY, &unit),
                     PBDP_BAD_CALL);
    assert_int_equal(pbdp_dpv1_decode(hex("5E 01 01 00").data, 4, (pbdp_direction)5, &unit),
                     PBDP_BAD_CALL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_gsd_file_is_listed_and_configured),
        cmocka_unit_test(a_dpv1_reply_is_taken_apart_and_put_together),
        cmocka_unit_test(the_dp_data_units),
        cmocka_unit_test(what_the_protocol_forbids_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/*
 * Each frame that TWK's and HBM's manuals print, and their layouts of SDO and EMCY frames. In the
 * bytes, xx is anything, and the other lower-case pairs are fields, which a test fills in.
 */
#include "canopen/emcy.h"
#include "canopen/lss.h"
#include "canopen/pdo.h"
#include "canopen/supervision.h"
#include "tests/canopen/frames.h"

#define T12 "T12, T12HP"

static char covered[16384];
static const char *device;
static const char *section;
static struct sdo_client client;
static struct sdo_transfer transfer;
static struct bytes buffer;

static void open_manual(const char *its_device, const char *its_section, uint8_t node)
{
    device = its_device;
    section = its_section;
    sdo_init(&client, node, TIME_SECOND);
}

static struct canopen_frame printed(const char *id, const char *data, const char *fields,
                                    uint8_t anything)
{
    size_t used = strlen(covered);
    snprintf(covered + used, sizeof covered - used, "<%s|%s|%s|%s>", device, section, id, data);
    struct bytes values = hex(fields);
    struct canopen_frame frame = {.id = (uint32_t)strtoul(id, NULL, 16)};
    size_t taken = 0;
    frame.id += strchr(id, 'n') != NULL ? client.node : 0U;
    for (size_t at = 0; at + 1 < strlen(data); at += 3) {
        frame.data[frame.length++] = data[at] == 'x'   ? anything
                                     : data[at] >= 'a' ? values.data[taken++]
                                                       : (uint8_t)strtoul(data + at, NULL, 16);
    }
    assert_int_equal(taken, values.length);
    return frame;
}

static struct canopen_frame heard(const char *id, const char *data, const char *fields)
{
    return printed(id, data, fields, 0xAA);
}

static void sent(struct canopen_frame frame, const char *id, const char *data, const char *fields)
{
    struct canopen_frame expected = printed(id, data, fields, 0);
    assert_true(canopen_carries(&frame, expected.id));
    assert_int_equal(frame.length, expected.length);
    assert_memory_equal(frame.data, expected.data, frame.length);
}

/* A read, if `data` is NULL. */
static struct canopen_frame request(uint16_t index, uint8_t sub, const char *data)
{
    struct canopen_frame frame = {0};
    buffer = hex(data != NULL ? data : "00 00 00 00");
    transfer = (struct sdo_transfer){.address = {index, sub},
                                     .write = data != NULL,
                                     .data = buffer.data,
                                     .length = buffer.length};
    sdo_begin(&client, &transfer);
    assert_true(sdo_process(&client, 0, &frame));
    return frame;
}

static void ends(enum sdo_outcome outcome, struct canopen_frame reply)
{
    assert_int_equal(transfer.outcome, SDO_PENDING);
    sdo_receive(&client, &reply, 0);
    assert_int_equal(transfer.outcome, outcome);
    assert_int_equal(sdo_deadline(&client), TIME_NEVER);
}

static void boots(uint8_t node, struct canopen_frame frame)
{
    struct supervision supervision = {.node = node, .kind = SUPERVISE_HEARTBEAT};
    assert_true(supervision_receive(&supervision, &frame, 0) & SUPERVISION_BOOTED);
    assert_int_equal(supervision.state, NMT_PRE_OPERATIONAL);
}

static uint64_t position_in(uint32_t cob_id, struct canopen_frame frame)
{
    struct pdo pdo = {.cob_id = cob_id, .entries = {pdo_entry_decode(0x60040010)}, .count = 1};
    uint64_t position = 0;
    assert_true(pdo_unpack(&pdo, &frame, &position));
    return position;
}

static void an_encoder_starts(void **state)
{
    (void)state;
    open_manual("TWK", "7.1", 1);
    boots(1, heard("701", "00", ""));
    sent(canopen_nmt(NMT_START, CANOPEN_ALL_NODES), "000", "01 00", "");
    assert_int_equal(position_in(0x181, heard("181", "vv vv", "FF 1F")), 8191);
    sent(canopen_sync(), "080", "-", "");
    assert_int_equal(position_in(0x281, heard("281", "vv vv", "00 10")), 4096);
}

static void an_encoder_is_reversed_and_saves_that(void **state)
{
    (void)state;
    open_manual("TWK", "7.2", 1);
    sent(request(0x6000, 0, "01 00"), "601", "2B 00 60 00 01 00 00 00", "");
    ends(SDO_DONE, heard("581", "60 00 60 00 00 00 00 00", ""));
    sent(request(0x1010, 1, "73 61 76 65"), "601", "23 10 10 01 73 61 76 65", "");
    ends(SDO_DONE, heard("581", "60 10 10 01 00 00 00 00", ""));
}

static void lss_is_accepted(struct canopen_frame frame, const char *data, const char *reply_data)
{
    struct canopen_frame reply = heard("7E4", reply_data, "");
    struct canopen_frame other = lss_ask_node();
    uint32_t value = 0;
    sent(frame, "7E5", data, "");
    assert_int_equal(lss_read_answer(&frame, &reply, &value), LSS_ACCEPTED);
    assert_int_equal(lss_read_answer(&other, &reply, &value), LSS_UNRELATED);
}

static void an_encoder_gets_node_id_2(void **state)
{
    (void)state;
    open_manual("TWK", "7.3", 1);
    sent(canopen_nmt(NMT_STOP, CANOPEN_ALL_NODES), "000", "02 00", "");
    sent(lss_select(LSS_VENDOR, 0x10D), "7E5", "40 0D 01 00 00 00 00 00", "");
    sent(lss_select(LSS_PRODUCT, 0x6000), "7E5", "41 00 60 00 00 00 00 00", "");
    sent(lss_select(LSS_REVISION, 0x10003), "7E5", "42 03 00 01 00 00 00 00", "");
    lss_is_accepted(lss_select(LSS_SERIAL, 179814), "43 66 BE 02 00 00 00 00",
                    "44 00 00 00 00 00 00 00");
    lss_is_accepted(lss_set_node(2), "11 02 00 00 00 00 00 00", "11 00 00 00 00 00 00 00");
    lss_is_accepted(lss_store(), "17 00 00 00 00 00 00 00", "17 00 00 00 00 00 00 00");
    sent(lss_release_all(), "7E5", "04 00 00 00 00 00 00 00", "");
    boots(2, heard("702", "00", ""));
}

static void an_encoders_emergency_has_its_alarms(void **state)
{
    (void)state;
    struct emcy emcy;
    open_manual("TWK", "5", 9);
    struct canopen_frame frame = heard("080+n", "vv vv rr ww ww xx xx xx", "00 10 81 00 80");
    assert_true(emcy_decode(&frame, 9, &emcy));
    assert_int_equal(emcy.code, 0x1000);
    assert_int_equal(emcy.error_register, 0x81);
    assert_int_equal(bytes_get_little(emcy.vendor, 2), 0x8000);
}

static void the_mp55s_three_examples(void **state)
{
    (void)state;
    open_manual("MP55", "9.7, example 1", 3);
    sent(request(0x3001, 1, NULL), "603", "40 01 30 01 xx xx xx xx", "");
    ends(SDO_DONE, heard("583", "43 01 30 01 vv vv vv vv", "00 00 20 40"));
    assert_bytes(transfer.data, transfer.length, "00 00 20 40");
    /* As printed, this is 955. The manual means 958, which is BE 03. */
    open_manual("MP55", "9.7, example 2", 3);
    sent(request(0x2190, 1, "BB 03"), "603", "2B 90 21 01 BB 03 xx xx", "");
    ends(SDO_DONE, heard("583", "60 90 21 01 xx xx xx xx", ""));
    open_manual("MP55", "9.7, example 3", 3);
    sent(request(0x2180, 1, "D2 5A 00 00"), "603", "23 80 21 01 D2 5A 00 00", "");
    ends(SDO_DONE, heard("583", "60 80 21 01 xx xx xx xx", ""));
}

static void hbms_devices_are_started_and_halted(void **state)
{
    (void)state;
    open_manual("MP55", "9.2", 3);
    sent(canopen_nmt(NMT_START, CANOPEN_ALL_NODES), "000", "01 00", "");
    sent(canopen_nmt(NMT_ENTER_PRE_OPERATIONAL, CANOPEN_ALL_NODES), "000", "80 00", "");
    open_manual(T12, "2.2.2", 110);
    sent(canopen_nmt(NMT_START, 110), "000", "01 6E", "");
    sent(canopen_nmt(NMT_START, CANOPEN_ALL_NODES), "000", "01 00", "");
    sent(canopen_nmt(NMT_ENTER_PRE_OPERATIONAL, 110), "000", "80 6E", "");
    sent(canopen_nmt(NMT_ENTER_PRE_OPERATIONAL, CANOPEN_ALL_NODES), "000", "80 00", "");
}

static void check_sdo_layouts(void)
{
    static const char *const abort_layout = "80 ii ii ss vv vv ww rr";
    sent(request(0x2000, 1, NULL), "600+n", "40 ii ii ss 00 00 00 00", "00 20 01");
    ends(SDO_DONE, heard("580+n", "42 ii ii ss vv vv vv vv", "00 20 01 FE FF FF 7F"));
    assert_bytes(transfer.data, transfer.length, "FE FF FF 7F");
    sent(request(0x2511, 0, "01"), "600+n", "2F ii ii ss vv xx xx xx", "11 25 00 01");
    ends(SDO_DONE, heard("580+n", "60 ii ii ss 00 00 00 00", "11 25 00"));
    sent(request(0x2190, 1, "BE 03"), "600+n", "2B ii ii ss vv vv xx xx", "90 21 01 BE 03");
    ends(SDO_REFUSED, heard("580+n", abort_layout, "90 21 01 30 00 09 06"));
    assert_int_equal(transfer.abort_code, 0x06090030);
    sent(request(0x2216, 1, "01 02 03 04"), "600+n", "23 ii ii ss vv vv vv vv",
         "16 22 01 01 02 03 04");
    ends(SDO_REFUSED, heard("580+n", abort_layout, "00 00 00 00 00 02 06"));
    assert_int_equal(transfer.abort_code, 0x06020000);
}

static void hbms_sdo_layouts(void **state)
{
    (void)state;
    open_manual("MP55", "9.3", 3);
    check_sdo_layouts();
    open_manual(T12, "2.3", 110);
    check_sdo_layouts();
}

static const struct CMUnitTest manuals[] = {
    cmocka_unit_test(an_encoder_starts),
    cmocka_unit_test(an_encoder_is_reversed_and_saves_that),
    cmocka_unit_test(an_encoder_gets_node_id_2),
    cmocka_unit_test(an_encoders_emergency_has_its_alarms),
    cmocka_unit_test(the_mp55s_three_examples),
    cmocka_unit_test(hbms_devices_are_started_and_halted),
    cmocka_unit_test(hbms_sdo_layouts),
};

static void no_frame_of_the_reference_list_is_left_out(void **state)
{
    FILE *file = fopen(reference_path("canopen/frames.tsv"), "r");
    char line[1024];
    size_t rows = 0;
    assert_non_null(file);
    covered[0] = '\0';
    for (size_t i = 0; i < COUNT_OF(manuals); i++) {
        manuals[i].test_func(state);
    }
    while (fgets(line, sizeof line, file) != NULL) {
        char name[64], place[64], form[64], id[64], data[64], row[512];
        assert_int_equal(
            sscanf(line,
                   "%63[^\t]\t%*[^\t]\t%63[^\t]\t%63[^\t]\t%*[^\t]\t%63[^\t]\t%*[^\t]\t%63[^\t]",
                   name, place, form, id, data),
            5);
        if (strcmp(form, "example") == 0 || strstr("600+n 580+n 080+n", id) != NULL) {
            snprintf(row, sizeof row, "<%s|%s|%s|%s>", name, place, id, data);
            assert_contains(covered, row);
            rows++;
        }
    }
    fclose(file);
    assert_true(rows >= 48);
}

int main(void)
{
    const struct CMUnitTest reference[] = {
        cmocka_unit_test(no_frame_of_the_reference_list_is_left_out)};
    return cmocka_run_group_tests(manuals, NULL, NULL) +
           cmocka_run_group_tests(reference, NULL, NULL);
}

#include "tests/eds/fixture.h"

static void untidy_sections_read_like_tidy_ones(void **state)
{
    (void)state;
    const struct eds *eds = parse("[0007]\nDataType=7\n"
                                  " [ 2a00 SUB b ] ; late\n datatype = 0x10\nACCESSTYPE=RWW\n"
                                  "PDOMapping=1;\nstray\n"
                                  "[2A00]\nParameterName=Axis\nSubNumber=9\nObjFlags=2\n"
                                  "[2A00sub0]\nDataType=5\n"
                                  "[1000]\nParameterName=Old\nDataType=7\n"
                                  "[1000]\nParameterName=Type; new\nDataType=0x07\n"
                                  "[1000ObjectLinks]\nDataType=1\n");
    assert_int_equal(eds->entry_count, 3);
    assert_int_equal(eds->warnings.count, 0);
    assert_string_equal(eds->entries[0].name, "Type; new");
    assert_int_equal(eds->entries[0].type.code, 7);
    assert_int_equal(eds->entries[0].access, EDS_ACCESS_UNKNOWN);
    const struct eds_entry *entry = &eds->entries[2];
    assert_true(entry->index == 0x2A00 && entry->sub == 11 && entry->line == 3);
    assert_true(entry->type.kind == EDS_SIGNED && entry->type.size == 3);
    assert_true(entry->access == EDS_RWW && entry->mappable && entry->refuses_read);
    assert_string_equal(entry->object_name, "Axis");
}

static void a_dcf_has_identity_node_and_values(void **state)
{
    (void)state;
    const char *text = "[DeviceInfo]\nVendorName=\"A\"\nVendorNumber=0x9A\nProductNumber=0123\n"
                       "BaudRate_500=1\nBaudrate_50=0x1\nBaudRate_10=0\n"
                       "[Device%s]\nNodeID=0x10\nBaudrate=%s\n"
                       "[1018sub1]\nDataType=7\nDefaultValue=1\nParameterValue=2\n";
    static const char *const forms[][2] = {{"Comissioning", "250"}, {"Commissioning", "250000"}};
    for (size_t i = 0; i < 2; i++) {
        const struct eds *eds = parse(arena_printf(&arena, text, forms[i][0], forms[i][1]));
        assert_string_equal(eds->vendor, "A");
        assert_true(eds->described.vendor.value == 0x9A && eds->described.product.value == 123);
        assert_true(eds->reported.vendor.value == 2 && !eds->reported.product.known);
        assert_true(eds->rate_count == 2 && eds->rates[0] == 50000 && eds->rates[1] == 500000);
        assert_true(eds->is_dcf && eds->node_id == 16 && eds->rate == 250000);
    }
}

static void a_compact_array_is_expanded(void **state)
{
    (void)state;
    const struct eds *eds = parse("[1016Value]\nNrOfEntries=2\n0x3=7\n9=1\n"
                                  "[1016]\nParameterName=Watch\nObjectType=8\nDataType=7\n"
                                  "AccessType=rw\nDefaultValue=4\nPDOMapping=1\nCompactSubObj=3\n"
                                  "[1016Name]\nNrOfEntries=1\n2=Second\n");
    assert_int_equal(eds->entry_count, 4);
    const struct eds_entry *entries = eds->entries;
    assert_true(entries[0].type.code == 5 && entries[0].access == EDS_RO && !entries[0].mappable);
    assert_string_equal(entries[0].default_value, "3");
    assert_string_equal(entries[1].identifier, "watch_1");
    assert_string_equal(entries[2].identifier, "watch_second");
    assert_true(entries[3].type.code == 7 && entries[3].mappable && entries[3].line == 5);
    assert_string_equal(eds_configured(&entries[2]), "4");
    assert_string_equal(eds_configured(&entries[3]), "7");
}

static void a_compact_mapping_counts_its_values(void **state)
{
    (void)state;
    const struct eds *eds = parse("[1600]\nDataType=7\nAccessType=rw\nCompactSubObj=8\n"
                                  "[1600Value]\nNrOfEntries=1\n1=0x20010020\n");
    struct eds_pdo pdo;
    require(eds_pdo(eds, EDS_RECEIVE, 1, EDS_CONFIGURED, 0, &pdo));
    assert_true(pdo.mapped_count == 1 && pdo.mapped[0].index == 0x2001 && !pdo.fixed);
}

static void quotes_and_short_access_are_understood(void **state)
{
    (void)state;
    const struct eds *eds = parse("[2000]\nDataType=9\nAccessType=W\nDefaultValue=\"a, b\"\n");
    assert_string_equal(eds->entries[0].default_value, "a, b");
    assert_int_equal(eds->entries[0].access, EDS_WO);
}

static void compact_pdos_take_the_free_numbers(void **state)
{
    (void)state;
    const struct eds *eds = parse("[DeviceInfo]\nCompactPDO=0x13\nNrOfTXPDO=2\nNrOfRXPDO=0\n"
                                  "[1800sub1]\nDataType=7\n[1A01Value]\n0=1\n1=0x60000108\n");
    assert_null(eds_find(eds, 0x1800, 2));
    assert_null(eds_find(eds, 0x1801, 3));
    assert_null(eds_find(eds, 0x1802, 1));
    assert_null(eds_find(eds, 0x1400, 1));
    assert_int_equal(entry_at(eds, 0x1801, 5)->type.code, 6);
    struct eds_pdo pdo;
    require(eds_pdo(eds, EDS_TRANSMIT, 2, EDS_CONFIGURED, 3, &pdo));
    assert_true(pdo.cob_id.value == 0x283 && pdo.mapped_count == 1 && pdo.bits == 8);
    require(eds_pdo(eds, EDS_TRANSMIT, 2, EDS_DEFAULTS, 3, &pdo));
    assert_false(pdo.mapping_known);
}

static void a_pdo_lists_what_it_carries(void **state)
{
    (void)state;
    const struct eds *eds = parse("[1401sub1]\nDefaultValue=$NODEID+0x80000300\n"
                                  "[1601sub0]\nAccessType=ro\nDefaultValue=3\n"
                                  "[1601sub1]\nDefaultValue=0x00050008\n"
                                  "[1601sub2]\nDefaultValue=0x60400010\n"
                                  "[1601sub3]\nDefaultValue=0\n[6040]\nDataType=6\n");
    struct eds_pdo pdo;
    assert_false(eds_pdo(eds, EDS_RECEIVE, 1, EDS_DEFAULTS, 0, &pdo));
    require(eds_pdo(eds, EDS_RECEIVE, 2, EDS_DEFAULTS, 0, &pdo));
    assert_true(pdo.disabled && pdo.fixed && !pdo.cob_id.known);
    assert_true(pdo.mapped_count == 2 && pdo.bits == 24 && pdo.mapped[0].entry == NULL);
    assert_ptr_equal(pdo.mapped[1].entry, entry_at(eds, 0x6040, 0));
}

/* Benches and dumps store these, so they must stay as they are. */
static void identifiers_are_plain_unique_and_lasting(void **state)
{
    (void)state;
    const struct eds *eds =
        parse("[2000]\nParameterName=Speed\n[2001]\nParameterName=SPEED!\n"
              "[2002]\nParameterName=Speed 2000 0\n[2003]\nParameterName=Größe [µm]\n"
              "[2004]\nParameterName=温度\n[2005]\nParameterName=24 V\n"
              "[2006]\nParameterName=Transmit PDO 1 communication parameter\n"
              "[2006sub2]\nParameterName=Transmission type\n"
              "[2007]\nParameterName=Input\n[2007sub1]\nParameterName=Input 1\n"
              "[2007sub2]\nParameterName=Inputs lost\n");
    static const char *const expected[] = {"speed_2000_0",
                                           "speed_2001_0",
                                           "speed_2000_0_2002_0",
                                           "groesse_m",
                                           "object_2004_0",
                                           "object_24_v",
                                           "transmit_pdo_1_communication_transmission_type",
                                           "input_1",
                                           "input_inputs_lost"};
    assert_int_equal(eds->entry_count, sizeof expected / sizeof *expected);
    for (size_t i = 0; i < eds->entry_count; i++) {
        assert_string_equal(eds->entries[i].identifier, expected[i]);
    }
    static const char *const names[] = {"INPUT_1", "2007.1", "0x2007sub01", "input 1",
                                        "Input: Input 1"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        assert_ptr_equal(eds_find_name(eds, names[i], &error), entry_at(eds, 0x2007, 1));
    }
    assert_null(eds_find_name(eds, "groese_m", &error));
    assert_string_equal(error.text,
                        "t.eds has no object \"groese_m\"; did you mean \"groesse_m\"?");
    eds = parse("[2000]\nParameterName=Speed\n[2001]\nParameterName=Speed\n");
    assert_null(eds_find_name(eds, "speed", &error));
    assert_contains(error.text, "choose from speed_2000_0, speed_2001_0");
}

static void warnings_name_the_line(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"[OptionalObjects]\n1=0x1017\n", "t.eds:4: object 1017 is listed, but has no section"},
        {"[2000]\n", "t.eds:3: 2000.0 has no DataType"},
        {"[2000]\nObjectType=8\n", "t.eds:3: 2000 is left out"},
        {"[2000sub100]\n", "t.eds:3: [2000sub100] is left out"},
        {"DataType=6\n", "t.eds:3: DataType was \"5\" further up; \"6\" is used"},
        {"AccessType rw\n", "t.eds:3: \"AccessType rw\" is ignored"},
        {"ParameterValue=256\n", "t.eds:1: 1001.0 (uint8): ParameterValue \"256\" does not fit"},
        {"ParameterValue=010\n", "is taken as octal"},
        {"[DeviceComissioning]\nNodeID=128\n", "t.eds:4: NodeID \"128\" is ignored"},
        {"[DeviceComissioning]\nBaudrate=16960\n", "t.eds:4: Baudrate \"16960\" is ignored"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const struct eds *eds = parse(arena_printf(&arena, "[1001]\nDataType=5\n%s", cases[i][0]));
        assert_int_equal(eds->warnings.count, 1);
        assert_contains(eds->warnings.texts[0], cases[i][1]);
    }
}

static void names_are_read_in_their_encoding(void **state)
{
    (void)state;
    assert_string_equal(parse("[2000]\rParameterName=\xB0 C\r")->entries[0].name, "° C");
    const struct eds *eds = try_parse("[2000]\nParameterName=\xD2\xEE\xEA\n", "windows-1251");
    require(eds != NULL);
    assert_string_equal(eds->entries[0].name, "Ток");
}

static void other_files_are_told_as_such(void **state)
{
    (void)state;
    assert_contains(refusal("$ made by a tool\n[File]\n  DescText = \"x\";\n"), "EtherNet/IP");
    assert_contains(refusal("#Profibus_DP\nGSD_Revision=1\n"), "t.eds: is the GSD file");
    assert_contains(refusal("<?xml?>\n<ISO15745ProfileContainer>"), "t.eds: is an XDD");
    assert_contains(refusal("<!DOCTYPE html>\n<html>"), "is a web page");
    assert_contains(refusal("PK\3\4"), "is a ZIP archive");
    assert_contains(refusal(""), "describes no object");
}

static void limits_are_refused_by_name(void **state)
{
    (void)state;
    assert_contains(refusal(arena_printf(&arena, "[2000]\nParameterName=%01025d\n", 0)),
                    "t.eds:2: a name is longer than the limit of 1024 bytes");
    char text[800 * 32];
    for (size_t i = 0, used = 0; i < 800; i++) {
        used += (size_t)sprintf(text + used, "[%04zX]\nCompactSubObj=254\n", 0x2000 + i);
    }
    assert_contains(refusal(text), "more than the limit of 200000 entries");
    assert_null(
        eds_parse((struct source){"t.eds", NULL, EDS_MAX_FILE_SIZE + 1}, NULL, &arena, &error));
    assert_contains(error.text, "limit of 16 MB");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(untidy_sections_read_like_tidy_ones),
        cmocka_unit_test(a_dcf_has_identity_node_and_values),
        cmocka_unit_test(a_compact_array_is_expanded),
        cmocka_unit_test(a_compact_mapping_counts_its_values),
        cmocka_unit_test(quotes_and_short_access_are_understood),
        cmocka_unit_test(compact_pdos_take_the_free_numbers),
        cmocka_unit_test(a_pdo_lists_what_it_carries),
        cmocka_unit_test(identifiers_are_plain_unique_and_lasting),
        cmocka_unit_test(warnings_name_the_line),
        cmocka_unit_test(names_are_read_in_their_encoding),
        cmocka_unit_test(other_files_are_told_as_such),
        cmocka_unit_test(limits_are_refused_by_name),
    };
    return cmocka_run_group_tests(tests, NULL, free_arena);
}

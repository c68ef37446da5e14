#include "tests/support/program.h"

static int write_file(void **state)
{
    (void)state;
    scratch_file(
        "box.gsd",
        "#Profibus_DP\nModel_Name=\"Box \033[2J\"\nIdent_Number=0x80E0\n187.5_supp=1\n"
        "Modular_Station=1\nMax_Module=4\nUser_Prm_Data=0x00,0xAB\n"
        "PrmText=1\nText(0)=\"off\"\nText(1)=\"U=5; fast\"\nText(9)=\"never\"\nEndPrmText\n"
        "ExtUserPrmData=1 \"Filter\"\nBit(2) 1 0-1\nPrm_Text_Ref=1\nEndExtUserPrmData\n"
        "Module=\"Power\" 0x00\nEndModule\n"
        "Module=\"2 AI\" 0x51\n7\nExt_Module_Prm_Data_Len=2\nExt_User_Prm_Data_Ref(0)=1\n"
        "Ext_User_Prm_Data_Ref(1)=1\nEndModule\n"
        "Module=\"DO\" 0x20\nEndModule\nModule=\"DO\" 0x21\nEndModule\n"
        "Module=\"Cut\" 0x42,0x01\nEndModule\n");
    return 0;
}

static void the_table_lists_modules_with_choices_and_defaults(void **state)
{
    (void)state;
    struct outcome outcome = pbdp("gsd", "box.gsd");
    assert_int_equal(outcome.status, 0);
    assert_contains(outcome.out, "Box ?[2J\n");
    assert_contains(outcome.out, "0x80E0\n");
    assert_contains(outcome.out, "187.5\n");
    assert_contains(outcome.out, "#2 \"2 AI\"  reference 7, in 4, out 0, cfg 51\n");
    assert_contains(outcome.out, "*     1  U=5; fast\n");
    assert_lacks(outcome.out, "never");
    assert_contains(outcome.err, "warning: box.gsd:29: the last identifier is cut short");
}

static void a_word_narrows_the_list(void **state)
{
    (void)state;
    struct outcome outcome = pbdp("gsd", "box.gsd", "FILT");
    assert_contains(outcome.out, "2 AI");
    assert_contains(outcome.out, "1 of 5 modules shown");
    assert_string_equal(outcome.out, pbdp("gsd", "box.gsd", "--filter", "filt").out);
    assert_string_equal(outcome.out, pbdp("gsd", "box.gsd", "--module", "7").out);
}

static void json_has_the_bytes_and_null_for_the_unknown(void **state)
{
    (void)state;
    json_t *document = parse_json(pbdp("gsd", "box.gsd", "--format", "json").out);
    assert_int_equal(json_integer_value(json_object_get(document, "ident")), 32992);
    assert_string_equal(json_string_value(json_object_get(document, "user_prm")), "00ab");
    json_t *modules = json_object_get(document, "modules");
    json_t *analog = json_array_get(modules, 1);
    assert_int_equal(json_array_size(modules), 5);
    assert_string_equal(json_string_value(json_object_get(analog, "name")), "2 AI");
    assert_string_equal(json_string_value(json_object_get(analog, "cfg")), "51");
    assert_string_equal(json_string_value(json_object_get(analog, "user_prm")), "0404");
    assert_int_equal(json_integer_value(json_object_get(analog, "inputs")), 4);
    assert_true(json_is_null(json_object_get(json_array_get(modules, 4), "inputs")));
}

static void a_station_section_names_everything_without_doubt(void **state)
{
    (void)state;
    struct outcome outcome = pbdp("gsd", "box.gsd", "--station", "io", "--address", "12",
                                  "--module", "2ai", "--module", "#4");
    assert_int_equal(outcome.status, 0);
    assert_contains(outcome.out, "[station io]\naddress = 12\ngsd = /");
    assert_contains(outcome.out, "/box.gsd\nmodule = 2 AI\n"
                                 "; param = Filter @0.2 = \"U=5; fast\"\n"
                                 "; param = Filter @1.2 = \"U=5; fast\"\n"
                                 "module = #4 ; DO\n");
    assert_contains(pbdp("gsd", "box.gsd", "--station", "io").out, "\nmodule = 2 AI\n");
}

static void assert_refused(struct outcome outcome, const char *message)
{
    assert_int_equal(outcome.status, 2);
    assert_string_equal(outcome.out, "");
    assert_contains(outcome.err, message);
}

static void wrong_calls_and_files_end_with_status_2(void **state)
{
    (void)state;
    scratch_file("net.xml", "<?xml version=\"1.0\"?>\n");
    assert_refused(pbdp("gsd", "net.xml"), "GSDML");
    assert_refused(pbdp("gsd", "none.gsd"), "none.gsd: cannot be opened");
    assert_refused(pbdp("gsd", "box.gsd", "--module", "Powr"), "did you mean \"Power\"?");
    assert_refused(pbdp("gsd", "box.gsd", "--station", "io", "--module", "Cut"), "cannot be used");
    assert_refused(pbdp("gsd", "box.gsd", "--station", "a]b"), "cannot name a station");
    assert_refused(pbdp("gsd", "box.gsd", "a", "--filter", "b"), "give the filter once");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_table_lists_modules_with_choices_and_defaults),
        cmocka_unit_test(a_word_narrows_the_list),
        cmocka_unit_test(json_has_the_bytes_and_null_for_the_unknown),
        cmocka_unit_test(a_station_section_names_everything_without_doubt),
        cmocka_unit_test(wrong_calls_and_files_end_with_status_2),
    };
    return cmocka_run_group_tests(tests, write_file, NULL);
}

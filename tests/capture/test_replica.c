#include "stack/capture/replica.h"
#include "tests/capture/transcript.h"

#define PRM(user) "88 81 5D 3D 3E 88 32 01 16 12 34 05 " user "\nE5\n"
#define CFG(bytes) "88 81 7D 3E 3E " bytes "\nE5\n"
#define READY "81 88 08 3E 3C 00 0C 00 01 12 34\n"
#define REFUSED "81 88 08 3E 3C 06 05 00 FF 12 34\n"
#define GOOD PRM("AA") CFG("21") READY

static struct replica replica;

/* The file, or else the notes and the message. */
static const char *replica_of(const char *script, const bool *addresses)
{
    static struct error error;
    struct replica_request request = {&transcribe_script(script, NULL)->startup,
                                      "log",
                                      "out.ini",
                                      addresses,
                                      {.port = "sim", .baud = 9600}};
    arena_free(&replica.arena);
    if (replica_make(&request, &replica, &error)) {
        return replica.text;
    }
    for (size_t i = 0; i < replica.notes.count; i++) {
        error_append(&error, "; %s", replica.notes.texts[i]);
    }
    return error.text;
}

static void the_file_repeats_the_start_up(void **state)
{
    (void)state;
    assert_string_equal(
        strstr(replica_of(PRM("C0 00 00 AA") CFG("21 10") READY, NULL), "[bus]"),
        "[bus]\nport = sim\nbaud = 9600\naddress = 1\n\n[station slave8]\naddress = 8\n"
        "ident = 0x1234\ncfg = 21 10\nuser_prm = C0 00 00 AA\nwatchdog = 500ms\n"
        "min_tsdr = 22\ngroups = 1, 3\ndpv1 = yes\nfail_safe = yes\n");
    assert_int_equal(replica.notes.count, 0);
    assert_contains(replica_of(GOOD "08 01 5D\nE5", NULL), "dpv1 = no\nfail_safe = yes\n");
    assert_contains(replica_of(GOOD "FF 81 46 3A 3E 08 04", NULL), "address = 1\nfreeze = 3\n");
    assert_contains(replica_of("88 81 5D 3D 3E 80 01 01 00 12 34 00\n" CFG("21") READY, NULL),
                    "watchdog = off\nmin_tsdr = 0\ndpv1");
    assert_contains(
        replica_of("88 81 5D 3D 3E B8 0A 0A 0B 12 34 00\n" CFG("21") READY, NULL),
        "watchdog = 1000ms\nwatchdog_factors = 10, 10\nsync_request = yes\nfreeze_request = yes\n");
    assert_int_equal(replica.notes.count, 0);
}

static void the_last_accepted_bytes_count(void **state)
{
    (void)state;
    assert_contains(replica_of(PRM("BB") CFG("20") REFUSED GOOD, NULL),
                    "cfg = 21\nuser_prm = AA\n");
    assert_contains(replica_of(PRM("BB") CFG("20") READY GOOD, NULL), "cfg = 21\nuser_prm = AA\n");
    assert_contains(replica_of(GOOD PRM("BB") CFG("20") REFUSED, NULL),
                    "cfg = 21\nuser_prm = AA\n");
    assert_contains(replica.text, "a later start-up was refused");
    assert_contains(replica_of(GOOD "88 81 5D 3D 3E 40 01 01 00 12 34 00\nE5", NULL),
                    "user_prm = AA\n");
    assert_lacks(replica_of(PRM("AA") CFG("21") "08 01 5D 00 00\nE5", NULL), "Note");
    /* The Set_Prm that was accepted is damaged, so the refused one must not take its place. */
    assert_contains(
        replica_of(PRM("BB") CFG("21") REFUSED "=68 0D 0D 68 88 81 16\nE5\n" CFG("21") READY, NULL),
        "lacks its Set_Prm");
}

static void what_is_missing_or_will_differ_is_said(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"08 01 49", "log: holds no start-up"},
        {PRM("AA"), "station 8 is left out: the capture lacks its Chk_Cfg"},
        {PRM("AA") CFG("21") REFUSED, "station 8 is left out: it refused"},
        {PRM("AA") CFG("C2 01") READY, "identifiers are malformed"},
        {PRM("AA") CFG("21"), "doesn't show that it accepted"},
        {"81 88 08 3E 3B 13\n" PRM("AA"), "cfg is its answer to Get_Cfg"},
        {GOOD "09 01 5D\n01 09 08 00", "station 9 is left out: the capture lacks its Set_Prm"},
        {GOOD "88 81 5C 33 33 5F 01 02 01 00", "DPV1 writes (1) are not repeated"},
        {"88 81 5D 3D 3E 88 02 01 0B 12 34 00\n" CFG("21") READY,
         "watchdog of 20 ms cannot be kept"},
        {GOOD "FF 81 46 3A 3E 08 04", "status is 98 in place of 88"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_contains(replica_of(cases[i][0], NULL), cases[i][1]);
    }
}

static void one_master_is_copied(void **state)
{
    (void)state;
    const char *script = GOOD "89 82 5D 3D 3E 88 32 01 0B 12 34 00\n89 82 7D 3E 3E 10\n";
    assert_contains(replica_of(script, NULL), "station 9 is left out: it belongs to master 2");
    assert_contains(replica_of(script, (const bool[FDL_BROADCAST + 1]){[2] = true}),
                    "address = 2\n\n[station slave9]");
    assert_int_equal(replica.station_count, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_file_repeats_the_start_up),
        cmocka_unit_test(the_last_accepted_bytes_count),
        cmocka_unit_test(what_is_missing_or_will_differ_is_said),
        cmocka_unit_test(one_master_is_copied),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

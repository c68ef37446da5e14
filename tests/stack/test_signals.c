/* Named signals: words and their bits, commands, fractions, digits and named values. */
#include <math.h>
#include <pbdp/bench.h>

#include "base/bytes.h"
#include "stack/bench/names.h"
#include "tests/support/rig.h"

#define IO "[bus]\nbaud = 1.5M\ncycle = 5ms\n[station io]\naddress = 3\nident = 1\ncfg = 71\n"
#define WORD "output.control = uint16 initial=0x047E\n"
#define ON "output.on = uint16 bit=0\n"
#define ACK "output.ack = uint16 bit=7 edge=yes\n"
#define GEARS "values=\"0=off, 1=slow, 2=fast\""

static const struct signal *output_with(const char *attributes)
{
    char text[400];
    snprintf(text, sizeof text, IO "output.x = %s\n", attributes);
    return must_parse(text)->stations->signals;
}

static struct reading reading_of(const char *attributes, uint32_t raw)
{
    return conversion_reading(&output_with(attributes)->conversion, NULL, raw);
}

/* The raw value in hex, or why it is refused. */
static struct error encoded(const struct signal *signal, const char *text)
{
    struct error result = {""};
    struct given_value given;
    struct signal_value value;
    if (signal_parse(signal, text, &given, &result) &&
        signal_encode(signal, NULL, &given, &value, &result)) {
        error_set(&result, NOWHERE, "%X", value.raw);
    }
    return result;
}

static void a_fraction_is_exact_at_full_scale(void **state)
{
    (void)state;
    assert_true(reading_of("int16 scale=3000/16384", 0xC000).value == -3000);
    assert_true(reading_of("int16 scale=16/27648 add=4", 27648).value == 20);
    assert_true(reading_of("int16 scale=2,5/0x4000 add=-1/4", 0x4000).value == 2.25);
    assert_true(reading_of("int16 scale=\"10 / 27648\"", 27648).value == 10);
    /* 49 times the nearest double to 1/49 is less than 1. */
    assert_true(reading_of("int16 scale=1/49", 49).value == 1);
    assert_string_equal(encoded(output_with("int16 scale=3000/16384"), "-1500").text, "E000");
}

static void people_and_programs_get_their_own_text(void **state)
{
    (void)state;
    static const struct {
        const char *attributes;
        uint32_t raw;
        const char *shown;
        const char *logged;
    } cases[] = {
        {"int16 decimals=1 unit=K", 230, "23.0 K", "23.0"},
        {"int16 decimals=2 add=-40", 4105, "1.05", "1.05"},
        {"int16 scale=3000/16384 decimals=0", 5461, "1000", "999.93896484375"},
        {"int16 scale=1 decimals=1", 7, "7.0", "7"},
        {"int16 scale=0.01 decimals=1", 0xFFFF, "0.0", "-0.01"},
        {"float decimals=2", 0x40490FDB, "3.14", "3.1415927"},
        {"uint16 display=hex", 0x47E, "0x047E", "1150"},
        {"WORD hex", 0x47E, "0x047E", "1150"},
        {"uint8 format=HEX", 10, "0x0A", "10"},
        {"uint32 hex=yes", 10, "0x0000000A", "10"},
        {"uint16 bit=4-8 base=16", 10, "0x0A", "10"},
        {"int16 show=hex", 0xFFFF, "0xFFFF", "-1"},
        {"uint16 display=decimal", 10, "10", "10"},
        {"uint8 " GEARS, 2, "fast", "2"},
        {"uint8 " GEARS, 3, "3", "3"},
        {"uint8 unit=Hz values=0=off", 0, "off", "0"},
        {"uint8 unit=Hz values=0=off", 50, "50 Hz", "50"},
        {"int8 values=\"-1: back; 0x01: ratio 1:10\"", 1, "ratio 1:10", "1"},
        {"int8 values=\"-1=0,5 Hz, left | 1=right,\"", 0xFF, "0,5 Hz, left", "-1"},
        {"bit=0-1 add=1 values=\"1=first 4=last\"", 3, "last", "4"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct reading reading = reading_of(cases[i].attributes, cases[i].raw);
        struct error shown = {""};
        describe_reading(reading, &shown);
        assert_string_equal(shown.text, cases[i].shown);
        assert_string_equal(reading_text(reading).text, cases[i].logged);
    }
}

static void values_are_given_as_they_are_shown(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"uint8 " GEARS, " FAST", "2"},
        {"uint8 " GEARS, "7", "7"},
        {"uint8 " GEARS, "02h", "2"},
        {"uint8 " GEARS, "fats",
         "\"fats\" is not a choice; choose from \"off\", \"slow\", \"fast\""},
        {"uint8 values=\"1=slow, 5=on\"", "1", "1"},
        {"uint8 values=\"0=10 Hz, 1=50 Hz\"", "50hz", "1"},
        {"uint8 values=\"0=10 Hz, 1=50 Hz\"", "50",
         "50 has no name; for \"50 Hz\", write that in full, or its number 1"},
        {"uint8 unit=Hz values=0=off", "16 Hz", "10"},
        {"bit=0 values=\"0=on, 1=idle\"", "on", "0"},
        {"bit=0 values=\"0=on, 1=idle\"", "off",
         "\"off\" is not a choice; choose from \"on\", \"idle\""},
        {"bit=0 values=\"0=shut, 1=open\"", "on", "1"},
        {"int16 decimals=1", "1.6", "10"},
        {"int16 scale=0.01 decimals=0", "400", "400 is out of range; it must be -327.68 to 327.67"},
        {"int16 hex", "0xFFFE", "FFFE"},
        {"int16 hex", "65534", "65534 is out of range; it must be -32768 to 32767"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_string_equal(encoded(output_with(cases[i][0]), cases[i][1]).text, cases[i][2]);
    }
}

static void faults_say_what_to_write(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {IO "input.x = int16 scale=3000/0\n", ":8: scale: \"3000/0\" divides by zero"},
        {IO "input.x = int16 add=1/0,0\n", ":8: add: \"1/0,0\" divides by zero"},
        {IO "input.x = int16 scale=1/2/3\n", "is not a fraction"},
        {IO "input.x = int16 scale=1/16,384\n", "can be read in two ways"},
        {IO "input.x = int16 scale=2 hex\n", "hex is for an integer without scale"},
        {IO "input.x = int16 display=octal\n", "unknown notation \"octal\""},
        {IO "input.x = int16 decimals=10\n", "decimals: 10 is out of range"},
        {IO "input.x = int16 decimals=1 " GEARS "\n", "names are for an integer without scale"},
        {IO "input.x = bit=0 " GEARS "\n", "values: 2 is out of range; it must be 0 to 1"},
        {IO "input.x = uint8 values=\"off, on\"\n", "is not a whole number and its name"},
        {IO "input.x = uint8 values=\"0=a, x=b\"\n", "is not a whole number and its name"},
        {IO "input.x = uint8 values=\"0=a, 0=b\"\n", "give each number and each name once"},
        {IO "input.x = uint8 values=\"1=2, 2=4\"\n", "the name \"2\" could be taken for a value"},
        {IO "input.x = bit=0 edge=yes\n", "unknown key \"edge\""},
        {IO "output.x = bit=0-1 edge=yes\n", "only a single plain bit has an edge"},
        {IO "output.x = bit=0 edge=yes initial=1\n", "x is a command and holds no value"},
        {IO "output.a = bit=0-3\noutput.b = bit=3-4\n", ":9: the outputs a and b share bits"},
        {IO WORD "output.b = uint8 offset=1\n", "the outputs control and b share bits"},
        {IO WORD "output.b = uint16 offset=1 bit=4-11\n", "the outputs control and b share bits"},
        {IO ON "output.b = offset=1 bit=0\n", "the outputs on and b share bits"},
        {IO ON "output.b = uint16 scale=2\n", "a scaled number cannot have named bits"},
        {IO "output.w = uint16 initial=0x80\n" ACK, "the initial value of w sets its bit"},
        {IO WORD ACK "rate.control = 5\n", "a ramp would switch its bit ack on the way"},
        {IO ACK "output.w = uint16 initial=0x80\n", "bit 7 of that value is a command"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_contains(must_refuse_bench(cases[i][0]), cases[i][1]);
    }
    assert_contains(must_parse(IO WORD "output.on = bit=0\n")->warnings.texts[0],
                    "on starts at bit 8 of control, not at its bit 0");
    assert_int_equal(must_parse(IO WORD "output.on = offset=1 bit=0\n" ACK)->warnings.count, 0);
}

static void a_bits_initial_value_wins_over_its_words(void **state)
{
    (void)state;
    static const char *const benches[] = {
        IO WORD "output.on = uint16 bit=0 initial=on\noutput.hold = uint16 bit=1 initial=0\n",
        IO "output.on = uint16 bit=0 initial=on\noutput.hold = uint16 bit=1 initial=0\n" WORD,
        IO
        "initial.on = 1\ninitial.hold = 0\ninitial.control = 0x047E\noutput.control = uint16\n" ON
        "output.hold = uint16 bit=1\noutput.other = uint16 bit=2\n"};
    for (size_t i = 0; i < COUNT_OF(benches); i++) {
        assert_bytes(must_parse(benches[i])->stations->initial_outputs, 2, "04 7D");
    }
}

/* Each word that differs from the one before it. */
static struct error sent_words(const struct rig *rig)
{
    struct error words = {""};
    uint32_t last = 0;
    for (size_t i = 0; i < rig_count(rig, 3, FDL_NO_SAP); i++) {
        const struct fdl_frame *frame = &rig_find(rig, 3, FDL_NO_SAP, i)->frame;
        uint32_t word = frame->length == 4 ? bytes_get(frame->data, 2) : last;
        if (word != last) {
            error_append(&words, "%04X ", word);
        }
        last = word;
    }
    return words;
}

static void the_latest_set_wins_but_leaves_a_command_alone(void **state)
{
    (void)state;
    struct rig *rig = rig_operating(IO WORD ON ACK "pulse = 100ms\n", NULL);
    rig_run(rig, 200 * TIME_MS);
    rig_set(rig, "io.on", "on");
    rig_cycles(rig, 3);
    assert_near(rig_value(rig, "io.control"), 0x47F, 0);
    rig_set(rig, "io.ack", "1");
    rig_run(rig, 50 * TIME_MS);
    rig_set(rig, "io.control", "0x0406");
    rig_run(rig, 40 * TIME_MS);
    assert_near(rig_value(rig, "io.on"), 0, 0);
    assert_lacks(rig_events(rig), "ack done");
    rig_run(rig, 100 * TIME_MS);
    assert_contains(rig_events(rig), "ack done");
    assert_string_equal(sent_words(rig).text, "047E 047F 04FF 0486 0406 ");
    assert_contains(encoded(rig->bench->stations->signals, "0x04FE").text, "bit 7 of that value");
    rig_free(rig);
}

static void a_timed_bit_comes_after_a_word_that_was_put_off(void **state)
{
    (void)state;
    static const char *const orders[][2] = {
        {"io.control", "0x0400"}, {"io.control", "0x0406"}, {"io.on", "1"}};
    struct rig *rig = rig_new(IO WORD ON, NULL);
    struct timed_set sets[COUNT_OF(orders)];
    struct error error;
    for (size_t i = 0; i < COUNT_OF(orders); i++) {
        sets[i] = (struct timed_set){.at = (time_ns)(21 + i) * TIME_MS};
        assert_true(bench_find_signal(rig->bench, orders[i][0], &sets[i].ref, &error));
        assert_true(signal_parse(sets[i].ref.signal, orders[i][1], &sets[i].value, &error));
    }
    timetable_load(rig->engine, sets, COUNT_OF(orders));
    rig_start(rig, (struct engine_plan){.mode = PBDP_OPERATE});
    rig_cycles(rig, 20);
    assert_string_equal(sent_words(rig).text, "047E 0400 0407 ");
    rig_free(rig);
}

static void a_profile_names_values_with_its_choices(void **state)
{
    (void)state;
    scratch_file("box.gsd", "#Profibus_DP\nIdent_Number=1\n187.5_supp=1\nModular_Station=1\n"
                            "Max_Module=3\nModule=\"State\" 0x10\nEndModule\n"
                            "Module=\"Speed\" 0x50\nEndModule\nModule=\"Gear\" 0x20\nEndModule\n");
    char text[400];
    snprintf(text, sizeof text, "[station box]\naddress = 3\ndevice = %s\ninitial.gear = fast\n",
             scratch_file("box.ini", "[profile]\nname = box\ngsd = box.gsd\ninputs = state, speed\n"
                                     "outputs = gear\n[inputs]\nstate = uint8 module=State\n"
                                     "speed = int16 module=Speed scale=3000/16384 decimals=0\n"
                                     "[outputs]\ngear = uint8 module=Gear choices=gears\n"
                                     "[bits state]\nactual = bit=4-5 title=gear choices=gears\n"
                                     "[choices gears]\n1 = slow\n2 = fast\n"));
    const struct bench *bench = must_parse(text);
    const struct signal *signals = bench->stations->signals;
    assert_int_equal(bench->warnings.count, 0);
    assert_bytes(bench->stations->initial_outputs, 1, "02");
    struct image image = {.inputs = (const uint8_t[]){0x10, 0x15, 0x55}};
    struct error shown = {""};
    for (size_t i = 0; i < 3; i++) {
        describe_value(&signals[i], image, &shown);
        error_append(&shown, "|");
    }
    assert_string_equal(shown.text, "gear slow|slow|1000|");
    struct given_value given;
    assert_true(signal_parse_value(&signals[1], "fast", &given, &shown));
    assert_near(given.number, 2, 0);
}

static void the_library_takes_and_gives_names(void **state)
{
    (void)state;
    pbdp_bus *bus = NULL;
    const char *name = NULL;
    double value = 0;
    char text[16];
    assert_int_equal(pbdp_open_text(&bus,
                                    "[bus]\nport = sim\nbaud = 1.5M\nlatency = 2s\n[station io]\n"
                                    "address = 3\ncfg = 71\noutput.gear = uint8 offset=2 " GEARS
                                    "\n" ACK,
                                    NULL),
                     PBDP_OK);
    assert_int_equal(pbdp_start(bus, PBDP_OPERATE), PBDP_OK);
    assert_int_equal(pbdp_set_text(bus, "io.gear", "fast"), PBDP_OK);
    assert_int_equal(pbdp_get_text(bus, "io.gear", text, sizeof text), PBDP_OK);
    assert_string_equal(text, "fast");
    assert_int_equal(pbdp_set_text(bus, "io.gear", "reverse"), PBDP_BAD_CALL);
    assert_int_equal(pbdp_set_text(bus, "io.ack", "1"), PBDP_BAD_CALL);
    assert_int_equal(pbdp_fire(bus, "io.ack"), PBDP_OK);
    assert_int_equal(pbdp_get_value_name(bus, "io.gear", 1, &name), PBDP_OK);
    assert_string_equal(name, "slow");
    assert_int_equal(pbdp_get_value_name(bus, "io.gear", NAN, &name), PBDP_OK);
    assert_null(name);
    assert_int_equal(pbdp_get_named_value(bus, "io.gear", 2, &name, &value), PBDP_OK);
    assert_string_equal(name, "fast");
    assert_near(value, 2, 0);
    assert_int_equal(pbdp_get_named_value(bus, "io.gear", 3, &name, NULL), PBDP_OK);
    assert_null(name);
    pbdp_close(bus);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_fraction_is_exact_at_full_scale),
        cmocka_unit_test(people_and_programs_get_their_own_text),
        cmocka_unit_test(values_are_given_as_they_are_shown),
        cmocka_unit_test(faults_say_what_to_write),
        cmocka_unit_test(a_bits_initial_value_wins_over_its_words),
        cmocka_unit_test(the_latest_set_wins_but_leaves_a_command_alone),
        cmocka_unit_test(a_timed_bit_comes_after_a_word_that_was_put_off),
        cmocka_unit_test(a_profile_names_values_with_its_choices),
        cmocka_unit_test(the_library_takes_and_gives_names),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

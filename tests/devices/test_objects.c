#include "devices/profile.h"
#include "tests/support/check.h"

static struct arena arena;
static struct error error;
static const struct scale scales[MAX_CHANNELS] = {{2, "Nm"}, {1, "rpm"}};

static const struct object *object_of(const char *device, const char *name)
{
    const struct object *object = profile_find_object(
        profile_load(device, "", PROTOCOL_PROFIBUS, &arena, &error), name, &error);
    assert_non_null(object);
    return object;
}

/* The manual's table, as the indexes of each slot. */
static void all_95_objects_are_where_the_manual_has_them(void **state)
{
    (void)state;
    static const char *const limits = "01 02 03 04 05 11 12 13 14 15 21 22 23 24 25 31 32 33 34 35";
    const char *const slots[] = {"01 02 05 0A 0B 0C 10 30 31",
                                 "00 01 02 04 20 21 22 23 30 31 32 33 34",
                                 "01 02 03 10 11 12 20 21 22 23 26",
                                 "01 10 11 12 13 14 15",
                                 "01 02 03 04",
                                 "01 02 03 04 05 06",
                                 "01 03 04 05 06",
                                 "",
                                 "",
                                 "",
                                 limits,
                                 limits};
    for (int hp = 0; hp <= 1; hp++) {
        const struct profile *profile =
            profile_load(hp ? "t12hp" : "t12", "", PROTOCOL_PROFIBUS, &arena, &error);
        struct error actions = {""};
        size_t count = 0;
        for (size_t slot = 0; slot < sizeof slots / sizeof *slots; slot++) {
            struct bytes indexes = hex(slots[slot]);
            for (size_t i = 0; i < indexes.length; i++, count++) {
                const struct object *object =
                    profile_object_at(profile, (uint8_t)slot, indexes.data[i]);
                assert_non_null(object);
                if (object->access == OBJECT_ACTION) {
                    error_append(&actions, "%u/%02X ", object->slot, object->index);
                }
            }
        }
        assert_true(count == 95 && profile->object_count == 95);
        assert_string_equal(actions.text, "0/01 0/30 0/31 1/30 1/34 3/12 ");
        assert_string_equal(profile_object_at(profile, 11, 0x11)->canopen, "2420.2");
    }
}

static void values_as_people_write_them(void **state)
{
    (void)state;
    static const char *const cases[][4] = {{"t12", "torque_filter1", "100 Hz", "03BB"},
                                           {"t12", "torque_filter1", "0,5hz", "0399"},
                                           {"t12", "torque_filter1", "1000", "03C9"},
                                           {"t12", "torque_filter1", "955", "03BB"},
                                           {"t12", "torque_filter1", "OFF", "04AF"},
                                           {"t12hp", "torque_filter1", "off", "03D1"},
                                           {"t12hp", "torque_filter1", "2000 Hz", "03CD"},
                                           {"t12hp", "speed_filter1", "off", "04AF"},
                                           {"t12", "analog_source", "speed lp2", "0101"},
                                           {"t12hp", "analog_source", "speed LP2", "011B"},
                                           {"t12hp", "frequency_source", "torque LP2", "00E1"},
                                           {"t12", "torque_unit", "kNm", "0659"},
                                           {"t12", "torque_unit", "lbfin", "0680"},
                                           {"t12", "torque_unit", "N·m", "0658"},
                                           {"t12", "speed_unit", "1/min", "0682"},
                                           {"t12", "torque_limit2_direction", "below", "0083"},
                                           {"t12", "torque_limit1_enable", "yes", "0001"},
                                           {"t12", "torque_limit1_level", "12.5", "000004E2"},
                                           {"t12", "speed_limit1_level", "-12,5 rpm", "FFFFFF83"},
                                           {"t12", "torque_zero_point", "12.5", "41480000"},
                                           {"t12", "torque_label", "Shaft 1", "53686166742031"},
                                           {"t12", "torque_label", "", "00"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct record record;
        if (!object_encode(object_of(cases[i][0], cases[i][1]), scales, cases[i][2], &record,
                           &error)) {
            fail_msg("%s", error.text);
        }
        assert_bytes(record.bytes, record.length, cases[i][3]);
    }
}

static void what_is_refused_before_sending(void **state)
{
    (void)state;
    static const char *const cases[][3] = {{"torque_lp1", "1", "read-only"},
                                           {"torque_filter1", "2000 Hz", "choose from \"0.05 Hz\""},
                                           {"torque_decimals", "6", "must be 0 to 5"},
                                           {"torque_decimals", "1.5", "not a whole number"},
                                           {"power_unit", "mW", "not a choice"},
                                           {"torque_limit1_level", "1.005", "more decimal places"},
                                           {"torque_limit1_level", "1 kNm", "give the value in Nm"},
                                           {"torque_limit1_level", "3e7", "out of range"},
                                           {"torque_zero_point", "nan", "not a number"},
                                           {"torque_label", "€", "cannot store"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const struct object *object = object_of("t12", cases[i][0]);
        struct record record;
        assert_false(object_parse(object, cases[i][1], &(struct given_value){0}, &error) &&
                     object_encode(object, scales, cases[i][1], &record, &error));
        assert_contains(error.text, cases[i][2]);
    }
}

static void only_valid_readings_are_numbers(void **state)
{
    (void)state;
    static const struct {
        const char *name;
        const char *bytes;
        const char *text;
        bool number;
    } cases[] = {{"torque_lp1", "FFFFCFC7", "-123.45", true},
                 {"torque_lp1", "80000001", "positive overflow", false},
                 {"temperature", "000000FD", "25.3", true},
                 {"torque_zero_point", "3DCCCCCD", "0.1", true},
                 {"torque_zero_point", "7F800000", "not a number", false},
                 {"torque_unit", "0001", "unknown choice 1", false},
                 {"rotor_id", "31 1B E4 20 00 41", "1?ä", false}};
    struct object_value value;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct bytes bytes = hex(cases[i].bytes);
        struct record record = {.length = bytes.length};
        memcpy(record.bytes, bytes.data, bytes.length);
        assert_true(
            object_decode(object_of("t12", cases[i].name), scales, &record, &value, &error));
        assert_string_equal(value.text, cases[i].text);
        assert_int_equal(value.is_number, cases[i].number);
    }
    assert_false(object_decode(object_of("t12", "torque_lp1"), scales,
                               &(struct record){.length = 2}, &value, &error));
}

static void a_text_is_padded_as_the_device_pads_it(void **state)
{
    (void)state;
    const struct object *label = object_of("t12", "torque_label");
    struct record record = {"a", 1};
    assert_true(object_pad(label, &(struct record){"xy  ", 4}, false, &record));
    assert_bytes(record.bytes, record.length, "61 20 20 20");
    record = (struct record){"a", 1};
    assert_false(object_pad(label, &(struct record){"full", 4}, false, &record));
    assert_true(object_pad(label, &(struct record){"full", 4}, true, &record));
    assert_bytes(record.bytes, record.length, "61 00 00 00");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_95_objects_are_where_the_manual_has_them),
        cmocka_unit_test(values_as_people_write_them),
        cmocka_unit_test(what_is_refused_before_sending),
        cmocka_unit_test(only_valid_readings_are_numbers),
        cmocka_unit_test(a_text_is_padded_as_the_device_pads_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

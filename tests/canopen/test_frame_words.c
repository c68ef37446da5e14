/* Frames of the manuals and of CiA 301 and 305, in words. */
#include "stack/canopen/explain/frame.h"
#include "tests/canopen/frames.h"

struct words {
    struct error text;
    size_t next;
};

static void add_field(void *context, size_t offset, size_t length, const char *text)
{
    struct words *words = context;
    assert_int_equal(offset, words->next);
    words->next += length;
    error_append(&words->text, "|%s", text);
}

static struct error words_for(const struct profile *profile, struct canopen_frame frame)
{
    struct words words = {0};
    error_set(&words.text, NOWHERE, "%s", can_service_name(can_service_of(&frame)));
    explain_can_frame((struct explainer){&words, add_field}, profile, &frame, 0);
    assert_int_equal(words.next, frame.remote ? 0 : frame.length);
    return words.text;
}

static void each_service_has_its_words(void **state)
{
    (void)state;
    static const struct {
        uint32_t id;
        const char *data, *words;
    } cases[] = {
        {0x000, "01 00", "NMT|start|all nodes"},
        {0x000, "80 6E", "NMT|enter pre-operational|node 110"},
        {0x000, "01", "NMT|too short"},
        {0x080, "07", "SYNC|counter 7"},
        {0x081, "00 00 81 00 80 00 00 00",
         "EMCY|code 0000: the error has ended|error register 0x81|"},
        /* Days since 1984, beyond a 32-bit time_t. The dates are those of GNU date. */
        {0x100, "FF 5B 26 05 FF FF", "|2163-06-06 23:59:59.999"},
        {0x100, "00 00 00 00 BC A5", "|2100-03-01 00:00:00.000"},
        {0x181, "FF 1F", "TPDO|data"},
        {0x503, "01", "RPDO|data"},
        {0x600, "40", "unknown|data"},
        {0x701, "00", "heartbeat|boot-up"},
        {0x701, "85", "heartbeat|operational, with guarding's toggle bit"},
        {0x603, "2B 90 21 01 BE 03 00 00",
         "request|write 2 bytes|object 2190.1, filter: Low pass|958: 200 Hz|unused"},
        {0x603, "23 80 21 01 D2 5A 00 00", "tare_value: Tare|23250, in the device's digits"},
        {0x603, "23 10 10 01 73 61 76 65", "|1702257011: save"},
        {0x583, "42 90 21 01 BB 03 77 77",
         "unstated size|object 2190.1, filter: Low pass|955: 100 Hz|unused"},
        {0x583, "43 01 30 01 00 00 20 40", "|2.5, in the device's unit"},
        {0x583, "43 01 30 01 00", "|cut short"},
        {0x583, "80 00 00 00 30 00 09 06",
         "|abort|object 0000.0|06090030: the value is out of range"},
        {0x583, "41 08 10 00 09 00 00 00",
         "in segments|object 1008.0, device_name: Device name|9 bytes in all"},
        {0x583, "1B 38 39 00 00 00 00 00", "|the last segment, toggle bit 1|data|unused"},
        {0x603, "C6 00 50 00 09 00 00 00", "|write in blocks|object 5000.0|9 bytes in all"},
        {0x583, "A2 02 7F 00 00 00 00 00", "|block confirmed|good up to frame 2; 127 frames"},
        {0x603, "D5 C3 31 00 00 00 00 00", "has 5 unused bytes|CRC 31C3|unused"},
        {0x603, "23 03 1A 02 20 00 04 60", "a TPDO's mapped object|32 bits of object 6004.0"},
        {0x603, "23 03 14 01 03 05 00 80", "an RPDO's COB-ID|id 0x503, off"},
        {0x7E5, "43 66 BE 02 00 00 00 00", "LSS request|select by the serial number|179814 "},
        {0x7E5, "13 00 07 00 00 00 00 00", "|set the bit rate|20 kbit/s|"},
        {0x7E5, "51 0D 01 00 00 00 00 01",
         "|0x0000010D|compare from bit 0 up|with the vendor|next comes the product"},
        {0x7E4, "17 02 00 00 00 00 00 00", "LSS reply|store the id and rate|refused|"}};
    struct arena arena = {0};
    struct error error;
    const struct profile *mp55 = profile_load("mp55", "", PROTOCOL_CANOPEN, &arena, &error);
    assert_non_null(mp55);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_contains(words_for(mp55, frame_of(cases[i].id, cases[i].data)).text, cases[i].words);
    }
    assert_contains(
        words_for(NULL, (struct canopen_frame){.id = 0x701, .remote = true, .length = 1}).text,
        "guarding|a remote frame");
    arena_free(&arena);
}

static void any_frames_bytes_are_each_explained_once(void **state)
{
    (void)state;
    static const uint32_t ids[] = {0x000, 0x080, 0x085, 0x100, 0x585, 0x605, 0x705, 0x7E4, 0x7E5};
    for (size_t i = 0; i < COUNT_OF(ids); i++) {
        for (unsigned code = 0; code < 9 * 256; code++) {
            struct canopen_frame frame = frame_of(ids[i], "00 FF 1A FF FF FF FF FF");
            frame.data[0] = (uint8_t)code;
            frame.length = (uint8_t)(code / 256);
            words_for(NULL, frame);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_service_has_its_words),
        cmocka_unit_test(any_frames_bytes_are_each_explained_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

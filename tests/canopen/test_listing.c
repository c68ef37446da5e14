/* What `encode` lists is what the driver sends, so that the two cannot drift apart. */
#include "stack/canopen/explain/listing.h"
#include "tests/support/can_rig.h"

#define BUS "[bus]\nprotocol = canopen\nbaud = 1M\n"
#define CYCLE BUS "cycle = 10ms\n"
#define DEVICE(name) "[station device]\naddress = 9\ndevice = " name "\n"
#define PLAIN                                                                                      \
    "[station device]\naddress = 9\ninput.a = uint32 object=6004.0\n"                              \
    "input.b = int16 object=6401.1\ninput.c = int32 object=6401.2\n"                               \
    "output.d = int16 object=2002.0\ninitial.d = 7\n"

static struct listed_frame listing[128];
static bool seen[COUNT_OF(listing)];
static size_t listed_count;

static void take(void *context, const struct listed_frame *listed)
{
    (void)context;
    assert_true(listed_count < COUNT_OF(listing));
    seen[listed_count] = false;
    listing[listed_count++] = *listed;
}

static bool matches(const struct listed_frame *listed, const struct canopen_frame *frame)
{
    bool same = listed->frame.id == frame->id && listed->frame.remote == frame->remote &&
                listed->frame.length == frame->length;
    for (size_t i = 0; same && !frame->remote && i < frame->length; i++) {
        same = (listed->open >> i & 1) || listed->frame.data[i] == frame->data[i];
    }
    return same;
}

static bool is_read(const struct canopen_frame *frame)
{
    return can_service_of(frame) == SERVICE_SDO_REQUEST && frame->data[0] == 0x40;
}

static bool is_segment(const struct canopen_frame *frame)
{
    unsigned command = frame->data[0] >> 5;
    return can_service_of(frame) == SERVICE_SDO_REQUEST && (command == 0 || command == 3);
}

/* Gives the place in the listing from which the next frame of the start-up must come. */
static size_t find_in_listing(const struct canopen_frame *frame, size_t next)
{
    enum listing_part part = next > 0 ? listing[next - 1].part : PART_CHECKS;
    bool repeats = part == PART_TPDOS || part == PART_RPDOS;
    for (size_t step = 0; step < listed_count; step++) {
        size_t at = (next + step) % listed_count;
        if ((at >= next || (repeats && listing[at].part == part)) && matches(&listing[at], frame)) {
            seen[at] = true;
            return listing[at].part < PART_OUTPUTS ? at + 1 : next;
        }
    }
    fail_msg("%03X: %s is not listed, or not in this order", frame->id,
             hex_spaced(frame->data, frame->length).text);
    return next;
}

/* A write that is not needed still shows, by the read of its object. */
static void note_read(const struct canopen_frame *frame)
{
    for (size_t i = 0; i < listed_count; i++) {
        const struct canopen_frame *listed = &listing[i].frame;
        seen[i] |= listed->id == frame->id && memcmp(listed->data + 1, frame->data + 1, 3) == 0;
    }
}

static void check_log(const struct can_rig *rig, size_t least_writes)
{
    size_t next = 0;
    size_t writes = 0;
    listed_count = 0;
    list_node_frames((struct frame_lister){NULL, take}, &rig->bench->stations[0]);
    list_bus_frames((struct frame_lister){NULL, take}, &rig->bench->bus);
    assert_true(rig->log_count < CAN_RIG_LOG);
    for (const struct can_passage *at = rig->log; at < rig->log + rig->log_count; at++) {
        enum can_service service = can_service_of(&at->frame);
        if (at->from_master && is_read(&at->frame)) {
            note_read(&at->frame);
        } else if (at->from_master && service != SERVICE_RPDO && !is_segment(&at->frame)) {
            next = find_in_listing(&at->frame, next);
            writes += service == SERVICE_SDO_REQUEST;
        }
    }
    assert_in_range(writes, least_writes, SIZE_MAX);
    for (size_t i = 0; i < listed_count; i++) {
        enum listing_part part = listing[i].part;
        if (!seen[i] && (listing[i].when == NULL || part == PART_SETTINGS || part == PART_OBJECTS ||
                         part == PART_COMMANDS)) {
            fail_msg("%03X: %s is listed, but the driver has no such step", listing[i].frame.id,
                     hex_spaced(listing[i].frame.data, listing[i].frame.length).text);
        }
    }
}

static void check(const char *bench, const char *command, size_t least_writes)
{
    struct can_rig *rig = can_rig_operating(bench, NULL);
    can_rig_run(rig, 600 * TIME_MS);
    if (command != NULL) {
        rig_set(rig, command, "1");
        can_rig_run(rig, 200 * TIME_MS);
    }
    check_log(rig, least_writes);
    can_rig_free(rig);
}

static void a_t12(void **state)
{
    (void)state;
    check(CYCLE DEVICE("t12") "inputs = torque_lp1, angle, speed_lp2, power\nenable = zero_torque\n"
                              "object.torque_label = The left shaft\nobject.speed_label = n\n",
          "device.zero_torque", 5);
    check(BUS DEVICE("t12hp") "inputs = torque_lp2\nenable = shunt\nobject.pdo_divisor = 32\n",
          "device.shunt", 4);
}

static void an_mp55(void **state)
{
    (void)state;
    check(CYCLE DEVICE("mp55") "inputs = net, max\nformat = float\nenable = clear_max\n"
                               "object.filter = 200 Hz\nobject.tare_value = 1.5\n"
                               "object.limit2_level_float = 2.5\n",
          "device.clear_max", 7);
    check(BUS DEVICE("mp55") "outputs = limit1\n", "device.limit1", 4);
}

static void an_encoder(void **state)
{
    (void)state;
    check(BUS DEVICE("twk") "enable = zero\nobject.direction = counter-clockwise\n"
                            "object.scaling = on\nobject.steps_per_turn = 3600\n",
          "device.zero", 5);
    check(CYCLE DEVICE("twk") "object.heartbeat_time = 100\n", NULL, 1);
    struct can_rig *rig = can_rig_new(CYCLE DEVICE("twk"), NULL);
    can_rig_run(rig, TIME_SECOND);
    can_rig_say(rig, "609: 2F 01 18 02 05 00 00 00");
    can_rig_run(rig, TIME_SECOND);
    can_rig_forget(rig);
    can_rig_operate(rig);
    check_log(rig, 2);
    can_rig_free(rig);
}

static void any_node_with_each_kind_of_supervision(void **state)
{
    (void)state;
    static const char *const benches[] = {
        CYCLE PLAIN, BUS PLAIN, BUS PLAIN "supervision = guarding\n",
        BUS PLAIN "watchdog = off\nsupervision = guarding\n",
        CYCLE PLAIN "cob_id.tpdo1 = 0x1A0\ncob_id.rpdo1 = 0x220\n"};
    static const struct sim_quirks quirks[] = {
        {.needs_bit_30 = true}, {.no_consumer = true}, {.no_consumer = true, .no_guarding = true}};
    for (size_t i = 0; i < COUNT_OF(benches) * COUNT_OF(quirks); i++) {
        struct can_rig *rig = can_rig_new(benches[i % COUNT_OF(benches)], NULL);
        can_rig_node(rig, "device")->quirks = quirks[i / COUNT_OF(benches)];
        can_rig_operate(rig);
        can_rig_run(rig, 300 * TIME_MS);
        check_log(rig, 6);
        can_rig_free(rig);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_t12),
        cmocka_unit_test(an_mp55),
        cmocka_unit_test(an_encoder),
        cmocka_unit_test(any_node_with_each_kind_of_supervision),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

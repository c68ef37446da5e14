/* The first steps with a node: that it is the right device, has no alarm, and sends what we expect.
 */
#include "devices/eds_profile.h"
#include "stack/canopen/driver/parts.h"

static void settle_next(struct node *node);

static void fail_setting(struct node *node, const char *name, const struct errand *errand)
{
    struct error message;
    error_set(&message, NOWHERE, "%s (%s) could not be set for the run: %s", name,
              sdo_address_text(errand->address).text, errand_failure(errand).text);
    bool passing = errand->outcome != SDO_REFUSED || refusal_of(errand->abort_code) == REFUSAL_BUSY;
    node_fail(node, passing ? STATION_NOT_READY : STATION_REFUSED, message.text);
}

static void on_settled(struct node *node, const struct errand *errand)
{
    if (errand->outcome != SDO_DONE) {
        fail_setting(node, node->own->settings[node->step].object->name, errand);
        return;
    }
    node->step++;
    settle_next(node);
}

static void settle_next(struct node *node)
{
    if (node->step == node->own->setting_count) {
        arrange_pdos(node);
        return;
    }
    const struct node_setting *setting = &node->own->settings[node->step];
    errand_settle(node, (struct settling){sdo_address_of(setting->object->address),
                                          field_width(setting->object->conversion.field.type),
                                          setting->value, setting->lowest, setting->highest,
                                          on_settled, 0});
}

/* Without the flag, a restart still shows as a silence. */
static void begin_settings(struct node *node, const struct errand *errand)
{
    (void)errand;
    node->step = 0;
    settle_next(node);
}

static void on_alarm_read(struct node *node, const struct errand *errand)
{
    const struct object *flag = node->own->traits->restart_flag;
    if (!alarm_check(node, errand)) {
        return;
    }
    driver_send(node->driver, canopen_nmt(NMT_ENTER_PRE_OPERATIONAL, node->station->address));
    if (flag != NULL && node->afresh) {
        errand_settle(node, (struct settling){.address = sdo_address_of(flag->address),
                                              .size = field_width(flag->conversion.field.type),
                                              .then = begin_settings});
    } else {
        begin_settings(node, NULL);
    }
}

static void on_identified(struct node *node)
{
    const struct object *alarm = node->own->traits->alarm;
    node->identified = node->outputs.dirty = true;
    if (alarm != NULL) {
        errand_read(node, LANE_CARE, sdo_address_of(alarm->address),
                    field_width(alarm->conversion.field.type), on_alarm_read);
    } else {
        on_alarm_read(node, NULL);
    }
}

/* A node that doesn't tell is trusted. Of another vendor's, only inputs are taken. */
static void on_identity_read(struct node *node, const struct errand *errand)
{
    const struct station *station = node->station;
    struct error message;
    enum identity_match match =
        errand->outcome == SDO_DONE
            ? eds_match_identity(station_eds(station), errand->address.sub, errand->value, &message)
            : IDENTITY_FITS;
    if (match == IDENTITY_FOREIGN && (station->setup_writes > 0 || node->own->output_count > 0)) {
        error_append(&message, ". Nothing was written; check `address` and `eds`");
        node->identified = false;
        node_fail(node, STATION_REFUSED, message.text);
        return;
    }
    if (match != IDENTITY_FITS && node->afresh) {
        NODE_EVENT(node, EVENT_WARNING, "%s; check `address` and `eds`", message.text);
    }
    if (match == IDENTITY_FITS && errand->address.sub == IDENTITY_VENDOR) {
        errand_read(node, LANE_CARE, (struct sdo_address){IDENTITY_INDEX, IDENTITY_PRODUCT}, 4,
                    on_identity_read);
    } else {
        on_identified(node);
    }
}

/* From `step` on. */
static const struct object *next_type_object(struct node *node)
{
    const struct profile *profile = node->station->profile;
    for (; profile != NULL && node->step < profile->object_count; node->step++) {
        const struct object *object = &profile->objects[node->step];
        if (object->purpose == PURPOSE_TYPE && !object->is_text) {
            return object;
        }
    }
    return NULL;
}

static bool check_type(struct node *node, const struct object *object, const struct errand *errand)
{
    const char *title = node->station->profile->title;
    struct record record = {.length = errand->size};
    struct error message;
    bytes_put_little(record.bytes, record.length, errand->value);
    if (errand->outcome == SDO_DONE && object_check_type(object, &record, &message)) {
        return true;
    }
    bool passing = errand->outcome != SDO_DONE && (errand->outcome != SDO_REFUSED ||
                                                   refusal_of(errand->abort_code) == REFUSAL_BUSY);
    if (errand->outcome != SDO_DONE) {
        error_set(&message, NOWHERE, "%s (%s): %s", object->name, object->canopen,
                  errand_failure(errand).text);
    }
    if (passing) {
        error_prepend(&message, NOWHERE, "is not ready");
    } else {
        error_prepend(&message, NOWHERE, "this is no %s", title);
        error_append(&message, ". Nothing was written; check `address` and `device`");
    }
    node->identified = false;
    node_fail(node, passing ? STATION_NOT_READY : STATION_REFUSED, message.text);
    return false;
}

static errand_end on_type_read;

/* Without a profile any answer will do, since some nodes lack even object 1000. */
static void read_type(struct node *node, const struct object *object)
{
    errand_read(node, LANE_CARE,
                object != NULL ? sdo_address_of(object->address) : (struct sdo_address){0x1000, 0},
                object != NULL ? field_width(object->conversion.field.type) : 4, on_type_read);
}

static void on_type_read(struct node *node, const struct errand *errand)
{
    const struct object *object = next_type_object(node);
    if (object != NULL && !check_type(node, object, errand)) {
        return;
    }
    node->step++;
    object = next_type_object(node);
    if (object != NULL) {
        read_type(node, object);
    } else if (station_eds(node->station) != NULL) {
        errand_read(node, LANE_CARE, (struct sdo_address){IDENTITY_INDEX, IDENTITY_VENDOR}, 4,
                    on_identity_read);
    } else {
        on_identified(node);
    }
}

void prepare_node(struct node *node)
{
    node->step = 0;
    node->supervision = (struct supervision){.node = node->station->address,
                                             .kind = node->supervision.kind == SUPERVISE_GUARDING
                                                         ? SUPERVISE_GUARDING
                                                         : SUPERVISE_TRAFFIC,
                                             .life_time = node->supervision.life_time,
                                             .guard_time = node->supervision.guard_time};
    node->inputs.lacking = 0;
    watch_forget(node);
    read_type(node, next_type_object(node));
}

#include "stack/engine/station.h"

#include <string.h>

static void put_outputs(struct station_link *link, const uint8_t *outputs, uint64_t version)
{
    link->driver->poked = true;
    link->driver->functions->put_outputs(link->driver, link->index, outputs, version);
}

uint64_t link_push_outputs(struct station_link *link)
{
    const struct station *station = link->station;
    uint8_t outputs[IMAGE_MAX_BYTES];
    memcpy(outputs, link->outputs, station->output_length);
    for (size_t i = 0; i < station->ramp_count; i++) {
        field_put(station->ramps[i].signal->conversion.field, outputs,
                  link->ramps.positions[i].raw);
    }
    link->outputs_version++;
    if (!link->state.held && !link->awaits_cycle) {
        put_outputs(link, outputs, link->outputs_version);
    }
    return link->outputs_version;
}

void link_hold_outputs(struct station_link *link, const uint8_t *held)
{
    link->state.held = held != NULL;
    if (held != NULL) {
        put_outputs(link, held, link->state.confirmed_version);
    } else {
        link_push_outputs(link);
    }
}

static void begin_first(struct station_link *link)
{
    if (link->transfers != NULL) {
        link->driver->poked = true;
        link->driver->functions->begin_transfer(link->driver, link->index, link->transfers);
    }
}

void link_queue_transfer(struct station_link *link, struct transfer *transfer)
{
    struct transfer **place = &link->transfers;
    while (*place != NULL) {
        place = &(*place)->next;
    }
    transfer->outcome = TRANSFER_PENDING;
    transfer->next = NULL;
    *place = transfer;
    if (place == &link->transfers) {
        begin_first(link);
    }
}

struct transfer *link_pop_transfer(struct station_link *link)
{
    struct transfer *ended = link->transfers;
    link->transfers = ended->next;
    begin_first(link);
    return ended;
}

bool link_withdraw_transfer(struct station_link *link, const struct transfer *transfer)
{
    for (struct transfer *before = link->transfers; before != NULL; before = before->next) {
        if (before->next == transfer) {
            before->next = transfer->next;
            return true;
        }
    }
    return false;
}

time_ns link_last_heard(const struct station_link *link)
{
    time_ns newest = 0;
    for (size_t i = 0; i < link->station->input_parts; i++) {
        newest = time_later(newest, link->state.part_times[i]);
    }
    return newest;
}

const char *link_condition_name(const struct station_link *link, pbdp_mode mode)
{
    static const char *const names[] = {
        [STATION_STARTING] = "starting", [STATION_EXCHANGE] = "exchange",
        [STATION_ABSENT] = "absent",     [STATION_NOT_READY] = "not_ready",
        [STATION_LOCKED] = "locked",     [STATION_REFUSED] = "refused"};
    enum station_condition condition = link->state.condition;
    return condition == STATION_STARTING && mode == PBDP_STOP ? "stopped" : names[condition];
}

void transfer_for_object(struct transfer *transfer, const struct object *object,
                         const struct record *record)
{
    /* A read asks for all there is, so a record of the wrong length is not cut to look right. */
    *transfer = (struct transfer){.kind = record != NULL ? TRANSFER_WRITE : TRANSFER_READ,
                                  .address = object->address,
                                  .data.length = OBJECT_MAX_DATA,
                                  .type_size = object->is_text
                                                   ? object->wide.size
                                                   : field_width(object->conversion.field.type)};
    if (record != NULL) {
        transfer->data = *record;
    }
}

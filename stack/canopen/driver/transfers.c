/* The engine's reads and writes, as SDO transfers. */
#include "stack/canopen/driver/parts.h"

/* No manual says how long a device takes to save or load its settings. */
#define STORAGE_TIMEOUT (5 * TIME_SECOND)

enum {
    READ_TRIES = 3,
    SDO_WRITTEN_COMMAND = 0x60,
    SDO_ABORT_COMMAND = 0x80,
    FRAMES_IN_BLOCK = 128,
    FIRST_PDO_RECORD = 0x1400,
    LAST_PDO_RECORD = 0x1BFF
};

static const struct object *object_at(const struct node *node, struct object_address address)
{
    const struct profile *profile = node->station->profile;
    return profile != NULL ? profile_object_at(profile, address.group, address.entry) : NULL;
}

static enum object_purpose purpose_of(const struct node *node, struct object_address address)
{
    const struct object *object = object_at(node, address);
    return object != NULL && object->purpose != PURPOSE_NONE ? object->purpose
           : address.group == 0x1010                         ? PURPOSE_SAVE
           : address.group == 0x1011                         ? PURPOSE_LOAD
                                                             : PURPOSE_NONE;
}

static bool is_pdo_record(struct sdo_address address)
{
    return address.index >= FIRST_PDO_RECORD && address.index <= LAST_PDO_RECORD;
}

/* The key from which the run sets that object to something else; or NULL. */
static const char *find_owner(const struct node *node, const struct sdo_transfer *write)
{
    uint32_t value =
        write->length <= sizeof value ? bytes_get_little(write->data, write->length) : 0;
    for (size_t i = 0; i < node->own->setting_count; i++) {
        const struct node_setting *setting = &node->own->settings[i];
        if (sdo_same_address(sdo_address_of(setting->object->address), write->address)) {
            return value < setting->lowest || value > setting->highest ? setting->reason : NULL;
        }
    }
    for (size_t i = 0; i < node->own->output_count; i++) {
        const struct node_output *output = &node->own->outputs[i];
        if (output->kind != OUTPUT_COMMAND && sdo_same_address(output->address, write->address)) {
            return "outputs";
        }
    }
    uint16_t index = write->address.index;
    const struct node_pdo *pdo = &node->own->tpdos[index % NODE_PDOS];
    if (is_pdo_record(write->address) && index % 0x200 < NODE_PDOS) {
        bool paced =
            pdo->follows_sync && node->driver->settings->cycle > 0 && value != PDO_EVERY_SYNC;
        return pdo->kind != PDO_FIXED             ? "inputs"
               : paced && write->address.sub == 2 ? "cycle"
                                                  : NULL;
    }
    bool protects = index == 0x100C || index == 0x100D || index == 0x1016;
    bool supervises = index == 0x1017 && node->supervision.kind != SUPERVISE_TRAFFIC &&
                      !(node->own->states_heartbeat && value == node->own->heartbeat_ms);
    return protects && node->station->watchdog_ms > 0 ? "watchdog"
           : supervises                               ? "supervision"
                                                      : NULL;
}

static void end_transfer(struct node *node)
{
    node->channel.transfer = NULL;
    engine_end_transfer(node->driver->base.bus, node->index, node_now(node));
}

void transfer_fail(struct node *node, enum transfer_outcome outcome, const char *reason)
{
    struct transfer *transfer = node->channel.transfer;
    transfer->outcome = outcome;
    transfer->refusal = REFUSAL_NONE;
    transfer->in_doubt = false;
    error_set(&transfer->failure, NOWHERE, "%s", reason);
    end_transfer(node);
}

static bool may_write(struct node *node, const struct sdo_transfer *write)
{
    if (node->phase == NODE_RELEASED) {
        return true;
    }
    const char *owner = find_owner(node, write);
    struct error reason;
    if (!node->identified) {
        transfer_fail(node, TRANSFER_UNANSWERED,
                      "not sent, since the device is away, or is not known to be the right one");
    } else if (owner != NULL) {
        error_set(&reason, NOWHERE,
                  "not sent, since the run sets this object itself, from the bench file's `%s`",
                  owner);
        transfer_fail(node, TRANSFER_FAILED, reason.text);
    }
    return node->identified && owner == NULL;
}

time_ns transfer_open(struct node *node)
{
    struct channel *channel = &node->channel;
    struct transfer *transfer = channel->transfer;
    bool write = transfer->kind == TRANSFER_WRITE;
    if (channel->checks_write) {
        channel->sdo = (struct sdo_transfer){.address = channel->client.landmarks[0].addresses[0],
                                             .data = channel->bytes,
                                             .length = sizeof channel->bytes};
        return node->own->timeout;
    }
    if (transfer->kind == TRANSFER_EXCHANGE || transfer->call.answer_length > 0) {
        transfer_fail(node, TRANSFER_FAILED,
                      "that is a service of PROFIBUS, and this bus is CANopen");
        return 0;
    }
    if (node->census.shared) {
        transfer_fail(node, TRANSFER_FAILED, "not sent, since two nodes answer at this id");
        return 0;
    }
    if (node->driver->goal.ending) {
        transfer_fail(node, TRANSFER_BROKEN, "not sent, since the bus has ended");
        return 0;
    }
    channel->sdo = (struct sdo_transfer){.address = sdo_address_of(transfer->address),
                                         .write = write,
                                         .block = transfer->in_blocks,
                                         .data = transfer->bulk != NULL ? transfer->bulk
                                                                        : transfer->data.bytes,
                                         .length = transfer->data.length,
                                         .type_size = transfer->type_size};
    if (write && !may_write(node, &channel->sdo)) {
        return 0;
    }
    channel->transfer_tries++;
    bool stores = write && purpose_of(node, transfer->address) >= PURPOSE_LOAD;
    time_ns on_wire = (time_ns)(transfer->in_blocks ? FRAMES_IN_BLOCK : 2) *
                      can_frame_bits(CANOPEN_MAX_DATA) * TIME_SECOND / node->driver->settings->baud;
    return time_later(node->own->timeout, stores ? STORAGE_TIMEOUT : 0) +
           node->driver->own->latency + on_wire;
}

static void follow_write(struct node *node, const struct transfer *transfer)
{
    struct sdo_address address = sdo_address_of(transfer->address);
    const struct fact *fact = watch_find(node, address);
    enum object_purpose purpose = purpose_of(node, transfer->address);
    if (!node->identified || node->phase == NODE_RELEASED || node->phase == NODE_RELEASING) {
        return;
    }
    watch_note_write(node, address, fact != NULL || transfer->rescaling != NULL);
    if (purpose == PURPOSE_LOAD) {
        watch_note_load(node);
    }
    if (purpose == PURPOSE_RESTART) {
        node_restart(node, NULL);
        node->wait_until = node_now(node) + TIME_SECOND;
    } else if (purpose == PURPOSE_LOAD || is_pdo_record(address) ||
               (fact != NULL && fact->kind == FACT_OF_LAYOUT)) {
        outputs_forget(node, false);
        node_prepare_again(node);
    } else if (fact != NULL) {
        /* The values so far are from before it, and it may have changed a mapping. */
        node_doubt(node, NULL);
    }
}

static void describe_failure(const struct node *node, struct transfer *transfer)
{
    const struct channel *channel = &node->channel;
    const struct sdo_transfer *sdo = &channel->sdo;
    struct error *failure = &transfer->failure;
    if (sdo->outcome == SDO_REFUSED) {
        *failure =
            errand_failure(&(struct errand){.outcome = SDO_REFUSED, .abort_code = sdo->abort_code});
    } else if (node->driver->base.cut_off || node->driver->goal.ending) {
        error_set(failure, NOWHERE, "broken off, since the %s",
                  node->driver->base.cut_off ? "port is missing" : "bus has ended");
    } else if (sdo->outcome == SDO_BROKEN && channel->contested) {
        error_set(failure, NOWHERE, "another master used the node's SDO channel at the same time");
    } else if (sdo->outcome == SDO_BROKEN && sdo->abort_code == SDO_ABORT_NO_ROOM) {
        error_set(failure, NOWHERE, "it is longer than the limit of %zu bytes",
                  transfer->data.length);
    } else if (sdo->outcome == SDO_BROKEN) {
        error_set(failure, NOWHERE, "the device's reply made no sense: %s",
                  sdo_abort_text(sdo->abort_code));
    } else if (channel->last_reply == 0) {
        describe_absence(node, failure);
    } else {
        error_set(failure, NOWHERE, "no reply in %s; if the device is that slow, raise `timeout`",
                  duration_text(channel->client.timeout).text);
    }
    if (sdo->write && sdo->outcome != SDO_REFUSED && !sdo->in_doubt) {
        error_append(failure, ". It was not sent");
    } else if (sdo->in_doubt) {
        error_append(failure, ". The device may have carried the write out; it is not repeated");
    }
}

/* Replies keep their order, so the last one before the answer to a read is our write's. */
void transfer_hear(struct node *node, const struct canopen_frame *frame)
{
    struct channel *channel = &node->channel;
    struct sdo_transfer *write = &channel->checked_write;
    struct sdo_address named = {(uint16_t)bytes_get_little(frame->data + 1, 2), frame->data[3]};
    bool is_abort = frame->data[0] == SDO_ABORT_COMMAND;
    uint32_t code = is_abort ? bytes_get_little(frame->data + 4, 4) : 0;
    if (!channel->checks_write || frame->length < 4) {
        return;
    }
    if (sdo_same_address(named, write->address) &&
        (is_abort || frame->data[0] == SDO_WRITTEN_COMMAND)) {
        write->outcome = is_abort ? SDO_REFUSED : SDO_DONE;
        write->abort_code = code;
    } else if (is_abort && named.index == 0 && channel->nameless_aborts++ == 0) {
        channel->first_nameless_code = code;
    }
}

/* False while the write's answer has yet to be checked by a read. */
static bool is_sure_of_answer(struct channel *channel)
{
    struct sdo_transfer *sdo = &channel->sdo;
    if (channel->checks_write) {
        unsigned for_the_read = sdo->outcome != SDO_DONE;
        *sdo = channel->checked_write;
        if (channel->nameless_aborts > for_the_read) {
            sdo->outcome = SDO_REFUSED;
            sdo->abort_code = channel->first_nameless_code;
        }
        channel->checks_write = false;
        channel->has_had_answer = true;
    } else if (!channel->has_had_answer && sdo->write && sdo->length <= sizeof channel->bytes &&
               (sdo->outcome == SDO_DONE || sdo->outcome == SDO_REFUSED)) {
        channel->checked_write = *sdo;
        channel->checks_write = true;
        channel->nameless_aborts = 0;
    }
    return !channel->checks_write;
}

/* A device's profile is trusted. A type from an EDS file or from the bench file is not. */
static bool check_width(const struct node *node, struct transfer *transfer)
{
    const struct sdo_transfer *sdo = &node->channel.sdo;
    const struct object *object = object_at(node, transfer->address);
    transfer->was_cut =
        sdo->outcome == SDO_DONE && object != NULL && !station_is_device(node->station) &&
        sdo_was_cut(sdo, object->is_text ? object->wide.kind == EDS_SIGNED
                                         : field_is_signed(object->conversion.field.type));
    return !transfer->was_cut ||
           FAIL(&transfer->failure, "the device sent more than the file's type %s holds",
                object_type_name(object));
}

void transfer_close(struct node *node)
{
    if (!is_sure_of_answer(&node->channel)) {
        return;
    }
    struct channel *channel = &node->channel;
    const struct sdo_transfer *sdo = &channel->sdo;
    struct transfer *transfer = channel->transfer;
    bool answered = sdo->outcome == SDO_DONE || sdo->outcome == SDO_REFUSED;
    bool harmless =
        sdo->write ? sdo->outcome == SDO_NOT_SENT : sdo->abort_code != SDO_ABORT_NO_ROOM;
    /* A node times out too, or sees a wrong toggle bit, when a frame of a long read is lost. */
    bool lost = !answered ||
                (sdo->outcome == SDO_REFUSED &&
                 (sdo->abort_code == SDO_ABORT_TIMEOUT || sdo->abort_code == SDO_ABORT_TOGGLE));
    unsigned tries = channel->last_reply != 0 ? READ_TRIES : READ_TRIES - 1;
    if (lost && harmless && channel->transfer_tries < tries && !node->driver->base.cut_off) {
        node->counters.retries++;
        return;
    }
    transfer->in_doubt = sdo->in_doubt;
    transfer->too_long = sdo->outcome == SDO_BROKEN && sdo->abort_code == SDO_ABORT_NO_ROOM;
    transfer->refusal = sdo->outcome == SDO_REFUSED ? refusal_of(sdo->abort_code) : REFUSAL_NONE;
    bool fits = check_width(node, transfer);
    if (sdo->outcome != SDO_DONE) {
        describe_failure(node, transfer);
    } else if (!sdo->write && fits) {
        transfer->data.length = sdo->length;
        watch_note_read(node, sdo->address, sdo->data, sdo->length);
    }
    if (sdo->write && (sdo->outcome == SDO_DONE || sdo->in_doubt)) {
        follow_write(node, transfer);
    }
    /* Last, since the calls above may end a cycle, in which the engine looks at it. */
    transfer->outcome = !fits                          ? TRANSFER_FAILED
                        : sdo->outcome == SDO_DONE     ? TRANSFER_DONE
                        : sdo->outcome == SDO_REFUSED  ? TRANSFER_REFUSED
                        : node->driver->base.cut_off   ? TRANSFER_BROKEN
                        : sdo->outcome == SDO_BROKEN   ? TRANSFER_FAILED
                        : sdo->outcome == SDO_NOT_SENT ? TRANSFER_UNANSWERED
                                                       : TRANSFER_TIMED_OUT;
    end_transfer(node);
}

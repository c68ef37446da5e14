/* What a PDO or an SDO carries: raw objects, and with a bench its signals. */
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "stack/canopen/capture/peer.h"
#include "stack/capture/objects.h"

/* What one frame has brought for a station of the bench. */
struct harvest {
    struct can_peer *peer;
    struct can_message *message;
    uint32_t parts;
    uint32_t unscaled;
    uint32_t output_bits; /* a bit for each of the node's outputs */
    uint8_t outputs[IMAGE_MAX_BYTES];
};

static const struct canopen_station *own_of(const struct can_peer *peer)
{
    return peer->station != NULL && !peer->known.other_device ? canopen_station(peer->station)
                                                              : NULL;
}

static double number_of(void *peer, const struct object *object, double missing)
{
    return can_peer_number(peer, object, missing);
}

static bool take_input(struct harvest *harvest, size_t index, uint32_t raw, unsigned bits)
{
    struct can_peer *peer = harvest->peer;
    const struct node_input *input = &own_of(peer)->inputs[index];
    unsigned width = 8 * (unsigned)field_width(input->type);
    if (bits > width || (bits < width && bits % 8 == 0 && !input->may_be_shorter)) {
        return false;
    }
    raw = input_widen(input, raw, bits);
    if (input->ratio != NULL &&
        !input_divide(input, ratio_divisor(input->ratio, number_of, peer), &raw)) {
        harvest->unscaled |= 1U << index;
    }
    field_put(input->field, peer->inputs, raw);
    peer->part_times[index] = harvest->message->record->stamp.time;
    peer->heard_parts |= 1U << index;
    harvest->parts |= 1U << index;
    return true;
}

/* False if no signal is bound to that object with that size. */
static bool take_entry(struct harvest *harvest, bool to_node, struct pdo_entry entry, uint32_t raw)
{
    const struct canopen_station *own = own_of(harvest->peer);
    bool taken = false;
    for (size_t i = 0; own != NULL && !to_node && i < own->input_count; i++) {
        for (size_t j = 0; j < own->inputs[i].source_count; j++) {
            taken |= sdo_same_address(own->inputs[i].sources[j], entry.address) &&
                     take_input(harvest, i, raw, entry.bits);
        }
    }
    for (size_t i = 0; own != NULL && to_node && i < own->output_count; i++) {
        const struct node_output *output = &own->outputs[i];
        if (output->kind == OUTPUT_VALUE && sdo_same_address(output->address, entry.address) &&
            entry.bits == 8 * field_width(output->type)) {
            field_put(output->field, harvest->outputs, raw - output->number);
            harvest->output_bits |= 1U << i;
            taken = true;
        }
    }
    return taken;
}

/* A status that came in another frame vouches for a value only as long as a run would let it. */
static uint32_t fresh_parts(const struct harvest *harvest)
{
    const struct can_peer *peer = harvest->peer;
    time_ns now = harvest->message->record->stamp.time;
    uint32_t fresh = peer->heard_parts;
    for (size_t i = 0; now != CAPTURE_NO_TIME && i < IMAGE_MAX_PARTS; i++) {
        fresh &= ~((uint32_t)(peer->part_times[i] < now - peer->station->bus->max_age) << i);
    }
    return fresh;
}

static bool is_brought(const struct harvest *harvest, const struct signal *signal)
{
    const struct canopen_station *own = own_of(harvest->peer);
    struct field field = signal->conversion.field;
    for (size_t i = 0; signal->output && i < own->output_count; i++) {
        struct field written = own->outputs[i].field;
        if ((harvest->output_bits >> i & 1) && written.offset == field.offset &&
            (written.bit_count == 0 ||
             (written.first_bit == field.first_bit && written.bit_count == field.bit_count))) {
            return true;
        }
    }
    return !signal->output && (harvest->parts >> signal->part & 1);
}

static void add_signals(const struct harvest *harvest)
{
    const struct can_peer *peer = harvest->peer;
    struct remarks *remarks = &harvest->message->remarks;
    if (harvest->parts == 0 && harvest->output_bits == 0) {
        return;
    }
    struct image image = {peer->inputs, harvest->outputs, 0, peer->known.scales,
                          ~fresh_parts(harvest)};
    for (size_t i = 0; i < peer->station->signal_count; i++) {
        const struct signal *signal = &peer->station->signals[i];
        if (!signal_is_logged(signal) || signal->kind == SIGNAL_BYTES ||
            !is_brought(harvest, signal)) {
            continue;
        }
        struct reading reading = signal_read(signal, image);
        const char *problem = !signal->output && (harvest->unscaled >> signal->part & 1)
                                  ? SCALE_UNKNOWN_TEXT
                                  : reading.problem;
        struct number_text number = reading_text(reading);
        remarks_add_value(remarks, peer->station->name,
                          (struct telegram_value){signal->name,
                                                  problem == NULL ? number.text : NULL, true,
                                                  reading.unit, problem});
        if (problem == NULL && signal->kind == SIGNAL_WORD && !signal->output &&
            reading.value != 0) {
            struct error flags = {""};
            describe_flags(signal, image, &flags);
            remarks_say(remarks, "%s: %s", signal->name, flags.text);
        }
    }
}

void can_peer_add_object(struct can_peer *peer, struct sdo_address address,
                         const struct record *record, bool written, struct can_message *message)
{
    struct harvest harvest = {.peer = peer, .message = message};
    const struct object *object = can_peer_object(peer, address);
    struct pdo_entry entry = {address, (uint8_t)(8 * record->length)};
    if (record->length <= 4) {
        uint32_t raw = bytes_get_little(record->bytes, record->length);
        /* An output is also read back. */
        if ((!written && take_entry(&harvest, false, entry, raw)) ||
            take_entry(&harvest, true, entry, raw)) {
            add_signals(&harvest);
        }
    }
    if (object != NULL && message->remarks.value_count == 0) {
        remarks_add_object(&message->remarks, peer->station->name, object, peer->known.scales,
                           record);
    }
}

static const struct pdo_content *find_content(const struct profile_pdo *pdo, double code)
{
    for (size_t i = 0; i < pdo->content_count; i++) {
        if ((double)pdo->contents[i].code == code) {
            return &pdo->contents[i];
        }
    }
    return NULL;
}

static enum field_type type_on_wire(const struct can_peer *peer, const struct profile_datum *datum,
                                    bool *known)
{
    const struct profile *profile = can_peer_profile(peer);
    if (!datum->follows_format) {
        return datum->conversion.field.type;
    }
    for (size_t i = 0; i < profile->format_count; i++) {
        if (profile->node.format == NULL ||
            (double)profile->formats[i].value == can_peer_number(peer, profile->node.format, NAN)) {
            return profile->formats[i].type;
        }
    }
    *known = false;
    return FIELD_INT32;
}

static void take_datum(struct harvest *harvest, const struct profile_datum *datum,
                       enum field_type type, uint32_t raw)
{
    const struct canopen_station *own = own_of(harvest->peer);
    struct remarks *remarks = &harvest->message->remarks;
    for (size_t i = 0; i < own->input_count; i++) {
        if (strcmp(own->inputs[i].name, datum->name) != 0) {
            continue;
        }
        if (own->inputs[i].type == type) {
            take_input(harvest, i, raw, 8 * (unsigned)field_width(type));
        } else {
            remarks_add_value(
                remarks, harvest->peer->station->name,
                (struct telegram_value){.name = datum->name,
                                        .unit = "",
                                        .problem = "the number format is not the bench file's"});
        }
        return;
    }
    remarks_say(remarks, "%s, which the bench doesn't use: raw 0x%" PRIX32, datum->name, raw);
}

static void explain_selected(struct harvest *harvest, const struct profile_pdo *pdo,
                             const struct canopen_frame *frame)
{
    const struct profile *profile = can_peer_profile(harvest->peer);
    struct remarks *remarks = &harvest->message->remarks;
    double code = can_peer_number(harvest->peer, pdo->source, NAN);
    const struct pdo_content *content = find_content(pdo, code);
    enum field_type types[PDO_MAX_INPUTS];
    bool known = content != NULL;
    size_t size = 0;
    for (size_t i = 0; known && i < content->input_count; i++) {
        types[i] = type_on_wire(harvest->peer, &profile->data[content->inputs[i]], &known);
        size += field_width(types[i]);
    }
    if (!known) {
        remarks_say(remarks, "its layout is not known");
    } else if (size != frame->length) {
        remarks_say(remarks, "its layout is not known: with %s = %.0f it would have %zu bytes",
                    pdo->source->name, code, size);
    }
    for (size_t i = 0, at = 0; known && size == frame->length && i < content->input_count;
         at += field_width(types[i++])) {
        take_datum(harvest, &profile->data[content->inputs[i]], types[i],
                   bytes_get_little(frame->data + at, field_width(types[i])));
    }
}

static void explain_mapped(struct harvest *harvest, const struct seen_pdo *seen,
                           const struct canopen_frame *frame)
{
    struct remarks *remarks = &harvest->message->remarks;
    struct pdo pdo = {.cob_id = frame->id, .count = seen->count};
    uint64_t values[PDO_MAX_ENTRIES];
    for (size_t i = 0; i < pdo.count; i++) {
        pdo.entries[i] = pdo_entry_decode(seen->entries[i]);
    }
    if (pdo.count == 0 || !pdo_mapping_is_sound(&pdo)) {
        remarks_say(remarks, "its mapping is not known");
        return;
    }
    if (pdo_size(&pdo) > frame->length || !pdo_unpack(&pdo, frame, values)) {
        remarks_say(remarks, "too short for its mapping, which has %zu bytes", pdo_size(&pdo));
        return;
    }
    for (size_t i = 0; i < pdo.count; i++) {
        struct pdo_entry entry = pdo.entries[i];
        const struct object *object = can_peer_object(harvest->peer, entry.address);
        if (!pdo_entry_is_filler(entry) &&
            !take_entry(harvest, harvest->message->to_node, entry, (uint32_t)values[i])) {
            remarks_say(remarks, "%s%s%s: raw 0x%0*" PRIX64, sdo_address_text(entry.address).text,
                        object != NULL ? ", " : "", object != NULL ? object->name : "",
                        (entry.bits + 3) / 4, values[i]);
        }
    }
}

void can_peer_explain_pdo(struct can_peer *peer, size_t number, const struct canopen_frame *frame,
                          struct can_message *message)
{
    struct harvest harvest = {.peer = peer, .message = message};
    const struct profile *profile = can_peer_profile(peer);
    if (peer->known.other_device) {
        remarks_say(&message->remarks, "the device is not the bench file's");
    }
    if (profile != NULL && !message->to_node && number < NODE_PDOS &&
        profile->node.pdos[number].kind == PDO_SELECTED) {
        explain_selected(&harvest, &profile->node.pdos[number], frame);
    } else {
        explain_mapped(&harvest, &peer->known.pdos[message->to_node][number], frame);
    }
    add_signals(&harvest);
}

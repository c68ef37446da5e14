#include "stack/canopen/survey/signals.h"

#include <stdio.h>

#include "stack/canopen/bench/settings.h"

/* The usual types in CiA's device profiles, whose number is the low half of object 1000. */
static enum eds_class usual_class(const struct can_node *node, uint16_t index)
{
    static const struct {
        uint16_t profile;
        uint16_t first;
        uint16_t last;
        enum eds_class kind;
    } usual[] = {{401, 0x6400, 0x6402, EDS_SIGNED}, {401, 0x6403, 0x6403, EDS_FLOAT},
                 {401, 0x6410, 0x6412, EDS_SIGNED}, {402, 0x6042, 0x6044, EDS_SIGNED},
                 {402, 0x6060, 0x6064, EDS_SIGNED}, {402, 0x606B, 0x606C, EDS_SIGNED},
                 {402, 0x6071, 0x6071, EDS_SIGNED}, {402, 0x6077, 0x6078, EDS_SIGNED},
                 {402, 0x607A, 0x607A, EDS_SIGNED}, {402, 0x60FF, 0x60FF, EDS_SIGNED},
                 {404, 0x6130, 0x6130, EDS_FLOAT},  {404, 0x7130, 0x7130, EDS_SIGNED},
                 {404, 0x9130, 0x9130, EDS_SIGNED}, {406, 0x6030, 0x6030, EDS_SIGNED},
                 {410, 0x6010, 0x6010, EDS_SIGNED}, {410, 0x6020, 0x6020, EDS_SIGNED}};
    for (size_t i = 0; i < COUNT_OF(usual); i++) {
        if ((node->device_type.value & 0xFFFF) == usual[i].profile && index >= usual[i].first &&
            index <= usual[i].last) {
            return usual[i].kind;
        }
    }
    return EDS_UNSIGNED;
}

static struct can_signal describe(const struct can_node *node, struct pdo_entry entry,
                                  const struct eds *eds)
{
    struct sdo_address address = entry.address;
    const struct eds_entry *known = eds != NULL ? eds_find(eds, address.index, address.sub) : NULL;
    struct can_signal signal = {.entry = entry,
                                .guessed = known == NULL || known->type.kind == EDS_UNKNOWN};
    enum eds_class kind = signal.guessed ? usual_class(node, address.index) : known->type.kind;
    if (known != NULL) {
        /* Another size suggests that the file is for another model. */
        signal.guessed |= known->type.size * 8 != entry.bits;
        bool partial = kind != EDS_BOOLEAN && known->type.size * 8 > entry.bits;
        signal.whole_bits = partial ? 8U * known->type.size : 0;
        snprintf(signal.name, sizeof signal.name, "%s", known->identifier);
    } else {
        snprintf(signal.name, sizeof signal.name, "object_%04x_%x", address.index, address.sub);
    }
    signal.type = kind == EDS_SIGNED ? FIELD_INT32 : FIELD_UINT32;
    if (entry.bits == 1) {
        signal.type = FIELD_UINT8;
        signal.guessed = false;
    } else if (entry.bits % 8 != 0 || !field_resize(&signal.type, entry.bits / 8U)) {
        signal.problem = "a signal has 8, 16 or 32 bits";
    } else if (kind == EDS_FLOAT && entry.bits == 32) {
        signal.type = FIELD_FLOAT;
    } else if (kind >= EDS_FLOAT) {
        signal.problem = "it is no number of that size";
    } else if (signal.whole_bits > 0) {
        signal.problem = "a larger value would be false";
    }
    return signal;
}

static bool is_listed(const struct can_signal *signals, size_t count, struct sdo_address address)
{
    for (size_t i = 0; i < count; i++) {
        if (sdo_same_address(signals[i].entry.address, address)) {
            return true;
        }
    }
    return false;
}

static size_t add_pdo(const struct can_node *node, const struct pdo *pdo, const struct eds *eds,
                      struct can_signal *signals, size_t count)
{
    for (const struct pdo_entry *entry = pdo->entries; entry < pdo->entries + pdo->count; entry++) {
        if (!pdo_entry_is_filler(*entry) && !is_listed(signals, count, entry->address)) {
            signals[count++] = describe(node, *entry, eds);
        }
    }
    return count;
}

size_t can_node_signals(const struct can_node *node, bool outputs, const struct eds *eds,
                        struct can_signal signals[CAN_MAX_SIGNALS])
{
    const struct pdo *pdos = node->pdos[outputs];
    size_t count = 0;
    for (size_t i = 0; i < NODE_PDOS; i++) {
        count =
            (pdos[i].cob_id & PDO_OFF) == 0 ? add_pdo(node, &pdos[i], eds, signals, count) : count;
    }
    size_t in_use = count;
    for (size_t i = 0; i < NODE_PDOS; i++) {
        count = add_pdo(node, &pdos[i], eds, signals, count);
    }
    size_t usable = 0;
    for (size_t i = 0; i < count; i++) {
        if (signals[i].problem == NULL && i >= in_use && in_use > 0) {
            signals[i].problem = "its PDO is switched off";
        } else if (signals[i].problem == NULL && ++usable > NODE_MAX_INPUTS) {
            signals[i].problem = "the station has no room for more";
        }
    }
    return count;
}

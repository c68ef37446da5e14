#include "stack/canopen/rivals.h"

enum {
    READ_WITHOUT_SIZE = 0x42,
    READ_OF_4_BYTES = 0x43,
    ABORT = 0x80,
    NO_OBJECT = 0x06020000,
    NO_ENTRY = 0x06090011
};

void rivals_hear(struct rivals *rivals, const struct canopen_frame *reply)
{
    const uint8_t *data = reply->data;
    if (reply->remote || reply->length != CANOPEN_MAX_DATA ||
        bytes_get_little(data + 1, 2) != RIVALS_INDEX || data[3] == 0 || data[3] > RIVALS_PARTS) {
        return;
    }
    uint32_t number = bytes_get_little(data + 4, 4);
    bool lacks = data[0] == ABORT && (number == NO_OBJECT || number == NO_ENTRY);
    if (!lacks && data[0] != READ_WITHOUT_SIZE && data[0] != READ_OF_4_BYTES) {
        return;
    }
    struct rival_part *part = &rivals->parts[data[3] - 1];
    int64_t told = lacks ? -1 : (int64_t)number;
    if (!part->heard) {
        *part = (struct rival_part){.heard = true, .told = {told, told}};
    } else if (told != part->told[0]) {
        part->differs = true;
        part->told[1] = told;
    }
}

static unsigned count_differences(const struct rivals *rivals)
{
    unsigned count = 0;
    for (size_t i = 0; i < RIVALS_PARTS; i++) {
        count += rivals->parts[i].differs;
    }
    return count;
}

bool rivals_differ(const struct rivals *rivals)
{
    return count_differences(rivals) > 0;
}

static bool can_be_named(const struct rivals *rivals)
{
    bool whole = true;
    for (const struct rival_part *part = rivals->parts; part < rivals->parts + RIVALS_PARTS;
         part++) {
        whole &= part->heard && part->told[0] >= 0 && part->told[1] >= 0;
    }
    return whole && rivals_differ(rivals);
}

void rivals_describe(const struct rivals *rivals, struct error *message)
{
    error_append(message, "two nodes or more answer at this id. ");
    if (!can_be_named(rivals)) {
        error_append(message, "Connect one of them alone, and give it another id");
        return;
    }
    /* Nothing says which reply is whose, so only a single difference gives a sure identity. */
    bool sure = count_differences(rivals) == 1;
    error_append(message, "Give one another id with `pbdp set-address --identity ");
    for (size_t i = 0; i < RIVALS_PARTS; i++) {
        const int64_t *told = rivals->parts[i].told;
        uint32_t low = (uint32_t)(told[0] < told[1] ? told[0] : told[1]);
        uint32_t high = (uint32_t)(told[0] < told[1] ? told[1] : told[0]);
        error_append(message, "%s0x%X", i > 0 ? ":" : "", high);
        if (!sure && low != high) {
            error_append(message, "|0x%X", low);
        }
    }
    error_append(message, " --to ID`%s", sure ? "" : ", choosing one node's number at each |");
}

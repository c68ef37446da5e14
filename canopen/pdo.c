#include "canopen/pdo.h"

enum {
    SUB_COB_ID = 1,
    SUB_TYPE = 2,
    SUB_INHIBIT = 3,
    SUB_TIMER = 5,
    MAX_BITS = 8 * CANOPEN_MAX_DATA,
    /* Objects up to here name a data type, and fill a gap in the frame. */
    LAST_FILLER = 0x001B,
    /* The device type is never mapped, but a mapping with its fields reversed often names it. */
    FIRST_OBJECT = 0x1001
};

enum reading_step {
    READ_COB_ID,
    READ_TYPE,
    READ_TIMER,
    READ_COUNT /* and then the entries */
};

uint16_t pdo_settings_index(const struct pdo *pdo)
{
    return (uint16_t)((pdo->to_node ? 0x1400 : 0x1800) + pdo->number);
}

uint16_t pdo_mapping_index(const struct pdo *pdo)
{
    return (uint16_t)(pdo_settings_index(pdo) + 0x200);
}

struct pdo_entry pdo_entry_decode(uint32_t value)
{
    return (struct pdo_entry){{(uint16_t)(value >> 16), (uint8_t)(value >> 8)}, (uint8_t)value};
}

static uint32_t entry_value(struct pdo_entry entry)
{
    return (uint32_t)entry.address.index << 16 | (uint32_t)entry.address.sub << 8 | entry.bits;
}

static size_t bit_count(const struct pdo *pdo)
{
    size_t bits = 0;
    for (size_t i = 0; i < pdo->count; i++) {
        bits += pdo->entries[i].bits;
    }
    return bits;
}

size_t pdo_size(const struct pdo *pdo)
{
    return (bit_count(pdo) + 7) / 8;
}

bool pdo_entry_is_filler(struct pdo_entry entry)
{
    return entry.address.index <= LAST_FILLER;
}

bool pdo_next_read(const struct pdo *pdo, const struct pdo_reading *reading,
                   struct sdo_address *address, size_t *size)
{
    static const uint8_t subs[] = {SUB_COB_ID, SUB_TYPE, SUB_TIMER};
    static const uint8_t sizes[] = {4, 1, 2, 1};
    size_t step = reading->step;
    *address = step < READ_COUNT
                   ? (struct sdo_address){pdo_settings_index(pdo), subs[step]}
                   : (struct sdo_address){pdo_mapping_index(pdo), (uint8_t)(step - READ_COUNT)};
    *size = step <= READ_COUNT ? sizes[step] : 4;
    return !reading->ended;
}

void pdo_take_read(struct pdo *pdo, struct pdo_reading *reading, const uint32_t *value)
{
    size_t step = reading->step++;
    uint32_t number = value != NULL ? *value : 0;
    if (step == READ_COB_ID) {
        pdo->cob_id = value != NULL ? number : PDO_OFF;
        pdo->count = pdo->timer_ms = 0;
    } else if (step == READ_TYPE) {
        pdo->type = value != NULL ? (uint8_t)number : PDO_ON_EVENT;
        reading->step += pdo->to_node || pdo->stays_on;
    } else if (step == READ_TIMER) {
        pdo->timer_ms = (uint16_t)number;
        reading->has_timer = value != NULL;
    } else if (step == READ_COUNT) {
        pdo->count = number <= PDO_MAX_ENTRIES ? number : 0;
    } else {
        pdo->entries[step - READ_COUNT - 1] = pdo_entry_decode(number);
    }
    bool failed = (value == NULL && step != READ_TYPE && step != READ_TIMER) ||
                  (step == READ_COUNT && number > PDO_MAX_ENTRIES);
    reading->exists = !failed && step == READ_COUNT + pdo->count;
    reading->ended = failed || reading->exists;
}

bool pdo_mapping_is_sound(const struct pdo *pdo)
{
    if (pdo->count > PDO_MAX_ENTRIES) {
        return false;
    }
    for (size_t i = 0; i < pdo->count; i++) {
        uint16_t index = pdo->entries[i].address.index;
        if (pdo->entries[i].bits == 0 || index == 0 ||
            (index > LAST_FILLER && index < FIRST_OBJECT)) {
            return false;
        }
    }
    return bit_count(pdo) <= MAX_BITS;
}

uint32_t pdo_frame_id(uint32_t cob_id)
{
    return cob_id & (cob_id & PDO_EXTENDED ? PDO_EXTENDED - 1 : 0x7FF);
}

bool pdo_id_is_allowed(uint32_t cob_id)
{
    static const uint16_t barred[][2] = {{0x000, 0x07F}, {0x101, 0x180}, {0x581, 0x5FF},
                                         {0x601, 0x67F}, {0x6E0, 0x6FF}, {0x701, 0x7FF}};
    for (size_t i = 0; !(cob_id & PDO_EXTENDED) && i < COUNT_OF(barred); i++) {
        if (pdo_frame_id(cob_id) >= barred[i][0] && pdo_frame_id(cob_id) <= barred[i][1]) {
            return false;
        }
    }
    return true;
}

bool pdo_unpack(const struct pdo *pdo, const struct canopen_frame *frame, uint64_t *values)
{
    if ((pdo->cob_id & PDO_OFF) || frame->id != pdo_frame_id(pdo->cob_id) || frame->remote ||
        frame->extended != ((pdo->cob_id & PDO_EXTENDED) != 0) ||
        8U * frame->length < bit_count(pdo)) {
        return false;
    }
    unsigned at = 0;
    for (size_t i = 0; i < pdo->count; i++) {
        values[i] = 0;
        for (unsigned bit = 0; bit < pdo->entries[i].bits; bit++, at++) {
            values[i] |= (uint64_t)(frame->data[at / 8] >> at % 8 & 1) << bit;
        }
    }
    return true;
}

struct canopen_frame pdo_pack(const struct pdo *pdo, const uint64_t *values)
{
    struct canopen_frame frame = {.id = pdo_frame_id(pdo->cob_id),
                                  .extended = (pdo->cob_id & PDO_EXTENDED) != 0,
                                  .length = (uint8_t)pdo_size(pdo)};
    unsigned at = 0;
    for (size_t i = 0; i < pdo->count; i++) {
        for (unsigned bit = 0; bit < pdo->entries[i].bits; bit++, at++) {
            frame.data[at / 8] |= (uint8_t)((values[i] >> bit & 1) << at % 8);
        }
    }
    return frame;
}

static bool same_mapping(const struct pdo *left, const struct pdo *right)
{
    bool same = left->count == right->count;
    for (size_t i = 0; same && i < left->count; i++) {
        same = entry_value(left->entries[i]) == entry_value(right->entries[i]);
    }
    return same;
}

static size_t plan_mapping(const struct pdo *wanted, struct pdo_write *writes)
{
    uint16_t index = pdo_mapping_index(wanted);
    writes[0] = (struct pdo_write){{index, 0}, 0, 1};
    for (size_t i = 1; i <= wanted->count; i++) {
        writes[i] = (struct pdo_write){{index, (uint8_t)i}, entry_value(wanted->entries[i - 1]), 4};
    }
    writes[wanted->count + 1] = (struct pdo_write){{index, 0}, (uint32_t)wanted->count, 1};
    return wanted->count + 2;
}

size_t pdo_plan_writes(const struct pdo *present, const struct pdo *wanted,
                       struct pdo_write *writes)
{
    uint16_t index = pdo_settings_index(wanted);
    /* Some nodes refuse a COB-ID without their own RTR bit. */
    uint32_t cob_id = wanted->cob_id | (present->cob_id & PDO_NO_RTR);
    size_t count = 0;
    if (!wanted->stays_on) {
        writes[count++] = (struct pdo_write){{index, SUB_COB_ID}, present->cob_id | PDO_OFF, 4};
    }
    if (wanted->type != present->type) {
        writes[count++] = (struct pdo_write){{index, SUB_TYPE}, wanted->type, 1};
    }
    if (wanted->inhibit_100us != present->inhibit_100us) {
        writes[count++] = (struct pdo_write){{index, SUB_INHIBIT}, wanted->inhibit_100us, 2};
    }
    if (wanted->timer_ms != present->timer_ms) {
        writes[count++] = (struct pdo_write){{index, SUB_TIMER}, wanted->timer_ms, 2};
    }
    count += same_mapping(present, wanted) ? 0 : plan_mapping(wanted, writes + count);
    if (wanted->stays_on) {
        return count;
    }
    writes[count++] = (struct pdo_write){{index, SUB_COB_ID}, cob_id, 4};
    return count == 2 && cob_id == present->cob_id ? 0 : count;
}

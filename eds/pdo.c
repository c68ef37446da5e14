/* The PDOs that a node has before a master changes them. */
#include "eds/parser.h"

#define COB_ID_DISABLED UINT32_C(0x80000000)

static struct eds_number number_of(const struct eds_entry *entry, enum eds_values values,
                                   unsigned node_id)
{
    if (entry == NULL) {
        return (struct eds_number){false, 0};
    }
    return eds_number(values == EDS_CONFIGURED ? eds_configured(entry) : entry->default_value,
                      node_id);
}

static bool read_mapping(const struct eds *eds, uint16_t index, enum eds_values values,
                         struct eds_pdo *pdo)
{
    struct eds_number count = number_of(eds_find(eds, index, 0), values, 0);
    if (!count.known || count.value > EDS_MAX_MAPPED) {
        return false;
    }
    for (unsigned sub = 1; sub <= count.value; sub++) {
        struct eds_number word = number_of(eds_find(eds, index, (uint8_t)sub), values, 0);
        if (!word.known) {
            return false;
        }
        /* Some files count the places that a mapping has, and leave the unused ones 0. */
        if (word.value != 0) {
            struct eds_mapped mapped = {(uint16_t)(word.value >> 16), (uint8_t)(word.value >> 8),
                                        (uint8_t)word.value, NULL};
            mapped.entry = eds_find(eds, mapped.index, mapped.sub);
            pdo->mapped[pdo->mapped_count++] = mapped;
            pdo->bits += mapped.bits;
        }
    }
    return true;
}

bool eds_pdo(const struct eds *eds, enum eds_direction direction, unsigned number,
             enum eds_values values, unsigned node_id, struct eds_pdo *pdo)
{
    if (number < 1 || number > EDS_MAX_PDOS) {
        return false;
    }
    uint16_t communication = (uint16_t)((direction == EDS_TRANSMIT ? 0x1800 : 0x1400) + number - 1);
    uint16_t mapping = (uint16_t)(communication + 0x200);
    const struct eds_entry *id = eds_find(eds, communication, 1);
    const struct eds_entry *count = eds_find(eds, mapping, 0);
    const struct eds_entry *first = eds_find(eds, mapping, 1);
    if (id == NULL && count == NULL && first == NULL) {
        return false;
    }
    *pdo = (struct eds_pdo){
        .direction = direction,
        .number = number,
        .cob_id = number_of(id, values, node_id),
        .disabled =
            (number_of(id, values, node_id != 0 ? node_id : 1).value & COB_ID_DISABLED) != 0,
        .transmission_type = number_of(eds_find(eds, communication, 2), values, node_id),
        .fixed = count == NULL || first == NULL || !eds_writable(count) || !eds_writable(first),
    };
    pdo->mapping_known = read_mapping(eds, mapping, values, pdo);
    if (!pdo->mapping_known) {
        pdo->mapped_count = 0;
        pdo->bits = 0;
    }
    return true;
}

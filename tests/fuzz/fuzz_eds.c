/* The input is an EDS file. Its last byte is also the node id. */
#include <stdlib.h>
#include <string.h>

#include "base/utf8.h"
#include "eds/eds.h"

enum {
    CHECKED_ENTRIES = 300
};

static void require(bool holds)
{
    if (!holds) {
        abort();
    }
}

static void check_value(struct eds_type type, const char *text, unsigned node_id)
{
    uint8_t bytes[16];
    size_t length = 0;
    enum eds_outcome outcome = eds_bytes(type, text, node_id, bytes, sizeof bytes, &length);
    require(length <= sizeof bytes);
    require(outcome != EDS_VALUE || type.size == 0 || length == type.size);
    struct eds_value value;
    if (eds_evaluate(type, text, node_id, &value) == EDS_VALUE) {
        require(type.size == 8 || value.bits >> 8 * type.size == 0);
    }
}

static void check_entry(const struct eds *eds, const struct eds_entry *entry, unsigned node_id)
{
    struct error error;
    const char *identifier = entry->identifier;
    require(identifier[0] >= 'a' && strlen(identifier) <= EDS_MAX_IDENTIFIER);
    require(identifier[strspn(identifier, "abcdefghijklmnopqrstuvwxyz0123456789_")] == '\0');
    require(eds_find_name(eds, identifier, &error) == entry);
    require(eds_find(eds, entry->index, entry->sub) == entry);
    require(entry->index >= 0x1000 && entry->line > 0);
    check_value(entry->type, entry->default_value, node_id);
    check_value(entry->type, entry->parameter_value, node_id);
    struct eds_limits limits = eds_limits(entry, node_id);
    require(limits.low <= limits.high);
}

static void check_pdos(const struct eds *eds, enum eds_direction direction, unsigned node_id)
{
    struct eds_pdo pdo;
    for (unsigned number = 0; number <= 8; number++) {
        if (eds_pdo(eds, direction, number, EDS_DEFAULTS, node_id, &pdo)) {
            require(pdo.mapped_count <= (pdo.mapping_known ? EDS_MAX_MAPPED : 0));
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct arena arena = {0};
    struct error error;
    const struct eds *eds =
        eds_parse((struct source){"fuzz.eds", data, size}, NULL, &arena, &error);
    if (eds != NULL) {
        unsigned node_id = data[size - 1] & 0x7FU;
        for (size_t i = 0; i < eds->entry_count; i += 1 + eds->entry_count / CHECKED_ENTRIES) {
            check_entry(eds, &eds->entries[i], node_id);
        }
        check_pdos(eds, EDS_RECEIVE, node_id);
        check_pdos(eds, EDS_TRANSMIT, node_id);
        eds_find_name(eds, eds->entries[0].name, &error);
        for (size_t i = 0; i < eds->warnings.count; i++) {
            require(utf8_valid(eds->warnings.texts[i]));
        }
    }
    arena_free(&arena);
    return 0;
}

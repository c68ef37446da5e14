/* `pbdp eds` for programs. What the file leaves unknown is null. */
#include <math.h>

#include "tools/cli/print.h"
#include "tools/eds/listing.h"

static json_t *number_json(struct eds_number number)
{
    return number.known ? json_integer(number.value) : json_null();
}

static json_t *nonzero_json(uint32_t number)
{
    return number_json((struct eds_number){number != 0, number});
}

static json_t *text_json(const char *text)
{
    return text[0] != '\0' ? json_printable(text) : json_null();
}

static json_t *value_json(const struct eds_listing *listing, struct eds_type type, const char *text)
{
    if (type.size == 0 || type.kind == EDS_OCTETS) {
        return text_json(text);
    }
    struct eds_value value;
    enum eds_outcome outcome = eds_evaluate(type, text, listing->node_id, &value);
    if (outcome != EDS_VALUE) {
        return outcome == EDS_NEEDS_NODE_ID ? text_json(text) : json_null();
    }
    if (type.kind == EDS_FLOAT) {
        struct error ignored;
        parse_real(eds_value_text(type, value).text, &value.number, NULL, &ignored);
        return json_real(value.number);
    }
    /* Jansson's integers end at 2^63. */
    return type.kind != EDS_SIGNED && value.bits > INT64_MAX
               ? json_string(eds_value_text(type, value).text)
               : json_integer(value.integer);
}

static json_t *entry_json(const struct eds_listing *listing, const struct eds_entry *entry)
{
    struct eds_limits limits = eds_limits(entry, listing->node_id);
    struct eds_type type = entry->type;
    return json_pack(
        "{si si so si so so so ss ss sb so so so so si}", "index", entry->index, "sub", entry->sub,
        "name", json_printable(entry->name), "data_type", type.code, "access",
        text_json(eds_access_name(entry->access)), "default",
        value_json(listing, type, entry->default_value), "object",
        json_printable(entry->object_name), "identifier", entry->identifier, "type", type.name,
        "mappable", entry->mappable, "default_text", text_json(entry->default_value), "value",
        value_json(listing, type, entry->parameter_value), "minimum",
        value_json(listing, type, isfinite(limits.low) ? entry->low_limit : ""), "maximum",
        value_json(listing, type, isfinite(limits.high) ? entry->high_limit : ""), "line",
        (int)entry->line);
}

static json_t *pdo_json(const struct eds_pdo *pdo)
{
    json_t *mapping = pdo->mapping_known ? json_array() : json_null();
    for (size_t i = 0; i < pdo->mapped_count; i++) {
        const struct eds_mapped *mapped = &pdo->mapped[i];
        json_array_append_new(
            mapping, json_pack("{si si si so}", "index", mapped->index, "sub", mapped->sub, "bits",
                               mapped->bits, "identifier",
                               text_json(mapped->entry != NULL ? mapped->entry->identifier : "")));
    }
    return json_pack("{ss si so sb so sb so}", "kind",
                     pdo->direction == EDS_TRANSMIT ? "tpdo" : "rpdo", "number", (int)pdo->number,
                     "cob_id", number_json(pdo->cob_id), "disabled", pdo->disabled,
                     "transmission_type", number_json(pdo->transmission_type), "fixed", pdo->fixed,
                     "mapping", mapping);
}

static json_t *identity_json(struct eds_identity identity)
{
    return json_pack("{so so so}", "vendor_id", number_json(identity.vendor), "product_code",
                     number_json(identity.product), "revision", number_json(identity.revision));
}

enum exit_status eds_print_json(const struct eds_listing *listing)
{
    const struct eds *eds = listing->eds;
    json_t *rates = json_array();
    for (size_t i = 0; i < eds->rate_count; i++) {
        json_array_append_new(rates, json_integer(eds->rates[i]));
    }
    json_t *objects = json_array();
    for (size_t i = 0; i < eds->entry_count; i++) {
        if (eds_listing_shows(listing, &eds->entries[i])) {
            json_array_append_new(objects, entry_json(listing, &eds->entries[i]));
        }
    }
    json_t *pdos = json_array();
    for (struct eds_pdo pdo = {0}; eds_listing_next_pdo(listing, &pdo);) {
        json_array_append_new(pdos, pdo_json(&pdo));
    }
    return print_json(
        json_pack("{so so so so so so so sb so so so so}", "vendor", text_json(eds->vendor),
                  "product", text_json(eds->product), "order_code", text_json(eds->order_code),
                  "device_type", number_json(eds->device_type), "device_info",
                  identity_json(eds->described), "identity", identity_json(eds->reported), "rates",
                  rates, "lss", eds->lss_supported, "node_id", nonzero_json(eds->node_id), "baud",
                  nonzero_json(eds->rate), "objects", objects, "pdos", pdos));
}

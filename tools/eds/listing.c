#include "tools/eds/listing.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/name.h"

bool eds_listing_shows(const struct eds_listing *listing, const struct eds_entry *entry)
{
    uint16_t index = 0;
    uint8_t sub = 0;
    bool has_sub = false;
    const char *word = listing->filter;
    /* "feed" is also an address, so either may be meant. */
    if (eds_parse_address(word, &index, &sub, &has_sub) && entry->index == index &&
        (!has_sub || entry->sub == sub)) {
        return true;
    }
    return name_contains(entry->name, word) || name_contains(entry->object_name, word) ||
           name_contains(entry->identifier, word);
}

static bool shows_pdo(const struct eds_listing *listing, const struct eds_pdo *pdo)
{
    bool shown = listing->filter[0] == '\0';
    for (size_t i = 0; !shown && i < pdo->mapped_count; i++) {
        shown = pdo->mapped[i].entry != NULL && eds_listing_shows(listing, pdo->mapped[i].entry);
    }
    return shown;
}

bool eds_listing_next_pdo(const struct eds_listing *listing, struct eds_pdo *pdo)
{
    unsigned done = pdo->number + (pdo->direction == EDS_TRANSMIT ? EDS_MAX_PDOS : 0U);
    for (; done < 2 * EDS_MAX_PDOS; done++) {
        if (eds_pdo(listing->eds, done < EDS_MAX_PDOS ? EDS_RECEIVE : EDS_TRANSMIT,
                    done % EDS_MAX_PDOS + 1, EDS_CONFIGURED, listing->node_id, pdo) &&
            shows_pdo(listing, pdo)) {
            return true;
        }
    }
    return false;
}

struct number_text eds_value_text(struct eds_type type, struct eds_value value)
{
    struct number_text text;
    if (type.kind == EDS_FLOAT) {
        text = type.size == sizeof(float) ? float_text((float)value.number)
                                          : number_text(value.number, -1);
    } else if (type.kind == EDS_SIGNED) {
        snprintf(text.text, sizeof text.text, "%" PRId64, value.integer);
    } else {
        snprintf(text.text, sizeof text.text, "%" PRIu64, value.bits);
    }
    return text;
}

/* A bench file's section. Outputs are commented out, since a run sets each one to zero. */
#include "tools/cli/print.h"
#include "tools/cli/station_head.h"
#include "tools/eds/listing.h"

enum {
    MAX_SIGNALS = 31, /* in one direction, of one node */
    USED_PDOS = 4,
    EXAMPLE_INPUTS = 4,
    MANUFACTURER_AREA = 0x2000,
    PROFILE_AREA = 0x6000
};

struct choice {
    const struct eds_entry *entries[MAX_SIGNALS];
    size_t count;
    size_t left_out;
};

/* NULL if no signal has that type. */
static const char *signal_type(struct eds_type type)
{
    bool whole = type.kind == EDS_SIGNED || type.kind == EDS_UNSIGNED;
    if (whole && (type.size == 1 || type.size == 2 || type.size == 4)) {
        return type.name;
    }
    if (type.kind == EDS_FLOAT && type.size == 4) {
        return "float";
    }
    return type.kind == EDS_BOOLEAN ? "uint8" : NULL;
}

static bool is_chosen(const struct choice *choice, const struct eds_entry *entry)
{
    for (size_t i = 0; i < choice->count; i++) {
        if (choice->entries[i] == entry) {
            return true;
        }
    }
    return false;
}

static void choose(struct choice *choice, const struct eds_entry *entry)
{
    if (entry == NULL || is_chosen(choice, entry)) {
        return;
    }
    if (choice->count < MAX_SIGNALS && signal_type(entry->type) != NULL) {
        choice->entries[choice->count++] = entry;
    } else {
        choice->left_out++;
    }
}

static bool is_count(const struct eds_entry *entry)
{
    return entry->is_member && entry->sub == 0 && entry->type.size == 1;
}

static void choose_mapped(const struct eds_listing *listing, struct choice *inputs,
                          struct choice *outputs)
{
    for (struct eds_pdo pdo = {0}; eds_listing_next_pdo(listing, &pdo);) {
        for (size_t i = 0; pdo.number <= USED_PDOS && !pdo.disabled && i < pdo.mapped_count; i++) {
            const struct eds_entry *entry = pdo.mapped[i].entry;
            if (entry != NULL && pdo.direction == EDS_TRANSMIT && eds_readable(entry)) {
                choose(inputs, entry);
            } else if (entry != NULL && pdo.direction == EDS_RECEIVE && eds_writable(entry)) {
                choose(outputs, entry);
            }
        }
    }
}

static void choose_shown(const struct eds_listing *listing, struct choice *inputs,
                         struct choice *outputs)
{
    for (size_t i = 0; i < listing->eds->entry_count; i++) {
        const struct eds_entry *entry = &listing->eds->entries[i];
        if (!is_count(entry) && eds_listing_shows(listing, entry)) {
            bool output = entry->access == EDS_WO || entry->access == EDS_RWW ||
                          (entry->access == EDS_RW && entry->mappable);
            choose(output ? outputs : inputs, entry);
        }
    }
}

/* For a node that sends nothing unasked. */
static void choose_examples(const struct eds *eds, unsigned first_index, struct choice *inputs)
{
    for (size_t i = 0; i < eds->entry_count && inputs->count < EXAMPLE_INPUTS; i++) {
        const struct eds_entry *entry = &eds->entries[i];
        if (entry->index >= first_index && entry->mappable && !is_count(entry) &&
            (entry->access == EDS_RO || entry->access == EDS_RWR) &&
            signal_type(entry->type) != NULL) {
            choose(inputs, entry);
        }
    }
}

/* An object that goes both ways needs a second name as an output. */
static void print_signals(const char *key, const struct choice *choice, const struct choice *taken)
{
    for (size_t i = 0; i < choice->count; i++) {
        const struct eds_entry *entry = choice->entries[i];
        print_line(stdout, "%s.%s%s = %s object=%04X.%X", key,
                   taken != NULL && is_chosen(taken, entry) ? "set_" : "", entry->identifier,
                   signal_type(entry->type), entry->index, entry->sub);
    }
}

bool eds_print_station(const struct eds_listing *listing, const char *name, struct error *error)
{
    const struct eds *eds = listing->eds;
    struct station_head head = {.name = name,
                                .address = listing->node_id != 0 ? listing->node_id : 1,
                                .key = "eds",
                                .encoding = eds->encoding};
    if (!station_head_check(&head, eds->file, error)) {
        return false;
    }
    struct choice inputs = {0};
    struct choice outputs = {0};
    if (listing->filter[0] != '\0') {
        choose_shown(listing, &inputs, &outputs);
        if (inputs.count + outputs.count == 0) {
            return FAIL(error, "%s has no number of up to 32 bits that is named like \"%s\"",
                        eds->file, listing->filter);
        }
    } else {
        choose_mapped(listing, &inputs, &outputs);
        if (inputs.count == 0) {
            choose_examples(eds, PROFILE_AREA, &inputs);
            choose_examples(eds, MANUFACTURER_AREA, &inputs);
        }
    }
    station_head_print(&head);
    print_signals("input", &inputs, NULL);
    if (inputs.count == 0) {
        puts("input.error_register = uint8 object=1001.0");
    }
    if (outputs.count > 0) {
        puts("; Take the ; off the outputs that you need. A run sets each of them to zero first.");
        print_signals("; output", &outputs, &inputs);
    }
    if (inputs.left_out + outputs.left_out > 0) {
        print_line(stdout,
                   "; %zu more left out: a node has %d signals each way, of 8, 16 or 32 bits.",
                   inputs.left_out + outputs.left_out, MAX_SIGNALS);
    }
    return true;
}

/* `pbdp eds` for people. */
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "base/name.h"
#include "tools/cli/print.h"
#include "tools/eds/listing.h"

#define COB_ID_EXTENDED UINT32_C(0x20000000)

static void print_fact(const char *label, const char *text)
{
    if (text[0] != '\0') {
        print_line(stdout, "%-13s %s", label, text);
    }
}

/* Tools write 0 where the vendor gave nothing, so that is no disagreement. */
static void print_number(const char *label, struct eds_number reported, struct eds_number described)
{
    if (reported.value != 0 && described.value != 0 && reported.value != described.value) {
        print_line(stdout, "%-13s 0x%08" PRIX32 " in object 1018, 0x%08" PRIX32 " in [DeviceInfo]",
                   label, reported.value, described.value);
    } else if (reported.known || described.known) {
        print_line(stdout, "%-13s 0x%08" PRIX32, label, reported.value | described.value);
    }
}

static void print_identity(const struct eds *eds)
{
    print_fact("Product", eds->product);
    print_fact("Vendor", eds->vendor);
    print_fact("Order code", eds->order_code);
    print_number("Vendor id", eds->reported.vendor, eds->described.vendor);
    print_number("Product code", eds->reported.product, eds->described.product);
    print_number("Revision", eds->reported.revision, eds->described.revision);
    uint32_t type = eds->device_type.value;
    if ((type & 0xFFFF) != 0) {
        print_line(stdout, "%-13s 0x%08" PRIX32 ", profile %" PRIu32, "Device type", type,
                   type & 0xFFFF);
    }
    struct error rates = {""};
    for (size_t i = 0; i < eds->rate_count; i++) {
        error_append(&rates, "%s%" PRIu32, i > 0 ? ", " : "", eds->rates[i] / 1000);
    }
    print_fact("kbit/s", rates.text);
    print_fact("Offers", eds->lss_supported ? "LSS" : "");
    print_fact("Node name", eds->node_name);
    print_fact("Node id", eds->node_id != 0 ? number_text(eds->node_id, 0).text : "");
    print_fact("Set to kbit/s", eds->rate != 0 ? number_text(eds->rate / 1e3, 0).text : "");
}

/* Hex stays hex where it is unsigned, since it is then likely to be an id or a mask. */
static void append_value(struct error *line, const struct eds_listing *listing,
                         struct eds_type type, const char *text)
{
    if (type.size == 0 || type.kind == EDS_OCTETS) {
        error_append(line, "\"%.200s\"%s", text, strlen(text) > 200 ? "..." : "");
        return;
    }
    struct eds_value value;
    enum eds_outcome outcome = eds_evaluate(type, text, listing->node_id, &value);
    if (outcome == EDS_NEEDS_NODE_ID) {
        error_append(line, "%.80s", text);
    } else if (outcome != EDS_VALUE) {
        error_append(line, "unknown (\"%.40s\" %s)", text, eds_outcome_text(outcome));
    } else if (type.kind == EDS_UNSIGNED && value.bits > 9 && strcasestr(text, "0x") != NULL) {
        error_append(line, "0x%" PRIX64, value.bits);
    } else {
        error_append(line, "%s", eds_value_text(type, value).text);
    }
}

static void append_item(struct error *line, const char *label, const struct eds_listing *listing,
                        struct eds_type type, const char *text)
{
    if (text[0] != '\0') {
        error_append(line, "%s%s", line->text[0] != '\0' ? ", " : "", label);
        append_value(line, listing, type, text);
    }
}

static void print_entry(const struct eds_listing *listing, const struct eds_entry *entry, int width)
{
    struct error values;
    values.text[0] = '\0';
    struct eds_limits limits = eds_limits(entry, listing->node_id);
    append_item(&values, "default ", listing, entry->type, entry->default_value);
    append_item(&values, "set to ", listing, entry->type, entry->parameter_value);
    append_item(&values, "min ", listing, entry->type,
                isfinite(limits.low) ? entry->low_limit : "");
    append_item(&values, "max ", listing, entry->type,
                isfinite(limits.high) ? entry->high_limit : "");
    bool own_name = entry->is_member && !name_equal(entry->name, entry->object_name);
    print_line(stdout, "%04X.%-2X  %-*s  %-8s %-6s %-3s  %s%s%s%s%s%s", entry->index, entry->sub,
               width, entry->identifier, entry->type.name, eds_access_name(entry->access),
               entry->mappable ? "yes" : "", own_name ? entry->object_name : "",
               own_name && entry->object_name[0] != '\0' ? ": " : "", entry->name,
               values.text[0] != '\0' ? " (" : "", values.text, values.text[0] != '\0' ? ")" : "");
}

static void print_entries(const struct eds_listing *listing)
{
    const struct eds *eds = listing->eds;
    size_t shown = 0;
    size_t width = strlen("identifier");
    for (size_t i = 0; i < eds->entry_count; i++) {
        if (eds_listing_shows(listing, &eds->entries[i])) {
            size_t length = strlen(eds->entries[i].identifier);
            width = length > width ? length : width;
            shown++;
        }
    }
    putchar('\n');
    if (shown > 0) {
        print_line(stdout, "object   %-*s  type     access PDO  name", (int)width, "identifier");
    }
    for (size_t i = 0; i < eds->entry_count; i++) {
        if (eds_listing_shows(listing, &eds->entries[i])) {
            print_entry(listing, &eds->entries[i], (int)width);
        }
    }
    if (listing->filter[0] != '\0') {
        print_line(stdout, "%zu of %zu objects shown", shown, eds->entry_count);
    }
}

static void append_id(struct error *line, const struct eds *eds, const struct eds_pdo *pdo)
{
    struct eds_pdo of_first;
    struct eds_number id = pdo->cob_id;
    if (!id.known && eds_pdo(eds, pdo->direction, pdo->number, EDS_CONFIGURED, 1, &of_first) &&
        of_first.cob_id.known) {
        id = (struct eds_number){true, of_first.cob_id.value - 1};
    }
    if (id.known) {
        uint32_t mask = (id.value & COB_ID_EXTENDED) != 0 ? COB_ID_EXTENDED - 1 : 0x7FF;
        error_append(line, ", id 0x%03" PRIX32 "%s", id.value & mask,
                     pdo->cob_id.known ? "" : " + node id");
    }
}

static void print_pdo(const struct eds *eds, const struct eds_pdo *pdo)
{
    bool transmit = pdo->direction == EDS_TRANSMIT;
    struct error line = {""};
    error_append(&line, "%s%u, %s the node", transmit ? "TPDO" : "RPDO", pdo->number,
                 transmit ? "from" : "to");
    append_id(&line, eds, pdo);
    if (pdo->transmission_type.known) {
        error_append(&line, ", type %" PRIu32, pdo->transmission_type.value);
    }
    const char *content = pdo->mapped_count == 0 ? ", empty" : "";
    print_line(stdout, "%s%s%s%s", line.text, pdo->disabled ? ", off" : "",
               pdo->fixed ? ", fixed mapping" : "",
               pdo->mapping_known ? content : ", contents not in the file");
    for (size_t i = 0; i < pdo->mapped_count; i++) {
        const struct eds_mapped *mapped = &pdo->mapped[i];
        const char *unnamed = mapped->index < 0x1000 ? "(padding)" : "(not in the file)";
        print_line(stdout, "  %04X.%-2X  %2u bit%s  %s", mapped->index, mapped->sub, mapped->bits,
                   mapped->bits == 1 ? " " : "s",
                   mapped->entry != NULL ? mapped->entry->identifier : unnamed);
    }
}

void eds_print_table(const struct eds_listing *listing)
{
    print_identity(listing->eds);
    print_entries(listing);
    const char *gap = "\n";
    for (struct eds_pdo pdo = {0}; eds_listing_next_pdo(listing, &pdo); gap = "") {
        fputs(gap, stdout);
        print_pdo(listing->eds, &pdo);
    }
}

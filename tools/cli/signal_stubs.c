#include "tools/cli/signal_stubs.h"

#include "base/number.h"
#include "devices/type_name.h"
#include "tools/cli/print.h"

enum {
    NO_SLOT = -1,
    CODE_INT8 = 2, /* DPV1's numbers for data types */
    CODE_FLOAT = 8
};

struct stubs {
    FILE *out;
    int slot;
    size_t offsets[2]; /* of the next input and output, in the slot or else in the station */
    const char *hint;  /* for the next line, or NULL */
    bool has_heading;
};

static void print_stub(struct stubs *stubs, bool output, enum field_type type)
{
    const char *direction = output ? "out" : "in";
    size_t offset = stubs->offsets[output];
    struct error line = {""};
    if (!stubs->has_heading) {
        print_line(stubs->out, "; Signals to uncomment and rename. Their types are guesses; check "
                               "them in the device's manual.");
        stubs->has_heading = true;
    }
    if (stubs->slot == NO_SLOT) {
        error_append(&line, "%s%zu = %s", direction, offset, field_type_name(type));
    } else {
        error_append(&line, "slot%d_%s%zu = %s slot=%d", stubs->slot, direction, offset,
                     field_type_name(type), stubs->slot);
    }
    print_line(stubs->out, "; %sput.%s offset=%zu%s%s", direction, line.text, offset,
               stubs->hint != NULL ? " ; " : "", stubs->hint != NULL ? stubs->hint : "");
    stubs->hint = NULL;
    stubs->offsets[output] += field_width(type);
}

static enum field_type coded_type(uint8_t code)
{
    static const enum field_type types[] = {FIELD_INT8,   FIELD_INT16,  FIELD_INT32, FIELD_UINT8,
                                            FIELD_UINT16, FIELD_UINT32, FIELD_FLOAT};
    return types[code - CODE_INT8];
}

/* PA devices list their data types, outputs first, where others have bytes of their own. */
static bool lists_types(const struct dp_identifier *identifier)
{
    size_t bytes = 0;
    bool divides = identifier->output.bytes == 0;
    bool has_float = false;
    for (size_t i = 0; i < identifier->vendor_length; i++) {
        uint8_t code = identifier->vendor[i];
        if (code < CODE_INT8 || code > CODE_FLOAT) {
            return false;
        }
        bytes += field_width(coded_type(code));
        divides |= bytes == identifier->output.bytes;
        has_float |= code == CODE_FLOAT;
    }
    return has_float && divides && bytes == identifier->input.bytes + identifier->output.bytes;
}

static void print_identifier(struct stubs *stubs, const struct dp_identifier *identifier)
{
    if (lists_types(identifier)) {
        size_t outputs_end = stubs->offsets[true] + identifier->output.bytes;
        for (size_t i = 0; i < identifier->vendor_length; i++) {
            print_stub(stubs, stubs->offsets[true] < outputs_end,
                       coded_type(identifier->vendor[i]));
        }
        return;
    }
    for (int output = 0; output <= 1; output++) {
        struct dp_area area = output ? identifier->output : identifier->input;
        for (size_t i = 0; i < area.bytes; i += area.words ? 2 : 1) {
            print_stub(stubs, output, area.words ? FIELD_INT16 : FIELD_UINT8);
        }
    }
}

/* `slot=` finds the first module with that number. */
static bool has_own_number(const struct gsd_config *config, const struct gsd_slot *slot)
{
    const struct gsd_slot *first = config->slots;
    while (first->number != slot->number) {
        first++;
    }
    return first == slot && slot->number <= UINT8_MAX;
}

void print_module_stubs(FILE *out, const struct gsd_config *config)
{
    struct stubs stubs = {.out = out};
    for (size_t i = 0; i < config->slot_count; i++) {
        const struct gsd_slot *slot = &config->slots[i];
        const struct gsd_module *module = slot->module;
        bool by_slot = has_own_number(config, slot);
        stubs.slot = by_slot ? (int)slot->number : NO_SLOT;
        stubs.offsets[false] = by_slot ? 0 : slot->input_offset;
        stubs.offsets[true] = by_slot ? 0 : slot->output_offset;
        stubs.hint = module->name;
        struct dp_identifier identifier;
        for (size_t at = 0;
             dp_identifier_decode(module->cfg + at, module->cfg_length - at, &identifier);
             at += identifier.length) {
            print_identifier(&stubs, &identifier);
        }
    }
}

void print_identifier_stubs(FILE *out, const uint8_t *cfg, size_t length)
{
    struct stubs stubs = {.out = out, .slot = NO_SLOT};
    struct dp_identifier identifier;
    for (size_t at = 0; dp_identifier_decode(cfg + at, length - at, &identifier);
         at += identifier.length) {
        struct error hint = {""};
        error_append(&hint, "identifier %s", hex_spaced(cfg + at, identifier.length).text);
        stubs.hint = hint.text;
        print_identifier(&stubs, &identifier);
        stubs.hint = NULL;
    }
}

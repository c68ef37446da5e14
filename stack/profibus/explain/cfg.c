#include "stack/profibus/explain/explain.h"

static void append_area(struct error *text, struct dp_area area, const char *direction)
{
    size_t count = area.words ? area.bytes / 2 : area.bytes;
    error_append(text, "%zu %s%s %s%s", count, area.words ? "word" : "byte", count == 1 ? "" : "s",
                 direction, area.consistent ? ", consistent" : "");
}

static void explain_selection(struct explainer out, const struct profile *profile, size_t offset,
                              uint8_t byte, bool output)
{
    struct error text = {""};
    for (size_t i = 0; i < profile->datum_count; i++) {
        const struct profile_datum *datum = &profile->data[i];
        if (datum->output == output && (byte >> datum->select_bit & 1)) {
            error_append(&text, "%s%s", text.text[0] != '\0' ? ", " : "", datum->name);
        }
    }
    explain_field(out, offset, 1, "%s: %s", output ? "outputs" : "inputs", text.text);
}

static struct error slot_text(const struct station *station, size_t offset)
{
    struct error text = {""};
    const struct gsd_config *config = station != NULL ? profibus_station(station)->config : NULL;
    for (size_t i = 0; config != NULL && i < config->slot_count; i++) {
        const struct gsd_slot *slot = &config->slots[i];
        if (offset >= slot->cfg_offset && offset < slot->cfg_offset + slot->module->cfg_length) {
            error_append(&text, "slot %u, %s: ", slot->number, slot->module->name);
        }
    }
    return text;
}

static void explain_identifier(struct explainer out, const struct station *station, size_t offset,
                               const struct dp_identifier *identifier)
{
    struct error text = slot_text(station, offset);
    size_t head = identifier->length - identifier->vendor_length;
    if (identifier->special && identifier->length > 1) {
        error_append(&text, "special format: ");
    }
    if (identifier->output.bytes > 0) {
        append_area(&text, identifier->output, "out");
    }
    if (identifier->input.bytes > 0) {
        error_append(&text, "%s", identifier->output.bytes > 0 ? " and " : "");
        append_area(&text, identifier->input, "in");
    }
    explain_field(out, offset, head, "%s%s", text.text,
                  identifier->input.bytes + identifier->output.bytes == 0 ? "no data" : "");
    const struct profile *profile = station != NULL ? station->profile : NULL;
    if (profile != NULL && profile->layout == LAYOUT_SELECTION && identifier->vendor_length == 2) {
        explain_selection(out, profile, offset + head, identifier->vendor[0], false);
        explain_selection(out, profile, offset + head + 1, identifier->vendor[1], true);
    } else if (identifier->vendor_length > 0) {
        explain_field(out, offset + head, identifier->vendor_length, "the vendor's bytes");
    }
}

void explain_cfg(struct explainer out, const struct station *station, const uint8_t *data,
                 size_t length)
{
    if (station != NULL && !bytes_equal(data, length, profibus_station(station)->dp.cfg,
                                        profibus_station(station)->dp.cfg_length)) {
        station = NULL;
    }
    struct dp_identifier identifier;
    for (size_t at = 0; at < length; at += identifier.length) {
        if (!dp_identifier_decode(data + at, length - at, &identifier)) {
            explain_field(out, at, length - at, "an identifier that is cut short");
            return;
        }
        explain_identifier(out, station, at, &identifier);
    }
}

static void explain_signal(struct explainer out, const struct station *station,
                           const struct signal *signal, const uint8_t *outputs)
{
    struct field field = signal->conversion.field;
    struct reading reading =
        signal_read(signal, (struct image){.outputs = outputs, .scales = station->scales});
    struct error text = {""};
    error_append(&text, "%s.%s: %s", station->name, signal->name, field_type_name(field.type));
    if (field.bit_count > 0) {
        error_append(&text, " bit %u", field.first_bit);
    }
    if (field.bit_count > 1) {
        error_append(&text, "-%u", field.first_bit + field.bit_count - 1);
    }
    if (reading.name != NULL) {
        error_append(&text, ", at first %s", reading.name);
    } else if (reading.problem == NULL && signal->kind != SIGNAL_EDGE) {
        error_append(&text, ", at first %s %s", reading_display(reading).text, reading.unit);
    } else if (reading.unit[0] != '\0') {
        error_append(&text, ", in %s", reading.unit);
    }
    explain_field(out, field.offset, field_width(field.type), "%s", text.text);
}

void explain_layout(struct explainer out, const struct station *station, const uint8_t *outputs)
{
    size_t length = outputs != NULL ? profibus_station(station)->dp.outputs
                                    : profibus_station(station)->dp.inputs;
    for (size_t at = 0, covered = 0; at < length; at++) {
        size_t next_start = length;
        for (size_t i = 0; i < station->signal_count; i++) {
            const struct signal *signal = &station->signals[i];
            size_t offset = signal->conversion.field.offset;
            if (signal->output != (outputs != NULL) || signal->kind == SIGNAL_FLAG ||
                signal->unavailable != NULL || signal->conversion.field.nowhere) {
                continue;
            }
            if (signal->kind == SIGNAL_BYTES) {
                explain_field(out, 0, length, "%s.%s", station->name, signal->name);
                return;
            }
            size_t end = offset + field_width(signal->conversion.field.type);
            next_start = offset > at && offset < next_start ? offset : next_start;
            if (offset == at) {
                explain_signal(out, station, signal, outputs);
                covered = end > covered ? end : covered;
            }
        }
        if (at >= covered) {
            explain_field(out, at, next_start - at, "no signal is named here");
            covered = next_start;
        }
    }
}

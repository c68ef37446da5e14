#include "devices/device.h"

#include "base/name.h"
#include "base/setting.h"
#include "devices/binding.h"
#include "devices/device_signals.h"
#include "devices/shared_module.h"
#include "gsd/param.h"

struct builder {
    const struct device_request *request;
    const struct profile *profile;
    struct choices choices;
    struct field fields[PROFILE_MAX_DATA]; /* where each selected datum lies */
    struct device *device;
    struct arena *arena;
    struct warnings *warnings;
    struct error *error;
};

static struct place place_of(const struct builder *builder, const char *key)
{
    const struct setting *setting = section_find(builder->request->section, key);
    return setting != NULL ? setting->place : builder->request->section->place;
}

static bool run_configurator(struct builder *builder, const struct gsd *gsd,
                             const struct gsd_pick *picks, size_t pick_count)
{
    const struct device_request *request = builder->request;
    struct gsd_setting *settings =
        arena_alloc(builder->arena, request->param_count, sizeof *settings);
    if (settings == NULL) {
        return FAIL_MEMORY(builder->error);
    }
    /* There are no module lines to stand under, so a name goes to the module that has it. */
    for (size_t i = 0; i < request->param_count; i++) {
        settings[i] = request->params[i];
        size_t owners = 0;
        for (size_t pick = 0; pick < pick_count; pick++) {
            const struct gsd_prm *prm = &picks[pick].module->prm;
            for (size_t j = 0; j < prm->field_count; j++) {
                if (name_equal(prm->fields[j].param->name, settings[i].name)) {
                    settings[i].pick = owners++ == 0 ? (int)pick : GSD_STATION;
                }
            }
        }
    }
    struct gsd_request gsd_request = {.place = request->section->place,
                                      .picks = picks,
                                      .pick_count = pick_count,
                                      .settings = settings,
                                      .setting_count = request->param_count,
                                      .own_cfg = picks == NULL};
    return gsd_configure(gsd, &gsd_request, builder->arena, &builder->device->config,
                         builder->error);
}

/* One special identifier, whose two vendor bytes select the inputs and the outputs. */
static bool lay_out_selection(struct builder *builder)
{
    uint8_t selection[2] = {0};
    struct dp_identifier identifier = {.input = {0, true, true},
                                       .output = {0, true, true},
                                       .vendor = selection,
                                       .vendor_length = sizeof selection};
    for (size_t i = 0; i < builder->profile->datum_count; i++) {
        const struct profile_datum *datum = &builder->profile->data[i];
        struct dp_area *area = datum->output ? &identifier.output : &identifier.input;
        if (builder->choices.selected[i]) {
            selection[datum->output] |= (uint8_t)(1U << datum->select_bit);
            builder->fields[i].offset = area->bytes;
            area->bytes += field_width(builder->fields[i].type);
            area->words = area->bytes % 2 == 0;
        }
    }
    if (selection[0] == 0 || selection[1] == 0) {
        const char *key = selection[0] == 0 ? "inputs" : "outputs";
        return FAIL_AT(builder->error, place_of(builder, key), "%s needs at least one of its %s",
                       builder->profile->name, key);
    }
    /* The profile's own GSD knows the parameter names; a vendor's gives identity and timing. */
    const struct gsd *gsd =
        builder->profile->gsd != NULL ? builder->profile->gsd : builder->request->vendor_gsd;
    struct gsd_config *config = &builder->device->config;
    if (!run_configurator(builder, gsd, NULL, 0)) {
        return false;
    }
    config->cfg_length = dp_identifier_encode_special(&identifier, config->cfg);
    config->inputs = identifier.input.bytes;
    config->outputs = identifier.output.bytes;
    return true;
}

static bool place_in_slot(struct builder *builder, size_t index, const struct gsd_slot *slot,
                          struct place place)
{
    const struct profile_datum *datum = &builder->profile->data[index];
    struct field *field = &builder->fields[index];
    size_t width = datum->output ? slot->module->outputs : slot->module->inputs;
    field->offset = datum->output ? slot->output_offset : slot->input_offset;
    bool fits = field_resize(&field->type, width);
    for (size_t i = 0; i < datum->bit_count; i++) {
        fits &= datum->bits[i].field.first_bit + datum->bits[i].field.bit_count <= 8 * width;
    }
    return fits || FAIL_AT(builder->error, place,
                           "module \"%s\" has %zu bytes, which cannot be %s; choose another with "
                           "`bind.%s = NAME`",
                           slot->module->name, width, datum->name, datum->name);
}

/* A module for each datum, in the profile's order. */
static bool lay_out_modules(struct builder *builder)
{
    const struct profile *profile = builder->profile;
    const struct device_request *request = builder->request;
    const struct gsd *gsd = request->vendor_gsd != NULL ? request->vendor_gsd : profile->gsd;
    struct gsd_pick picks[PROFILE_MAX_DATA] = {0};
    int pick_of[PROFILE_MAX_DATA] = {0};
    size_t count = 0;
    for (size_t i = 0; i < profile->datum_count; i++) {
        const struct profile_datum *datum = &profile->data[i];
        if (!builder->choices.selected[i]) {
            continue;
        }
        const struct setting *by_hand = choices_binding(request->section, datum->name, NULL);
        struct gsd_pick pick = {binding_find_module(profile, datum, gsd, by_hand, builder->error),
                                by_hand != NULL
                                    ? by_hand->place
                                    : place_of(builder, datum->output ? "outputs" : "inputs")};
        if (pick.module == NULL) {
            return FAIL_WITHIN(builder->error, pick.place, "%s", "");
        }
        /* A module with both directions serves an input and an output at once. */
        size_t index = 0;
        while (index < count &&
               !(picks[index].module == pick.module && pick.module->inputs > 0 && datum->output)) {
            index++;
        }
        picks[index] = pick;
        count += index == count;
        pick_of[i] = (int)index;
    }
    if (!run_configurator(builder, gsd, picks, count)) {
        return false;
    }
    const struct gsd_config *config = &builder->device->config;
    for (size_t i = 0; i < profile->datum_count; i++) {
        for (size_t j = 0; builder->choices.selected[i] && j < config->slot_count; j++) {
            if (config->slots[j].pick == pick_of[i] &&
                !place_in_slot(builder, i, &config->slots[j], picks[pick_of[i]].place)) {
                return false;
            }
        }
    }
    return true;
}

/* All data in one module, in the profile's order. */
static bool lay_out_telegram(struct builder *builder)
{
    const struct profile *profile = builder->profile;
    const struct device_request *request = builder->request;
    const struct gsd *gsd = request->vendor_gsd != NULL ? request->vendor_gsd : profile->gsd;
    const struct gsd_config *config = &builder->device->config;
    struct shared_module module = {0};
    if (!request->own_cfg &&
        (!shared_module_find(profile, gsd, request->section, request->picks, request->pick_count,
                             builder->arena, &module, builder->error) ||
         !run_configurator(builder, gsd, module.picks, module.pick_count))) {
        return false;
    }
    size_t offsets[2] = {0};
    for (size_t i = 0; i < config->slot_count; i++) {
        const struct gsd_slot *slot = &config->slots[i];
        offsets[0] = slot->pick == module.carriers[0] ? slot->input_offset : offsets[0];
        offsets[1] = slot->pick == module.carriers[1] ? slot->output_offset : offsets[1];
    }
    for (size_t i = 0; i < profile->datum_count; i++) {
        builder->fields[i].offset = offsets[profile->data[i].output];
        offsets[profile->data[i].output] += field_width(builder->fields[i].type);
    }
    return true;
}

static bool put_param(struct builder *builder, const struct gsd_placed *placed, int64_t value,
                      const char *key)
{
    struct gsd_config *config = &builder->device->config;
    if (placed->set_at.file != NULL) {
        return FAIL_AT(builder->error, placed->set_at, "\"%s\" is set through `%s`; use that",
                       placed->param->name, key);
    }
    if (!gsd_param_allows(placed->param, value)) {
        return FAIL_AT(builder->error, place_of(builder, key), "%s doesn't allow %lld for \"%s\"",
                       config->gsd->file, (long long)value, placed->param->name);
    }
    if (gsd_param_get(placed->param, config->user_prm + placed->offset) != value) {
        config->params[placed - config->params].set_at = place_of(builder, key);
    }
    gsd_param_put(placed->param, config->user_prm + placed->offset, value);
    return true;
}

static bool put_format(struct builder *builder)
{
    const struct profile_format *format = builder->choices.format;
    const struct gsd_config *config = &builder->device->config;
    if (format == NULL || format->param == NULL) {
        return true;
    }
    for (size_t i = 0; i < config->param_count; i++) {
        if (name_equal(config->params[i].param->name, format->param)) {
            return put_param(builder, &config->params[i], format->value, "format");
        }
    }
    return FAIL_AT(builder->error, place_of(builder, "format"), "%s has no parameter \"%s\"",
                   config->gsd->file, format->param);
}

static bool enable_control(struct builder *builder, const struct profile_datum *word,
                           const struct profile_bit *bit, bool enabled, struct signal *signal)
{
    const struct section *section = builder->request->section;
    const struct setting *by_hand = choices_binding(section, bit->name, bit->alias);
    if (bit->enablers[0] == NULL && by_hand == NULL) {
        return true;
    }
    struct enabler enabler;
    if (binding_find_enabler(word, bit, &builder->device->config, by_hand, &enabler,
                             builder->error)) {
        signal->enabler = enabler.placed;
        signal->enabling_value = enabler.on;
        signal->disabling_value = enabler.off;
        return put_param(builder, enabler.placed, enabled ? enabler.on : enabler.off, "enable");
    }
    if (enabled || by_hand != NULL) {
        return FAIL_WITHIN(builder->error,
                           by_hand != NULL ? by_hand->place : place_of(builder, "enable"), "%s",
                           "");
    }
    /* Zeros are no edge, but they are a value for a field such as the parameter set. */
    if (bit->field.bit_count > 1) {
        warn_at(builder->warnings, builder->arena, section->place,
                "%s cannot be disabled, so zero outputs may act on it: %s", bit->name,
                builder->error->text);
    }
    return true;
}

static bool add_signals(struct builder *builder)
{
    const struct profile *profile = builder->profile;
    struct datum_place places[PROFILE_MAX_DATA];
    for (size_t i = 0; i < profile->datum_count; i++) {
        places[i] =
            (struct datum_place){builder->choices.selected[i], profile->data[i].conversion, 0};
        places[i].conversion.field = builder->fields[i];
    }
    struct device_signals signals;
    if (!device_make_signals(profile, builder->request->section, &builder->choices, places,
                             builder->arena, &signals, builder->error)) {
        return false;
    }
    builder->device->signals = signals.items;
    builder->device->signal_count = signals.count;
    for (size_t i = 0; i < profile->datum_count; i++) {
        const struct profile_datum *word = &profile->data[i];
        for (size_t bit = 0; word->output && places[i].exchanged && bit < word->bit_count; bit++) {
            bool enabled = (builder->choices.enabled[i] >> bit & 1) != 0;
            if (!enable_control(builder, word, &word->bits[bit], enabled,
                                &signals.items[signals.first_of[i] + 1 + bit])) {
                return false;
            }
        }
    }
    return true;
}

bool device_configure(const struct device_request *request, struct arena *arena,
                      struct device *device, struct warnings *warnings, struct error *error)
{
    const struct profile *profile = request->profile;
    struct builder builder = {.request = request,
                              .profile = profile,
                              .device = device,
                              .arena = arena,
                              .warnings = warnings,
                              .error = error};
    *device = (struct device){0};
    if (profile->gsd == NULL && request->vendor_gsd == NULL && !request->own_cfg) {
        return FAIL_AT(error, request->section->place,
                       "the profile %s names no GSD file; give the device's with `gsd = FILE`",
                       profile->name);
    }
    if (!choices_read(profile, request->section, arena, &builder.choices, error)) {
        return false;
    }
    for (size_t i = 0; i < MAX_CHANNELS; i++) {
        device->scales[i] = builder.choices.scales[i];
    }
    for (size_t i = 0; i < profile->datum_count; i++) {
        builder.fields[i].type = profile->data[i].follows_format
                                     ? builder.choices.format->type
                                     : profile->data[i].conversion.field.type;
    }
    bool laid_out = profile->layout == LAYOUT_SELECTION  ? lay_out_selection(&builder)
                    : profile->layout == LAYOUT_TELEGRAM ? lay_out_telegram(&builder)
                                                         : lay_out_modules(&builder);
    return laid_out && put_format(&builder) && add_signals(&builder);
}

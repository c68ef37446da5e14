#include "tools/scan/recognition.h"

#include <ctype.h>
#include <string.h>

#include "base/bytes.h"
#include "devices/binding.h"
#include "devices/device.h"
#include "devices/profile_file.h"

/* "HBM T12" and "T12HP" name a T12, but "ST12" and "T120" don't. */
static bool names(const char *model, const char *name)
{
    for (const char *hit = model; name[0] != '\0' && (hit = strcasestr(hit, name)) != NULL; hit++) {
        if ((hit == model || !isalnum((unsigned char)hit[-1])) &&
            !isdigit((unsigned char)hit[strlen(name)])) {
            return true;
        }
    }
    return false;
}

/* A GSD file for the slave's ident number says what it is, so it overrules any likeness. */
static enum evidence weigh(const struct profile *profile, const struct gsd *gsd, uint16_t ident)
{
    if (gsd != NULL && !names(gsd->model, profile->name) &&
        !names(gsd->model, profile->gsd->model)) {
        return EVIDENCE_NONE;
    }
    if (ident == profile->gsd->ident) {
        return EVIDENCE_IDENT;
    }
    if (gsd != NULL) {
        return EVIDENCE_GSD_MODEL;
    }
    return profile->ident == IDENT_LEARN ? EVIDENCE_CFG_ALONE : EVIDENCE_NONE;
}

static bool select_by_bits(const struct profile *profile, const struct survey_bytes *cfg,
                           bool *selected)
{
    struct dp_identifier identifier;
    if (!dp_identifier_decode(cfg->data, cfg->length, &identifier) ||
        identifier.vendor_length != 2) {
        return false;
    }
    for (size_t i = 0; i < profile->datum_count; i++) {
        const struct profile_datum *datum = &profile->data[i];
        selected[i] = (identifier.vendor[datum->output] >> datum->select_bit & 1) != 0;
    }
    return true;
}

static bool select_by_modules(const struct fit *fit, const struct survey_bytes *cfg,
                              struct arena *arena, bool *selected)
{
    const struct profile *profile = fit->profile;
    const struct gsd *gsd = fit->vendor_gsd != NULL ? fit->vendor_gsd : profile->gsd;
    struct gsd_match *match = arena_alloc(arena, 1, sizeof *match);
    if (match == NULL || !gsd_match(gsd, cfg->data, cfg->length, arena, match)) {
        return false;
    }
    for (size_t pick = 0; pick < match->pick_count; pick++) {
        /* Where modules share an identifier, a signal's name would be a guess. */
        if (gsd_match_alternative(match, pick, NULL) != NULL) {
            return false;
        }
        for (size_t i = 0; i < profile->datum_count; i++) {
            struct error error;
            selected[i] |= binding_find_module(profile, &profile->data[i], gsd, NULL, &error) ==
                           match->picks[pick].module;
        }
    }
    return true;
}

/* NULL if memory runs out. */
static const char *list_names(const struct profile *profile, const bool *selected, bool output,
                              struct arena *arena)
{
    struct error list = {""};
    for (size_t i = 0; i < profile->datum_count; i++) {
        if (selected[i] && profile->data[i].output == output) {
            error_append(&list, "%s%s", list.text[0] != '\0' ? ", " : "", profile->data[i].name);
        }
    }
    return arena_text(arena, list.text[0] != '\0' ? list.text : "none");
}

/* The proof: a bench file with these lines would send the very identifiers that the slave has. */
static bool gives_cfg(const struct fit *fit, const struct profile_format *format,
                      const struct survey_bytes *cfg, struct arena *arena)
{
    struct setting settings[] = {{"inputs", fit->inputs, NOWHERE},
                                 {"outputs", fit->outputs, NOWHERE},
                                 {"format", format != NULL ? format->name : "", NOWHERE}};
    struct section section = {.kind = "station", .name = "", .place = {.file = ""}};
    struct error error;
    for (size_t i = 0; i < COUNT_OF(settings) - (format == NULL); i++) {
        if (!section_add(&section, settings[i], arena, &error)) {
            return false;
        }
    }
    struct device_request request = {
        .profile = fit->profile, .vendor_gsd = fit->vendor_gsd, .section = &section};
    struct device device;
    struct warnings warnings = {0};
    return device_configure(&request, arena, &device, &warnings, &error) &&
           device.config.cfg_length == cfg->length &&
           memcmp(device.config.cfg, cfg->data, cfg->length) == 0;
}

/* Set_Prm chooses the format, so any of the right width works. A float needs no decimal places. */
static bool choose_format(struct fit *fit, const struct survey_bytes *cfg, struct arena *arena)
{
    for (size_t i = 0; i < fit->profile->format_count; i++) {
        const struct profile_format *format = &fit->profile->formats[i];
        if (gives_cfg(fit, format, cfg, arena)) {
            bool better = fit->format == NULL || format->type == FIELD_FLOAT;
            fit->other_format = better ? fit->format : format;
            fit->format = better ? format : fit->format;
        }
    }
    return fit->profile->format_count > 0 ? fit->format != NULL : gives_cfg(fit, NULL, cfg, arena);
}

static bool lacks_decimals(const struct fit *fit, const struct profile_datum *datum)
{
    int channel = datum->conversion.channel;
    enum field_type type = datum->follows_format && fit->format != NULL
                               ? fit->format->type
                               : datum->conversion.field.type;
    return channel != NO_CHANNEL && type != FIELD_FLOAT &&
           fit->profile->channels[channel].decimals == NULL;
}

static bool work_out_choices(struct fit *fit, const struct survey_bytes *cfg, struct arena *arena)
{
    const struct profile *profile = fit->profile;
    bool selected[PROFILE_MAX_DATA] = {false};
    for (size_t i = 0; profile->layout == LAYOUT_TELEGRAM && i < profile->datum_count; i++) {
        selected[i] = true;
    }
    if (profile->layout != LAYOUT_TELEGRAM &&
        !(profile->layout == LAYOUT_SELECTION ? select_by_bits(profile, cfg, selected)
                                              : select_by_modules(fit, cfg, arena, selected))) {
        return false;
    }
    fit->inputs = list_names(profile, selected, false, arena);
    fit->outputs = list_names(profile, selected, true, arena);
    if (fit->inputs == NULL || fit->outputs == NULL || !choose_format(fit, cfg, arena)) {
        return false;
    }
    for (size_t i = 0; i < profile->datum_count; i++) {
        fit->needs_decimals |= selected[i] && lacks_decimals(fit, &profile->data[i]);
    }
    return true;
}

/* Of two profiles that a vendor's file names, the longer name is the more exact. */
static size_t rank(const struct fit *fit)
{
    bool named = fit->vendor_gsd != NULL && names(fit->vendor_gsd->model, fit->profile->name);
    return fit->evidence + (named ? strlen(fit->profile->name) : 0);
}

static void add_fit(struct recognition *recognition, struct fit fit, struct arena *arena)
{
    struct fit *fits = arena_grow(arena, recognition->fits, recognition->count, sizeof fit);
    if (fits == NULL) {
        return;
    }
    size_t place = recognition->count++;
    for (; place > 0 && rank(&fits[place - 1]) < rank(&fit); place--) {
        fits[place] = fits[place - 1];
    }
    fits[place] = fit;
    recognition->fits = fits;
}

struct recognition recognise(const struct finding *finding, uint16_t ident, struct arena *arena)
{
    struct recognition recognition = {0};
    for (const struct source *file = device_files; file->name != NULL; file++) {
        struct error error;
        struct fit fit = {.profile = strstr(file->name, ".ini") != NULL
                                         ? profile_parse(*file, PROTOCOL_PROFIBUS, arena, &error)
                                         : NULL};
        if (fit.profile == NULL || fit.profile->gsd == NULL) {
            continue;
        }
        fit.evidence = weigh(fit.profile, finding->gsd, ident);
        fit.vendor_gsd = fit.evidence == EVIDENCE_GSD_MODEL ? finding->gsd : NULL;
        if (fit.evidence != EVIDENCE_NONE && work_out_choices(&fit, &finding->survey.cfg, arena)) {
            add_fit(&recognition, fit, arena);
        }
    }
    return recognition;
}

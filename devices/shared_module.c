#include "devices/shared_module.h"

#include <string.h>

#include "base/name.h"
#include "devices/binding.h"

size_t shared_module_length(const struct profile *profile, bool output)
{
    size_t length = 0;
    for (size_t i = 0; i < profile->datum_count; i++) {
        const struct profile_datum *datum = &profile->data[i];
        length += datum->output == output ? field_width(datum->conversion.field.type) : 0;
    }
    return length;
}

/* A longer one may begin with something else, such as a parameter channel. */
static bool fits(const struct profile *profile, const struct gsd_module *module, bool output)
{
    return (output ? module->outputs : module->inputs) == shared_module_length(profile, output);
}

static bool is_consistent(const struct gsd_module *module)
{
    struct dp_identifier part;
    for (size_t at = 0; dp_identifier_decode(module->cfg + at, module->cfg_length - at, &part);
         at += part.length) {
        if ((part.input.bytes > 0 && !part.input.consistent) ||
            (part.output.bytes > 0 && !part.output.consistent)) {
            return false;
        }
    }
    return true;
}

/* A whole name counts most, then consistency, then the order of the profile's names. */
static size_t rank_of(const struct profile *profile, const struct gsd_module *module)
{
    size_t count = 0;
    while (profile->modules[count] != NULL) {
        count++;
    }
    size_t best = 0;
    for (size_t i = 0; i < count; i++) {
        enum name_match match = binding_match(module->name, profile->modules[i]);
        size_t rank = ((match == MATCH_WHOLE ? 2U : 0U) + is_consistent(module) + 1) * count - i;
        best = match != MATCH_NONE && rank > best ? rank : best;
    }
    return best;
}

static bool same_identifiers(const struct gsd_module *left, const struct gsd_module *right)
{
    return left->cfg_length == right->cfg_length &&
           memcmp(left->cfg, right->cfg, left->cfg_length) == 0;
}

static void describe_need(const struct profile *profile, struct error *error)
{
    error_append(error, "%s needs %zu bytes in and %zu out", profile->name,
                 shared_module_length(profile, false), shared_module_length(profile, true));
}

static const struct gsd_module *choose(const struct profile *profile, const struct gsd *gsd,
                                       struct place place, struct error *error)
{
    const struct gsd_module *best = NULL;
    const struct gsd_module *rival = NULL;
    size_t best_rank = 0;
    struct nearest fitting = {.wanted = ""};
    for (size_t i = 0; i < gsd->module_count; i++) {
        const struct gsd_module *module = &gsd->modules[i];
        if (!fits(profile, module, false) || !fits(profile, module, true)) {
            continue;
        }
        nearest_offer(&fitting, module->name);
        size_t rank = rank_of(profile, module);
        if (rank > best_rank) {
            best = module;
            best_rank = rank;
            rival = NULL;
        } else if (best != NULL && rank == best_rank && !same_identifiers(best, module)) {
            rival = module;
        }
    }
    if (best != NULL && rival == NULL) {
        return best;
    }
    if (best != NULL) {
        error_set(error, place, "in %s, both \"%s\" and \"%s\" may be the module", gsd->file,
                  best->name, rival->name);
    } else {
        error_set(error, place, "%s has no module that we know; ", gsd->file);
        describe_need(profile, error);
        if (fitting.offered > 0) {
            error_append(error, ", as \"%s\" has", fitting.first[0]);
        }
    }
    error_append(error, "; name it with `module = NAME` (`pbdp gsd` lists the names)");
    return NULL;
}

/* A `bind.` line for any signal names the module of them all. */
static bool read_binding(const struct gsd *gsd, const struct section *section,
                         struct gsd_pick *pick, struct error *error)
{
    for (size_t i = 0; i < section->count; i++) {
        const struct setting *line = &section->settings[i];
        if (setting_after(line, "bind.") == NULL) {
            continue;
        }
        const struct gsd_module *module = gsd_find_module(gsd, line->value, error);
        if (module == NULL) {
            return FAIL_SETTING(error, line);
        }
        if (pick->module != NULL && pick->module != module) {
            return FAIL_AT(error, line->place,
                           "%s: all data share one module, and line %u names another", line->key,
                           pick->place.line);
        }
        *pick = (struct gsd_pick){module, line->place};
    }
    return true;
}

/* Of several alike, as for a second axis, the first. */
static bool find_carrier(const struct profile *profile, const struct gsd_module *bound, bool output,
                         struct shared_module *found, struct error *error)
{
    const struct gsd_module *best = NULL;
    const struct gsd_pick *rival = NULL;
    for (size_t i = 0; i < found->pick_count; i++) {
        const struct gsd_module *module = found->picks[i].module;
        if (!fits(profile, module, output) || (bound != NULL && module != bound) ||
            module == best) {
            continue;
        }
        if (best == NULL || rank_of(profile, module) > rank_of(profile, best)) {
            best = module;
            rival = NULL;
            found->carriers[output] = (int)i;
        } else if (rank_of(profile, module) == rank_of(profile, best)) {
            rival = &found->picks[i];
        }
    }
    if (rival != NULL) {
        return FAIL_AT(error, rival->place,
                       "both \"%s\" and \"%s\" may carry the data; name one with `bind.%s = NAME`",
                       best->name, rival->module->name, profile->data[0].name);
    }
    if (best != NULL || shared_module_length(profile, output) == 0) {
        return true;
    }
    const struct gsd_module *named = bound != NULL ? bound : found->picks[0].module;
    error_set(error, found->picks[0].place, "module \"%s\" has %zu bytes in and %zu out; ",
              named->name, named->inputs, named->outputs);
    describe_need(profile, error);
    error_append(error, "%s", found->pick_count > 1 ? ", in one of the `module` lines" : "");
    return false;
}

bool shared_module_find(const struct profile *profile, const struct gsd *gsd,
                        const struct section *section, const struct gsd_pick *picks,
                        size_t pick_count, struct arena *arena, struct shared_module *found,
                        struct error *error)
{
    struct gsd_pick *own = arena_alloc(arena, 1, sizeof *own);
    if (own == NULL) {
        return FAIL_MEMORY(error);
    }
    own->place = section->place;
    if (!read_binding(gsd, section, own, error)) {
        return false;
    }
    const struct gsd_module *bound = own->module;
    if (pick_count == 0 && bound == NULL &&
        (own->module = choose(profile, gsd, section->place, error)) == NULL) {
        return false;
    }
    *found = pick_count > 0 ? (struct shared_module){picks, pick_count, {0}}
                            : (struct shared_module){own, 1, {0}};
    return find_carrier(profile, bound, false, found, error) &&
           find_carrier(profile, bound, true, found, error);
}

#include "gsd/slots.h"

#include "gsd/lookup.h"
#include "gsd/param.h"

enum {
    MAX_LISTED = 8
};

struct rack {
    const struct gsd *gsd;
    const struct gsd_request *request;
    struct gsd_slot *slots;
    size_t count;
    size_t next_pick;
    struct error *error;
};

struct place gsd_slot_place(const struct gsd_request *request, const struct gsd_slot *slot)
{
    return slot->pick == GSD_STATION ? request->place : request->picks[slot->pick].place;
}

static const struct gsd_slot_rule *find_rule(const struct gsd *gsd, unsigned number)
{
    for (size_t i = 0; i < gsd->slot_rule_count; i++) {
        if (gsd->slot_rules[i].number == number) {
            return &gsd->slot_rules[i];
        }
    }
    return NULL;
}

static bool check_rule(const struct rack *rack, const struct gsd_slot *slot)
{
    const struct gsd *gsd = rack->gsd;
    const struct gsd_slot_rule *rule = find_rule(gsd, slot->number);
    if (rule == NULL || slot->pick == GSD_STATION ||
        gsd_slot_allows(rule, slot->module->reference)) {
        return true;
    }
    error_set(rack->error, gsd_slot_place(rack->request, slot), "slot %u of %s doesn't take \"%s\"",
              slot->number, gsd_short_name(gsd), slot->module->name);
    size_t count = 0;
    for (size_t i = 0; i < gsd->module_count && count <= MAX_LISTED; i++) {
        if (!gsd_slot_allows(rule, gsd->modules[i].reference)) {
            continue;
        }
        if (count++ < MAX_LISTED) {
            error_append(rack->error, "%s \"%.80s\"", count == 1 ? "; it takes" : ",",
                         gsd->modules[i].name);
        } else {
            error_append(rack->error, " and more");
        }
    }
    return false;
}

static bool add(struct rack *rack, const struct gsd_module *module, int pick)
{
    const struct gsd *gsd = rack->gsd;
    struct gsd_slot slot = {
        .module = module, .number = gsd->first_slot + (unsigned)rack->count, .pick = pick};
    if (rack->count == gsd->limits.modules) {
        size_t added = rack->count - rack->next_pick + (pick != GSD_STATION);
        return FAIL_AT(rack->error, gsd_slot_place(rack->request, &slot),
                       "\"%s\" is one module too many; %s takes %zu at most (Max_Module)%s",
                       module->name, gsd_short_name(gsd), gsd->limits.modules,
                       added > 0 ? ", its preset modules included" : "");
    }
    rack->slots[rack->count++] = slot;
    return check_rule(rack, &slot);
}

static const struct gsd_pick *next_pick(const struct rack *rack)
{
    const struct gsd_request *request = rack->request;
    return rack->next_pick < request->pick_count ? &request->picks[rack->next_pick] : NULL;
}

/* A module that is there unasked; the user may name it all the same, to set its parameters. */
static bool add_given(struct rack *rack, const struct gsd_module *module)
{
    const struct gsd_pick *pick = next_pick(rack);
    bool named = pick != NULL && pick->module == module;
    return add(rack, module, named ? (int)rack->next_pick++ : GSD_STATION);
}

static bool fill_compact(struct rack *rack)
{
    const struct gsd *gsd = rack->gsd;
    for (size_t i = 0; i < gsd->module_count; i++) {
        if (!add_given(rack, &gsd->modules[i])) {
            return false;
        }
    }
    const struct gsd_pick *pick = next_pick(rack);
    return pick == NULL ||
           FAIL_AT(rack->error, pick->place,
                   "%s is a compact station, which has each of its modules once and in the file's "
                   "order; leave out \"%s\"",
                   gsd_short_name(gsd), pick->module->name);
}

/* Presets that aren't fixed give way to a list that starts at the first slot or needs the room. */
static size_t room_for_presets(const struct rack *rack)
{
    const struct gsd *gsd = rack->gsd;
    const struct gsd_request *request = rack->request;
    if (gsd->fixed_presets || request->pick_count == 0) {
        return SIZE_MAX;
    }
    const struct gsd_module *first = request->picks[0].module;
    if (!first->preset) {
        size_t limit = gsd->limits.modules;
        return request->pick_count < limit ? limit - request->pick_count : 0;
    }
    for (const struct gsd_module *module = gsd->modules; module < first; module++) {
        if (module->preset) {
            return SIZE_MAX;
        }
    }
    return 0;
}

static bool add_presets(struct rack *rack)
{
    size_t room = room_for_presets(rack);
    for (size_t i = 0; i < rack->gsd->module_count && rack->count < room; i++) {
        if (rack->gsd->modules[i].preset && !add_given(rack, &rack->gsd->modules[i])) {
            return false;
        }
    }
    return true;
}

static bool add_picks(struct rack *rack)
{
    for (const struct gsd_pick *pick; (pick = next_pick(rack)) != NULL;) {
        if (pick->module->preset && rack->gsd->fixed_presets) {
            return FAIL_AT(rack->error, pick->place,
                           "\"%s\" is a preset module of %s, which stands once and before the "
                           "others; leave it out here",
                           pick->module->name, gsd_short_name(rack->gsd));
        }
        if (!add(rack, pick->module, (int)rack->next_pick++)) {
            return false;
        }
    }
    return true;
}

static bool add_defaults(struct rack *rack)
{
    const struct gsd *gsd = rack->gsd;
    if (rack->count == 0 && gsd->module_count == 1 && gsd->limits.modules == 1) {
        return add(rack, gsd->modules, GSD_STATION);
    }
    while (rack->count < gsd->limits.modules) {
        const struct gsd_slot_rule *rule = find_rule(gsd, gsd->first_slot + (unsigned)rack->count);
        const struct gsd_module *module =
            rule != NULL ? gsd_module_by_reference(gsd, rule->default_reference) : NULL;
        if (module == NULL) {
            break;
        }
        if (!add(rack, module, GSD_STATION)) {
            return false;
        }
    }
    return true;
}

bool gsd_fill_slots(const struct gsd *gsd, const struct gsd_request *request,
                    struct gsd_slot *slots, size_t *count, struct error *error)
{
    struct rack rack = {.gsd = gsd, .request = request, .slots = slots, .error = error};
    if (gsd->module_count == 0) {
        return FAIL_AT(error, request->place,
                       "%s has no modules; give the identifiers from the device's manual as cfg",
                       gsd_short_name(gsd));
    }
    bool filled = gsd->compact
                      ? fill_compact(&rack)
                      : add_presets(&rack) &&
                            (request->pick_count > 0 ? add_picks(&rack) : add_defaults(&rack));
    *count = rack.count;
    if (filled && rack.count == 0) {
        return FAIL_AT(error, request->place,
                       "%s needs at least one module, such as \"%s\"; `pbdp gsd` lists them",
                       gsd_short_name(gsd), gsd->modules[0].name);
    }
    return filled;
}

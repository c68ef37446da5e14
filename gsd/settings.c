#include "gsd/settings.h"

#include "gsd/lookup.h"
#include "gsd/param.h"
#include "gsd/slots.h"

/* The station or a slot, with its share of the configuration's parameters. */
struct owner {
    const struct gsd_slot *slot;
    const struct gsd_prm *prm;
    struct gsd_placed *params;
};

struct editor {
    struct gsd_config *config;
    struct owner owners[1 + DP_MAX_CFG]; /* the station is first */
    size_t owner_count;
    const struct gsd_placed *set_by[8 * DP_MAX_USER_PRM]; /* for each bit that the user set */
    struct error *error;
};

static struct gsd_placed *add_owner(struct editor *editor, const struct gsd_slot *slot,
                                    struct gsd_placed *params)
{
    const struct gsd_prm *prm = slot != NULL ? &slot->module->prm : &editor->config->gsd->prm;
    editor->owners[editor->owner_count++] = (struct owner){slot, prm, params};
    for (size_t i = 0; i < prm->field_count; i++) {
        const struct gsd_param *param = prm->fields[i].param;
        size_t offset = (slot != NULL ? slot->prm_offset : 0) + prm->fields[i].offset;
        params[i] = (struct gsd_placed){param, offset, slot, NOWHERE};
        if (slot != NULL && param->is_slot_number) {
            gsd_param_put(param, editor->config->user_prm + offset, slot->number);
        }
    }
    return params + prm->field_count;
}

enum scope {
    OWN_MODULE,
    STATION,
    ADDED_MODULES, /* they have no line of their own, so the station's settings reach them */
    OUT_OF_REACH
};

static enum scope scope_of(const struct owner *owner, const struct gsd_setting *setting)
{
    if (owner->slot == NULL) {
        return STATION;
    }
    if (owner->slot->pick != setting->pick) {
        return OUT_OF_REACH;
    }
    return setting->pick == GSD_STATION ? ADDED_MODULES : OWN_MODULE;
}

static void explain_unknown(const struct editor *editor, const struct gsd_setting *setting)
{
    struct nearest nearest = {.wanted = setting->name};
    const struct gsd_slot *elsewhere = NULL;
    error_set(editor->error, setting->place, "%s has no parameter \"%s\"",
              gsd_short_name(editor->config->gsd), setting->name);
    for (size_t i = 0; i < editor->owner_count; i++) {
        const struct owner *owner = &editor->owners[i];
        enum scope scope = scope_of(owner, setting);
        if (scope == OWN_MODULE) {
            error_append(editor->error, " in module \"%s\" or", owner->slot->module->name);
        }
        for (size_t j = 0; j < owner->prm->field_count; j++) {
            const char *name = owner->params[j].param->name;
            if (scope != OUT_OF_REACH) {
                nearest_offer(&nearest, name);
            } else if (elsewhere == NULL && name_equal(name, setting->name)) {
                elsewhere = owner->slot;
            }
        }
    }
    error_append(editor->error, " in the station");
    if (elsewhere != NULL) {
        error_append(editor->error, "; module \"%s\" has one, so set it below that module",
                     elsewhere->module->name);
    } else {
        nearest_hint(&nearest, editor->error);
    }
}

/* Leaves `found` as it is if the scope has no such parameter. */
static bool search(const struct editor *editor, const struct gsd_setting *setting, enum scope scope,
                   struct gsd_placed **found)
{
    for (size_t i = 0; i < editor->owner_count; i++) {
        const struct owner *owner = &editor->owners[i];
        const struct gsd_field *field = NULL;
        if (scope_of(owner, setting) == scope &&
            !gsd_find_field(owner->prm, setting->name, &field, editor->error)) {
            return FAIL_WITHIN(editor->error, setting->place, "%s",
                               owner->slot != NULL ? owner->slot->module->name : "");
        }
        if (field != NULL && *found != NULL && owner->slot != NULL) {
            return FAIL_AT(editor->error, setting->place,
                           "several modules have a parameter \"%s\"; name the module, such as "
                           "\"%s\", and set it below that",
                           setting->name, owner->slot->module->name);
        }
        if (field != NULL) {
            *found = &owner->params[field - owner->prm->fields];
        }
    }
    return true;
}

static size_t first_bit(const struct gsd_placed *placed)
{
    return 8 * placed->offset + placed->param->first_bit;
}

static bool claim_bits(struct editor *editor, const struct gsd_placed *placed, struct place place)
{
    for (size_t i = 0; i < placed->param->bit_count; i++) {
        const struct gsd_placed *earlier = editor->set_by[first_bit(placed) + i];
        editor->set_by[first_bit(placed) + i] = placed;
        if (earlier == NULL) {
            continue;
        }
        if (earlier == placed) {
            error_set(editor->error, place, "\"%s\" is set twice", placed->param->name);
        } else {
            error_set(editor->error, place, "\"%s\" has bits of \"%s\", which is set too",
                      placed->param->name, earlier->param->name);
        }
        if (earlier->set_at.line > 0) {
            error_append(editor->error, " (line %u)", earlier->set_at.line);
        }
        error_append(editor->error, "; keep one of the two");
        return false;
    }
    return true;
}

static bool apply(struct editor *editor, const struct gsd_setting *setting)
{
    struct gsd_placed *placed = NULL;
    for (enum scope scope = OWN_MODULE; scope < OUT_OF_REACH && placed == NULL; scope++) {
        if (!search(editor, setting, scope, &placed)) {
            return false;
        }
    }
    if (placed == NULL) {
        explain_unknown(editor, setting);
        return false;
    }
    const struct gsd_param *param = placed->param;
    int64_t value = 0;
    if (!param->changeable && !param->default_unknown) {
        return FAIL_AT(editor->error, setting->place,
                       "\"%s\" is fixed by %s (Changeable = 0); leave it out", param->name,
                       gsd_short_name(editor->config->gsd));
    }
    if (!gsd_param_parse(param, setting->value, &value, editor->error)) {
        return FAIL_WITHIN(editor->error, setting->place, "%s", param->name);
    }
    if (!claim_bits(editor, placed, setting->place)) {
        return false;
    }
    gsd_param_put(param, editor->config->user_prm + placed->offset, value);
    placed->set_at = setting->place;
    return true;
}

static bool check_unset(const struct editor *editor, const struct gsd_placed *placed,
                        struct place place)
{
    const struct gsd_param *param = placed->param;
    const char *file = gsd_short_name(editor->config->gsd);
    if (placed->slot != NULL && param->is_slot_number) {
        return gsd_param_allows(param, placed->slot->number) ||
               FAIL_AT(editor->error, place,
                       "\"%s\" cannot stand in slot %u, which its [SlotNumber] (%s:%u) excludes",
                       placed->slot->module->name, placed->slot->number, file, param->line);
    }
    return !param->default_unknown ||
           FAIL_AT(editor->error, place, "set \"%s\": its default (%s:%u) doesn't fit its type",
                   param->name, file, param->line);
}

static bool check_defaults(const struct editor *editor, const struct gsd_request *request)
{
    const struct gsd_config *config = editor->config;
    for (size_t i = 0; i < config->param_count; i++) {
        const struct gsd_placed *placed = &config->params[i];
        struct place place =
            placed->slot != NULL ? gsd_slot_place(request, placed->slot) : request->place;
        if (editor->set_by[first_bit(placed)] == NULL && !check_unset(editor, placed, place)) {
            return false;
        }
    }
    return true;
}

bool gsd_apply_settings(struct gsd_config *config, const struct gsd_request *request,
                        struct arena *arena, struct error *error)
{
    struct editor editor = {.config = config, .error = error};
    struct gsd_placed *params = arena_alloc(arena, config->param_count, sizeof *params);
    if (params == NULL) {
        return FAIL_MEMORY(error);
    }
    config->params = params;
    params = add_owner(&editor, NULL, params);
    for (size_t i = 0; i < config->slot_count; i++) {
        params = add_owner(&editor, &config->slots[i], params);
    }
    for (size_t i = 0; i < request->setting_count; i++) {
        if (!apply(&editor, &request->settings[i])) {
            return false;
        }
    }
    return check_defaults(&editor, request);
}

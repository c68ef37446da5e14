#include "stack/objects/model.h"

#include <math.h>

/* Or a dump that is trimmed to an option's settings would not suit a model without that option. */
enum {
    FEW_SETTINGS = 2
};

static bool is_large_part(size_t absent, size_t settings)
{
    return absent > FEW_SETTINGS && 4 * absent > settings;
}

static bool carries_a_scale(const struct profile *profile, const struct object *object)
{
    for (size_t i = 0; object != NULL && profile != NULL && i < profile->channel_count; i++) {
        if (object == profile->channels[i].decimals || object == profile->channels[i].unit) {
            return true;
        }
    }
    return false;
}

bool model_check_profile(struct dump *live, struct error *error)
{
    size_t settings = 0;
    size_t absent = 0;
    const char *scale = NULL;
    for (size_t i = 0; i < live->count; i++) {
        const struct dump_entry *entry = &live->entries[i];
        settings += entry->access == OBJECT_SETTING;
        absent += entry->access == OBJECT_SETTING && entry->absent;
        scale =
            entry->absent && carries_a_scale(live->profile, entry->object) ? entry->name : scale;
    }
    if (is_large_part(absent, settings) && live->profile->eds != NULL) {
        warn_at(&live->warnings, &live->arena, NOWHERE,
                "the node lacks %zu of the file's %zu settings; is this its EDS file?", absent,
                settings);
    } else if (is_large_part(absent, settings)) {
        return FAIL(error, "this is no %s: it lacks %zu of the profile's %zu settings",
                    live->profile->title, absent, settings);
    }
    return scale == NULL || FAIL(error, "this is no %s: it lacks %s, which its scale rests on",
                                 live->profile->title, scale);
}

bool model_check_settings(const struct dump *dump, const char *dump_name, const struct dump *other,
                          const char *other_name, struct error *error)
{
    size_t settings = 0;
    size_t absent = 0;
    for (size_t i = 0; i < dump->count; i++) {
        const struct dump_entry *entry = &dump->entries[i];
        const struct dump_entry *twin = dump_find(other, entry->name);
        if (entry->access != OBJECT_SETTING || entry->absent || entry->left_out || twin == NULL) {
            continue;
        }
        if (twin->absent && carries_a_scale(dump->profile, entry->object)) {
            return FAIL(error, "%s lacks %s, which a scale rests on, so it is of another kind",
                        other_name, entry->name);
        }
        settings++;
        absent += twin->absent;
    }
    return !is_large_part(absent, settings) ||
           FAIL(error, "%s lacks %zu of the %zu settings of %s, so it is of another kind",
                other_name, absent, settings, dump_name);
}

static double number_in(const struct object *object, const struct record *record)
{
    struct field field = object->conversion.field;
    return field_number(field, field_get(field, record->bytes));
}

/* NaN if the device doesn't tell, which leaves the decision to its answer to the write. */
static double product_of(struct object_links constants, const struct dump *live,
                         struct error *account)
{
    double product = constants.count > 0 ? 1 : NAN;
    account->text[0] = '\0';
    for (size_t i = 0; i < constants.count; i++) {
        const struct dump_entry *entry = dump_find(live, constants.items[i]->name);
        if (entry == NULL || !entry->is_number) {
            return NAN;
        }
        product *= number_in(entry->object, &entry->raw);
        error_append(account, "%s%s is %s", i > 0 ? " and " : "", entry->name, entry->value);
    }
    return product;
}

static bool check_step(const struct restore_step *step, const struct dump *live,
                       struct error *error)
{
    const struct object *object = step->saved->object;
    struct error account;
    if (product_of(object->fixed_unless, live, &account) <= 1) {
        return FAIL(error, "%s is fixed at %s on this model, whose %s", object->name,
                    dump_entry_text(step->live).text, account.text);
    }
    double most = product_of(object->at_most, live, &account);
    return isnan(most) || number_in(object, &step->wanted) <= most ||
           FAIL(error, "%s is at most %s on this model, whose %s", object->name,
                number_text(most, -1).text, account.text);
}

bool model_check_plan(const struct restore_plan *plan, const struct dump *live, struct error *error)
{
    for (size_t i = 0; i < plan->count; i++) {
        const struct restore_step *step = &plan->steps[i];
        if (step->state == RESTORE_DUE && !check_step(step, live, error)) {
            error_append(error,
                         ", but the dump has %s; change or remove that entry if the other "
                         "settings suit it",
                         dump_entry_text(step->saved).text);
            return false;
        }
    }
    return true;
}

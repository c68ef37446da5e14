#include "devices/binding.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/name.h"
#include "gsd/param.h"

enum {
    EXACT = 1000
};

struct squeezed {
    char text[256];
};

/* Vendors and manuals differ in their punctuation: "low pass 1", "Low-Pass 1", "LOW_PASS_1". */
static struct squeezed squeeze(const char *name)
{
    struct squeezed squeezed = {{0}};
    for (size_t used = 0; *name != '\0' && used < sizeof squeezed.text - 1; name++) {
        if (strchr("-_/.,:()[]", *name) == NULL) {
            squeezed.text[used++] = *name;
        }
    }
    return squeezed;
}

/* EXACT, or the length of the longest alias inside the name, or 0. */
static size_t likeness(const char *name, const char *const *aliases)
{
    struct squeezed whole = squeeze(name);
    size_t best = 0;
    for (; *aliases != NULL; aliases++) {
        struct squeezed alias = squeeze(*aliases);
        if (name_equal(whole.text, alias.text)) {
            return EXACT;
        }
        if (strlen(alias.text) > best && name_contains(whole.text, alias.text)) {
            best = strlen(alias.text);
        }
    }
    return best;
}

enum name_match binding_match(const char *name, const char *alias)
{
    struct squeezed wanted = squeeze(alias);
    if (name_equal(squeeze(name).text, wanted.text)) {
        return MATCH_WHOLE;
    }
    struct squeezed head = {{0}};
    for (size_t i = 0; name[i] != '\0' && i < sizeof head.text - 1; i++) {
        head.text[i] = name[i];
        if (name_contains(squeeze(head.text).text, wanted.text)) {
            return isdigit((unsigned char)name[i]) && isdigit((unsigned char)name[i + 1])
                       ? MATCH_NONE
                       : MATCH_PART;
        }
    }
    return MATCH_NONE;
}

static bool carries(const struct gsd_module *module, const struct profile_datum *datum)
{
    return (datum->output ? module->outputs : module->inputs) > 0;
}

/* "Angle of rotation" is also inside the name of the status module, which another fits better. */
static size_t module_likeness(const struct profile *profile, const struct profile_datum *datum,
                              const struct gsd_module *module)
{
    size_t own = carries(module, datum) ? likeness(module->name, datum->modules) : 0;
    for (size_t i = 0; i < profile->datum_count && own > 0; i++) {
        const struct profile_datum *other = &profile->data[i];
        if (other->output == datum->output && likeness(module->name, other->modules) > own) {
            return 0;
        }
    }
    return own == 0 ? 0 : own == EXACT ? 2 : 1;
}

/* Keeps the best candidates, and whether there is exactly one. */
struct contest {
    size_t rank;
    size_t winner;
    const char *names[2];
};

static void enter(struct contest *contest, size_t rank, size_t index, const char *name)
{
    if (rank > contest->rank) {
        *contest = (struct contest){rank, index, {name, NULL}};
    } else if (rank == contest->rank && rank > 0) {
        contest->names[1] = name;
    }
}

static bool has_winner(const struct contest *contest, const struct gsd *gsd, const char *what,
                       const char *name, struct error *error)
{
    if (contest->rank == 0) {
        error_set(error, NOWHERE, "%s has no %s that we know for %s", gsd->file, what, name);
    } else if (contest->names[1] != NULL) {
        error_set(error, NOWHERE, "in %s, both \"%s\" and \"%s\" may be the %s for %s", gsd->file,
                  contest->names[0], contest->names[1], what, name);
    } else {
        return true;
    }
    error_append(error, "; name it with `bind.%s = NAME` (`pbdp gsd` lists the names)", name);
    return false;
}

const struct gsd_module *binding_find_module(const struct profile *profile,
                                             const struct profile_datum *datum,
                                             const struct gsd *gsd, const struct setting *by_hand,
                                             struct error *error)
{
    if (by_hand != NULL) {
        const struct gsd_module *module = gsd_find_module(gsd, by_hand->value, error);
        if (module != NULL && !carries(module, datum)) {
            error_set(error, NOWHERE, "module \"%s\" has no %s", module->name,
                      datum->output ? "outputs" : "inputs");
            return NULL;
        }
        return module;
    }
    struct contest contest = {0};
    for (size_t i = 0; i < gsd->module_count; i++) {
        enter(&contest, module_likeness(profile, datum, &gsd->modules[i]), i, gsd->modules[i].name);
    }
    return has_winner(&contest, gsd, "module", datum->name, error) ? &gsd->modules[contest.winner]
                                                                   : NULL;
}

static size_t param_likeness(const struct profile_datum *word, const struct profile_bit *bit,
                             const char *name)
{
    size_t own = likeness(name, bit->enablers);
    for (size_t i = 0; i < word->bit_count && own > 0; i++) {
        if (likeness(name, word->bits[i].enablers) > own) {
            return 0;
        }
    }
    return own == 0 ? 0 : own == EXACT ? 2 : 1;
}

static bool find_choice(const struct gsd_param *param, const char *const *words, int64_t *value)
{
    for (size_t i = 0; i < param->choice_count; i++) {
        if (likeness(param->choices[i].text, words) == EXACT) {
            *value = param->choices[i].value;
            return true;
        }
    }
    return false;
}

/* By the GSD's own words, since 1 need not mean enabled; without them 0 is off. */
static void find_values(struct enabler *enabler)
{
    static const char *const on_words[] = {"enabled", "enable", "on",          "yes",
                                           "active",  "ein",    "freigegeben", "aktiviert",
                                           "ja",      "aktiv",  NULL};
    static const char *const off_words[] = {"disabled", "disable", "off",         "no",
                                            "inactive", "locked",  "aus",         "gesperrt",
                                            "nein",     "inaktiv", "deaktiviert", NULL};
    const struct gsd_param *param = enabler->placed->param;
    int64_t highest = param->allowed_count > 0 ? param->allowed[0] : param->maximum;
    for (size_t i = 0; i < param->allowed_count; i++) {
        highest = param->allowed[i] > highest ? param->allowed[i] : highest;
    }
    bool has_on = find_choice(param, on_words, &enabler->on);
    if (!find_choice(param, off_words, &enabler->off)) {
        enabler->off = has_on && enabler->on == 0 ? highest : 0;
    }
    if (!has_on) {
        enabler->on = enabler->off == 0 ? highest : 0;
    }
}

static bool find_by_hand(const struct gsd_config *config, const struct setting *by_hand,
                         struct enabler *enabler, struct error *error)
{
    char copy[SECTIONS_MAX_LINE + 1];
    snprintf(copy, sizeof copy, "%s", by_hand->value);
    char *value = strrchr(copy, '=');
    if (value != NULL) {
        *value++ = '\0';
    }
    struct nearest nearest = {.wanted = text_unquote(copy)};
    for (size_t i = 0; i < config->param_count; i++) {
        if (name_equal(config->params[i].param->name, nearest.wanted)) {
            if (enabler->placed != NULL) {
                return FAIL(error, "several parameters are called \"%s\"", nearest.wanted);
            }
            enabler->placed = &config->params[i];
        }
        nearest_offer(&nearest, config->params[i].param->name);
    }
    if (enabler->placed == NULL) {
        error_set(error, NOWHERE, "%s has no parameter \"%s\" for these modules", config->gsd->file,
                  nearest.wanted);
        nearest_hint(&nearest, error);
        return false;
    }
    find_values(enabler);
    int64_t usual_on = enabler->on;
    if (value != NULL &&
        !gsd_param_parse(enabler->placed->param, text_unquote(value), &enabler->on, error)) {
        return false;
    }
    enabler->off = enabler->off == enabler->on ? usual_on : enabler->off;
    return true;
}

bool binding_find_enabler(const struct profile_datum *word, const struct profile_bit *bit,
                          const struct gsd_config *config, const struct setting *by_hand,
                          struct enabler *enabler, struct error *error)
{
    *enabler = (struct enabler){0};
    if (by_hand != NULL) {
        return find_by_hand(config, by_hand, enabler, error);
    }
    struct contest contest = {0};
    for (size_t i = 0; i < config->param_count; i++) {
        const char *name = config->params[i].param->name;
        enter(&contest, param_likeness(word, bit, name), i, name);
    }
    if (!has_winner(&contest, config->gsd, "enabling parameter", bit->name, error)) {
        return false;
    }
    enabler->placed = &config->params[contest.winner];
    find_values(enabler);
    return true;
}

/* A bench file's section, each of whose names reads back as the thing it was printed for. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "gsd/lookup.h"
#include "gsd/param.h"
#include "tools/cli/print.h"
#include "tools/cli/signal_stubs.h"
#include "tools/cli/station_head.h"
#include "tools/gsd/listing.h"

enum {
    MAX_WORD = 80 /* longer names give way to numbers, to keep lines short */
};

struct word {
    char text[MAX_WORD + 40];
};

static bool is_word(const char *text)
{
    return strlen(text) <= MAX_WORD && bench_can_hold(text);
}

static const char *quote_for(const char *text)
{
    return strpbrk(text, ";=") != NULL ? "\"" : "";
}

static void print_module(const struct gsd *gsd, const struct gsd_module *module)
{
    struct error error;
    const char *quote = quote_for(module->name);
    if (is_word(module->name) && gsd_find_module(gsd, module->name, &error) == module) {
        print_line(stdout, "module = %s%s%s", quote, module->name, quote);
    } else {
        print_line(stdout, "module = #%zu ; %.*s", gsd_module_position(gsd, module), MAX_WORD,
                   module->name);
    }
}

static bool finds(const struct gsd_prm *prm, const char *name, const struct gsd_field *field)
{
    struct error error;
    const struct gsd_field *found = NULL;
    return gsd_find_field(prm, name, &found, &error) && found == field;
}

static struct word field_word(const struct gsd_prm *prm, const struct gsd_field *field)
{
    struct word word;
    const char *name = is_word(field->param->name) ? field->param->name : "";
    snprintf(word.text, sizeof word.text, "%s", name);
    if (name[0] == '\0' || !finds(prm, name, field)) {
        snprintf(word.text, sizeof word.text, "%s%s%s", name, name[0] != '\0' ? " " : "",
                 gsd_field_place(field).text);
    }
    return word;
}

static bool reads_as(const struct gsd_param *param, const char *text, int64_t value)
{
    struct error error;
    int64_t read = 0;
    return gsd_param_parse(param, text, &read, &error) && read == value;
}

static struct word value_word(const struct gsd_param *param, int64_t value)
{
    struct word word;
    const char *text = gsd_param_text(param, value);
    if (text != NULL && is_word(text) && reads_as(param, text, value)) {
        snprintf(word.text, sizeof word.text, "%s", text);
        return word;
    }
    snprintf(word.text, sizeof word.text, "%" PRId64, value);
    for (int digits = 1; digits <= 9 && !reads_as(param, word.text, value); digits++) {
        snprintf(word.text, sizeof word.text, "%s0x%0*llX", value < 0 ? "-" : "", digits,
                 (unsigned long long)llabs(value));
    }
    return word;
}

/* The default of a later reference to the same bits is the one that is sent. */
static bool is_overlaid(const struct gsd_prm *prm, const struct gsd_field *field)
{
    size_t start = 8 * field->offset + field->param->first_bit;
    for (const struct gsd_field *later = field + 1; later < prm->fields + prm->field_count;
         later++) {
        size_t later_start = 8 * later->offset + later->param->first_bit;
        if (later_start < start + field->param->bit_count &&
            start < later_start + later->param->bit_count) {
            return true;
        }
    }
    return false;
}

static void print_params(const struct gsd_prm *prm)
{
    for (size_t i = 0; i < prm->field_count; i++) {
        const struct gsd_field *field = &prm->fields[i];
        const struct gsd_param *param = field->param;
        if (!param->changeable || !param->visible || param->is_slot_number ||
            is_overlaid(prm, field)) {
            continue;
        }
        struct word name = field_word(prm, field);
        struct word value = value_word(param, param->default_value);
        print_line(stdout, "; param = %s%s%s = %s%s%s", quote_for(name.text), name.text,
                   quote_for(name.text), quote_for(value.text), value.text, quote_for(value.text));
    }
}

/* With no module asked for, and none that the file gives unasked: the first that carries data. */
static bool configure_example(const struct gsd *gsd, struct arena *arena, struct gsd_config *config)
{
    struct error error;
    for (size_t i = 0; i < gsd->module_count && i < DP_MAX_CFG; i++) {
        struct gsd_pick pick = {.module = &gsd->modules[i]};
        struct gsd_request request = {.picks = &pick, .pick_count = 1};
        if (pick.module->inputs + pick.module->outputs > 0 &&
            gsd_configure(gsd, &request, arena, config, &error)) {
            return true;
        }
    }
    return false;
}

bool gsd_print_station(const struct listing *listing, const char *name, int64_t address,
                       struct arena *arena, struct error *error)
{
    const struct gsd *gsd = listing->gsd;
    struct station_head head = {
        .name = name, .address = address, .key = "gsd", .encoding = gsd->encoding};
    if (!station_head_check(&head, gsd->file, error)) {
        return false;
    }
    struct gsd_config config;
    struct gsd_request request = {.picks = listing->picks, .pick_count = listing->pick_count};
    bool configured = gsd_configure(gsd, &request, arena, &config, error);
    if (!configured && (request.pick_count > 0 || !configure_example(gsd, arena, &config))) {
        return false;
    }
    station_head_print(&head);
    print_params(&gsd->prm);
    if (request.pick_count == 0 && !gsd->compact) {
        puts("; Name the modules that the station has, in the order of their slots.");
    }
    for (size_t i = 0; i < config.slot_count; i++) {
        print_module(gsd, config.slots[i].module);
        print_params(&config.slots[i].module->prm);
    }
    print_module_stubs(stdout, &config);
    return true;
}

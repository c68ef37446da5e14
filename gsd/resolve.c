/* Drafts to the model: references are looked up, and default bytes laid down. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "dp/cfg.h"
#include "gsd/param.h"
#include "gsd/parser.h"

static int compare_definitions(const void *left_item, const void *right_item)
{
    const struct definition *left = left_item;
    const struct definition *right = right_item;
    if (left->reference != right->reference) {
        return left->reference < right->reference ? -1 : 1;
    }
    return (left->line > right->line) - (left->line < right->line);
}

/* Of several with one number: the last before the line that refers to it, or else the first. */
static const void *find_definition(const void *sorted, size_t count, size_t size,
                                   struct definition use)
{
    const char *items = sorted;
    size_t low = 0;
    for (size_t high = count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (compare_definitions(items + middle * size, &use) < 0) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    for (size_t i = low > 0 ? low - 1 : 0; i <= low && i < count; i++) {
        const struct definition *found = (const void *)(items + i * size);
        if (found->reference == use.reference) {
            return found;
        }
    }
    return NULL;
}

static bool same_bytes(const struct gsd_param *left, const struct gsd_param *right)
{
    return left->width == right->width && left->first_bit == right->first_bit &&
           left->bit_count == right->bit_count && left->default_value == right->default_value;
}

static void resolve_params(struct parser *parser)
{
    if (parser->list_count > 0) {
        qsort(parser->lists, parser->list_count, sizeof *parser->lists, compare_definitions);
    }
    if (parser->param_count > 0) {
        qsort(parser->params, parser->param_count, sizeof *parser->params, compare_definitions);
    }
    for (size_t i = 0; i < parser->param_count; i++) {
        struct param_draft *draft = &parser->params[i];
        const struct text_list *list =
            find_definition(parser->lists, parser->list_count, sizeof *list,
                            (struct definition){draft->text_reference, draft->key.line});
        if (list != NULL) {
            draft->param->choices = list->texts;
            draft->param->choice_count = list->count;
        }
        if (i > 0 && draft[-1].key.reference == draft->key.reference &&
            !same_bytes(draft[-1].param, draft->param)) {
            PARSER_WARN(parser, draft->key.line,
                        "ExtUserPrmData %" PRId64 " differs from that of line %u; a reference "
                        "means the last one above it",
                        draft->key.reference, draft[-1].key.line);
        }
    }
}

static const struct gsd_param *find_param(struct parser *parser, const struct prm_item *item,
                                          struct gsd_prm *prm)
{
    const struct param_draft *draft =
        find_definition(parser->params, parser->param_count, sizeof *draft,
                        (struct definition){item->reference, item->line});
    if (draft == NULL) {
        parser_fault(parser, &prm->fault, item->line, "ExtUserPrmData %" PRId64 " is not defined",
                     item->reference);
    } else if (draft->param->width == 0) {
        parser_fault(parser, &prm->fault, draft->key.line,
                     "the type or default of \"%.80s\" cannot be read", draft->param->name);
    } else if (item->offset + draft->param->width > DP_MAX_USER_PRM) {
        parser_fault(parser, &prm->fault, item->line, "\"%.80s\" lies past the limit of %d bytes",
                     draft->param->name, DP_MAX_USER_PRM);
    } else {
        return draft->param;
    }
    return NULL;
}

static void reach(struct gsd_prm *prm, size_t end)
{
    prm->length = end > prm->length ? end : prm->length;
}

/* Constants first, wherever they stand, and then each reference's default. */
static void lay_down(struct parser *parser, const struct prm_draft *draft, struct gsd_prm *prm,
                     uint8_t *bytes)
{
    struct gsd_field *fields =
        parser_alloc(parser, parser->arena, draft->reference_count, sizeof *fields);
    *prm = (struct gsd_prm){.fields = fields, .fault = draft->fault};
    for (size_t i = 0; fields != NULL && i < draft->item_count; i++) {
        const struct prm_item *item = &draft->items[i];
        const struct gsd_param *param = item->bytes == NULL ? find_param(parser, item, prm) : NULL;
        if (item->bytes != NULL) {
            memcpy(bytes + item->offset, item->bytes, item->length);
            reach(prm, item->offset + item->length);
        } else if (param != NULL) {
            fields[prm->field_count++] = (struct gsd_field){param, item->offset};
            reach(prm, item->offset + param->width);
        }
    }
    for (size_t i = 0; i < prm->field_count; i++) {
        gsd_param_put(fields[i].param, bytes + fields[i].offset, fields[i].param->default_value);
    }
}

static bool only_padding_from(const struct gsd_prm *prm, const uint8_t *bytes, size_t offset)
{
    for (size_t i = 0; i < prm->field_count; i++) {
        if (prm->fields[i].offset + prm->fields[i].param->width > offset) {
            return false;
        }
    }
    while (offset < prm->length && bytes[offset] == 0) {
        offset++;
    }
    return offset == prm->length;
}

static void build_prm(struct parser *parser, const struct prm_draft *draft, struct gsd_prm *prm)
{
    uint8_t bytes[DP_MAX_USER_PRM] = {0};
    lay_down(parser, draft, prm, bytes);
    if (draft->length_line == 0 || prm->length <= draft->stated_length) {
        reach(prm, draft->stated_length);
    } else if (only_padding_from(prm, bytes, draft->stated_length)) {
        PARSER_WARN(parser, draft->length_line,
                    "the length is given as %zu, so the zeros up to %zu bytes are not sent",
                    draft->stated_length, prm->length);
        prm->length = draft->stated_length;
    } else {
        parser_fault(parser, &prm->fault, draft->length_line,
                     "the length is given as %zu, but the parameters fill %zu bytes",
                     draft->stated_length, prm->length);
    }
    prm->bytes = parser_copy(parser, parser->arena, bytes, prm->length);
}

static void warn_of_fault(struct parser *parser, const char *fault, const char *module)
{
    if (fault != NULL && module != NULL) {
        warn_at(&parser->gsd->warnings, parser->arena, NOWHERE, "%s; module \"%s\" cannot be used",
                fault, module);
    } else if (fault != NULL) {
        warn_at(&parser->gsd->warnings, parser->arena, NOWHERE, "%s; the station cannot be used",
                fault);
    }
}

static void resolve_station(struct parser *parser)
{
    const struct prm_draft *extended = &parser->station_prm;
    bool is_extended = extended->item_count > 0 || extended->fault != NULL;
    build_prm(parser, is_extended ? extended : &parser->plain_prm, &parser->gsd->prm);
    warn_of_fault(parser, parser->gsd->prm.fault, NULL);
}

static void resolve_modules(struct parser *parser)
{
    struct gsd_module *modules =
        parser_alloc(parser, parser->arena, parser->module_count, sizeof *modules);
    for (size_t i = 0; !parser->failed && i < parser->module_count; i++) {
        struct gsd_module *module = &modules[i];
        *module = parser->modules[i].module;
        build_prm(parser, &parser->modules[i].prm, &module->prm);
        if (module->prm.length > 0 && parser->modules[i].prm.length_line == 0 &&
            module->prm.fault == NULL) {
            PARSER_WARN(parser, module->line,
                        "\"%s\" has no Ext_Module_Prm_Data_Len; its parameters fill %zu bytes",
                        module->name, module->prm.length);
        }
        if (!module->profisafe) {
            warn_of_fault(parser, module->cfg_fault != NULL ? module->cfg_fault : module->prm.fault,
                          module->name);
        }
    }
    parser->gsd->modules = modules;
    parser->gsd->module_count = parser->module_count;
}

/* Some files that aren't marked as modular list alternatives, more than the station holds. */
static bool holds_all_modules(const struct gsd *gsd)
{
    size_t inputs = 0;
    size_t outputs = 0;
    for (size_t i = 0; i < gsd->module_count; i++) {
        inputs += gsd->modules[i].inputs;
        outputs += gsd->modules[i].outputs;
    }
    return gsd->module_count == 1 ||
           (gsd->module_count <= gsd->limits.modules && inputs <= gsd->limits.inputs &&
            outputs <= gsd->limits.outputs);
}

/* Slot(1) is the first module, unless the file starts at Slot(0) or at a higher Modul_Offset. */
static void number_slots(struct parser *parser)
{
    struct gsd *gsd = parser->gsd;
    gsd->slot_rules = parser->slot_rules;
    unsigned lowest = UINT16_MAX;
    for (size_t i = 0; i < gsd->slot_rule_count; i++) {
        lowest = gsd->slot_rules[i].number < lowest ? gsd->slot_rules[i].number : lowest;
    }
    if (gsd->slot_rule_count > 0 && (lowest <= 1 || lowest < gsd->first_slot)) {
        gsd->first_slot = lowest == 0 ? 0 : 1;
    }
}

void parser_resolve(struct parser *parser)
{
    struct gsd *gsd = parser->gsd;
    resolve_params(parser);
    resolve_station(parser);
    resolve_modules(parser);
    if (parser->failed) {
        return;
    }
    number_slots(parser);
    /* A limit of 0 that would forbid every configuration is a blank left from a template. */
    if (gsd->limits.modules == 0) {
        gsd->limits.modules = DP_MAX_CFG;
    }
    if (gsd->limits.data == 0) {
        gsd->limits.data = 2 * DP_MAX_DATA;
    }
    gsd->compact = !gsd->modular && holds_all_modules(gsd);
    gsd->fail_safe_supported |= gsd->fail_safe_required;
}

/* Reads a profile's [canopen] and [pdo N]. */
#include "base/name.h"
#include "devices/profile_reader.h"

static bool link_object(const struct profile *profile, const struct section *section,
                        const char *key, const struct object **link, struct error *error)
{
    const struct setting *name = section_find(section, key);
    if (name == NULL) {
        return true;
    }
    *link = profile_find_object(profile, name->value, error);
    if (*link == NULL) {
        return FAIL_SETTING(error, name);
    }
    const struct conversion *conversion = &(*link)->conversion;
    return (!(*link)->is_text && !object_is_part(*link) && conversion->channel == NO_CHANNEL &&
            conversion->field.type != FIELD_FLOAT && conversion->factor > 0) ||
           FAIL_AT(error, name->place, "%s: %s must be a whole number without a channel", key,
                   (*link)->name);
}

static bool read_head(struct profile *profile, const struct section *head, struct error *error)
{
    static const char *const keys[] = {"supervision",  "divisor", "period",     "format",
                                       "restart_flag", "alarm",   "alarm_mask", "alarm_byte",
                                       "lss",          "node_id", "bit_rate",   NULL};
    static const char *const lss_kinds[] = {"yes", "no", "restarts", NULL};
    static const char *const supervisions[] = {NODE_SUPERVISION_NAMES, NULL};
    struct profile_node *node = &profile->node;
    int supervision = NODE_ANY_SUPERVISION;
    int lss = NODE_LSS_STANDARD;
    int64_t mask = UINT32_MAX;
    int64_t byte = -1;
    if (!section_check_keys(head, keys, error) ||
        !section_choice(head, "supervision", supervisions, &supervision, error) ||
        !link_object(profile, head, "divisor", &node->divisor, error) ||
        !link_object(profile, head, "period", &node->period, error) ||
        !link_object(profile, head, "format", &node->format, error) ||
        !link_object(profile, head, "restart_flag", &node->restart_flag, error) ||
        !link_object(profile, head, "alarm", &node->alarm, error) ||
        !section_choice(head, "lss", lss_kinds, &lss, error) ||
        !link_object(profile, head, "node_id", &node->node_id, error) ||
        !link_object(profile, head, "bit_rate", &node->bit_rate, error) ||
        !section_integer(head, "alarm_mask", 1, UINT32_MAX, &mask, error) ||
        !section_integer(head, "alarm_byte", 3, 7, &byte, error)) {
        return false;
    }
    node->supervision = (enum node_supervision)supervision;
    node->lss = (enum node_lss)lss;
    node->alarm_mask = (uint32_t)mask;
    node->alarm_byte = (int)byte;
    if (node->divisor != NULL && node->period != NULL) {
        return FAIL_AT(error, head->place, "give either `divisor` or `period`");
    }
    return node->divisor == NULL || node->divisor->value_count > 0 ||
           FAIL_AT(error, head->place, "divisor: %s needs its list of `values`",
                   node->divisor->name);
}

static bool read_content(const struct profile *profile, const struct setting *line,
                         struct arena *arena, struct pdo_content *content, struct error *error)
{
    if (!parse_integer(line->key, 0, UINT32_MAX, &content->code, error)) {
        return FAIL_AT(error, line->place,
                       "\"%s\" is neither `source`, `rate` nor a value of the source", line->key);
    }
    const char **names =
        text_split(arena, name_equal(line->value, "none") ? "" : line->value, ", \t");
    if (names == NULL) {
        return FAIL_MEMORY(error);
    }
    size_t bytes = 0;
    for (; *names != NULL; names++) {
        int index = profile_find_datum(profile, *names, false, error);
        if (index < 0) {
            return FAIL_SETTING(error, line);
        }
        bytes += field_width(profile->data[index].conversion.field.type);
        if (bytes > PDO_MAX_INPUTS) {
            return FAIL_AT(error, line->place, "these inputs take more than a frame's 8 bytes");
        }
        content->inputs[content->input_count++] = (size_t)index;
    }
    return true;
}

static bool read_selected(struct profile *profile, const struct section *section,
                          struct arena *arena, struct profile_pdo *pdo, struct error *error)
{
    pdo->kind = PDO_SELECTED;
    pdo->contents = arena_alloc(arena, section->count, sizeof *pdo->contents);
    if (pdo->contents == NULL) {
        return FAIL_MEMORY(error);
    }
    if (!link_object(profile, section, "source", &pdo->source, error) ||
        !section_real(section, "rate", &pdo->rate, error)) {
        return false;
    }
    bool paced = section_find(section, "rate") != NULL
                     ? pdo->rate >= 1 && pdo->rate <= 1e5 && profile->node.period == NULL
                     : profile->node.period != NULL;
    if (!paced) {
        return FAIL_AT(error, section->place,
                       "it needs either a `rate` of 1 to 100000, or `period` in [canopen]");
    }
    for (const struct setting *line = section->settings; line < section->settings + section->count;
         line++) {
        if (!name_equal(line->key, "source") && !name_equal(line->key, "rate") &&
            !read_content(profile, line, arena, &pdo->contents[pdo->content_count++], error)) {
            return false;
        }
    }
    return pdo->content_count > 0 ||
           FAIL_AT(error, section->place, "list what each value of %s makes it carry",
                   pdo->source->name);
}

static bool read_pdo(struct profile *profile, const struct section *section, struct arena *arena,
                     struct error *error)
{
    static const char *const keys[] = {"mapping", "sync", NULL};
    static const char *const mappings[] = {"free", "fixed", NULL};
    int64_t number = 0;
    int mapping = 0;
    if (!parse_integer(section->name, 1, NODE_PDOS, &number, error)) {
        return FAIL_WITHIN(error, section->place, "pdo");
    }
    struct profile_pdo *pdo = &profile->node.pdos[number - 1];
    *pdo = (struct profile_pdo){0};
    if (section_find(section, "source") != NULL) {
        return read_selected(profile, section, arena, pdo, error);
    }
    bool good = section_check_keys(section, keys, error) &&
                section_choice(section, "mapping", mappings, &mapping, error) &&
                section_yes_no(section, "sync", &pdo->follows_sync, error);
    pdo->kind = mapping == 0 ? PDO_FREE : PDO_FIXED;
    return good;
}

bool profile_read_node(struct profile *profile, const struct sections *sections,
                       struct arena *arena, struct error *error)
{
    bool described = false;
    if (!read_head(profile, sections_find(sections, "canopen", ""), error)) {
        return false;
    }
    for (size_t i = 0; i < sections->count; i++) {
        bool is_pdo = name_equal(sections->items[i].kind, "pdo");
        if (is_pdo && !read_pdo(profile, &sections->items[i], arena, error)) {
            return false;
        }
        described |= is_pdo;
    }
    for (size_t i = 0; !described && i < NODE_PDOS; i++) {
        profile->node.pdos[i].kind = PDO_FREE;
    }
    return true;
}

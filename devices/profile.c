#include "devices/profile.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/attributes.h"
#include "base/bytes.h"
#include "base/encoding.h"
#include "base/name.h"
#include "base/setting.h"
#include "devices/profile_file.h"
#include "devices/profile_reader.h"
#include "gsd/gsd.h"

/* ROLE, CHANNEL.ROLE, or CHANNEL.ROLE with a limit switch's number behind it. */
static bool read_role(const struct profile *profile, const char *text, struct role *role,
                      struct error *error)
{
    static const char *const names[] = {ROLE_NAMES, NULL};
    char copy[128];
    snprintf(copy, sizeof copy, "%s", text);
    char *dot = strchr(copy, '.');
    char *name = dot != NULL ? dot + 1 : copy;
    char *number = name + strcspn(name, "1234");
    if (*number != '\0' && number[1] == '\0') {
        role->limit = *number - '1';
        *number = '\0';
    }
    int kind = name_choose(name, names, "role", error);
    if (kind < 0) {
        return false;
    }
    role->kind = (enum role_kind)kind;
    if (dot == NULL) {
        return kind < ROLE_GROSS || FAIL(error, "%s needs a channel, as in torque.%s", text, text);
    }
    *dot = '\0';
    return (role->channel = profile_find_channel(profile, copy, error)) >= 0;
}

void profile_warn_unused(struct profile *profile, const struct section *section, const char *key,
                         const char *reason, struct arena *arena)
{
    warn_unused(section_find(section, key), reason, &profile->warnings, arena);
}

/* `yes` stands for [codes], and any other name for [codes NAME]. */
static bool choose_codes(struct profile *profile, const struct section *attributes,
                         struct arena *arena, struct conversion *conversion, struct error *error)
{
    const char *name = section_text(attributes, "codes", "no");
    bool coded = false;
    bool named = !section_yes_no(attributes, "codes", &coded, error);
    for (size_t i = 0; (named || coded) && i < profile->code_list_count; i++) {
        const struct code_list *list = &profile->code_lists[i];
        if (list->count > 0 && name_equal(list->name, named ? name : "")) {
            conversion->codes = list->codes;
            conversion->code_count = list->count;
            return true;
        }
    }
    if (coded) {
        profile_warn_unused(profile, attributes, "codes", "without a [codes] section", arena);
    } else if (named) {
        error_append(error, ", or the name of a [codes NAME] section");
    }
    return !named;
}

bool profile_read_meaning(struct profile *profile, const struct section *attributes,
                          struct arena *arena, struct conversion *conversion, struct role *role,
                          struct error *error)
{
    const struct setting *channel = section_find(attributes, "channel");
    if (channel != NULL &&
        (conversion->channel = profile_find_channel(profile, channel->value, error)) < 0) {
        return FAIL_SETTING(error, channel);
    }
    const struct setting *sim = section_find(attributes, "sim");
    if (sim != NULL && !read_role(profile, sim->value, role, error)) {
        return FAIL_SETTING(error, sim);
    }
    if (channel != NULL) {
        profile_warn_unused(profile, attributes, "unit", "with `channel`, which gives the unit",
                            arena);
    }
    return choose_codes(profile, attributes, arena, conversion, error) &&
           conversion_read(attributes, conversion, error);
}

static bool check_section_kinds(const struct sections *sections, struct error *error)
{
    static const char *const kinds[] = {"bits",     "choices", "pdo",        "states",   "steps",
                                        "codes",    "profile", "formats",    "channels", "inputs",
                                        "outputs",  "objects", "simulation", "canopen",  "stated",
                                        "commands", NULL};
    enum {
        NAMED_KINDS = 5,
        EITHER_KIND = 5
    };
    for (size_t i = 0; i < sections->count; i++) {
        const struct section *section = &sections->items[i];
        int kind = name_choose(section->kind, kinds, "section", error);
        if (kind < 0) {
            return FAIL_WITHIN(error, section->place, "%s", "");
        }
        if (kind != EITHER_KIND && (kind < NAMED_KINDS) != (section->name[0] != '\0')) {
            return FAIL_AT(error, section->place, "[%s] %s", section->kind,
                           kind < NAMED_KINDS ? "needs a name" : "takes no name");
        }
    }
    return true;
}

static bool read_gsd(struct profile *profile, const struct section *head, struct arena *arena,
                     struct error *error)
{
    const struct setting *setting = section_find(head, "gsd");
    const struct setting *encoding = section_find(head, "encoding");
    if (setting == NULL) {
        warn_unused(encoding, "without `gsd`", &profile->warnings, arena);
        return true;
    }
    if (encoding != NULL && !encoding_check(encoding->value, error)) {
        return FAIL_SETTING(error, encoding);
    }
    const char *path = path_beside(arena, setting->place.file, setting->value);
    if (path == NULL) {
        return FAIL_MEMORY(error);
    }
    const struct source *built_in = source_built_in(device_files, setting->value);
    bool from_built_in = source_is_built_in(setting->place.file);
    profile->gsd = built_in != NULL && (from_built_in || access(path, F_OK) != 0)
                       ? gsd_parse(*built_in, arena, error)
                       : gsd_load_as(path, section_text(head, "encoding", NULL), arena, error);
    return profile->gsd != NULL || FAIL_SETTING(error, setting);
}

static struct setting setting_or_empty(const struct section *section, const char *key)
{
    const struct setting *setting = section_find(section, key);
    return setting != NULL ? *setting : (struct setting){key, "", section->place};
}

static bool check_protocols(const struct profile *profile, const struct setting *line,
                            struct arena *arena, struct error *error)
{
    static const char *const protocols[] = {PROTOCOL_NAMES, NULL};
    const char **names = text_split(arena, line->value, ", \t");
    bool found = false;
    for (; names != NULL && *names != NULL; names++) {
        int protocol = name_choose(*names, protocols, "protocol", error);
        if (protocol < 0) {
            return FAIL_SETTING(error, line);
        }
        found |= protocol == (int)profile->protocol;
    }
    return found ||
           FAIL(error, "%s doesn't speak %s; %s", profile->name, protocol_title(profile->protocol),
                profile->protocol == PROTOCOL_PROFIBUS
                    ? "use a CAN port, and `protocol = canopen` in [bus]"
                    : "its profile names only PROFIBUS");
}

static bool read_head(struct profile *profile, const struct section *head, struct arena *arena,
                      struct error *error)
{
    static const char *const keys[] = {"version", "name",     "title",     "base",    "gsd",
                                       "ident",   "layout",   "inputs",    "outputs", "no_objects",
                                       "pulse",   "encoding", "protocols", "module",  NULL};
    static const char *const layouts[] = {"modules", "selection", "telegram", NULL};
    static const char *const idents[] = {"gsd", "learn", "placeholder", NULL};
    int layout = LAYOUT_MODULES;
    int ident = IDENT_FROM_GSD;
    if (!section_check_keys(head, keys, error) ||
        !section_duration(head, "pulse", 0, MAX_PULSE, &profile->pulse, error) ||
        !section_choice(head, "layout", layouts, &layout, error) ||
        !section_choice(head, "ident", idents, &ident, error)) {
        return false;
    }
    profile->name = section_text(head, "name", "");
    profile->title = section_text(head, "title", profile->name);
    profile->no_objects = section_text(head, "no_objects", "");
    profile->layout = (enum profile_layout)layout;
    profile->ident = (enum profile_ident)ident;
    profile->default_inputs = setting_or_empty(head, "inputs");
    profile->default_outputs = setting_or_empty(head, "outputs");
    if ((profile->modules = text_split(arena, section_text(head, "module", ""), "|")) == NULL) {
        return FAIL_MEMORY(error);
    }
    if (profile->layout != LAYOUT_TELEGRAM) {
        profile_warn_unused(profile, head, "module", "without `layout = telegram`", arena);
    }
    const struct setting *protocols = section_find(head, "protocols");
    if (protocols != NULL && !check_protocols(profile, protocols, arena, error)) {
        return false;
    }
    return profile->protocol != PROTOCOL_PROFIBUS || read_gsd(profile, head, arena, error);
}

static bool read_formats(struct profile *profile, const struct section *section,
                         struct arena *arena, struct error *error)
{
    static const char *const keys[] = {"type", "param", "value", "suffix", NULL};
    profile->formats = arena_alloc(arena, section->count, sizeof *profile->formats);
    if (profile->formats == NULL) {
        return FAIL_MEMORY(error);
    }
    for (; profile->format_count < section->count; profile->format_count++) {
        const struct setting *setting = &section->settings[profile->format_count];
        struct section attributes;
        int type = 0;
        int64_t value = 0;
        if (!setting_attributes(setting, keys, arena, &attributes, error) ||
            !section_require(&attributes, "type", error) ||
            !type_read(&attributes, TYPE_NONE, &type, error) ||
            !section_integer(&attributes, "value", INT32_MIN, UINT32_MAX, &value, error)) {
            return false;
        }
        if (profile->protocol == PROTOCOL_PROFIBUS && section_find(&attributes, "param") == NULL) {
            profile_warn_unused(profile, &attributes, "value", "without `param`", arena);
        }
        profile->formats[profile->format_count] = (struct profile_format){
            setting->key, (enum field_type)type, section_text(&attributes, "param", NULL), value,
            section_text(&attributes, "suffix", "")};
    }
    return true;
}

static bool read_codes(struct profile *profile, const struct section *section, struct arena *arena,
                       struct error *error)
{
    struct code_list *list = &profile->code_lists[profile->code_list_count++];
    *list = (struct code_list){section->name,
                               arena_alloc(arena, section->count, sizeof *list->codes), 0};
    if (list->codes == NULL) {
        return FAIL_MEMORY(error);
    }
    for (; list->count < section->count; list->count++) {
        const struct setting *setting = &section->settings[list->count];
        int64_t raw = 0;
        if (!parse_integer(setting->key, 0, UINT32_MAX, &raw, error)) {
            return FAIL_WITHIN(error, setting->place, "code");
        }
        for (size_t i = 0; i < list->count; i++) {
            if (list->codes[i].raw == raw) {
                warn_unused(setting, "since an earlier line has that code", &profile->warnings,
                            arena);
                break;
            }
        }
        list->codes[list->count] = (struct code){(uint32_t)raw, setting->value};
    }
    return true;
}

static bool read_channels(struct profile *profile, const struct section *section,
                          struct arena *arena, struct error *error)
{
    (void)arena;
    if (section->count > MAX_CHANNELS) {
        return FAIL_AT(error, section->place, "more than the limit of %d channels", MAX_CHANNELS);
    }
    for (; profile->channel_count < section->count; profile->channel_count++) {
        const struct setting *setting = &section->settings[profile->channel_count];
        if (!check_plain_name(setting->key, setting->place, error)) {
            return false;
        }
        profile->channels[profile->channel_count] = (struct profile_channel){
            .name = setting->key,
            .wave = {.amplitude = 1, .period = TIME_SECOND, .factors = {NO_CHANNEL, NO_CHANNEL}},
        };
    }
    return true;
}

static bool read_stated(struct profile *profile, const struct section *section, struct arena *arena,
                        struct error *error)
{
    bool good = section->count <= MAX_STATED ||
                FAIL_AT(error, section->place, "more than the limit of %d values", MAX_STATED);
    for (size_t i = 0; good && i < section->count; i++) {
        good = stated_define(&section->settings[i], arena,
                             &profile->stated[profile->stated_count++], error);
    }
    return good;
}

static void warn_of_unused_head(struct profile *profile, const struct section *head,
                                struct arena *arena)
{
    bool has_edge = profile->sequence_count > 0;
    for (size_t i = 0; i < profile->datum_count; i++) {
        for (size_t j = 0; j < profile->data[i].bit_count; j++) {
            has_edge |= profile->data[i].bits[j].edge;
        }
    }
    if (!has_edge) {
        profile_warn_unused(profile, head, "pulse", "without a bit that has edge=yes", arena);
    }
    if (profile->object_count > 0) {
        profile_warn_unused(profile, head, "no_objects", "in a profile with objects", arena);
    }
}

const struct profile *profile_parse(struct source source, enum protocol protocol,
                                    struct arena *arena, struct error *error)
{
    static const struct {
        const char *kind;
        bool (*read)(struct profile *profile, const struct section *section, struct arena *arena,
                     struct error *error);
    } readers[] = {{"profile", read_head},      {"formats", read_formats},
                   {"codes", read_codes},       {"stated", read_stated},
                   {"channels", read_channels}, {"simulation", profile_read_simulation}};
    struct sections sections;
    struct profile *profile = arena_alloc(arena, 1, sizeof *profile);
    if (profile == NULL) {
        error_set(error, NOWHERE, "out of memory");
        return NULL;
    }
    profile->pulse = DEFAULT_PULSE;
    profile->protocol = protocol;
    if (!profile_file_read(source, protocol, arena, &sections, &profile->warnings, error) ||
        !check_section_kinds(&sections, error)) {
        return NULL;
    }
    profile->code_lists = arena_alloc(arena, sections.count, sizeof *profile->code_lists);
    bool good = profile->code_lists != NULL || FAIL_MEMORY(error);
    for (size_t i = 0; i < COUNT_OF(readers); i++) {
        for (size_t j = 0; good && j < sections.count; j++) {
            good = !name_equal(sections.items[j].kind, readers[i].kind) ||
                   readers[i].read(profile, &sections.items[j], arena, error);
        }
    }
    if (!good || !profile_read_data(profile, &sections, arena, error) ||
        !profile_read_sequences(profile, &sections, arena, error) ||
        !profile_read_objects(profile, &sections, arena, error) ||
        (protocol == PROTOCOL_CANOPEN &&
         (!profile_read_node(profile, &sections, arena, error) ||
          !profile_read_simulated_node(profile, &sections, arena, error)))) {
        return NULL;
    }
    warn_of_unused_head(profile, sections_find(&sections, "profile", ""), arena);
    return profile;
}

const struct profile *profile_load(const char *name, const char *beside, enum protocol protocol,
                                   struct arena *arena, struct error *error)
{
    struct source source;
    return profile_file_find(name, beside, arena, &source, error)
               ? profile_parse(source, protocol, arena, error)
               : NULL;
}

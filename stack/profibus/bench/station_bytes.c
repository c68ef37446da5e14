#include <string.h>

#include "base/encoding.h"
#include "base/name.h"
#include "base/typography.h"
#include "devices/device.h"
#include "devices/shared_module.h"
#include "stack/profibus/bench/reader.h"

struct gsd_lines {
    struct gsd_pick *picks;
    size_t pick_count;
    struct gsd_setting *settings;
    size_t setting_count;
};

/* Keys that end in a dot are prefixes. */
/* A file that several stations name is read once. */
static bool load_gsd(struct bench_reader *reader, const struct section *section,
                     struct profibus_station *own)
{
    struct bench *bench = reader->bench;
    const struct setting *setting = section_find(section, "gsd");
    const struct setting *encoding = section_find(section, "encoding");
    const char *path = path_beside(&bench->arena, bench->file, setting->value);
    if (path == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    if (encoding != NULL && !encoding_check(encoding->value, reader->error)) {
        return FAIL_SETTING(reader->error, encoding);
    }
    for (size_t i = 0; i < bench->station_count; i++) {
        const struct gsd *gsd = profibus_station(&bench->stations[i])->gsd;
        if (gsd != NULL && strcmp(gsd->file, path) == 0 &&
            strcmp(gsd->encoding, section_text(section, "encoding", "")) == 0) {
            own->gsd = gsd;
            bench_pass_on(bench, &gsd->warnings);
            return true;
        }
    }
    own->gsd =
        gsd_load_as(path, section_text(section, "encoding", NULL), &bench->arena, reader->error);
    if (own->gsd == NULL) {
        return FAIL_WITHIN(reader->error, setting->place, "gsd");
    }
    bench_pass_on(bench, &own->gsd->warnings);
    return true;
}

/* NAME = VALUE, split at the first equals sign outside quotes. */
static bool read_param(struct bench_reader *reader, const struct setting *line,
                       struct gsd_setting *setting)
{
    char *name = arena_text(&reader->bench->arena, line->value);
    if (name == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    struct quoted quoted = {name, 0, name};
    read_quoted(name, &quoted);
    char *equals = strchr(name + (quoted.after - name), '=');
    if (equals == NULL) {
        return FAIL_AT(reader->error, line->place, "write a parameter as `param = NAME = VALUE`");
    }
    /* What follows a quote, such as @3.4, belongs to the name. */
    const char *after = quoted.after;
    if (name[0] == '"' || *skip_spaces(after) == '@' || skip_spaces(after) == equals) {
        char *closing = name + (quoted.start - name) + quoted.length;
        memset(closing, ' ', (size_t)(after - closing));
        name += quoted.start - name;
    }
    *equals = '\0';
    setting->name = text_trim(name);
    setting->value = text_unquote(equals + 1);
    setting->place = line->place;
    return true;
}

static bool read_gsd_lines(struct bench_reader *reader, const struct section *section,
                           const struct gsd *gsd, struct gsd_lines *lines)
{
    struct arena *arena = &reader->bench->arena;
    *lines =
        (struct gsd_lines){.picks = arena_alloc(arena, section->count, sizeof *lines->picks),
                           .settings = arena_alloc(arena, section->count, sizeof *lines->settings)};
    if (lines->picks == NULL || lines->settings == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    for (size_t i = 0; i < section->count; i++) {
        const struct setting *line = &section->settings[i];
        if (name_equal(line->key, "module")) {
            const struct gsd_module *module = gsd_find_module(gsd, line->value, reader->error);
            if (module == NULL) {
                return FAIL_WITHIN(reader->error, line->place, "%s", "");
            }
            lines->picks[lines->pick_count++] = (struct gsd_pick){module, line->place};
        } else if (name_equal(line->key, "param")) {
            struct gsd_setting *setting = &lines->settings[lines->setting_count++];
            setting->pick = lines->pick_count > 0 ? (int)lines->pick_count - 1 : GSD_STATION;
            if (!read_param(reader, line, setting)) {
                return false;
            }
        }
    }
    return true;
}

static void take_config(struct profibus_station *own, const struct gsd_config *config)
{
    struct dp_slave_config *dp = &own->dp;
    own->config = config;
    memcpy(dp->prm + DP_PRM_HEADER, config->user_prm, config->user_prm_length);
    dp->prm_length = DP_PRM_HEADER + config->user_prm_length;
    memcpy(dp->cfg, config->cfg, config->cfg_length);
    dp->cfg_length = config->cfg_length;
    dp->inputs = config->inputs;
    dp->outputs = config->outputs;
}

static bool read_user_prm(struct bench_reader *reader, const struct section *section,
                          struct profibus_station *own)
{
    const struct setting *setting = section_find(section, "user_prm");
    if (setting == NULL) {
        return true;
    }
    size_t length = 0;
    if (!section_hex(section, "user_prm", own->dp.prm + DP_PRM_HEADER, DP_MAX_USER_PRM, &length,
                     reader->error)) {
        return false;
    }
    if (own->config != NULL && length != own->config->user_prm_length) {
        return FAIL_AT(reader->error, setting->place,
                       "user_prm has %zu bytes, but with these modules %s calls for %zu", length,
                       own->gsd->file, own->config->user_prm_length);
    }
    own->dp.prm_length = DP_PRM_HEADER + length;
    own->user_prm_place = setting->place;
    return true;
}

static bool from_gsd(struct bench_reader *reader, const struct section *section,
                     struct profibus_station *own)
{
    static const char *const cfg[] = {"cfg", NULL};
    static const char *const param[] = {"param", NULL};
    struct gsd_config *config = arena_alloc(&reader->bench->arena, 1, sizeof *config);
    struct gsd_lines lines;
    if (config == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    if (!refuse_keys(reader, section, cfg, "doesn't go with `gsd`; name the modules instead") ||
        (section_find(section, "user_prm") != NULL &&
         !refuse_keys(reader, section, param, "would be overwritten by `user_prm`; keep one")) ||
        !read_gsd_lines(reader, section, own->gsd, &lines)) {
        return false;
    }
    struct gsd_request request = {section->place, lines.picks,         lines.pick_count,
                                  lines.settings, lines.setting_count, false};
    if (!gsd_configure(own->gsd, &request, &reader->bench->arena, config, reader->error)) {
        return false;
    }
    take_config(own, config);
    return read_user_prm(reader, section, own);
}

static bool by_hand(struct bench_reader *reader, const struct section *section,
                    struct station *station)
{
    static const char *const of_gsd[] = {"module", "param", NULL};
    struct profibus_station *own = profibus_station(station);
    struct dp_slave_config *dp = &own->dp;
    const struct setting *cfg = section_find(section, "cfg");
    if (!refuse_keys(reader, section, of_gsd, "needs the device's GSD file: add `gsd = FILE`") ||
        !section_hex(section, "cfg", dp->cfg, sizeof dp->cfg, &dp->cfg_length, reader->error)) {
        return false;
    }
    if (dp->cfg_length == 0) {
        return FAIL_AT(reader->error, cfg != NULL ? cfg->place : section->place,
                       "station %s needs `device = PROFILE`, `gsd = FILE` or `cfg = HEX`",
                       station->name);
    }
    struct dp_cfg_totals totals;
    if (!dp_cfg_measure(dp->cfg, dp->cfg_length, &totals)) {
        return FAIL_AT(reader->error, cfg->place,
                       "cfg: identifier %zu announces more bytes than follow it",
                       totals.identifiers + 1);
    }
    if (totals.inputs > DP_MAX_DATA || totals.outputs > DP_MAX_DATA) {
        return FAIL_AT(reader->error, cfg->place,
                       "cfg: that is %zu bytes in and %zu out; the limit is %d each way",
                       totals.inputs, totals.outputs, DP_MAX_DATA);
    }
    dp->inputs = totals.inputs;
    dp->outputs = totals.outputs;
    dp->prm_length = DP_PRM_HEADER;
    own->ident_origin = IDENT_LEARNT;
    return read_user_prm(reader, section, own);
}

/* A telegram is the same behind any identifiers of its length, so those may be given by hand. */
static bool telegram_by_hand(struct bench_reader *reader, const struct section *section,
                             struct station *station)
{
    static const char *const bind[] = {"bind.", NULL};
    const struct profibus_station *own = profibus_station(station);
    struct place place = section_find(section, "cfg")->place;
    size_t inputs = shared_module_length(station->profile, false);
    size_t outputs = shared_module_length(station->profile, true);
    if (own->gsd != NULL) {
        return FAIL_AT(reader->error, place, "cfg doesn't go with `gsd`; name the module instead");
    }
    return refuse_keys(reader, section, bind, "doesn't go with `cfg`") &&
           by_hand(reader, section, station) &&
           ((own->dp.inputs == inputs && own->dp.outputs == outputs) ||
            FAIL_AT(reader->error, place,
                    "cfg: that is %zu bytes in and %zu out; %s needs %zu and %zu", own->dp.inputs,
                    own->dp.outputs, station->profile->name, inputs, outputs));
}

static bool read_profile_lines(struct bench_reader *reader, const struct section *section,
                               struct station *station, struct gsd_lines *lines)
{
    static const char *const signals[] = {"input.", "output.", NULL};
    static const char *const bytes[] = {"module", "cfg", "user_prm", NULL};
    static const char *const user_prm[] = {"user_prm", NULL};
    static const char reason[] =
        "doesn't go with `device`; choose the data with `inputs` and `outputs`";
    const struct gsd *vendors = profibus_station(station)->gsd;
    const struct gsd *gsd = vendors != NULL ? vendors : station->profile->gsd;
    bool telegram = station->profile->layout == LAYOUT_TELEGRAM;
    if ((!telegram && !refuse_keys(reader, section, bytes, reason)) ||
        !refuse_keys(reader, section, signals, reason)) {
        return false;
    }
    if (section_find(section, "cfg") != NULL) {
        return telegram_by_hand(reader, section, station);
    }
    return refuse_keys(reader, section, user_prm,
                       "goes with `cfg`; with a GSD file, use `param`") &&
           (gsd == NULL || read_gsd_lines(reader, section, gsd, lines));
}

static bool from_profile(struct bench_reader *reader, const struct section *section,
                         struct station *station)
{
    struct profibus_station *own = profibus_station(station);
    struct bench *bench = reader->bench;
    struct gsd_lines lines = {0};
    struct device *device = arena_alloc(&bench->arena, 1, sizeof *device);
    if (device == NULL) {
        return FAIL_MEMORY(reader->error);
    }
    if (!bench_read_profile(reader, section, station) ||
        !read_profile_lines(reader, section, station, &lines)) {
        return false;
    }
    struct device_request request = {.profile = station->profile,
                                     .vendor_gsd = own->gsd,
                                     .section = section,
                                     .params = lines.settings,
                                     .param_count = lines.setting_count,
                                     .picks = lines.picks,
                                     .pick_count = lines.pick_count,
                                     .own_cfg = section_find(section, "cfg") != NULL};
    if (!device_configure(&request, &bench->arena, device, &bench->warnings, reader->error)) {
        return false;
    }
    station->signals = device->signals;
    station->signal_count = device->signal_count;
    memcpy(station->scales, device->scales, sizeof station->scales);
    if (request.own_cfg) {
        return true;
    }
    if (own->gsd == NULL) {
        enum profile_ident ident = station->profile->ident;
        own->gsd = station->profile->gsd;
        bench_pass_on(bench, &own->gsd->warnings);
        own->ident_origin = ident == IDENT_LEARN         ? IDENT_LEARNT
                            : ident == IDENT_PLACEHOLDER ? IDENT_OF_PLACEHOLDER
                                                         : IDENT_OF_GSD;
    }
    take_config(own, &device->config);
    return true;
}

bool read_station_bytes(struct bench_reader *reader, const struct section *section,
                        struct station *station)
{
    static const char *const of_profile[] = {"format",   "inputs",  "outputs",   "enable",
                                             "decimals", "unit",    "decimals.", "unit.",
                                             "bind.",    "object.", NULL};
    struct profibus_station *own = profibus_station(station);
    const struct setting *gsd = section_find(section, "gsd");
    const struct setting *device = section_find(section, "device");
    own->ident_origin = IDENT_OF_GSD;
    if (gsd != NULL && !load_gsd(reader, section, own)) {
        return false;
    }
    if (device != NULL) {
        return from_profile(reader, section, station);
    }
    if (!refuse_keys(reader, section, of_profile,
                     "is for a station with `device = PROFILE`. Without one, lengths follow from "
                     "the identifiers, and `input.NAME` and `output.NAME` name the signals")) {
        return false;
    }
    return gsd != NULL ? from_gsd(reader, section, own) : by_hand(reader, section, station);
}

/* Which keys a section may have, on its fieldbus and with its kind of station. */
#include <string.h>

#include "stack/bench/reader.h"
#include "stack/fieldbus.h"

struct key_list keys_joined(const char *const *common, const char *const *own)
{
    struct key_list list = {{NULL}};
    size_t count = 0;
    for (; *common != NULL && count < BENCH_MAX_KEYS; common++) {
        list.keys[count++] = *common;
    }
    for (; *own != NULL && count < BENCH_MAX_KEYS; own++) {
        list.keys[count++] = *own;
    }
    return list;
}

static const char *const *own_keys(const struct fieldbus *fieldbus, enum key_kind kind)
{
    return kind == KEYS_OF_BUS       ? fieldbus->bus_keys
           : kind == KEYS_OF_STATION ? fieldbus->station_keys
                                     : fieldbus->signal_keys;
}

void explain_foreign_key(struct bench_reader *reader, const struct section *section,
                         const char *const *keys, enum key_kind kind)
{
    struct section line = {.settings = section->settings, .count = 1};
    while (line.settings != section->settings + section->count &&
           section_find_any(&line, keys) != NULL) {
        line.settings++;
    }
    for (size_t i = 0; line.settings != section->settings + section->count && fieldbuses[i] != NULL;
         i++) {
        if (section_find_any(&line, own_keys(fieldbuses[i], kind)) != NULL) {
            error_set(reader->error, line.settings->place,
                      "`%s` is a key of %s, and this bus is %s; remove it, or set `protocol = %s` "
                      "in [bus]",
                      line.settings->key, protocol_title(fieldbuses[i]->protocol),
                      protocol_title(reader->bench->bus.fieldbus->protocol),
                      protocol_name(fieldbuses[i]->protocol));
        }
    }
}

bool bench_check_keys(struct bench_reader *reader, const struct section *section,
                      const char *const *common, enum key_kind kind)
{
    struct key_list list = keys_joined(common, own_keys(reader->bench->bus.fieldbus, kind));
    if (section_check_keys(section, list.keys, reader->error)) {
        return true;
    }
    explain_foreign_key(reader, section, list.keys, kind);
    return false;
}

bool refuse_keys(struct bench_reader *reader, const struct section *section,
                 const char *const *keys, const char *reason)
{
    const struct setting *setting = section_find_any(section, keys);
    return setting == NULL || FAIL_AT(reader->error, setting->place, "%s %s", setting->key, reason);
}

void bench_pass_on(struct bench *bench, const struct warnings *warnings)
{
    for (size_t i = 0; i < warnings->count; i++) {
        bool known = false;
        for (size_t j = 0; j < bench->warnings.count && !known; j++) {
            known = strcmp(bench->warnings.texts[j], warnings->texts[i]) == 0;
        }
        if (!known) {
            warn_at(&bench->warnings, &bench->arena, NOWHERE, "%s", warnings->texts[i]);
        }
    }
}

bool bench_read_profile(struct bench_reader *reader, const struct section *section,
                        struct station *station)
{
    struct bench *bench = reader->bench;
    const struct setting *name = section_find(section, "device");
    station->profile = profile_load(name->value, bench->file, station->bus->fieldbus->protocol,
                                    &bench->arena, reader->error);
    if (station->profile == NULL) {
        return FAIL_SETTING(reader->error, name);
    }
    bench_pass_on(bench, &station->profile->warnings);
    return true;
}

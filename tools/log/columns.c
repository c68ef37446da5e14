#include "tools/log/columns.h"

#include <fnmatch.h>
#include <string.h>

#include "base/setting.h"
#include "stack/bench/names.h"

static bool has_single_bits(const struct station *station, const struct signal *word)
{
    for (size_t i = 0; i < station->signal_count; i++) {
        const struct signal *part = &station->signals[i];
        if (part->conversion.field.bit_count == 1 && signal_contains(word, part)) {
            return true;
        }
    }
    return false;
}

static enum summary summary_of(const struct station *station, const struct signal *signal)
{
    const struct conversion *conversion = &signal->conversion;
    bool is_quantity = conversion->channel != NO_CHANNEL || conversion->factor != 1 ||
                       conversion->field.type == FIELD_FLOAT ||
                       (conversion->unit != NULL && conversion->unit[0] != '\0');
    if (signal->kind == SIGNAL_WORD || signal->kind == SIGNAL_FLAG ||
        conversion->field.bit_count == 1) {
        return SUMMARY_BITS;
    }
    if (signal->kind == SIGNAL_BYTES || conversion->name_count > 0 ||
        conversion->notation == NOTATION_HEX || signal->role.kind == ROLE_READBACK) {
        return SUMMARY_LAST;
    }
    /* A bare number that we send, or that shares its word, may well be a code. */
    bool may_be_code =
        signal->output || conversion->field.bit_count > 0 || has_single_bits(station, signal);
    return is_quantity || !may_be_code ? SUMMARY_MEAN : SUMMARY_LAST;
}

static bool add_column(struct columns *columns, const struct bench *bench, size_t index,
                       const struct signal *signal, struct error *error)
{
    for (size_t i = 0; i < columns->count; i++) {
        if (columns->items[i].signal == signal) {
            return true;
        }
    }
    const struct station *station = &bench->stations[index];
    struct column *column = &columns->items[columns->count++];
    *column = (struct column){
        index, signal, arena_printf(&columns->arena, "%s.%s", station->name, signal->name),
        summary_of(station, signal),
        arena_alloc(&columns->arena, signal->flag_count + 1, sizeof *column->bits)};
    if (column->name == NULL || column->bits == NULL) {
        return FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < signal->flag_count; i++) {
        column->bits[i] =
            field_shared_bits(signal->conversion.field, signal[1 + i].conversion.field);
    }
    return true;
}

/* A pattern takes status bits only if it has their two dots, so `force.*` has no bit twice. */
static bool add_matching(struct columns *columns, const struct bench *bench, const char *pattern,
                         size_t *matches, struct error *error)
{
    bool wants_bits = strchr(pattern, '.') != strrchr(pattern, '.');
    for (size_t i = 0; i < bench->station_count; i++) {
        const struct station *station = &bench->stations[i];
        for (size_t j = 0; j < station->signal_count; j++) {
            const struct signal *signal = &station->signals[j];
            struct error name;
            error_set(&name, NOWHERE, "%s.%s", station->name, signal->name);
            if ((signal_is_logged(signal) || (wants_bits && signal->kind == SIGNAL_FLAG)) &&
                fnmatch(pattern, name.text, FNM_CASEFOLD) == 0) {
                ++*matches;
                if (!add_column(columns, bench, i, signal, error)) {
                    return false;
                }
            }
        }
    }
    return true;
}

static bool add_named(struct columns *columns, const struct bench *bench, const char *name,
                      struct error *error)
{
    struct signal_ref ref;
    if (!bench_find_signal(bench, name, &ref, error)) {
        return false;
    }
    if (!signal_is_logged(ref.signal) && ref.signal->kind != SIGNAL_FLAG) {
        return FAIL(error, "%s is not in the samples; %s", name,
                    ref.signal->unavailable != NULL   ? ref.signal->unavailable
                    : ref.signal->kind == SIGNAL_EDGE ? "it is a command, and shows as an event"
                                                      : "choose the bits of this word by name");
    }
    return add_column(columns, bench, ref.station, ref.signal, error);
}

static bool add_choice(struct columns *columns, const struct bench *bench, const char *choice,
                       struct error *error)
{
    struct error pattern;
    size_t station = 0;
    size_t matches = 0;
    if (strpbrk(choice, "*?[") != NULL) {
        error_set(&pattern, NOWHERE, "%s", choice);
    } else if (strchr(choice, '.') != NULL) {
        return add_named(columns, bench, choice, error);
    } else if (bench_find_station(bench, choice, &station, error)) {
        error_set(&pattern, NOWHERE, "%s.*", bench->stations[station].name);
    } else {
        error_append(error, " (a signal is written STATION.NAME)");
        return false;
    }
    return add_matching(columns, bench, pattern.text, &matches, error) &&
           (matches > 0 || FAIL(error, "no signal matches \"%s\"", choice));
}

bool columns_choose(struct columns *columns, const struct bench *bench, const char *list,
                    struct error *error)
{
    size_t most = 1;
    for (size_t i = 0; i < bench->station_count; i++) {
        most += bench->stations[i].signal_count;
    }
    *columns = (struct columns){0};
    columns->items = arena_alloc(&columns->arena, most, sizeof *columns->items);
    const char **choices = text_split(&columns->arena, list != NULL ? list : "", ",");
    if (columns->items == NULL || choices == NULL) {
        return FAIL_MEMORY(error);
    }
    if (list == NULL) {
        return add_matching(columns, bench, "*", &(size_t){0}, error);
    }
    for (; *choices != NULL; choices++) {
        if (!add_choice(columns, bench, *choices, error)) {
            return false;
        }
    }
    return true;
}

void columns_free(struct columns *columns)
{
    arena_free(&columns->arena);
}

#include <math.h>
#include <pbdp/records.h>
#include <string.h>

#include "stack/api/status.h"
#include "stack/bus/bus.h"
#include "stack/json/values.h"
#include "stack/profibus/records/drive.h"
#include "stack/profibus/records/identification.h"

/* What every call here carries along. */
struct errand {
    const char *station;
    struct access access;
    struct parameter parameter; /* its number is 0 until one is named */
    struct error error;
};

static void name_subject(const struct errand *errand, struct error *message)
{
    if (errand->parameter.name.number != 0) {
        error_prepend(message, NOWHERE, "parameter %s",
                      parameter_name_text(&errand->parameter.name).text);
    }
    if (errand->access.bus != NULL) {
        error_prepend(message, NOWHERE, "%s", errand->station);
    }
}

static pbdp_status finish(struct errand *errand, pbdp_status status)
{
    if (status != PBDP_OK) {
        name_subject(errand, &errand->error);
    }
    return api_result(status == PBDP_DEVICE_FAILED && errand->access.last.overdue ? PBDP_TIMEOUT
                                                                                  : status,
                      &errand->error);
}

static bool find_drive(pbdp_bus *bus, struct errand *errand)
{
    return access_by_name(bus, errand->station, false, &errand->access, &errand->error) &&
           drive_check_station(&errand->access, &errand->error);
}

static bool find_parameter(pbdp_bus *bus, const char *name, struct errand *errand)
{
    return find_drive(bus, errand) &&
           parameter_parse_name(name, &errand->parameter.name, &errand->error);
}

static pbdp_status read_parameter(pbdp_bus *bus, const char *name, struct errand *errand)
{
    return find_parameter(bus, name, errand)
               ? drive_read(&errand->access, &errand->parameter, &errand->error)
               : PBDP_BAD_CALL;
}

static pbdp_status give_numbers(const struct parameter *parameter, double *values, size_t capacity,
                                struct error *error)
{
    double numbers[UINT8_MAX];
    if (!parameter_has_numbers(parameter)) {
        error_set(error, NOWHERE, "it is no number; use the call that ends in _text");
        return PBDP_BAD_CALL;
    }
    if (parameter->count > capacity) {
        error_set(error, NOWHERE, "it has %u values, and there is room for %zu", parameter->count,
                  capacity);
        return PBDP_BAD_CALL;
    }
    for (size_t i = 0; i < parameter->count; i++) {
        if (!parameter_number(parameter, i, &numbers[i], error)) {
            return PBDP_NOT_VALID;
        }
    }
    memcpy(values, numbers, parameter->count * sizeof *values);
    return PBDP_OK;
}

pbdp_status pbdp_read_parameter(pbdp_bus *bus, const char *station, const char *parameter,
                                double *values, size_t capacity, size_t *count)
{
    for (size_t i = 0; values != NULL && i < capacity; i++) {
        values[i] = NAN;
    }
    if (count == NULL ||
        (*count = 0, bus == NULL || station == NULL || parameter == NULL || values == NULL)) {
        return API_NULL_ARGUMENT;
    }
    struct errand errand = {.station = station};
    pbdp_status status = read_parameter(bus, parameter, &errand);
    if (status == PBDP_OK) {
        status = give_numbers(&errand.parameter, values, capacity, &errand.error);
    }
    *count = status == PBDP_OK ? errand.parameter.count : 0;
    return finish(&errand, status);
}

pbdp_status pbdp_read_parameter_text(pbdp_bus *bus, const char *station, const char *parameter,
                                     char *text, size_t size)
{
    api_clear_text(text, size);
    if (bus == NULL || station == NULL || parameter == NULL || text == NULL) {
        return API_NULL_ARGUMENT;
    }
    struct errand errand = {.station = station};
    struct error value;
    pbdp_status status = read_parameter(bus, parameter, &errand);
    if (status != PBDP_OK) {
        return finish(&errand, status);
    }
    parameter_text(&errand.parameter, &value);
    return api_give_text(value.text, text, size);
}

static pbdp_status write_parameter(pbdp_bus *bus, const char *station, const char *name,
                                   struct parameter_given given)
{
    struct errand errand = {.station = station};
    struct error note;
    pbdp_status status =
        find_parameter(bus, name, &errand)
            ? drive_write(&errand.access, &errand.parameter, &given, &note, &errand.error)
            : PBDP_BAD_CALL;
    if (status == PBDP_OK && note.text[0] != '\0') {
        name_subject(&errand, &note);
        bus_add_event(bus, EVENT_WARNING, note.text, "");
    }
    return finish(&errand, status);
}

pbdp_status pbdp_write_parameter(pbdp_bus *bus, const char *station, const char *parameter,
                                 const double *values, size_t count)
{
    return bus == NULL || station == NULL || parameter == NULL || values == NULL
               ? API_NULL_ARGUMENT
               : write_parameter(bus, station, parameter,
                                 (struct parameter_given){.numbers = values, .count = count});
}

pbdp_status pbdp_write_parameter_text(pbdp_bus *bus, const char *station, const char *parameter,
                                      const char *text)
{
    return bus == NULL || station == NULL || parameter == NULL || text == NULL
               ? API_NULL_ARGUMENT
               : write_parameter(bus, station, parameter, (struct parameter_given){.text = text});
}

pbdp_status pbdp_dump_parameters(pbdp_bus *bus, const char *station, const char *list, char **json)
{
    if (json == NULL || (*json = NULL, bus == NULL || station == NULL || list == NULL)) {
        return API_NULL_ARGUMENT;
    }
    struct errand errand = {.station = station};
    struct arena arena = {0};
    struct parameter_list names = {0};
    json_t *dump = NULL;
    size_t failed = 0;
    pbdp_status status =
        find_drive(bus, &errand) && parameter_parse_list(list, &arena, &names, &errand.error)
            ? drive_dump(&errand.access, &names, NULL, &dump, &failed, &errand.error)
            : PBDP_BAD_CALL;
    const char *text = json_text(dump, &arena);
    *json = status == PBDP_OK && text != NULL ? strdup(text) : NULL;
    arena_free(&arena);
    if (status == PBDP_OK && *json == NULL) {
        return API_NO_MEMORY;
    }
    if (status == PBDP_OK && failed > 0) {
        error_set(&errand.error, NOWHERE, "%zu of %zu parameters could not be read; each is marked",
                  failed, names.count);
        status = PBDP_NOT_VALID;
    }
    return finish(&errand, status);
}

static const struct im_field *find_field(pbdp_bus *bus, const char *name, struct errand *errand)
{
    return access_by_name(bus, errand->station, false, &errand->access, &errand->error) &&
                   im_check_station(&errand->access, &errand->error)
               ? im_find_field(name, &errand->error)
               : NULL;
}

pbdp_status pbdp_read_im(pbdp_bus *bus, const char *station, const char *field, char *text,
                         size_t size)
{
    api_clear_text(text, size);
    if (bus == NULL || station == NULL || field == NULL || text == NULL) {
        return API_NULL_ARGUMENT;
    }
    struct errand errand = {.station = station};
    const struct im_field *found = find_field(bus, field, &errand);
    if (found == NULL) {
        return finish(&errand, PBDP_BAD_CALL);
    }
    struct im_record record = {.number = found->record};
    pbdp_status status = im_read(&errand.access, &record, &errand.error);
    return status == PBDP_OK ? api_give_text(im_field_text(found, &record).text, text, size)
                             : finish(&errand, status);
}

pbdp_status pbdp_write_im(pbdp_bus *bus, const char *station, const char *field, const char *text)
{
    if (bus == NULL || station == NULL || field == NULL || text == NULL) {
        return API_NULL_ARGUMENT;
    }
    struct errand errand = {.station = station};
    struct im_changes changes = {.may_be_as_read = true};
    const struct im_field *found = find_field(bus, field, &errand);
    if (found == NULL || !im_add_change(&changes, found, text, &errand.error)) {
        return finish(&errand, PBDP_BAD_CALL);
    }
    struct im_record record = {.number = found->record};
    return finish(&errand, im_write(&errand.access, &changes, &record, &errand.error));
}

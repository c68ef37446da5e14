/* A list of a drive's parameters, as a document. */
#include <time.h>

#include "stack/json/values.h"
#include "stack/objects/dump.h"
#include "stack/profibus/bench/settings.h"
#include "stack/profibus/records/drive.h"

enum {
    MAX_UNANSWERED = 3 /* in a row, before a dump gives up */
};

static json_t *unread_json(const struct parameter *parameter, const struct error *error)
{
    return json_pack("{s:s, s:i, s:n, s:n, s:o}", "name",
                     parameter_name_text(&parameter->name).text, "number", parameter->name.number,
                     "raw", "value", parameter->absent ? "absent" : "error",
                     parameter->absent ? json_true() : json_printable(error->text));
}

static json_t *empty_dump(const struct access *access)
{
    const struct parameter_channel *channel = &profibus_station(access_station(access))->parameters;
    char now[32];
    strftime(now, sizeof now, "%Y-%m-%dT%H:%M:%SZ",
             gmtime_r(&(time_t){time(NULL)}, &(struct tm){0}));
    return json_pack("{s:i, s:s, s:{s:i, s:i, s:i}, s:[]}", "version", DUMP_VERSION, "time", now,
                     "device", "address", access_station(access)->address, "slot", channel->slot,
                     "axis", channel->axis, "parameters");
}

/* Whether the device, or its record 47, is missing altogether. */
static bool finds_no_channel(const struct transfer *call)
{
    return call->outcome == TRANSFER_UNANSWERED || call->refusal == REFUSAL_NO_GROUP ||
           call->refusal == REFUSAL_NO_ENTRY;
}

pbdp_status drive_dump(struct access *access, const struct parameter_list *list,
                       void (*progress)(size_t done, size_t total), json_t **dump, size_t *failed,
                       struct error *error)
{
    *dump = empty_dump(access);
    *failed = 0;
    unsigned unanswered = 0;
    for (size_t i = 0; i < list->count; i++) {
        struct parameter parameter = {.name = list->names[i]};
        pbdp_status status = PBDP_DEVICE_FAILED;
        if (progress != NULL) {
            progress(i, list->count);
        }
        if (unanswered < MAX_UNANSWERED) {
            status = drive_read(access, &parameter, error);
            unanswered = access->last.outcome == TRANSFER_DONE ? 0 : unanswered + 1;
            /* A dump without a single answer must not take the place of a good one. */
            bool in_vain =
                unanswered == i + 1 && (unanswered == MAX_UNANSWERED || unanswered == list->count ||
                                        finds_no_channel(&access->last));
            if (in_vain || (unanswered > 0 && status != PBDP_DEVICE_FAILED)) {
                error_prepend(error, NOWHERE, "parameter %s",
                              parameter_name_text(&parameter.name).text);
                return status;
            }
            if (transfer_broke_channel(&access->last)) {
                access_await_station(access);
            }
        } else {
            error_set(error, NOWHERE, "not read, since the drive had stopped answering");
        }
        *failed += status != PBDP_OK && !parameter.absent;
        if (json_array_append_new(json_object_get(*dump, "parameters"),
                                  status == PBDP_OK ? parameter_json(&parameter)
                                                    : unread_json(&parameter, error)) != 0) {
            (void)FAIL_MEMORY(error);
            return PBDP_NO_MEMORY;
        }
    }
    return PBDP_OK;
}

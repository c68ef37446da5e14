/* What the link says of itself: in events, and in the retained status. */
#include <stdarg.h>

#include "stack/port/clock.h"
#include "tools/mqtt/link.h"

void link_tell(struct link *link, enum event_level level, const char *format, ...)
{
    char text[EVENT_TEXT];
    int used = snprintf(text, sizeof text, "broker %s: ", link->settings.authority);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + used, sizeof text - (size_t)used, format, arguments);
    va_end(arguments);
    pthread_mutex_lock(&link->lock);
    if (link->bus != NULL) {
        bus_add_event(link->bus, level, text, "");
    }
    pthread_mutex_unlock(&link->lock);
}

void link_set_units(struct link *link, json_t *units)
{
    pthread_mutex_lock(&link->lock);
    link->status_version += !json_equal(units, link->units);
    json_decref(link->units);
    link->units = units;
    pthread_mutex_unlock(&link->lock);
}

static json_t *tally_json(struct link *link, enum topic topic, bool ended)
{
    struct tally tally = outbox_tally(&link->outbox, topic);
    uint64_t waiting = ended ? 0 : tally_waiting(tally);
    return json_pack("{s:I, s:I, s:I, s:I}", "total", (json_int_t)tally.total, "delivered",
                     (json_int_t)tally.delivered, "lost",
                     (json_int_t)(tally.total - tally.delivered - waiting), "waiting",
                     (json_int_t)waiting);
}

char *link_status(struct link *link, enum presence presence)
{
    static const char *const states[] = {[PRESENCE_ONLINE] = "running",
                                         [PRESENCE_ENDED] = "ended",
                                         [PRESENCE_WILL] = "connection lost"};
    pthread_mutex_lock(&link->lock);
    json_t *json = json_pack("{s:b, s:s, s:O?, s:s, s:s}", "online", presence == PRESENCE_ONLINE,
                             "state", states[presence], "bench", link->bench_name, "version",
                             PBDP_VERSION_TEXT, "client_id", link->settings.client_id);
    /* A will is written long before it is sent, so it has nothing that goes stale. */
    if (presence != PRESENCE_WILL) {
        bool ended = presence == PRESENCE_ENDED;
        json_object_update_new(
            json, json_pack("{s:I, s:o?, s:o?, s:I, s:O?}", "unix_time",
                            (json_int_t)(clock_to_calendar(clock_now()) / TIME_SECOND), "samples",
                            tally_json(link, TOPIC_SAMPLES, ended), "events",
                            tally_json(link, TOPIC_EVENTS, ended), "missed_cycles",
                            (json_int_t)link->cycles_missed, "units", link->units));
    }
    char *text = json_dumps(json, 0);
    json_decref(json);
    pthread_mutex_unlock(&link->lock);
    return text;
}

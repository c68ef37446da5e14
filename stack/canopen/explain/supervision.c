/* Heartbeats, guarding and SYNC. A node is offered one kind of supervision after the other. */
#include "canopen/supervision.h"
#include "stack/canopen/explain/parts.h"

/* As in the driver's protection.c. */
enum {
    GUARD_TIME = 0x100C,
    LIFE_TIME_FACTOR = 0x100D,
    WATCHED_HEARTBEATS = 0x1016,
    OWN_HEARTBEAT = 0x1017,
    PERIODS_IN_LIFE = 4,
    FASTEST_MS = 50,
    SLOWEST_MS = 1000
};

static bool may_watch_us(const struct station *station)
{
    return station->watchdog_ms > 0 && canopen_station(station)->supervision != NODE_GUARDING &&
           canopen_bus(station->bus)->own_id != 0;
}

static bool may_be_life_guarded(const struct station *station)
{
    const struct canopen_station *own = canopen_station(station);
    return station->watchdog_ms > 0 && own->supervision != NODE_HEARTBEAT && !own->states_heartbeat;
}

static bool is_only_guarded(const struct station *station)
{
    const struct canopen_station *own = canopen_station(station);
    return station->watchdog_ms == 0 && own->supervision == NODE_GUARDING &&
           own->traits->supervision != NODE_GUARDING;
}

static void list_heartbeat(const struct node_lister *lister)
{
    uint32_t period = lister->own->heartbeat_ms;
    list_write(lister, (struct pdo_write){{OWN_HEARTBEAT, 0}, period, 2},
               (struct listed_frame){.why = "so that its loss shows",
                                     .when = may_be_life_guarded(lister->station)
                                                 ? "unless it is guarded, and " IF_IT_DIFFERS
                                                 : IF_IT_DIFFERS,
                                     .has_range = !lister->own->states_heartbeat,
                                     .lowest = period < FASTEST_MS ? period : FASTEST_MS,
                                     .highest = period > SLOWEST_MS ? period : SLOWEST_MS});
}

void list_supervision(const struct node_lister *lister)
{
    const struct station *station = lister->station;
    enum node_supervision kind = lister->own->supervision;
    struct listed_frame guarding = {
        .why = "life guarding, for `watchdog`",
        .when = may_watch_us(station) ? "if it cannot watch our heartbeat, and " IF_IT_DIFFERS
                                      : IF_IT_DIFFERS};
    if (may_watch_us(station)) {
        uint32_t watched = (uint32_t)canopen_bus(station->bus)->own_id << 16 | station->watchdog_ms;
        list_write(lister, (struct pdo_write){{WATCHED_HEARTBEATS, 1}, watched, 4},
                   (struct listed_frame){
                       .open = OPEN_SUB,
                       .why = "it watches our heartbeat, for `watchdog`",
                       .when = "in the first entry that is free or ours, " IF_IT_DIFFERS});
    }
    if (may_be_life_guarded(station)) {
        uint32_t period = (uint32_t)(node_supervision_period(station) / TIME_MS);
        list_write(lister, (struct pdo_write){{GUARD_TIME, 0}, period, 2}, guarding);
        list_write(lister, (struct pdo_write){{LIFE_TIME_FACTOR, 0}, PERIODS_IN_LIFE, 1}, guarding);
    }
    if (may_be_life_guarded(station) || is_only_guarded(station)) {
        guarding.why = "a node with a heartbeat doesn't answer guarding";
        list_write(lister, (struct pdo_write){{OWN_HEARTBEAT, 0}, 0, 2}, guarding);
    }
    if (station->watchdog_ms > 0 || (kind != NODE_GUARDING && kind != NODE_POLLING)) {
        list_heartbeat(lister);
    }
}

void list_guarding(const struct node_lister *lister)
{
    const struct station *station = lister->station;
    struct supervision guard = {.node = station->address,
                                .kind = SUPERVISE_GUARDING,
                                .guard_time = node_supervision_period(station)};
    struct canopen_frame frame;
    if ((may_be_life_guarded(station) || is_only_guarded(station)) &&
        supervision_next_guard(&guard, 0, &frame)) {
        list_frame(lister, frame,
                   (struct listed_frame){
                       .why = "node guarding",
                       .when = is_only_guarded(station) ? NULL : "if it got life guarding",
                       .period = guard.guard_time});
    }
}

void list_bus_frames(struct frame_lister out, const struct bench_bus *bus)
{
    const struct node_lister lister = {.out = out, .part = PART_CYCLIC};
    const struct canopen_bus *own = canopen_bus(bus);
    time_ns period = TIME_NEVER;
    if (own->sends_sync) {
        list_frame(&lister, canopen_sync(),
                   (struct listed_frame){.why = "follows from `cycle`", .period = bus->cycle});
    }
    for (size_t i = 0; i < bus->station_count; i++) {
        if (may_watch_us(&bus->stations[i])) {
            period = time_earlier(period, node_supervision_period(&bus->stations[i]));
        }
    }
    if (period != TIME_NEVER) {
        list_frame(&lister,
                   (struct canopen_frame){.id = CANOPEN_ID_ERROR_CONTROL + (uint32_t)own->own_id,
                                          .length = 1,
                                          .data = {NMT_OPERATIONAL}},
                   (struct listed_frame){.why = "our own heartbeat",
                                         .when = "if a node watches it",
                                         .period = period});
    }
}

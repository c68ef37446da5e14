/* Callers that wait for the same output take turns, so that each value goes out. */
#include "stack/bus/parts.h"

static bool overlap(const struct output_turn *left, const struct output_turn *right)
{
    for (size_t i = 0; i < left->count; i++) {
        for (size_t j = 0; j < right->count; j++) {
            struct signal_ref one = left->changes[i].ref;
            struct signal_ref other = right->changes[j].ref;
            if (one.station == other.station && signals_overlap(one.signal, other.signal)) {
                return true;
            }
        }
    }
    return false;
}

static bool must_wait(const struct pbdp_bus *bus, const struct output_turn *turn)
{
    const struct output_turn *earlier = bus->output_turns;
    while (earlier != turn && !overlap(earlier, turn)) {
        earlier = earlier->next;
    }
    return earlier != turn;
}

void bus_await_turn(struct pbdp_bus *bus, struct output_turn *turn)
{
    struct output_turn **place = &bus->output_turns;
    while (*place != NULL) {
        place = &(*place)->next;
    }
    *place = turn;
    while (must_wait(bus, turn)) {
        bus_await(bus, TIME_NEVER);
    }
}

void bus_end_turn(struct pbdp_bus *bus, const struct output_turn *turn)
{
    struct output_turn **place = &bus->output_turns;
    while (*place != turn) {
        place = &(*place)->next;
    }
    *place = turn->next;
    if (bus->output_turns != NULL) {
        pthread_cond_broadcast(&bus->changed);
    }
}

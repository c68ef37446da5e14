/*
 * While the buses are in Operate, the stations may be held at their safe values, with all other
 * outputs zero: on the way out of Operate, and on the way in until the trips can see again.
 */
#ifndef STACK_ENGINE_HOLD_H
#define STACK_ENGINE_HOLD_H

#include "base/time.h"

struct engine;
struct engine_station;

struct hold {
    bool active;
    bool stopping; /* live outputs came before it */
    bool cut_short;
    time_ns began;
    time_ns last_confirmed; /* when the latest station did; the safe time counts from there */
};

void hold_on_leaving(struct engine *engine);
void hold_on_entering(struct engine *engine);
/* At the end of its bus's cycle. */
void hold_note_confirmation(struct engine *engine, struct engine_station *own, time_ns now);
/* Ends it, if its time has come. */
void hold_process(struct engine *engine, time_ns now);
/* After a stand-still, in which the stations may have lost their safe values. */
void hold_resume(struct engine *engine, time_ns now);
/* Once no bus is left to send anything. */
void hold_abandon(struct engine *engine);

/* Puts the safe values into its state, in the scale now in force. */
void hold_prepare(struct engine_station *own);

#endif

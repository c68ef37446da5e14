/* What the engine's own files share. */
#ifndef STACK_ENGINE_PARTS_H
#define STACK_ENGINE_PARTS_H

#include "stack/engine/engine.h"

void engine_want(struct engine *engine, pbdp_mode mode);
/* Tells the driver what is wanted, and may be done, now. */
void engine_steer(struct engine *engine);
/* Ends the commands, and resets what must not come back by itself. */
void engine_end_operation(struct engine *engine);
void engine_check_auto_clear(struct engine *engine, time_ns now);

/* A driver that is cut off cannot say that it has left Operate. */
void engine_clear_lost_buses(struct engine *engine);

/* Its newest inputs that are fresh at that time. */
struct image station_image(const struct engine_station *own, time_ns now);
uint32_t shown_parts(const struct engine_station *own, time_ns now);
void engine_record_sample(struct engine_bus *leader, time_ns cycle_start);
/* With the mode and the trip. */
void engine_label_sample(const struct engine *engine, struct sample *sample);
/* So that a row has nothing of the other buses from after its time. */
void engine_begin_row(struct engine_bus *leader, time_ns now);

/* Back to the initial values: all, or those that the profile resets. Ramps begin anew. */
void outputs_reset(struct engine_station *own, bool all);

void engine_begin_start_up(struct engine *engine);
void engine_begin_running(struct engine *engine);

/* A stored output whose digits would mean something else with these scales, or NULL. */
const struct signal *outputs_rescaled_by(const struct engine_station *own,
                                         const struct scale *scales);
/* Each keeps its value. It becomes zero if it no longer fits, or the unit is another. */
void outputs_follow_scales(struct engine_station *own, const struct scale *scales);

/* The latest time at which to run again. */
time_ns engine_heartbeat(const struct engine_bus *bus);
/* Before anything is sent: acts on the time since the bus last ran, if that was too long. */
void engine_count_standstill(struct engine_bus *bus, time_ns now);

#endif

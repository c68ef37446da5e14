/* What the engine's own files share. */
#ifndef STACK_ENGINE_PARTS_H
#define STACK_ENGINE_PARTS_H

#include "stack/engine/engine.h"

struct dp_observer engine_observer(struct engine *engine);
void engine_begin_start_up(struct engine *engine);

void engine_begin_running(struct engine *engine);
void engine_record_sample(struct engine *engine, fdl_time cycle_start);

struct fdl_user engine_acyclic_user(struct engine *engine);
void engine_drop_connections(struct engine *engine);

#endif

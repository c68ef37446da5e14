/* `encode` for a CANopen bench. */
#ifndef TOOLS_ENCODE_CANOPEN_H
#define TOOLS_ENCODE_CANOPEN_H

#include "stack/canopen/explain/frame.h"
#include "tools/encode/check.h"

void print_can_bench(const struct bench *bench);

/* It has no prose, so that a saved one outlives a change of wording. NULL without memory. */
json_t *can_bench_json(const struct bench *bench);
/* Whether a document has that form, and no key that a check would pass over. */
bool can_json_is_sound(json_t *document, struct error *error);

/* For an item of `frames` whose keys are sound. `open` gets a bit for each ?? in its data. */
bool can_json_frame(const json_t *entry, struct canopen_frame *frame, unsigned *open,
                    struct error *error);
/* The first item of the list with the same `name`, or NULL. */
const json_t *json_named(const json_t *list, const json_t *namesake);

encode_checker check_can_frames;

#endif

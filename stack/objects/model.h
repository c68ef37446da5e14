/* Telling another model of a series from another kind of device, and what a model cannot take. */
#ifndef STACK_OBJECTS_MODEL_H
#define STACK_OBJECTS_MODEL_H

#include "stack/objects/restore.h"

/* Fails if a node lacks too much of its profile. An EDS file may cover many models, so it warns. */
bool model_check_profile(struct dump *live, struct error *error);

/* Fails if `other` lacks too many of the dump's settings. The names are for the message. */
bool model_check_settings(const struct dump *dump, const char *dump_name, const struct dump *other,
                          const char *other_name, struct error *error);

/* Fails if the device's constants rule out a write that is due. */
bool model_check_plan(const struct restore_plan *plan, const struct dump *live,
                      struct error *error);

#endif

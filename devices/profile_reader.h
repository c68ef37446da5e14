/* The steps from a profile's sections to a profile. */
#ifndef DEVICES_PROFILE_READER_H
#define DEVICES_PROFILE_READER_H

#include "devices/profile.h"

/* The formats, codes and channels have been read before these. */
bool profile_read_simulation(struct profile *profile, const struct section *section,
                             struct arena *arena, struct error *error);
bool profile_read_data(struct profile *profile, const struct sections *sections,
                       struct arena *arena, struct error *error);
bool profile_link_object(const struct profile *profile, const struct section *attributes,
                         struct object *object, struct arena *arena, struct error *error);
/* After the data. */
bool profile_read_sequences(struct profile *profile, const struct sections *sections,
                            struct arena *arena, struct error *error);
/* By an input, an output or a control bit. */
bool profile_name_is_taken(const struct profile *profile, const char *name);
bool profile_read_objects(struct profile *profile, const struct sections *sections,
                          struct arena *arena, struct error *error);

bool profile_read_choices(const struct sections *sections, const struct section *attributes,
                          struct arena *arena, struct object *object, struct error *error);
/* Of an input, an output or a bit: its `choices`, and what conversion_read_display reads. */
bool profile_read_display(struct profile *profile, const struct sections *sections,
                          const struct section *attributes, struct arena *arena,
                          struct conversion *conversion, struct error *error);
bool profile_read_values(const struct section *attributes, struct arena *arena,
                         struct object *object, struct error *error);
/* Warnings about one [choices]. `whole`: no object was left out as the other fieldbus's. */
void profile_review_choices(struct profile *profile, const struct section *list, bool whole,
                            struct arena *arena);

/* After all the rest. */
bool profile_read_node(struct profile *profile, const struct sections *sections,
                       struct arena *arena, struct error *error);

/* After that: the lines of [simulation] that describe a CANopen node. */
bool profile_read_simulated_node(struct profile *profile, const struct sections *sections,
                                 struct arena *arena, struct error *error);
bool profile_is_node_line(const struct profile *profile, const struct setting *line);
void profile_hint_at_node_lines(const struct profile *profile, const struct setting *line,
                                struct error *error);
bool profile_read_wave(struct profile *profile, const struct setting *setting, struct arena *arena,
                       struct profile_wave *wave, struct error *error);

/* Reads the attributes that signals and objects share: scale, add, unit, channel, codes, sim. */
bool profile_read_meaning(struct profile *profile, const struct section *attributes,
                          struct arena *arena, struct conversion *conversion, struct role *role,
                          struct error *error);

/* Warns of the key, if the section has it. */
void profile_warn_unused(struct profile *profile, const struct section *section, const char *key,
                         const char *reason, struct arena *arena);

#endif

/* The steps of reading a bench file that are CANopen's own. */
#ifndef STACK_CANOPEN_BENCH_READER_H
#define STACK_CANOPEN_BENCH_READER_H

#include "stack/bench/reader.h"
#include "stack/canopen/bench/settings.h"

/* As the members of struct fieldbus. */
extern const char *const canopen_bus_keys[];
extern const char *const canopen_station_keys[];
bool canopen_read_bus(struct bench_reader *reader);
bool canopen_read_address(struct bench_reader *reader, const struct section *section,
                          struct station *station);
bool canopen_read_station(struct bench_reader *reader, const struct section *section,
                          struct station *station);
bool canopen_place_signal(struct bench_reader *reader, const struct section *attributes,
                          struct station *station, struct signal *signal);
bool canopen_finish_bus(struct bench_reader *reader, const struct sections *sections);

/* Gives the input or output the next place in the station's image. NULL if there are too many. */
struct node_input *node_add_input(struct station *station, const char *name, enum field_type type,
                                  struct place place, struct error *error);
struct node_output *node_add_output(struct station *station, struct node_output output,
                                    struct place place, struct error *error);
struct field node_add_field(struct station *station, bool output, enum field_type type);

/* A station with `device`: its signals, and the content of its selected PDOs. */
bool read_profile_node(struct bench_reader *reader, const struct section *section,
                       struct station *station);

/* A station without `device`: its `eds`, if any, and the objects of its `object.` lines. */
bool read_eds_node(struct bench_reader *reader, const struct section *section,
                   struct station *station);
/* Checks a signal against the file, and gives it its type if the line has none. */
bool find_signal_in_eds(struct bench_reader *reader, const struct section *attributes,
                        const struct eds *eds, struct signal *signal,
                        struct object_address *address);
/* Once such a station's outputs and watchdog are known: checks its lines, and adds a DCF's values.
 */
bool plan_download(struct bench_reader *reader, const struct section *section,
                   struct station *station);

/* Fills in the selected PDOs, and marks the profile's data that these carry. */
bool choose_pdo_contents(struct bench_reader *reader, const struct section *section,
                         struct station *station, const bool *wanted,
                         const struct pdo_content **contents);

/* The `object.` line for that address, with its raw value; or NULL. */
const struct setup_step *node_stated(const struct station *station, struct sdo_address address,
                                     uint32_t *raw);

/* Sets each node's pace, and refuses a bench whose frames don't fit the bit rate. */
bool plan_load(struct bench_reader *reader);

#endif

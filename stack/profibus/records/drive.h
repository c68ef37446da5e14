/* Reading and writing a drive's parameters through record 47. Each call blocks. */
#ifndef STACK_PROFIBUS_RECORDS_DRIVE_H
#define STACK_PROFIBUS_RECORDS_DRIVE_H

#include "stack/objects/access.h"
#include "stack/profibus/records/parameter_value.h"

/* Refuses a station of another fieldbus. */
bool drive_check_station(const struct access *access, struct error *error);

/* The parameter comes with its name. Messages name neither it nor the station. */
pbdp_status drive_read(struct access *access, struct parameter *parameter, struct error *error);

/*
 * Reads it for its format, writes it once, and reads it back. PBDP_OK means that the drive has
 * confirmed the write. `note` is then empty, unless the drive holds another value or didn't say.
 */
pbdp_status drive_write(struct access *access, struct parameter *parameter,
                        const struct parameter_given *given, struct error *note,
                        struct error *error);

/* All that drive_write does before it writes. */
pbdp_status drive_check_write(struct access *access, struct parameter *parameter,
                              const struct parameter_given *given, struct error *error);

/*
 * Reads the list into a document, which the caller frees. A parameter that is absent or fails is
 * marked; `failed` counts the latter. `progress` may be NULL.
 */
pbdp_status drive_dump(struct access *access, const struct parameter_list *list,
                       void (*progress)(size_t done, size_t total), json_t **dump, size_t *failed,
                       struct error *error);

#endif

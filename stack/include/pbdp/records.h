/*
 * What is built on record calls: a drive's parameters by number (PROFIdrive's record 47), and the
 * labels in I&M1 to 4. The rules of <pbdp/pbdp.h> hold, and those that it gives for records.
 *
 * Each call blocks until the device has answered, and a station serves one caller at a time.
 * Errors of all: PBDP_BAD_CALL, with nothing changed, for a wrong name or value, too small a buffer
 * or a CANopen station; PBDP_BUS_FAILED; PBDP_TIMEOUT if the answer was still not ready; and
 * PBDP_DEVICE_FAILED. After a write, the message says "in doubt" if it may have been carried out.
 */
#ifndef PBDP_RECORDS_H
#define PBDP_RECORDS_H

#include <pbdp/pbdp.h>

#ifdef __cplusplus
extern "C" {
#endif

/*
 * ---- Drive parameters ----
 *
 * A parameter is named as in "918", "p0918", "r945[0]" or "945[0..7]". Slot and axis are the
 * station's `parameter_slot` and `parameter_axis`; "945[0]@2" names another axis. Where the drive
 * says only "byte", "word" or "double word", a type may come last, as in "1002:int16".
 */

/*
 * A number for each element, unscaled. After any failure *count is 0, and all values are NaN.
 * Also PBDP_NOT_VALID if bits of an unstated type can be read in several ways, or a float is not
 * finite; and PBDP_BAD_CALL if the parameter is no number.
 */
PBDP_API pbdp_status pbdp_read_parameter(pbdp_bus *bus, const char *station, const char *parameter,
                                         double *values, size_t capacity, size_t *count);

/*
 * Any parameter as `pbdp read` prints it: with spaces between elements, and hex such as "0xFFFE"
 * where the other call gives PBDP_NOT_VALID. After any failure the text is "".
 */
PBDP_API pbdp_status pbdp_read_parameter_text(pbdp_bus *bus, const char *station,
                                              const char *parameter, char *text, size_t size);

/*
 * Each reads the parameter for its format, checks the values against that, and writes once.
 * PBDP_OK means that the drive has confirmed the write. If it then holds another value, as after
 * rounding, an event says so.
 */
PBDP_API pbdp_status pbdp_write_parameter(pbdp_bus *bus, const char *station, const char *parameter,
                                          const double *values, size_t count);
PBDP_API pbdp_status pbdp_write_parameter_text(pbdp_bus *bus, const char *station,
                                               const char *parameter, const char *text);

/*
 * Reads a list such as "918,945[0..7],960-975", and gives the JSON of `pbdp dump --parameters`.
 * The caller passes *json to free() in any case. An absent parameter is marked, and is no failure.
 * Also PBDP_NO_MEMORY, and PBDP_NOT_VALID if some could not be read; *json then marks those. After
 * any other failure it is NULL.
 */
PBDP_API pbdp_status pbdp_dump_parameters(pbdp_bus *bus, const char *station, const char *list,
                                          char **json);

/*
 * ---- I&M1 to 4 ----
 *
 * The fields are "function" (32 characters) and "location" (22) of I&M1, "date" of I&M2 (as
 * "2026-03-02 09:15"), "descriptor" (54) of I&M3, and "signature" of I&M4 (54 bytes, as hex).
 */

/* Without its padding, and with '?' for a byte that is not printable ASCII. "" after a failure. */
PBDP_API pbdp_status pbdp_read_im(pbdp_bus *bus, const char *station, const char *field, char *text,
                                  size_t size);

/* Changes that field alone, and reads it back. The text is printable ASCII; "" clears the field. */
PBDP_API pbdp_status pbdp_write_im(pbdp_bus *bus, const char *station, const char *field,
                                   const char *text);

#ifdef __cplusplus
}
#endif

#endif

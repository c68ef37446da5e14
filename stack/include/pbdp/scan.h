/*
 * Finding the stations on a port, as `pbdp scan` does. It changes nothing on any station. It
 * listens first, and sends nothing beside another master unless it is told to join that one's ring.
 *
 * The rules of <pbdp/pbdp.h> hold, but a scan is for one thread at a time, pbdp_scan_stop apart.
 * It owns the texts that it points to. Unless a comment says more, a call doesn't block, and the
 * only error is PBDP_BAD_CALL.
 */
#ifndef PBDP_SCAN_H
#define PBDP_SCAN_H

#include <pbdp/pbdp.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pbdp_scan pbdp_scan;

/*
 * The port is not touched yet, and cannot be "sim" or a CAN port. The caller frees *scan, which is
 * NULL after a failure. Errors: also PBDP_NO_MEMORY.
 */
PBDP_API pbdp_status pbdp_scan_create(pbdp_scan **scan, const char *port);

/*
 * Before the run. The names and values are those of the command's options:
 *
 *     baud       such as "1.5M"; or "auto", the default, to try each rate
 *     addresses  where to look, as in "3-9,126"; everywhere by default
 *     master     our own address; "0" by default
 *     gsd        a folder of GSD files in which to find the devices; it is read at once
 *     latency    the adapter's, as in "50ms"
 *     ring       "yes" to join another master's ring, which needs `baud`
 *     rs485      "yes" to have the kernel switch the transceiver
 *
 * Errors: also PBDP_BAD_FILE for `gsd`.
 */
PBDP_API pbdp_status pbdp_scan_set_option(pbdp_scan *scan, const char *name, const char *value);

/*
 * Opens the port, looks, and closes it again; once for each scan. Blocks for some seconds at each
 * rate. *count is the number of stations, and 0 is no failure. *baud is their rate, or 0 if there
 * are none; `baud` may be NULL.
 * Errors: also PBDP_PORT_FAILED, and PBDP_BUS_FAILED beside another master or if it was stopped.
 */
PBDP_API pbdp_status pbdp_scan_run(pbdp_scan *scan, size_t *count, uint32_t *baud);

/* From any thread: makes pbdp_scan_run fail at once, or when it is called. */
PBDP_API pbdp_status pbdp_scan_stop(pbdp_scan *scan);

/* By an index below the count, in the order of addresses. The kind is "slave", "master" or "other".
 */
PBDP_API pbdp_status pbdp_scan_get_station(const pbdp_scan *scan, size_t index, unsigned *address,
                                           const char **kind);

/* 244 bytes are always enough. Errors of both: also PBDP_NOT_VALID if the station didn't tell. */
PBDP_API pbdp_status pbdp_scan_get_ident(const pbdp_scan *scan, size_t index, uint32_t *ident);
PBDP_API pbdp_status pbdp_scan_get_configuration(const pbdp_scan *scan, size_t index,
                                                 uint8_t *bytes, size_t capacity, size_t *length);

/* After a good run, what `pbdp scan --format json` prints: also owners, diagnoses and modules. */
PBDP_API pbdp_status pbdp_scan_get_json(const pbdp_scan *scan, const char **json);

/* Such as a file that was passed over, or a rate that the adapter lacks. NULL past the last. */
PBDP_API pbdp_status pbdp_scan_get_warning(const pbdp_scan *scan, size_t index, const char **text);

/* NULL is allowed. */
PBDP_API void pbdp_scan_free(pbdp_scan *scan);

#ifdef __cplusplus
}
#endif

#endif

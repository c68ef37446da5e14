/*
 * Dumps of a device's objects: taking, comparing and restoring them, as `pbdp dump`, `diff` and
 * `restore` do. The rules of <pbdp/pbdp.h> hold.
 *
 * A dump and a list of changes never change and need no bus, so any threads may use them until
 * they are freed. They own the texts that they point to. A list is read by an index from 0, and
 * gives PBDP_OK and NULL past its end. Any call that makes a handle may give PBDP_NO_MEMORY.
 */
#ifndef PBDP_DUMP_H
#define PBDP_DUMP_H

#include <pbdp/pbdp.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pbdp_dump pbdp_dump;
typedef struct pbdp_changes pbdp_changes;

/* ---- Dumps ---- */

/*
 * Reads every object in the station's profile, and writes nothing. The bus must be started, in any
 * mode. Blocks for a few cycles an object. The caller frees *dump in any case.
 * Errors: PBDP_NOT_VALID if some objects could not be read; *dump then has the rest, and marks
 * those. An object that a CANopen model lacks is marked too, but is no failure. Write-only objects
 * and parts of others are left out. After any other failure, which is as for pbdp_read_object, it
 * is NULL.
 */
PBDP_API pbdp_status pbdp_dump_take(pbdp_bus *bus, const char *station, pbdp_dump **dump);

/* From a JSON file, or its text. *dump is NULL after a failure. Errors: PBDP_BAD_FILE. */
PBDP_API pbdp_status pbdp_dump_open(pbdp_dump **dump, const char *path);
PBDP_API pbdp_status pbdp_dump_open_text(pbdp_dump **dump, const char *text);

/* What to save: JSON in the format of `pbdp dump`. An opened dump gives its file's text. */
PBDP_API pbdp_status pbdp_dump_get_text(const pbdp_dump *dump, const char **text);

/*
 * An object's name without the station's, its value as a text, and its unit or "". `value` and
 * `unit` may be NULL. Errors: PBDP_NOT_VALID, with the name and a NULL value, if it was not read.
 */
PBDP_API pbdp_status pbdp_dump_get_object(const pbdp_dump *dump, size_t index, const char **name,
                                          const char **value, const char **unit);

/* What was doubtful when it was taken, such as signs of another model. */
PBDP_API pbdp_status pbdp_dump_get_warning(const pbdp_dump *dump, size_t index, const char **text);

/* NULL is allowed. */
PBDP_API void pbdp_dump_free(pbdp_dump *dump);

/* ---- Comparing and restoring ---- */

#define PBDP_DIFF_ALL 1U     /* every object, not only the settings */
#define PBDP_DIFF_PARTIAL 2U /* only the objects that `before` holds */

/*
 * Lists the objects that differ, that only one side has, or that one side could not read. Doesn't
 * block. Only a built-in profile is known here, so with another, "10hz" differs from "10 Hz".
 * These are only warnings: an object that one model or one fieldbus lacks, and, without
 * PBDP_DIFF_ALL, a link setting that differs.
 * The caller frees *changes, which is NULL after a failure.
 * Errors: PBDP_BAD_CALL for an unknown flag, or if PBDP_DIFF_PARTIAL leaves nothing to compare.
 */
PBDP_API pbdp_status pbdp_diff(const pbdp_dump *before, const pbdp_dump *after, unsigned flags,
                               pbdp_changes **changes);

#define PBDP_RESTORE_WRITE 1U /* without it, the call is a dry run that only reads */

/*
 * Puts the dump's settings into the device. All values are checked before the first write. Only
 * settings that differ are written, and each is read back. The first failure ends it. An action,
 * a link setting or a copy is never written, and a setting that the control word drives is left out
 * with a warning. Blocks for a few cycles an object. The bus keeps its mode, so go to Clear first
 * if outputs must be off. Settings are stored in no parameter set; see pbdp_get_save_object for
 * that.
 *
 * *changes lists the settings that differed, in the order of writing, and says what became of each,
 * also after a failed write. It is NULL if the call failed before that. The caller frees it.
 * Errors: PBDP_BAD_FILE for a dump of another profile, or with a value that cannot be written;
 * PBDP_DEVICE_FAILED for another kind of device, one that drops out, or a failed write;
 * PBDP_BUS_FAILED; PBDP_BAD_CALL for an unknown flag or station, before the start, or for a scale
 * that a live output rests on.
 */
PBDP_API pbdp_status pbdp_restore(pbdp_bus *bus, const char *station, const pbdp_dump *dump,
                                  unsigned flags, pbdp_changes **changes);

/* Later releases may add states. */
typedef enum pbdp_change_state {
    PBDP_CHANGE_DIFFERS = 0,  /* and was not written */
    PBDP_CHANGE_WRITTEN = 1,  /* and read back */
    PBDP_CHANGE_REFUSED = 2,  /* its write failed, and was not carried out */
    PBDP_CHANGE_UNCERTAIN = 3 /* it was or may have been written, but did not read back */
} pbdp_change_state;

/*
 * The values are as in "100 Hz"; one that was not read is its reason, in brackets. A side that
 * lacks the object is NULL. Of a restore, `before` is the device's value and `after` the dump's,
 * or what the device has rounded that to.
 * Any result but `name` may be NULL.
 */
PBDP_API pbdp_status pbdp_changes_get(const pbdp_changes *changes, size_t index, const char **name,
                                      pbdp_change_state *state, const char **before,
                                      const char **after);

/* What a user should see beside them, such as that the dump is of another unit. */
PBDP_API pbdp_status pbdp_changes_get_warning(const pbdp_changes *changes, size_t index,
                                              const char **text);

/* NULL is allowed. */
PBDP_API void pbdp_changes_free(pbdp_changes *changes);

#ifdef __cplusplus
}
#endif

#endif

/* A node's EDS or DCF file as a profile that has only objects. */
#ifndef DEVICES_EDS_PROFILE_H
#define DEVICES_EDS_PROFILE_H

#include "devices/profile.h"

#define EDS_PROFILE_NAME "eds"

/* The file may be NULL. There is room for so many further objects. NULL when memory runs out. */
struct profile *eds_profile(const struct eds *eds, size_t further, struct arena *arena);

/* Takes one of those places. The object is named by its address. False when memory runs out. */
bool eds_profile_add(struct profile *profile, struct object_address address, struct eds_type type,
                     struct arena *arena);

/* False for a type that no signal can hold. */
bool eds_field_type(struct eds_type type, enum field_type *field);

/* By the file's name for it, or by any of a signal's. Its code is 0 if there is none. */
struct eds_type eds_type_named(const char *name);

/* Whether the identifier has one of these as whole words. They are given without underscores. */
bool eds_name_has(const struct eds_entry *entry, const char *const *words);

static inline bool object_is_pdo_record(struct object_address address)
{
    return address.group >= 0x1400 && address.group <= 0x1BFF;
}

enum identity_match {
    IDENTITY_FITS,
    IDENTITY_DOUBTFUL, /* a file often serves a family, or is careless */
    IDENTITY_FOREIGN   /* of another vendor than the one that the file names twice */
};

enum {
    IDENTITY_INDEX = 0x1018,
    IDENTITY_VENDOR = 1,
    IDENTITY_PRODUCT = 2
};

/* Judges what a node has in that entry of 1018. There is a message unless it fits. */
enum identity_match eds_match_identity(const struct eds *eds, uint8_t sub, uint32_t value,
                                       struct error *message);

#endif

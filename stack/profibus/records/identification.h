/* I&M1 to 4: the labels that a user keeps in a device. */
#ifndef STACK_PROFIBUS_RECORDS_IDENTIFICATION_H
#define STACK_PROFIBUS_RECORDS_IDENTIFICATION_H

#include <jansson.h>

#include "dpv1/im0.h"
#include "stack/objects/access.h"

enum {
    IM_FIELDS = 5
};

struct im_field {
    const char *name;
    unsigned record;
    size_t offset; /* in the record's data */
    size_t length;
    bool binary;
    bool (*put)(const char *text, uint8_t *bytes, size_t length, struct error *error);
};

extern const struct im_field im_fields[IM_FIELDS];

struct im_record {
    unsigned number;
    uint8_t bytes[DPV1_IM0_LENGTH];
};

/* New contents for some fields, in the order of im_fields. */
struct im_changes {
    bool may_be_as_read; /* so a date's form is checked only once it proves to be a change */
    bool given[IM_FIELDS];
    uint8_t bytes[IM_FIELDS][DPV1_IM_DATA_LENGTH];
};

/* ASCII, padded with spaces; and hex of just that length. Drive parameters have both too. */
bool put_visible_text(const char *text, uint8_t *bytes, size_t length, struct error *error);
bool put_octets(const char *text, uint8_t *bytes, size_t length, struct error *error);

/* Refuses a '?' in the new text where the held one has bytes that are shown as that. */
bool check_no_stand_in(const char *text, const uint8_t *held, size_t length, struct error *error);

/* Refuses a station of another fieldbus. */
bool im_check_station(const struct access *access, struct error *error);

const struct im_field *im_find_field(const char *name, struct error *error);
bool im_add_change(struct im_changes *changes, const struct im_field *field, const char *text,
                   struct error *error);
bool im_is_changed(const struct im_changes *changes, unsigned number);

struct hex_text im_field_text(const struct im_field *field, const struct im_record *record);
/* Adds the record's fields to the object, and returns that. */
json_t *im_add_json(json_t *object, const struct im_record *record);

/* The record comes with its number. Both block, and their messages name the record. */
pbdp_status im_read(struct access *access, struct im_record *record, struct error *error);
/* Makes the changes that lie in this record, and keeps the rest. PBDP_OK means read back. */
pbdp_status im_write(struct access *access, const struct im_changes *changes,
                     struct im_record *record, struct error *error);

#endif

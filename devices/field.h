/* A number's place and form in a block of bytes. */
#ifndef DEVICES_FIELD_H
#define DEVICES_FIELD_H

#include "base/sections.h"

enum field_type {
    FIELD_INT8,
    FIELD_UINT8,
    FIELD_INT16,
    FIELD_UINT16,
    FIELD_INT32,
    FIELD_UINT32,
    FIELD_FLOAT,
};

struct field {
    size_t offset;
    enum field_type type;
    unsigned first_bit;
    unsigned bit_count; /* 0 for the whole number; a part of one is unsigned */
    bool little_endian;
    bool nowhere; /* it has no bits of its own, so it reads as 0 and is never written */
};

size_t field_width(enum field_type type);
bool field_is_signed(enum field_type type);

/* The integer type of that width and the same sign. False if there is none. */
bool field_resize(enum field_type *type, size_t width);

uint32_t field_get(struct field field, const uint8_t *bytes);
void field_put(struct field field, uint8_t *bytes, uint32_t raw);

unsigned field_bits(struct field field);
/* Those bits of the field's raw value that the other field has too. */
uint32_t field_shared_bits(struct field field, struct field other);

double field_number(struct field field, uint32_t raw);
void field_range(struct field field, double *minimum, double *maximum);
/* Rounds to the nearest. False if the number doesn't fit. */
bool field_raw(struct field field, double number, uint32_t *raw);

/* Reads the attribute `bit`, as 3 or 8-9, for a number of so many bits. */
bool field_read_bits(const struct section *attributes, unsigned width_bits, struct field *field,
                     struct error *error);

#endif

#include "tools/log/text.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const double tens[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8, 1e9,
                              1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18};

bool text_reserve(struct text *text, size_t more)
{
    size_t capacity = 2 * (text->length + more);
    char *bytes = realloc(text->bytes, capacity);
    if (bytes == NULL) {
        text->failed = true;
        return false;
    }
    text->bytes = bytes;
    text->capacity = capacity;
    return true;
}

void text_free(struct text *text)
{
    free(text->bytes);
    *text = (struct text){0};
}

static void add_fixed(struct text *text, bool negative, uint64_t digits, int places)
{
    char buffer[32];
    char *next = buffer + sizeof buffer;
    for (int i = 0; digits > 0 || i <= places; i++, digits /= 10) {
        if (i == places && i > 0) {
            *--next = '.';
        }
        *--next = (char)('0' + digits % 10);
    }
    if (negative) {
        *--next = '-';
    }
    text_add_bytes(text, next, (size_t)(buffer + sizeof buffer - next));
}

void text_add_count(struct text *text, uint64_t count)
{
    add_fixed(text, false, count, 0);
}

void text_add_seconds(struct text *text, time_ns time)
{
    add_fixed(text, time < 0, (uint64_t)llabs(time / TIME_US), 6);
}

/* False if the product's own rounding could decide the last digit; printf then has to. */
static bool round_to_places(double value, int places, uint64_t *digits)
{
    double shifted = fabs(value) * tens[places];
    if (!(shifted < 1e15)) {
        return false;
    }
    uint64_t whole = (uint64_t)shifted;
    double rest = shifted - (double)whole;
    *digits = whole + (rest > 0.5);
    return rest != 0.5;
}

/* Only in the range where %g has no exponent. */
static bool round_to_significant(double value, int count, uint64_t *digits, int *places)
{
    double size = fabs(value);
    if (!(size >= 1e-3 && size < tens[count - 1])) {
        return false;
    }
    *places = size < 1e-2 ? count + 2 : size < 1e-1 ? count + 1 : count;
    for (int i = 0; size >= tens[i]; i++) {
        --*places;
    }
    return round_to_places(value, *places, digits);
}

static void add_trimmed(struct text *text, double value, uint64_t digits, int places)
{
    for (; places > 0 && digits % 10 == 0; places--) {
        digits /= 10;
    }
    add_fixed(text, value < 0, digits, places);
}

void text_add_significant(struct text *text, double value, int digits)
{
    uint64_t rounded = 0;
    int places = 0;
    if (value == 0 || round_to_significant(value, digits, &rounded, &places)) {
        add_trimmed(text, value, rounded, places);
    } else {
        struct number_text number;
        snprintf(number.text, sizeof number.text, "%.*g", digits, value);
        text_add(text, number.text);
    }
}

static bool add_float(struct text *text, float value)
{
    uint64_t digits = 0;
    int places = 0;
    for (int count = FLT_DIG;
         count <= FLT_DECIMAL_DIG && round_to_significant(value, count, &digits, &places);
         count++) {
        if ((float)((double)digits / tens[places]) == fabsf(value)) {
            add_trimmed(text, value, digits, places);
            return true;
        }
    }
    return false;
}

void text_add_reading(struct text *text, const struct reading *reading)
{
    uint64_t digits = 0;
    if (reading->single) {
        if (!add_float(text, (float)reading->value)) {
            text_add(text, reading_text(*reading).text);
        }
    } else if (reading->decimals < 0 || reading->decimals > DBL_DIG) {
        text_add_significant(text, reading->value, DBL_DIG);
    } else if (round_to_places(reading->value, reading->decimals, &digits)) {
        add_fixed(text, reading->value < 0, digits, reading->decimals);
    } else {
        text_add(text, reading_text(*reading).text);
    }
}

/* Reads the attributes that say what a number means, and how it is shown. */
#include <math.h>
#include <string.h>

#include "base/name.h"
#include "base/numeral.h"
#include "devices/scale.h"

static bool parse_fraction(const char *text, struct fraction *fraction, struct error *error)
{
    char over[NUMERAL_MAX_LENGTH + 1];
    size_t length = strcspn(text, "/");
    fraction->under = 1;
    if (text[length] == '\0' || length >= sizeof over) {
        return parse_real(text, &fraction->over, NULL, error);
    }
    memcpy(over, text, length);
    over[length] = '\0';
    if (length == 0 || text[length + 1] == '\0' || strchr(text + length + 1, '/') != NULL) {
        return FAIL(error, "\"%s\" is not a fraction; write it without spaces, as in 3000/16384",
                    text);
    }
    return parse_real(over, &fraction->over, NULL, error) &&
           (parse_suffixed_hex(text + length + 1, &fraction->under) ||
            parse_real(text + length + 1, &fraction->under, NULL, error)) &&
           (fraction->under != 0 || FAIL(error, "\"%s\" divides by zero", text)) &&
           (isfinite(fraction->over / fraction->under) || FAIL(error, "\"%s\" is too large", text));
}

static bool read_fraction(const struct section *attributes, const char *key,
                          struct fraction *fraction, double *quotient, struct error *error)
{
    const struct setting *setting = section_find(attributes, key);
    if (setting == NULL) {
        return true;
    }
    if (!parse_fraction(setting->value, fraction, error)) {
        return FAIL_SETTING(error, setting);
    }
    *quotient = fraction->over / fraction->under;
    return true;
}

bool conversion_read(const struct section *attributes, struct conversion *conversion,
                     struct error *error)
{
    struct fraction bias;
    conversion->unit = section_text(attributes, "unit", "");
    if (!read_fraction(attributes, "scale", &conversion->exact, &conversion->factor, error) ||
        !read_fraction(attributes, "add", &bias, &conversion->bias, error)) {
        return false;
    }
    double size = fabs(conversion->factor);
    return (size >= 1e-30 && size <= 1e30 && fabs(conversion->exact.over) <= 1e100) ||
           FAIL_AT(error, attributes->place, "scale: its size must be 1e-30 to 1e30");
}

static bool is_whole(const struct conversion *conversion)
{
    return conversion->field.type != FIELD_FLOAT && conversion->channel == NO_CHANNEL &&
           conversion->factor == 1 && conversion->bias == round(conversion->bias);
}

/* An integer without a scale has no digits to round, so there it places the decimal point. */
static bool read_decimals(const struct section *attributes, struct conversion *conversion,
                          struct error *error)
{
    int64_t places = -1;
    if (!section_integer(attributes, "decimals", 0, MAX_DECIMALS, &places, error)) {
        return false;
    }
    if (places < 0) {
        return true;
    }
    if (conversion->channel != NO_CHANNEL) {
        return FAIL_AT(error, attributes->place, "decimals: its channel gives them; remove one");
    }
    conversion->places = (int)places;
    conversion->notation = NOTATION_ROUNDED;
    if (conversion->field.type != FIELD_FLOAT && section_find(attributes, "scale") == NULL) {
        conversion->notation = NOTATION_FIXED_POINT;
        conversion->exact = (struct fraction){1, round(pow(10, (double)places))};
        conversion->factor = 1 / conversion->exact.under;
    }
    return true;
}

static bool parse_hex_wish(const struct setting *setting, bool *hex, struct error *error)
{
    static const char *const notations[] = {"decimal", "hex", "dec", "hexadecimal",
                                            "10",      "16",  NULL};
    if (name_equal(setting->key, "hex")) {
        return parse_yes_no(setting->value, hex, error);
    }
    int index = name_choose(setting->value, notations, "notation", error);
    *hex = index % 2 == 1;
    return index >= 0;
}

static bool read_hex(const struct section *attributes, struct conversion *conversion,
                     struct error *error)
{
    static const char *const spellings[] = {"display", "format", "show", "base", "hex", NULL};
    const struct setting *setting = section_find_any(attributes, spellings);
    bool hex = false;
    if (setting != NULL && !parse_hex_wish(setting, &hex, error)) {
        return FAIL_SETTING(error, setting);
    }
    for (const char *const *key = spellings; setting != NULL && *key != NULL; key++) {
        const struct setting *other = section_find(attributes, *key);
        if (other != NULL && other != setting) {
            return FAIL_AT(error, setting->place,
                           "%s and %s are the same setting; keep one of them", setting->key,
                           other->key);
        }
    }
    if (!hex) {
        return true;
    }
    if (!is_whole(conversion) || conversion->bias != 0) {
        return FAIL_AT(error, setting->place,
                       "%s: hex is for an integer without scale, add or decimals", setting->key);
    }
    struct field field = conversion->field;
    conversion->notation = NOTATION_HEX;
    conversion->places =
        (int)(field.bit_count > 0 ? (field.bit_count + 3) / 4 : 2 * field_width(field.type));
    return true;
}

static bool check_name(const struct conversion *conversion, const struct choice *named,
                       struct error *error)
{
    uint32_t raw = 0;
    double number = 0;
    if (!conversion_raw(conversion, NULL, (double)named->value, &raw, error)) {
        return false;
    }
    if (parse_real(named->text, &number, NULL, error) && number != (double)named->value) {
        return FAIL(error, "the name \"%s\" could be taken for a value; add a word or a unit to it",
                    named->text);
    }
    for (const struct choice *earlier = conversion->names; earlier < named; earlier++) {
        if (earlier->value == named->value || strcmp(earlier->text, named->text) == 0) {
            return FAIL(error, "%s=%s and %s=%s: give each number and each name once",
                        number_text((double)earlier->value, 0).text, earlier->text,
                        number_text((double)named->value, 0).text, named->text);
        }
    }
    return true;
}

bool conversion_check_names(const struct conversion *conversion, const struct setting *line,
                            struct error *error)
{
    if (!is_whole(conversion)) {
        return FAIL_AT(error, line->place, "%s: names are for an integer without scale or decimals",
                       line->key);
    }
    for (size_t i = 0; i < conversion->name_count; i++) {
        if (!check_name(conversion, &conversion->names[i], error)) {
            return FAIL_SETTING(error, line);
        }
    }
    return true;
}

bool conversion_read_display(const struct section *attributes, struct arena *arena,
                             struct conversion *conversion, struct error *error)
{
    const struct setting *values = section_find(attributes, "values");
    return read_decimals(attributes, conversion, error) &&
           read_hex(attributes, conversion, error) &&
           (values == NULL ||
            (choices_parse(values, arena, &conversion->names, &conversion->name_count, error) &&
             conversion_check_names(conversion, values, error)));
}

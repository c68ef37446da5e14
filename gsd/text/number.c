#include "gsd/text/number.h"

#include <errno.h>
#include <inttypes.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "gsd/text/name.h"

static const char digits[] = "0123456789";
static const char hex_digits[] = "0123456789abcdefABCDEF";

static const char *skip_blanks(const char *text)
{
    return text + strspn(text, " \t");
}

static bool has_hex_prefix(const char *text)
{
    return text[0] == '0' && (text[1] == 'x' || text[1] == 'X');
}

bool parse_integer(const char *text, int64_t minimum, int64_t maximum, int64_t *value,
                   struct error *error)
{
    const char *start = skip_blanks(text);
    char *end = NULL;
    errno = 0;
    long long number =
        strtoll(start, &end, has_hex_prefix(start + (*start == '-' || *start == '+')) ? 16 : 10);
    if (end == start || *skip_blanks(end) != '\0') {
        return FAIL(error, "\"%s\" is not a whole number; write it in decimal or as 0x hex", text);
    }
    if (errno != 0 || number < minimum || number > maximum) {
        return FAIL(error, "%s is out of range; it must be %" PRId64 " to %" PRId64, start, minimum,
                    maximum);
    }
    *value = number;
    return true;
}

static double read_c_number(const char *text, char **end)
{
    /* glibc hands out its static C locale here, so this neither allocates nor fails. */
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    double value = strtod_l(text, end, plain);
    freelocale(plain);
    return value;
}

bool parse_real(const char *text, double *value, const char **unit, struct error *error)
{
    const char *start = skip_blanks(text);
    char number[64];
    snprintf(number, sizeof number, "%s", start);
    char *whole = number + (*number == '-' || *number == '+');
    size_t whole_digits = strspn(whole, digits);
    char *mark = whole + whole_digits;
    size_t fraction_digits = *mark == ',' || *mark == '.' ? strspn(mark + 1, digits) : 0;
    if (*mark == ',' && fraction_digits == 3 && whole_digits >= 1 && whole_digits <= 3 &&
        *whole != '0') {
        int before = (int)(mark - number);
        return FAIL(error, "\"%s\" can be read in two ways; write %.*s.%.3s or %.*s%.3s", text,
                    before, number, mark + 1, before, number, mark + 1);
    }
    if (*mark == ',' && fraction_digits > 0) {
        *mark = '.';
    }
    char *end = number;
    double parsed = whole_digits + fraction_digits > 0 ? read_c_number(number, &end) : 0;
    const char *rest = skip_blanks(start + (end - number));
    bool more_digits = *rest != '\0' && strchr("0123456789.,", *rest) != NULL &&
                       !(unit != NULL && strncmp(rest, "1/", 2) == 0);
    if (end == number || !isfinite(parsed) || more_digits || (unit == NULL && *rest != '\0')) {
        return FAIL(error, "\"%s\" is not a number", text);
    }
    if (unit != NULL) {
        *unit = rest;
    }
    *value = parsed;
    return true;
}

bool parse_duration(const char *text, int64_t *nanoseconds, struct error *error)
{
    static const struct {
        const char *name;
        double nanoseconds;
    } units[] = {{"us", 1e3},   {"µs", 1e3},   {"ms", 1e6},   {"s", 1e9},
                 {"min", 60e9}, {"h", 3600e9}, {"d", 86400e9}};
    double number = 0;
    const char *unit = "";
    if (!parse_real(text, &number, &unit, error)) {
        return false;
    }
    for (size_t i = 0; i < sizeof units / sizeof *units; i++) {
        if (name_equal(unit, units[i].name) || (number == 0 && *unit == '\0')) {
            double scaled = number * units[i].nanoseconds;
            if (scaled < 0 || scaled > 1000 * 86400e9) {
                return FAIL(error, "%s is out of range; a time is 0 to 1000 days", text);
            }
            *nanoseconds = llround(scaled);
            return true;
        }
    }
    return FAIL(error, "\"%s\" needs a unit of time: us, ms, s, min, h or d, as in 10ms", text);
}

bool parse_yes_no(const char *text, bool *value, struct error *error)
{
    static const char *const words[] = {"no", "yes", "off", "on", "false", "true", "0", "1"};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        if (name_equal(text, words[i])) {
            *value = i % 2 == 1;
            return true;
        }
    }
    return FAIL(error, "\"%s\" is neither yes nor no", text);
}

bool parse_hex(const char *text, uint8_t *bytes, size_t capacity, size_t *length,
               struct error *error)
{
    static const char separators[] = " \t\n,:-";
    *length = 0;
    while (*(text += strspn(text, separators)) != '\0') {
        size_t word_length = strcspn(text, separators);
        size_t prefix = has_hex_prefix(text) ? 2 : 0;
        size_t count = strspn(text + prefix, hex_digits);
        if (count == 0 || prefix + count != word_length ||
            (count % 2 != 0 && !(prefix > 0 && count == 1))) {
            return FAIL(error, "\"%.*s\" is not hex; write two digits a byte, as in 0A FF",
                        (int)(word_length < 40 ? word_length : 40), text);
        }
        for (size_t i = 0; i < count; i += 2) {
            if (*length == capacity) {
                return FAIL(error, "more than the limit of %zu bytes", capacity);
            }
            char pair[] = {text[prefix + i], text[prefix + i + (count > 1)], '\0'};
            bytes[(*length)++] = (uint8_t)strtoul(pair + (count == 1), NULL, 16);
        }
        text += word_length;
    }
    return true;
}

static struct number_text with_decimal_point(struct number_text number)
{
    char *comma = strchr(number.text, ',');
    if (comma != NULL) {
        *comma = '.';
    }
    return number;
}

struct number_text number_text(double value, int decimals)
{
    struct number_text number;
    value = value == 0 ? 0 : value; /* no minus zero */
    if (decimals < 0 || decimals > 15 || fabs(value) >= 1e15) {
        snprintf(number.text, sizeof number.text, "%.15g", value);
    } else {
        snprintf(number.text, sizeof number.text, "%.*f", decimals, value);
    }
    return with_decimal_point(number);
}

struct number_text float_text(float value)
{
    struct number_text number;
    for (int precision = 6; precision <= 9; precision++) {
        snprintf(number.text, sizeof number.text, "%.*g", precision, (double)value);
        number = with_decimal_point(number);
        if ((float)read_c_number(number.text, NULL) == value) {
            break;
        }
    }
    return number;
}

struct number_text duration_text(int64_t nanoseconds)
{
    double microseconds = round((double)nanoseconds / 1e3);
    bool seconds = microseconds >= 1e6;
    struct number_text number;
    snprintf(number.text, sizeof number.text, "%.30s %s",
             number_text(seconds ? round(microseconds / 1e3) / 1e3 : microseconds / 1e3, -1).text,
             seconds ? "s" : "ms");
    return number;
}

static struct hex_text hex_text(const uint8_t *bytes, size_t length, bool spaced)
{
    const char *alphabet = spaced ? "0123456789ABCDEF" : "0123456789abcdef";
    struct hex_text hex;
    char *out = hex.text;
    for (size_t i = 0; i < length && i < sizeof hex.text / 3; i++) {
        if (spaced && i > 0) {
            *out++ = ' ';
        }
        *out++ = alphabet[bytes[i] >> 4];
        *out++ = alphabet[bytes[i] & 0x0F];
    }
    *out = '\0';
    return hex;
}

struct hex_text hex_spaced(const uint8_t *bytes, size_t length)
{
    return hex_text(bytes, length, true);
}

struct hex_text hex_compact(const uint8_t *bytes, size_t length)
{
    return hex_text(bytes, length, false);
}

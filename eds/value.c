/* Values as files write them. A `;` after a number opens a comment. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "base/number.h"
#include "base/numeral.h"
#include "eds/parser.h"

enum {
    MAX_LENGTH = 80
};

/* In lower case, without its comment, quotes, and the blanks around signs. */
struct spelling {
    char text[MAX_LENGTH + 1];
};

struct sum {
    uint64_t magnitude;
    bool negative;
    bool hex;
    bool octal; /* and so not what it seems in decimal */
    bool has_node_id;
    bool overflows;
};

static bool spell(const char *text, struct spelling *spelling)
{
    size_t length = 0;
    bool gap = false;
    for (size_t i = 0; text[i] != '\0' && text[i] != ';' && strncmp(text + i, "//", 2) != 0; i++) {
        if (i == MAX_LENGTH) {
            return false;
        }
        char letter = text[i];
        if (strchr(" \t\"", letter) != NULL) {
            gap = length > 0 && strchr("+-", spelling->text[length - 1]) == NULL;
        } else if (gap && letter != '+' && letter != '-') {
            return false;
        } else {
            spelling->text[length++] =
                (char)(letter >= 'A' && letter <= 'Z' ? letter | 0x20 : letter);
            gap = false;
        }
    }
    spelling->text[length] = '\0';
    return true;
}

static bool scan_node_id(const char **text)
{
    static const char *const spellings[] = {"$nodeid",   "$node_id",  "$my_node_id",
                                            "$(nodeid)", "${nodeid}", "nodeid"};
    for (size_t i = 0; (**text == '$' || **text == 'n') && i < sizeof spellings / sizeof *spellings;
         i++) {
        if (strncmp(*text, spellings[i], strlen(spellings[i])) == 0) {
            *text += strlen(spellings[i]);
            return true;
        }
    }
    return false;
}

static bool scan_term(const char **text, struct sum *sum, uint64_t *term)
{
    struct digits digits;
    bool suffixed = numeral_suffixed_hex(*text, &digits);
    if (!suffixed && !numeral_digits(*text, &digits)) {
        return false;
    }
    size_t length = (size_t)(digits.end - *text);
    *term = digits.value;
    /* CiA 306 has a leading 0 for octal. */
    if (digits.base == 10 && **text == '0' && strspn(*text, "01234567") == length &&
        !digits.overflows) {
        *term = 0;
        for (size_t i = 0; i < length; i++) {
            *term = *term * 8 + digit_value((*text)[i]);
        }
        sum->octal |= *term != digits.value;
    }
    sum->hex |= digits.base == 16;
    sum->overflows |= digits.overflows;
    *text = digits.end;
    return true;
}

static void add(struct sum *sum, bool negative, uint64_t term)
{
    if (negative == sum->negative) {
        sum->overflows |= term > UINT64_MAX - sum->magnitude;
        sum->magnitude += term;
    } else if (term > sum->magnitude) {
        sum->magnitude = term - sum->magnitude;
        sum->negative = negative;
    } else {
        sum->magnitude -= term;
    }
    sum->negative &= sum->magnitude != 0;
}

/* Only the node id makes a sum: "1-5" is a range, or a date. */
static bool read_sum(const char *text, unsigned node_id, struct sum *sum)
{
    *sum = (struct sum){0};
    unsigned terms = 0;
    do {
        bool negative = *text == '-';
        text += *text == '+' || *text == '-';
        uint64_t term = node_id;
        if (scan_node_id(&text)) {
            sum->has_node_id = true;
        } else if (!scan_term(&text, sum, &term)) {
            return false;
        }
        add(sum, negative, term);
        terms++;
    } while (*text == '+' || *text == '-');
    if (*text == '.') {
        text += 1 + strspn(text + 1, "0");
    }
    return *text == '\0' && (terms == 1 || sum->has_node_id);
}

static uint64_t mask_of(unsigned size)
{
    return size >= 8 ? UINT64_MAX : (UINT64_C(1) << 8 * size) - 1;
}

/* Hex may be two's complement, in the type's size or widened to 16, 32 or 64 bits. */
static bool fits_signed(struct sum sum, uint64_t mask)
{
    uint64_t sign = mask / 2 + 1;
    if (sum.negative || !sum.hex) {
        return sum.magnitude < sign || (sum.negative && sum.magnitude == sign);
    }
    uint64_t filled = sum.magnitude | (sign - 1);
    return sum.magnitude <= mask || filled == UINT16_MAX || filled == UINT32_MAX ||
           filled == UINT64_MAX;
}

static enum eds_outcome evaluate_integer(struct eds_type type, const char *text, unsigned node_id,
                                         struct eds_value *value)
{
    struct sum sum;
    if (type.kind == EDS_BOOLEAN && (strcmp(text, "true") == 0 || strcmp(text, "false") == 0)) {
        text = *text == 't' ? "1" : "0";
    }
    if (!read_sum(text, node_id, &sum)) {
        return EDS_NOT_A_NUMBER;
    }
    if (sum.has_node_id && node_id == 0) {
        return EDS_NEEDS_NODE_ID;
    }
    uint64_t mask = type.kind == EDS_BOOLEAN ? 1 : mask_of(type.size);
    bool is_signed = type.kind == EDS_SIGNED;
    if (sum.overflows ||
        (is_signed ? !fits_signed(sum, mask) : sum.negative || sum.magnitude > mask)) {
        return EDS_OUTSIDE_TYPE;
    }
    value->bits = (sum.negative ? 0 - sum.magnitude : sum.magnitude) & mask;
    value->integer =
        (int64_t)(is_signed && value->bits > mask / 2 ? value->bits | ~mask : value->bits);
    value->number = is_signed ? (double)value->integer : (double)value->bits;
    return EDS_VALUE;
}

static double real_of(uint64_t bits, unsigned size)
{
    uint32_t word = (uint32_t)bits;
    float single = 0;
    double number = 0;
    memcpy(&single, &word, sizeof single);
    memcpy(&number, &bits, sizeof number);
    return size == sizeof single ? single : number;
}

static uint64_t bits_of(double number, unsigned size)
{
    uint64_t bits = 0;
    memcpy(&bits, &number, sizeof bits);
    if (size == sizeof(float)) {
        float single = (float)number;
        uint32_t word = 0;
        memcpy(&word, &single, sizeof word);
        bits = word;
    }
    return bits;
}

/* Hex is the bit pattern. One that would be a denormal, such as 0x64, means the whole number. */
static enum eds_outcome evaluate_real(unsigned size, const char *text, struct eds_value *value)
{
    struct sum sum;
    struct error ignored;
    double number = 0;
    bool single = size == sizeof(float);
    if (read_sum(text, 0, &sum) && sum.hex && !sum.has_node_id) {
        if (sum.overflows || sum.magnitude > mask_of(size)) {
            return EDS_OUTSIDE_TYPE;
        }
        bool whole = sum.magnitude < UINT64_C(1) << (single ? FLT_MANT_DIG - 1 : DBL_MANT_DIG - 1);
        number = whole ? (double)sum.magnitude : real_of(sum.magnitude, size);
        number = sum.negative ? -number : number;
    } else if (!parse_real(text, &number, NULL, &ignored)) {
        return EDS_NOT_A_NUMBER;
    }
    /* The largest float, rounded up in print, is still that. */
    if (!isfinite(number) || (single && fabs(number) > FLT_MAX * (1 + 1e-6))) {
        return EDS_OUTSIDE_TYPE;
    }
    value->bits = bits_of(single ? fmax(-FLT_MAX, fmin(number, FLT_MAX)) : number, size);
    value->number = real_of(value->bits, size);
    value->integer = fabs(number) < 0x1p63 ? (int64_t)number : 0;
    return EDS_VALUE;
}

enum eds_outcome eds_evaluate(struct eds_type type, const char *text, unsigned node_id,
                              struct eds_value *value)
{
    *value = (struct eds_value){0};
    struct spelling spelling = {""};
    if (!spell(text, &spelling)) {
        return EDS_NOT_A_NUMBER;
    }
    if (spelling.text[0] == '\0') {
        return EDS_EMPTY;
    }
    if (type.kind == EDS_FLOAT) {
        return evaluate_real(type.size, spelling.text, value);
    }
    return type.kind == EDS_BOOLEAN || type.kind == EDS_UNSIGNED || type.kind == EDS_SIGNED
               ? evaluate_integer(type, spelling.text, node_id, value)
               : EDS_NOT_A_NUMBER;
}

struct eds_number eds_number(const char *text, unsigned node_id)
{
    static const struct eds_type word = {.kind = EDS_UNSIGNED, .size = 4};
    struct eds_value value = {0};
    bool known = text != NULL && eds_evaluate(word, text, node_id, &value) == EDS_VALUE;
    return (struct eds_number){known, (uint32_t)value.bits};
}

bool eds_is_octal(const char *text)
{
    struct spelling spelling = {""};
    struct sum sum;
    return spell(text, &spelling) && read_sum(spelling.text, 1, &sum) && sum.octal;
}

const char *eds_outcome_text(enum eds_outcome outcome)
{
    static const char *const texts[] = {"is a value", "is empty", "depends on the node id",
                                        "is not a number", "does not fit its type"};
    return texts[outcome];
}

const char *eds_configured(const struct eds_entry *entry)
{
    return *entry->parameter_value != '\0' ? entry->parameter_value : entry->default_value;
}

struct eds_limits eds_limits(const struct eds_entry *entry, unsigned node_id)
{
    struct eds_limits none = {-INFINITY, INFINITY};
    struct eds_limits limits = none;
    struct eds_value value;
    if (eds_evaluate(entry->type, entry->low_limit, node_id, &value) == EDS_VALUE) {
        limits.low = value.number;
    }
    if (eds_evaluate(entry->type, entry->high_limit, node_id, &value) == EDS_VALUE) {
        limits.high = value.number;
    }
    return limits.low > limits.high || (limits.low == 0 && limits.high == 0) ? none : limits;
}

/* Comparing units as people write them. */
#include "base/name.h"
#include "base/typography.h"
#include "devices/scale.h"

enum {
    MIDDLE_DOT = 0xB7
};

/* The next character of a unit that counts; 0 at the end. */
static uint32_t next_of_unit(const char **text)
{
    uint32_t letter = ' ';
    while (letter == ' ' || letter == '*' || letter == MIDDLE_DOT) {
        letter = **text != '\0' ? plain_next(text) : 0;
    }
    return letter;
}

static uint32_t ascii_lower(uint32_t letter)
{
    return letter >= 'A' && letter <= 'Z' ? letter | 0x20 : letter;
}

/* Whether what follows a unit's first letter is short, unlike in a word such as "Manual". */
static bool is_symbol(const char *rest)
{
    size_t count = 0;
    while (next_of_unit(&rest) != 0) {
        count++;
    }
    return count <= 2;
}

bool unit_equal(const char *left, const char *right)
{
    for (size_t count = 0;; count++) {
        const char *rests[] = {left, right};
        uint32_t letters[] = {next_of_unit(&left), next_of_unit(&right)};
        if (letters[0] == 0 || ascii_lower(letters[0]) != ascii_lower(letters[1])) {
            return letters[0] == letters[1] || name_equal(rests[0], rests[1]);
        }
        /* Letter case counts in a prefix: mW is not MW. */
        if (count == 0 && ascii_lower(letters[0]) == 'm' && letters[0] != letters[1] &&
            is_symbol(left)) {
            return false;
        }
    }
}

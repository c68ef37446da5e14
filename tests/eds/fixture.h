/* Small EDS texts. */
#ifndef TESTS_EDS_FIXTURE_H
#define TESTS_EDS_FIXTURE_H

#include "eds/eds.h"
#include "tests/support/check.h"

static struct arena arena;
static struct error error;

static inline int free_arena(void **state)
{
    (void)state;
    arena_free(&arena);
    return 0;
}

/* Never returns for a failure, which the analyser cannot tell from cmocka's own checks. */
static inline void require(bool done)
{
    if (!done) {
        fail_msg("%s", error.text);
        abort();
    }
}

static inline const struct eds *try_parse(const char *text, const char *encoding)
{
    return eds_parse((struct source){"t.eds", (const uint8_t *)text, strlen(text)}, encoding,
                     &arena, &error);
}

static inline const struct eds *parse(const char *text)
{
    const struct eds *eds = try_parse(text, NULL);
    require(eds != NULL);
    return eds;
}

static inline const char *refusal(const char *text)
{
    return try_parse(text, NULL) != NULL ? "(accepted)" : error.text;
}

static inline const struct eds_entry *entry_at(const struct eds *eds, uint16_t index, uint8_t sub)
{
    const struct eds_entry *entry = eds_find(eds, index, sub);
    require(entry != NULL || FAIL(&error, "there is no %04X.%X", index, sub));
    return entry;
}

#endif

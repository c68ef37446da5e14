/* Small GSD texts, and stations built from them. */
#ifndef TESTS_GSD_FIXTURE_H
#define TESTS_GSD_FIXTURE_H

#include "gsd/config.h"
#include "tests/support/check.h"

/* Two lines, so a test's own text starts at line 3. */
#define HEAD "#Profibus_DP\nIdent_Number = 0x1234\n"

static struct arena arena;
static struct error error;

static inline int free_arena(void **state)
{
    (void)state;
    arena_free(&arena);
    return 0;
}

static inline const struct gsd *try_parse(const char *text)
{
    return gsd_parse((struct source){"gsd/t.gsd", (const uint8_t *)text, strlen(text)}, &arena,
                     &error);
}

/* Never returns for a failure, which the analyser cannot tell from cmocka's own checks. */
static inline void require(bool done)
{
    if (!done) {
        fail_msg("%s", error.text);
        abort();
    }
}

static inline const struct gsd *parse(const char *text)
{
    const struct gsd *gsd = try_parse(text);
    require(gsd != NULL);
    return gsd;
}

/* A line names a module, or is "NAME=VALUE" for the module above it, as in a bench file. */
static inline bool try_configure(const struct gsd *gsd, const char *lines,
                                 struct gsd_config *config)
{
    struct gsd_pick picks[256];
    struct gsd_setting settings[16];
    struct gsd_request request = {{"bench.ini", 0}, picks, 0, settings, 0, false};
    struct place place = {"bench.ini", 1};
    char *rest = arena_text(&arena, lines);
    for (char *line; (line = strtok_r(rest, "\n", &rest)) != NULL; place.line++) {
        char *equals = strchr(line, '=');
        if (equals != NULL) {
            *equals = '\0';
            settings[request.setting_count++] =
                (struct gsd_setting){(int)request.pick_count - 1, line, equals + 1, place};
            continue;
        }
        picks[request.pick_count] = (struct gsd_pick){gsd_find_module(gsd, line, &error), place};
        if (picks[request.pick_count++].module == NULL) {
            return false;
        }
    }
    return gsd_configure(gsd, &request, &arena, config, &error);
}

static inline const struct gsd_config *configure(const struct gsd *gsd, const char *lines)
{
    struct gsd_config *config = arena_alloc(&arena, 1, sizeof *config);
    require(config != NULL && try_configure(gsd, lines, config));
    return config;
}

static inline const char *refusal(const struct gsd *gsd, const char *lines)
{
    struct gsd_config config;
    return try_configure(gsd, lines, &config) ? "(accepted)" : error.text;
}

static inline const char *repeat(const char *text, size_t count)
{
    size_t length = strlen(text);
    char *all = arena_alloc(&arena, count * length + 1, 1);
    require(all != NULL);
    for (size_t i = 0; i < count; i++) {
        memcpy(all + i * length, text, length + 1);
    }
    return all;
}

#endif

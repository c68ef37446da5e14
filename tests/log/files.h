/* Looks at the logs in the scratch folder. */
#ifndef TESTS_LOG_FILES_H
#define TESTS_LOG_FILES_H

#include <glob.h>
#include <signal.h>
#include <unistd.h>

#include "tests/support/rig_view.h"
#include "tests/support/simulator.h"

/* The simulated station repeats its outputs. */
#define ECHO_BENCH                                                                                 \
    "[bus]\nport = sim\nbaud = 1.5M\ncycle = 2ms\nlatency = 200ms\n"                               \
    "[station rig]\naddress = 3\ncfg = 70\ninput.load = int16 offset=0 scale=0.1 unit=Nm\n"        \
    "output.push = int16 offset=0\ninitial.push = 15\n"

static inline size_t count_files(const char *pattern)
{
    glob_t found;
    size_t count = glob(scratch_path(pattern), 0, NULL, &found) == 0 ? found.gl_pathc : 0;
    globfree(&found);
    return count;
}

/* In order by name. */
static inline const char *nth_file(const char *pattern, size_t index)
{
    glob_t found;
    assert_int_equal(glob(scratch_path(pattern), 0, NULL, &found), 0);
    assert_true(index < found.gl_pathc);
    const char *path = scratch_path(strrchr(found.gl_pathv[index], '/') + 1);
    globfree(&found);
    return path;
}

static inline const char *next_line(const char *line)
{
    assert_non_null(strchr(line, '\n'));
    return strchr(line, '\n') + 1;
}

static inline const char *cell_at(const char *line, size_t column)
{
    for (; column > 0; column--) {
        line += strcspn(line, ",\n");
        assert_int_equal(*line++, ',');
    }
    return line;
}

/* Checks that the files have that header, and the cycles from 1 once each. Returns the last. */
static inline long assert_unbroken(const char *pattern, const char *header)
{
    long cycle = 0;
    for (size_t i = 0; i < count_files(pattern); i++) {
        const char *text = file_text(nth_file(pattern, i));
        assert_memory_equal(text, header, strlen(header));
        for (const char *line = next_line(text); *line != '\0'; line = next_line(line)) {
            assert_int_equal(strtol(cell_at(line, 1), NULL, 10), ++cycle);
        }
    }
    return cycle;
}

static inline json_t *sidecar(const char *name)
{
    return parse_json(file_text(scratch_path(name)));
}

static inline const char *text_in(const json_t *object, const char *key)
{
    assert_true(json_is_string(json_object_get(object, key)));
    return json_string_value(json_object_get(object, key));
}

#endif

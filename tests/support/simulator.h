/* `pbdp sim` in a process of its own. */
#ifndef TESTS_SUPPORT_SIMULATOR_H
#define TESTS_SUPPORT_SIMULATOR_H

#include "tests/support/program.h"

/* Long enough for a loaded test machine, so that no reply counts as lost. */
#define PATIENT_BUS "[bus]\nport = bus\nbaud = 1.5M\naddress = 2\nlatency = 400ms\n"

/* Serves that bench file, with further arguments, at the link `bus` in the scratch folder. */
#define simulate(...) await_simulator(pbdp_spawn("sim", __VA_ARGS__, "--link", "bus"))

static inline struct process await_simulator(struct process process)
{
    await_text(process.err_path, "simulating");
    return process;
}

/* The standard output of a call that must succeed. */
static inline const char *done(struct outcome outcome)
{
    if (outcome.status != 0) {
        fail_msg("exit status %d: %s%s", outcome.status, outcome.err, outcome.out);
    }
    return outcome.out;
}

static inline json_t *value_in(const json_t *rows, size_t row, const char *signal)
{
    json_t *value = json_object_get(json_object_get(json_array_get(rows, row), "values"), signal);
    assert_non_null(value);
    return value;
}

static inline double number_in(const json_t *rows, size_t row, const char *signal)
{
    assert_true(json_is_number(value_in(rows, row, signal)));
    return json_number_value(value_in(rows, row, signal));
}

#endif

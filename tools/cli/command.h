/* The program's commands, and how each declares its options. */
#ifndef TOOLS_CLI_COMMAND_H
#define TOOLS_CLI_COMMAND_H

#include <stdint.h>

#include "base/error.h"

enum exit_status {
    EXIT_DONE = 0,
    EXIT_FAILED = 1,
    EXIT_WRONG_CALL = 2
};

enum {
    MAX_ARGUMENTS = 1024
};

struct option_spec {
    const char *name;
    const char *value; /* its name in the help; NULL for a flag */
    const char *help;
    bool repeats;
};

struct arguments {
    const struct command *command;
    const char *operands[MAX_ARGUMENTS];
    size_t operand_count;
    struct {
        const char *name;
        const char *value;
    } options[MAX_ARGUMENTS];
    size_t option_count;
};

struct command {
    const char *name;
    const char *usage; /* what follows the name; a line for each form */
    const char *summary;
    const char *details;               /* ends the help; may be NULL */
    const struct option_spec *options; /* ends with a NULL name */
    size_t min_operands;
    size_t max_operands;
    bool takes_several_buses;
    bool profibus_only;
    enum exit_status (*run)(const struct arguments *arguments);
};

/* Reads what follows the command's name. */
bool arguments_parse(struct arguments *arguments, const struct command *command, int count,
                     char **words, struct error *error);

/* NULL if the option was not given; "" for a flag that was. */
const char *option_text(const struct arguments *arguments, const char *name);

/* These leave the value as it is if the option was not given. */
bool option_integer(const struct arguments *arguments, const char *name, int64_t minimum,
                    int64_t maximum, int64_t *value, struct error *error);
bool option_duration(const struct arguments *arguments, const char *name, int64_t *nanoseconds,
                     struct error *error);
bool option_choice(const struct arguments *arguments, const char *name, const char *const *choices,
                   int *index, struct error *error);

/* --format, of a command that has only these two. */
/* clang-format off */
#define FORMAT_OPTION {"format", "FORMAT", "table (the default) or json", false}
/* clang-format on */
bool option_json(const struct arguments *arguments, bool *json, struct error *error);

/* Marks the numbers of a list such as 0-3,10. */
bool option_ranges(const struct arguments *arguments, const char *name, const char *fallback,
                   int64_t highest, bool *set, struct error *error);

extern const struct command demo_command;
extern const struct command run_command;
extern const struct command encode_command;
extern const struct command gsd_command;
extern const struct command eds_command;
extern const struct command read_command;
extern const struct command write_command;
extern const struct command call_command;
extern const struct command dump_command;
extern const struct command diff_command;
extern const struct command restore_command;
extern const struct command ports_command;
extern const struct command doctor_command;
extern const struct command scan_command;
extern const struct command diag_command;
extern const struct command set_address_command;
extern const struct command sniff_command;
extern const struct command decode_command;
extern const struct command sim_command;

#endif

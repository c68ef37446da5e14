#include <errno.h>
#include <signal.h>
#include <string.h>

#include "base/bytes.h"
#include "base/name.h"
#include "tools/cli/print.h"
#include "tools/cli/trace.h"

static const struct command *const commands[] = {
    &demo_command,        &run_command,   &encode_command, &gsd_command,  &eds_command,
    &read_command,        &write_command, &call_command,   &dump_command, &diff_command,
    &restore_command,     &ports_command, &doctor_command, &scan_command, &diag_command,
    &set_address_command, &sniff_command, &decode_command, &sim_command,
};

static void print_overview(FILE *out)
{
    fputs("pbdp is a PROFIBUS DP and CANopen master for the test bench.\n\n"
          "Usage: pbdp COMMAND [ARGUMENTS]\n\n",
          out);
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        fprintf(out, "  %-12s %s\n", commands[i]->name, commands[i]->summary);
    }
    fputs("\n`pbdp COMMAND --help` explains a command, and `pbdp --version` shows the version.\n"
          "Exit status: 0 done; 1 the bus or a device failed, or a difference was found;\n"
          "2 a wrong call or a bad file.\n",
          out);
}

static void print_usage(FILE *out, const struct command *command)
{
    const char *label = "Usage:";
    for (const char *form = command->usage; *form != '\0'; label = "") {
        size_t length = strcspn(form, "\n");
        fprintf(out, "%6s pbdp %s %.*s\n", label, command->name, (int)length, form);
        form += length + (form[length] == '\n');
    }
}

static void print_help(const struct command *command)
{
    printf("pbdp %s: %s\n\n", command->name, command->summary);
    print_usage(stdout, command);
    putchar('\n');
    for (const struct option_spec *option = command->options; option->name != NULL; option++) {
        printf("  --%s %-*s %s\n", option->name, 21 - (int)strlen(option->name),
               option->value != NULL ? option->value : "", option->help);
    }
    if (command->details != NULL) {
        printf("\n%s\n", command->details);
    }
}

static bool has_word(int count, char **words, const char *word)
{
    for (int i = 0; i < count && strcmp(words[i], "--") != 0; i++) {
        if (strcmp(words[i], word) == 0) {
            return true;
        }
    }
    return false;
}

static const struct command *find_command(const char *name, struct error *error)
{
    const char *names[COUNT_OF(commands) + 1] = {0};
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        names[i] = commands[i]->name;
    }
    int index = name_choose(name, names, "command", error);
    return index < 0 ? NULL : commands[index];
}

static enum exit_status dispatch(int count, char **words)
{
    if (count == 0) {
        print_overview(stderr);
        return EXIT_WRONG_CALL;
    }
    if (has_word(count, words, "--version")) {
        puts("pbdp " PBDP_VERSION_TEXT);
        return EXIT_DONE;
    }
    bool help_first =
        has_word(1, words, "help") || has_word(1, words, "--help") || has_word(1, words, "-h");
    if (help_first && count == 1) {
        print_overview(stdout);
        return EXIT_DONE;
    }
    struct error error;
    const struct command *command = find_command(words[help_first ? 1 : 0], &error);
    if (command == NULL) {
        print_line(stderr, "pbdp: %s", error.text);
        return EXIT_WRONG_CALL;
    }
    if (help_first || has_word(count, words, "--help") || has_word(count, words, "-h")) {
        print_help(command);
        return EXIT_DONE;
    }
    static struct arguments arguments;
    if (!arguments_parse(&arguments, command, count - 1, words + 1, &error)) {
        print_line(stderr, "pbdp %s: %s", command->name, error.text);
        print_usage(stderr, command);
        return EXIT_WRONG_CALL;
    }
    if (!trace_open(&arguments, &error)) {
        return print_failure(&error, EXIT_WRONG_CALL);
    }
    enum exit_status status = command->run(&arguments);
    return trace_close() || status != EXIT_DONE ? status : EXIT_FAILED;
}

int main(int argc, char **argv)
{
    /* A closed pipe or a file at its size limit must not kill a master that holds slaves. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    enum exit_status status = dispatch(argc - 1, argv + 1);
    if ((fflush(stdout) != 0 || ferror(stdout)) && errno != EPIPE && status == EXIT_DONE) {
        print_line(stderr, "standard output is incomplete: %s", strerror(errno));
        return EXIT_FAILED;
    }
    return (int)status;
}

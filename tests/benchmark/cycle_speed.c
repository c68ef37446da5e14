/* pbdp beside its baselines. docs/performance.md has the method and the figures. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/bytes.h"
#include "tests/benchmark/child.h"
#include "tests/benchmark/parts.h"

enum {
    FEWEST_SECONDS = 5,
    MOST_SECONDS = 3600
};

static const struct part {
    const char *name;
    void (*run)(void);
} parts[] = {{"usb", measure_usb},
             {"logging", measure_logging},
             {"t12", measure_t12},
             {"sdo", measure_sdo},
             {"trips", measure_trips},
             {"memory", measure_memory},
             {"allocations", measure_allocations},
             {"rates", measure_rates},
             {"slaves", measure_many_slaves},
             {"streams", measure_streams},
             {"lateness", measure_lateness}};

static const struct part *find_part(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        if (strcmp(name, parts[i].name) == 0) {
            return &parts[i];
        }
    }
    return NULL;
}

static int print_usage(void)
{
    fprintf(stderr,
            "usage: cycle_speed [PART...]\n       cycle_speed t12-for SECONDS (%d to %d)\nparts:",
            FEWEST_SECONDS, MOST_SECONDS);
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        fprintf(stderr, " %s", parts[i].name);
    }
    fprintf(stderr, "\n");
    return 2;
}

int main(int argc, char **argv)
{
    char *end = "";
    bool is_long = argc == 3 && strcmp(argv[1], "t12-for") == 0;
    long seconds = is_long ? strtol(argv[2], &end, 10) : 0;
    bool understood =
        !is_long || (*end == '\0' && seconds >= FEWEST_SECONDS && seconds <= MOST_SECONDS);
    for (int i = 1; !is_long && i < argc; i++) {
        understood &= find_part(argv[i]) != NULL;
    }
    if (!understood) {
        return print_usage();
    }
    setvbuf(stdout, NULL, _IOLBF, 0);
    enter_scratch_folder();
    if (is_long) {
        measure_t12_for((int)seconds);
        return 0;
    }
    printf("Each figure is the median of its rounds, with the lowest and the highest.\n");
    for (size_t i = 0; i < (argc > 1 ? (size_t)argc - 1 : COUNT_OF(parts)); i++) {
        (argc > 1 ? find_part(argv[i + 1]) : &parts[i])->run();
    }
    return 0;
}

/* Figures from several rounds, and their spread. */
#ifndef TESTS_BENCHMARK_FIGURES_H
#define TESTS_BENCHMARK_FIGURES_H

#include <stddef.h>

enum {
    MAX_ROUNDS = 9
};

struct figure {
    double rounds[MAX_ROUNDS];
    size_t count;
};

struct figure_text {
    char text[96];
};

void figure_add(struct figure *figure, double value);
/* Round by round, so that a slow spell of the machine hits both. */
struct figure figure_ratio(struct figure figure, struct figure baseline);
/* "median (lowest to highest)" */
struct figure_text figure_text(struct figure figure, int places);

/* Sorts the values. */
double quantile(double *values, size_t count, double share);

#endif

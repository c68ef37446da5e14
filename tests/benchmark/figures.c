#include "tests/benchmark/figures.h"

#include <stdio.h>
#include <stdlib.h>

void figure_add(struct figure *figure, double value)
{
    figure->rounds[figure->count++] = value;
}

struct figure figure_ratio(struct figure figure, struct figure baseline)
{
    for (size_t i = 0; i < figure.count; i++) {
        figure.rounds[i] /= baseline.rounds[i];
    }
    return figure;
}

struct figure_text figure_text(struct figure figure, int places)
{
    struct figure_text result;
    double median = quantile(figure.rounds, figure.count, 0.5);
    snprintf(result.text, sizeof result.text, "%.*f (%.*f to %.*f)", places, median, places,
             figure.rounds[0], places, figure.rounds[figure.count - 1]);
    return result;
}

static int compare(const void *left, const void *right)
{
    double difference = *(const double *)left - *(const double *)right;
    return (difference > 0) - (difference < 0);
}

double quantile(double *values, size_t count, double share)
{
    qsort(values, count, sizeof *values, compare);
    return values[(size_t)(share * (double)(count - 1))];
}

/* A folder of EDS files, in which to find a node's. */
#ifndef STACK_CANOPEN_SURVEY_CATALOGUE_H
#define STACK_CANOPEN_SURVEY_CATALOGUE_H

#include "eds/eds.h"
#include "stack/canopen/survey/node.h"

struct eds_catalogue {
    struct arena arena;
    struct eds_listed *files;
    size_t count;
    struct warnings warnings; /* of files that were passed over */
};

/* It starts zeroed. The path is a folder or a file. */
bool eds_catalogue_read(struct eds_catalogue *catalogue, const char *path, struct error *error);

/* The file of that vendor and product, if possible of that revision; or NULL. */
const struct eds *eds_catalogue_find(struct eds_catalogue *catalogue, const struct can_node *node);

#endif

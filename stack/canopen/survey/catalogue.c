#include "stack/canopen/survey/catalogue.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/folder.h"

enum {
    MAX_FILES = 20000
};

struct eds_listed {
    const char *path;
    const char *device_name;
    struct eds_identity identities[2];
    struct eds_number device_type;
};

static bool has_eds_name(const char *name)
{
    const char *dot = strrchr(name, '.');
    return dot != NULL && (strcasecmp(dot, ".eds") == 0 || strcasecmp(dot, ".dcf") == 0);
}

static bool list_file(struct eds_catalogue *catalogue, const struct eds *eds, const char *path,
                      struct error *error)
{
    if (catalogue->count == MAX_FILES) {
        return FAIL(error, "more than the limit of %d EDS files", MAX_FILES);
    }
    const struct eds_entry *name = eds_find(eds, 0x1008, 0);
    struct eds_listed file = {
        .path = arena_text(&catalogue->arena, path),
        .device_name = arena_text(&catalogue->arena, name != NULL ? name->default_value : ""),
        .identities = {eds->reported, eds->described},
        .device_type = eds->device_type};
    catalogue->files =
        arena_grow(&catalogue->arena, catalogue->files, catalogue->count, sizeof file);
    if (catalogue->files == NULL || file.path == NULL || file.device_name == NULL) {
        return FAIL_MEMORY(error);
    }
    catalogue->files[catalogue->count++] = file;
    return true;
}

static bool add_file(void *context, const char *path, struct error *error)
{
    struct eds_catalogue *catalogue = context;
    struct arena scratch = {0};
    const struct eds *eds = eds_load(path, NULL, &scratch, error);
    if (eds == NULL) {
        warn_at(&catalogue->warnings, &catalogue->arena, NOWHERE, "passed over %s", error->text);
    }
    bool good = eds == NULL || list_file(catalogue, eds, path, error);
    arena_free(&scratch);
    return good;
}

bool eds_catalogue_read(struct eds_catalogue *catalogue, const char *path, struct error *error)
{
    return folder_walk(path, (struct folder_visitor){has_eds_name, add_file, catalogue}, error) &&
           (catalogue->count > 0 || FAIL(error, "%s: holds no readable EDS file", path));
}

static bool agree(struct eds_number stated, struct can_number told)
{
    return stated.known && told.known && stated.value == told.value;
}

/* 0 if the file is not that node's. Many files leave the numbers at 0, which tells nothing. */
static unsigned score(const struct eds_listed *file, const struct eds_identity *identity,
                      const struct can_node *node)
{
    const struct can_number *told = node->identity;
    bool same_name = node->name.text[0] != '\0' && strcmp(file->device_name, node->name.text) == 0;
    bool same_type = agree(file->device_type, node->device_type);
    bool numbered = told[LSS_VENDOR].value != 0 &&
                    (told[LSS_PRODUCT].value != 0 || same_type || !file->device_type.known);
    if (identity->vendor.value != told[LSS_VENDOR].value ||
        identity->product.value != told[LSS_PRODUCT].value || !(numbered || same_name)) {
        return 0;
    }
    return 1U + 4U * agree(identity->revision, told[LSS_REVISION]) + 2U * same_name + same_type;
}

const struct eds *eds_catalogue_find(struct eds_catalogue *catalogue, const struct can_node *node)
{
    const char *best = NULL;
    unsigned best_score = 0;
    struct error error;
    for (size_t i = 0; i < catalogue->count; i++) {
        const struct eds_listed *file = &catalogue->files[i];
        for (size_t j = 0; j < COUNT_OF(file->identities); j++) {
            unsigned points = score(file, &file->identities[j], node);
            best = points > best_score ? file->path : best;
            best_score = points > best_score ? points : best_score;
        }
    }
    return best != NULL ? eds_load(best, NULL, &catalogue->arena, &error) : NULL;
}

#include "stack/profibus/survey/catalogue.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/folder.h"

enum {
    MAX_FILES = 20000
};

static bool has_gsd_name(const char *name)
{
    const char *dot = strrchr(name, '.');
    return dot != NULL && strlen(dot) == 4 && strncasecmp(dot, ".gs", 3) == 0;
}

static bool add_file(void *context, const char *path, struct error *error)
{
    struct catalogue *catalogue = context;
    struct arena scratch = {0};
    const struct gsd *gsd = gsd_load(path, &scratch, error);
    bool usable = gsd != NULL && !gsd->is_master;
    uint16_t ident = usable ? gsd->ident : 0;
    arena_free(&scratch);
    if (gsd == NULL) {
        struct error warning;
        error_set(&warning, NOWHERE, "passed over %s", error->text);
        catalogue->warn(catalogue->context, warning.text);
    }
    if (!usable) {
        return true;
    }
    if (catalogue->count == MAX_FILES) {
        return FAIL(error, "more than the limit of %d GSD files", MAX_FILES);
    }
    catalogue->files =
        arena_grow(&catalogue->arena, catalogue->files, catalogue->count, sizeof *catalogue->files);
    const char *copy = arena_text(&catalogue->arena, path);
    if (catalogue->files == NULL || copy == NULL) {
        return FAIL_MEMORY(error);
    }
    catalogue->files[catalogue->count++] = (struct catalogue_file){copy, ident};
    return true;
}

bool catalogue_read(struct catalogue *catalogue, const char *path, struct error *error)
{
    /* The order by name puts a device's .gsd and .gse before its other languages. */
    return folder_walk(path, (struct folder_visitor){has_gsd_name, add_file, catalogue}, error) &&
           (catalogue->count > 0 || FAIL(error, "%s: holds no slave's GSD file", path));
}

void catalogue_identify(struct catalogue *catalogue, struct finding *finding)
{
    const struct survey_bytes *cfg = &finding->survey.cfg;
    struct gsd_match *match = arena_alloc(&catalogue->arena, 1, sizeof *match);
    struct dp_diag diag;
    struct error error;
    if (match == NULL || !survey_diag(&finding->survey, &diag)) {
        return;
    }
    for (size_t i = 0; i < catalogue->count && finding->match == NULL; i++) {
        const struct gsd *gsd = catalogue->files[i].ident == diag.ident
                                    ? gsd_load(catalogue->files[i].path, &catalogue->arena, &error)
                                    : NULL;
        if (gsd != NULL && cfg->known &&
            gsd_match(gsd, cfg->data, cfg->length, &catalogue->arena, match)) {
            finding->gsd = gsd;
            finding->match = match;
        } else if (finding->gsd == NULL) {
            finding->gsd = gsd;
        }
    }
}

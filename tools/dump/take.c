#include "tools/dump/take.h"

#include <string.h>

#include "devices/eds_profile.h"
#include "devices/profile_file.h"
#include "stack/objects/stored.h"
#include "tools/cli/interrupt.h"
#include "tools/cli/print.h"

void show_reading(size_t done, size_t total)
{
    print_progress("reading %zu of %zu", done, total);
}

enum exit_status end_reading(struct target *target, pbdp_status status, const struct dump *dump,
                             struct error *error)
{
    print_progress("%s", "");
    if (interrupted()) {
        print_line(stderr, "interrupted; nothing was saved or changed");
        return EXIT_FAILED;
    }
    print_warnings(&dump->warnings);
    if (status == PBDP_BAD_FILE) {
        return print_failure(error, EXIT_WRONG_CALL);
    }
    return status == PBDP_OK ? EXIT_DONE : target_fail(target, status, NULL, error);
}

enum exit_status take_dump(struct target *target, const struct dump_ranges *ranges,
                           struct dump *dump)
{
    struct error error;
    pbdp_status status = dump_take(&target->access, ranges, show_reading, dump, &error);
    if (status != PBDP_OK) {
        dump->warnings.count = 0; /* of a walk that never began */
    }
    return end_reading(target, status, dump, &error);
}

bool match_profile(struct target *target, struct dump *saved, const char *path, struct error *error)
{
    if (target->station->profile == NULL && saved->profile_name != NULL &&
        strcmp(saved->profile_name, EDS_PROFILE_NAME) == 0) {
        return FAIL(error, "%s was made with an EDS file; give that with --eds FILE", path);
    }
    /* A name from a file is never followed as a path. */
    bool plain = saved->profile_name != NULL && strpbrk(saved->profile_name, "./\\") == NULL;
    if (target->station->profile == NULL &&
        (!plain || !target_set_profile(target, saved->profile_name, error))) {
        struct error file = {""};
        error_append(&file, "%s.ini", plain ? saved->profile_name : "");
        return source_built_in(device_files, file.text) != NULL
                   ? FAIL_WITHIN(error, NOWHERE, "%s", path)
                   : FAIL(error,
                          "%s: its profile is not built in; give the file with --device PATH",
                          path);
    }
    return dump_match_profile(saved, target->station->profile, path, error) &&
           target_need_objects(target, error);
}

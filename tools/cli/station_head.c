#include "tools/cli/station_head.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/utf8.h"
#include "tools/cli/print.h"

enum {
    MAX_NAME = 80
};

bool bench_can_hold(const char *text)
{
    char printed[PATH_MAX];
    snprintf(printed, sizeof printed, "%s", text);
    utf8_make_printable(printed);
    return text[0] != '\0' && strchr(text, '"') == NULL && strcmp(printed, text) == 0;
}

bool station_head_check(struct station_head *head, const char *file, struct error *error)
{
    /* Absolute, since a bench file's paths are relative to a place that isn't known here. */
    if (realpath(file, head->path) == NULL) {
        return FAIL(error, "%s has no path that a bench file could name: %s", file,
                    strerror(errno));
    }
    if (!bench_can_hold(head->path)) {
        return FAIL(error, "%s: a bench file cannot hold this path; rename the file", head->path);
    }
    const char *name = head->name;
    return (strlen(name) <= MAX_NAME && bench_can_hold(name) &&
            strpbrk(name, " .,;:=#[]") == NULL) ||
           FAIL(error, "--station: \"%s\" cannot name a station; use letters, digits and _", name);
}

void station_head_print(const struct station_head *head)
{
    const char *quote = strchr(head->path, ';') != NULL ? "\"" : "";
    print_line(stdout, "[station %s]", head->name);
    print_line(stdout, "address = %" PRId64, head->address);
    print_line(stdout, "%s = %s%s%s", head->key, quote, head->path, quote);
    if (head->encoding[0] != '\0') {
        print_line(stdout, "encoding = %s", head->encoding);
    }
}

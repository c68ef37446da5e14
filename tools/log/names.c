#include "tools/log/names.h"

#include <dirent.h>
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#include "tools/log/stamp.h"

/* Neither six nor eight, so that a name with a date never looks like one of ours. */
enum {
    NUMBER_DIGITS = 7
};

const char *path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash != NULL ? slash + 1 : path;
}

static void append(struct path *path, const char *text, size_t length)
{
    size_t used = strlen(path->text);
    snprintf(path->text + used, sizeof path->text - used, "%.*s", (int)length, text);
}

static struct path in_folder_of(const char *path, const char *name)
{
    struct path joined = {""};
    append(&joined, path, (size_t)(path_name(path) - path));
    append(&joined, name, strlen(name));
    return joined;
}

struct path path_folder(const char *path)
{
    return in_folder_of(path, ".");
}

static const char *extension_of(const char *path)
{
    const char *name = path_name(path);
    const char *dot = strrchr(name, '.');
    return dot != NULL && dot > name && strchr(dot, '%') == NULL ? dot : name + strlen(name);
}

/* Beside log-0000001.json, a name in .json would be taken for a part of the log. */
struct path path_of_sidecar(const char *log)
{
    struct path path = in_folder_of(log, path_name(log));
    append(&path, strcasecmp(extension_of(log), ".json") == 0 ? ".meta" : ".json", strlen(".json"));
    return path;
}

struct path path_of_draft(const char *path)
{
    struct path draft = path_folder(path);
    append(&draft, path_name(path), strlen(path_name(path)));
    append(&draft, ".part", strlen(".part"));
    return draft;
}

/* For fnmatch. With `any_digits`, each digit stands for all. */
static void append_as_glob(struct path *glob, const char *text, size_t length, bool any_digits)
{
    for (size_t i = 0; i < length; i++) {
        if (any_digits && text[i] >= '0' && text[i] <= '9') {
            append(glob, "[0-9]", strlen("[0-9]"));
        } else {
            append(glob, "\\", 1);
            append(glob, &text[i], 1);
        }
    }
}

static void append_part(struct path *name, const char *text, size_t length, bool is_glob,
                        bool varies)
{
    if (is_glob) {
        append_as_glob(name, text, length, varies);
    } else {
        append(name, text, length);
    }
}

/* A % before any other letter stays, as in load_50%.csv. Number 0 is left out. */
static struct path expand(const char *pattern, time_ns local, unsigned number, bool as_glob)
{
    struct path name = {""};
    struct tm fields = {0};
    gmtime_r(&(time_t){(time_t)(local / TIME_SECOND)}, &fields);
    const char *extension = extension_of(pattern);
    char part[32];
    for (const char *next = path_name(pattern); next < extension; next++) {
        if (next[0] == '%' && next + 1 < extension && strchr("YymdjGVHMSFT%", next[1]) != NULL) {
            const char format[] = {'%', *++next, '\0'};
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wformat-nonliteral"
            append_part(&name, part, strftime(part, sizeof part, format, &fields), as_glob, true);
#pragma GCC diagnostic pop
        } else {
            append_part(&name, next, 1, as_glob, false);
        }
    }
    if (number > 0) {
        snprintf(part, sizeof part, "-%0*u", NUMBER_DIGITS, number);
        append_part(&name, part, strlen(part), as_glob, true);
    }
    append_part(&name, extension, strlen(extension), as_glob, false);
    return name;
}

static struct path path_at(struct log_names *names, time_ns calendar, unsigned number)
{
    time_ns local = calendar + stamp_utc_offset(&(struct stamp){0}, calendar);
    names->latest_local = time_later(names->latest_local, local);
    return in_folder_of(names->pattern,
                        expand(names->pattern, names->latest_local, number, false).text);
}

struct path names_plain(struct log_names *names, time_ns calendar)
{
    return path_at(names, calendar, 0);
}

struct path names_next(struct log_names *names, time_ns calendar)
{
    return path_at(names, calendar, names->number + 1);
}

struct numbered {
    unsigned number;
    const char *name;
};

static int by_number(const void *left, const void *right)
{
    unsigned numbers[] = {((const struct numbered *)left)->number,
                          ((const struct numbered *)right)->number};
    return (numbers[0] > numbers[1]) - (numbers[0] < numbers[1]);
}

void names_scan(struct log_names *names, void (*visit)(void *context, const char *path),
                void *context)
{
    struct path glob = expand(names->pattern, 0, 1, true);
    size_t tail = strlen(extension_of(names->pattern)) + NUMBER_DIGITS;
    struct dirent **entries = NULL;
    int count = scandir(path_folder(names->pattern).text, &entries, NULL, NULL);
    struct numbered *found = count > 0 ? calloc((size_t)count, sizeof *found) : NULL;
    size_t found_count = 0;
    for (int i = 0; found != NULL && i < count; i++) {
        const char *name = entries[i]->d_name;
        if (fnmatch(glob.text, name, 0) == 0) {
            found[found_count++] =
                (struct numbered){(unsigned)strtoul(name + strlen(name) - tail, NULL, 10), name};
        }
    }
    if (found_count > 0) {
        qsort(found, found_count, sizeof *found, by_number);
        unsigned highest = found[found_count - 1].number;
        names->number = highest > names->number ? highest : names->number;
    }
    for (size_t i = 0; visit != NULL && i < found_count; i++) {
        visit(context, in_folder_of(names->pattern, found[i].name).text);
    }
    for (int i = 0; i < count; i++) {
        free(entries[i]);
    }
    free((void *)entries);
    free(found);
}

#include "stack/port/holder.h"

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "stack/port/kernel_file.h"

pid_t holder_of_lock(const char *path)
{
    struct stat status;
    FILE *locks = stat(path, &status) == 0 ? fopen("/proc/locks", "re") : NULL;
    if (locks == NULL) {
        return 0;
    }
    char file[64];
    snprintf(file, sizeof file, "%02x:%02x:%llu", major(status.st_dev), minor(status.st_dev),
             (unsigned long long)status.st_ino);
    long pid = 0;
    char line[256];
    while (pid <= 0 && fgets(line, sizeof line, locks) != NULL) {
        char owner[16];
        char locked[64];
        if (sscanf(line, "%*s FLOCK %*s %*s %15s %63s", owner, locked) == 2 &&
            strcmp(locked, file) == 0) {
            pid = strtol(owner, NULL, 10);
        }
    }
    fclose(locks);
    return pid > 0 ? (pid_t)pid : 0;
}

static pid_t find_process(bool (*matches)(pid_t pid, const char *text), const char *text)
{
    DIR *processes = opendir("/proc");
    if (processes == NULL) {
        return 0;
    }
    pid_t found = 0;
    for (const struct dirent *entry; found == 0 && (entry = readdir(processes)) != NULL;) {
        pid_t pid = (pid_t)strtol(entry->d_name, NULL, 10);
        if (pid > 0 && pid != getpid() && matches(pid, text)) {
            found = pid;
        }
    }
    closedir(processes);
    return found;
}

/* Looks at the link alone, since following it could hang on a dead network mount. */
static bool descriptor_reads(int folder, const char *number, const char *path)
{
    char target[PATH_MAX];
    struct stat link;
    ssize_t length = readlinkat(folder, number, target, sizeof target);
    return length == (ssize_t)strlen(path) && memcmp(target, path, (size_t)length) == 0 &&
           fstatat(folder, number, &link, AT_SYMLINK_NOFOLLOW) == 0 &&
           (link.st_mode & S_IRUSR) != 0;
}

static bool process_reads(pid_t pid, const char *path)
{
    char folder[32];
    snprintf(folder, sizeof folder, "/proc/%d/fd", pid);
    DIR *descriptors = opendir(folder);
    if (descriptors == NULL) {
        return false;
    }
    bool found = false;
    for (const struct dirent *entry; !found && (entry = readdir(descriptors)) != NULL;) {
        found = descriptor_reads(dirfd(descriptors), entry->d_name, path);
    }
    closedir(descriptors);
    return found;
}

pid_t holder_reading(const char *path)
{
    return find_process(process_reads, path);
}

static bool process_has_name(pid_t pid, const char *name)
{
    return strcmp(kernel_line("/proc/%d/comm", pid).text, name) == 0;
}

pid_t holder_named(const char *name)
{
    return find_process(process_has_name, name);
}

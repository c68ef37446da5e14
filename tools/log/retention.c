#include "tools/log/retention.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tools/log/names.h"

struct kept_file {
    struct kept_file *next;
    char path[];
};

static void remember(struct retention *retention, const char *path)
{
    struct kept_file *file = malloc(sizeof *file + strlen(path) + 1);
    if (file != NULL) {
        file->next = NULL;
        memcpy(file->path, path, strlen(path) + 1);
        *(retention->count++ > 0 ? &retention->newest->next : &retention->oldest) = file;
        retention->newest = file;
    }
}

/* A run holds a lock on the file that it is writing. */
static bool is_in_use(const char *path)
{
    int fd = open(path, O_RDONLY | O_NONBLOCK | O_NOFOLLOW | O_CLOEXEC);
    if (fd < 0) {
        return false;
    }
    bool locked = flock(fd, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    close(fd);
    return locked;
}

static void adopt(void *context, const char *path)
{
    struct retention *retention = context;
    struct stat status;
    if (lstat(path, &status) == 0 && S_ISREG(status.st_mode) && status.st_size > 0 &&
        !is_in_use(path) && sidecar_allows_deleting(retention->sidecar, path)) {
        remember(retention, path);
    }
}

void retention_adopt(struct retention *retention)
{
    if (retention->sidecar->options->keep > 0) {
        names_scan(&(struct log_names){.pattern = retention->sidecar->options->path}, adopt,
                   retention);
    }
}

static bool delete_file(const char *path, struct error *error)
{
    if (unlink(path) != 0) {
        return errno == ENOENT ||
               FAIL(error, "%s: --keep cannot delete it: %s", path, strerror(errno));
    }
    struct path sidecar = path_of_sidecar(path);
    if (sidecar_may_replace(path)) {
        unlink(sidecar.text);
    }
    unlink(path_of_draft(sidecar.text).text);
    unlink(path_of_draft(path).text);
    return true;
}

static void forget_oldest(struct retention *retention)
{
    struct kept_file *file = retention->oldest;
    retention->oldest = file->next;
    retention->count--;
    free(file);
}

bool retention_add(struct retention *retention, const char *path, struct error *error)
{
    size_t keep = retention->sidecar->options->keep;
    bool good = true;
    if (keep > 0) {
        remember(retention, path);
    }
    for (; retention->count > keep; forget_oldest(retention)) {
        good &= delete_file(retention->oldest->path, error);
    }
    return good;
}

void retention_free(struct retention *retention)
{
    while (retention->count > 0) {
        forget_oldest(retention);
    }
}

#include "stack/port/pty_link.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool fail_making(struct error *error)
{
    return FAIL(error, "cannot make the link: %s; choose a path in a folder that you may write to",
                strerror(errno));
}

static bool open_folder(struct pty_link *link, const char *path, struct error *error)
{
    const char *name = basename(path);
    if (name[0] == '\0') {
        return FAIL(error, "the link needs a file name, as in /tmp/bus");
    }
    char folder[PATH_MAX];
    if (snprintf(folder, sizeof folder, "%.*s.", (int)(name - path), path) >= PATH_MAX ||
        snprintf(link->record_name, sizeof link->record_name, ".%s.pbdp-lock", name) > NAME_MAX) {
        return FAIL(error, "the link's name is too long");
    }
    snprintf(link->name, sizeof link->name, "%s", name);
    link->folder_fd = open(folder, O_PATH | O_DIRECTORY | O_CLOEXEC);
    return link->folder_fd >= 0 || fail_making(error);
}

static bool lock_record(struct pty_link *link, struct error *error)
{
    while (link->record_fd < 0) {
        int fd = openat(link->folder_fd, link->record_name,
                        O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0644);
        if (fd < 0) {
            return fail_making(error);
        }
        if (fcntl(fd, F_OFD_SETLK, &(struct flock){.l_type = F_WRLCK}) != 0) {
            close(fd);
            return FAIL(error, "another simulator is serving this link; stop it, or choose "
                               "another path");
        }
        /* A simulator that was just leaving may have removed the file that we opened. */
        struct stat status;
        if (fstat(fd, &status) == 0 && status.st_nlink == 0) {
            close(fd);
        } else {
            link->record_fd = fd;
        }
    }
    return true;
}

static bool is_recorded(const struct pty_link *link)
{
    char target[64];
    char recorded[sizeof target];
    ssize_t length = readlinkat(link->folder_fd, link->name, target, sizeof target);
    return length > 0 && pread(link->record_fd, recorded, sizeof recorded, 0) == length &&
           memcmp(target, recorded, (size_t)length) == 0;
}

static bool is_dangling(const struct pty_link *link)
{
    struct stat status;
    return fstatat(link->folder_fd, link->name, &status, 0) != 0 && errno == ENOENT;
}

static bool clear_stale(const struct pty_link *link, struct error *error)
{
    struct stat status;
    if (fstatat(link->folder_fd, link->name, &status, AT_SYMLINK_NOFOLLOW) != 0) {
        return true;
    }
    if (!S_ISLNK(status.st_mode) || !(is_recorded(link) || is_dangling(link))) {
        return FAIL(error, "exists already, and is not a link that a simulator left behind; "
                           "remove it, or choose another path");
    }
    return unlinkat(link->folder_fd, link->name, 0) == 0 || fail_making(error);
}

bool pty_link_reserve(struct pty_link *link, const char *path, struct error *error)
{
    *link = (struct pty_link){.folder_fd = -1, .record_fd = -1};
    return open_folder(link, path, error) && lock_record(link, error) && clear_stale(link, error);
}

bool pty_link_publish(struct pty_link *link, const char *target, struct error *error)
{
    size_t length = strlen(target);
    /* Unlike a rename, symlinkat can't replace a file that has appeared in the meantime. */
    return (ftruncate(link->record_fd, 0) == 0 &&
            pwrite(link->record_fd, target, length, 0) == (ssize_t)length &&
            symlinkat(target, link->folder_fd, link->name) == 0) ||
           fail_making(error);
}

void pty_link_release(struct pty_link *link)
{
    if (link->record_fd >= 0) {
        if (is_recorded(link)) {
            unlinkat(link->folder_fd, link->name, 0);
        }
        unlinkat(link->folder_fd, link->record_name, 0);
        close(link->record_fd);
    }
    if (link->folder_fd >= 0) {
        close(link->folder_fd);
    }
}

bool pty_link_is_orphan(const char *path)
{
    struct error ignored;
    struct pty_link link = {.folder_fd = -1};
    if (!open_folder(&link, path, &ignored)) {
        return false;
    }
    struct flock lock = {.l_type = F_WRLCK};
    link.record_fd =
        openat(link.folder_fd, link.record_name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    bool orphan = link.record_fd >= 0 && fcntl(link.record_fd, F_OFD_GETLK, &lock) == 0 &&
                  lock.l_type == F_UNLCK && is_recorded(&link);
    if (link.record_fd >= 0) {
        close(link.record_fd);
    }
    close(link.folder_fd);
    return orphan;
}

#include "tools/log/disk.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tools/log/names.h"

bool disk_sync(int fd)
{
    return fdatasync(fd) == 0 || errno == EINVAL;
}

bool disk_sync_folder_of(const char *path)
{
    int fd = open(path_folder(path).text, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd < 0) {
        return false;
    }
    bool good = fsync(fd) == 0 || errno == EINVAL;
    close(fd);
    return good;
}

static int open_draft(const char *path, const char *bytes, size_t length, bool *good)
{
    int fd =
        open(path_of_draft(path).text, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0666);
    *good = fd >= 0;
    for (size_t done = 0; *good && done < length;) {
        ssize_t count = write(fd, bytes + done, length - done);
        *good = count > 0;
        done += *good ? (size_t)count : 0;
    }
    return fd;
}

static bool put_in_place(const char *path, int fd, bool good)
{
    struct path draft = path_of_draft(path);
    good = good && disk_sync(fd) && rename(draft.text, path) == 0;
    int cause = errno;
    if (fd >= 0) {
        close(fd);
    }
    if (good) {
        disk_sync_folder_of(path);
    } else if (fd >= 0) {
        unlink(draft.text);
    }
    errno = cause;
    return good;
}

bool disk_replace(const char *path, const char *text)
{
    bool good = false;
    int fd = open_draft(path, text, strlen(text), &good);
    return put_in_place(path, fd, good);
}

bool disk_replace_head(const char *path, int fd, size_t old_length, const struct text *head,
                       int64_t limit)
{
    struct stat ours;
    struct stat named;
    if (fstat(fd, &ours) != 0 || lstat(path, &named) != 0 || ours.st_ino != named.st_ino ||
        ours.st_dev != named.st_dev || ours.st_nlink != 1 || ours.st_size > limit ||
        ours.st_size < (off_t)old_length) {
        return false;
    }
    int source = open(path, O_RDONLY | O_CLOEXEC);
    if (source < 0) {
        return false;
    }
    bool good = false;
    int draft = open_draft(path, head->bytes, head->length, &good);
    for (off_t at = (off_t)old_length; good && at < ours.st_size;) {
        good = sendfile(draft, source, &at, (size_t)(ours.st_size - at)) > 0;
    }
    close(source);
    return put_in_place(path, draft, good && fchmod(draft, ours.st_mode & 0777) == 0);
}

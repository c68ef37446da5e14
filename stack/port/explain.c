#include "stack/port/explain.h"

#include <grp.h>
#include <pwd.h>
#include <string.h>
#include <unistd.h>

#include "stack/port/adapter.h"
#include "stack/port/holder.h"

enum {
    MAX_NAMED_ADAPTERS = 8
};

static void append_adapters(struct error *error)
{
    struct adapter adapters[MAX_NAMED_ADAPTERS + 1];
    size_t count = adapter_list(adapters, MAX_NAMED_ADAPTERS + 1);
    if (count == 0) {
        error_append(error, ". No serial adapter is present; plug one in");
    }
    for (size_t i = 0; i < count; i++) {
        error_append(error, "%s%s", i == 0 ? ". Ports present: " : ", ",
                     i < MAX_NAMED_ADAPTERS ? adapter_text(&adapters[i]).text : "and more");
    }
}

bool explain_missing(const char *name, struct error *error)
{
    char target[256] = "";
    bool usb = strstr(name, "ttyUSB") != NULL || strstr(name, "/serial/by-") != NULL;
    error_set(error, NOWHERE, "no such port");
    if (readlink(name, target, sizeof target - 1) > 0) {
        error_append(error, "; it links to %s, which is gone", target);
    }
    if (strstr(target, "/dev/pts/") != NULL) {
        error_append(error, ". Start the simulator again");
        return false;
    }
    append_adapters(error);
    if (usb && holder_named("brltty") != 0) {
        error_append(error, ". brltty is running, and takes some USB adapters for Braille "
                            "displays; if nobody here needs it: sudo apt remove brltty");
    }
    return false;
}

bool explain_no_ftdi_chip(struct error *error)
{
    error_set(error, NOWHERE, "no FTDI chip of a known type is attached");
    append_adapters(error);
    return false;
}

bool explain_not_a_tty(struct error *error)
{
    error_set(error, NOWHERE, "not a serial port");
    append_adapters(error);
    return false;
}

bool explain_held(const char *path, struct error *error)
{
    pid_t pid = holder_of_lock(path);
    if (pid == 0) {
        pid = holder_reading(path);
    }
    if (pid == 0) {
        return FAIL(error, "in use by another program; to find it: sudo fuser -v %s", path);
    }
    if (pid == getpid()) {
        return FAIL(error, "already open in this program; close it first, or use another port");
    }
    bool is_pbdp = strcmp(kernel_line("/proc/%d/comm", pid).text, "pbdp") == 0;
    return FAIL(error, "in use by %s (process %d); stop it, or use another port%s",
                kernel_line("/proc/%d/comm", pid).text, pid,
                is_pbdp ? ". To reach a running bench, start `pbdp run` with --http PORT, and use "
                          "its page or its API, /api/v1"
                        : "");
}

static bool has_member(const struct group *group, const char *user)
{
    for (char **member = group->gr_mem; *member != NULL; member++) {
        if (strcmp(*member, user) == 0) {
            return true;
        }
    }
    return false;
}

bool explain_forbidden(const struct stat *device, struct error *error)
{
    char group_texts[16384];
    struct group group_entry;
    struct group *group = NULL;
    getgrgid_r(device->st_gid, &group_entry, group_texts, sizeof group_texts, &group);
    /* Joining the group root is no advice to give. */
    if (group == NULL || device->st_gid == 0 ||
        (device->st_mode & (S_IRGRP | S_IWGRP)) != (S_IRGRP | S_IWGRP)) {
        return FAIL(error,
                    "permission denied, and no group that you could join may use it (mode %04o); "
                    "run as its owner, or give it GROUP=\"dialout\", MODE=\"0660\" in a udev rule",
                    device->st_mode & ALLPERMS);
    }
    char user_texts[4096];
    struct passwd user_entry;
    struct passwd *user = NULL;
    getpwuid_r(geteuid(), &user_entry, user_texts, sizeof user_texts, &user);
    if (user != NULL && has_member(group, user->pw_name)) {
        return FAIL(error,
                    "permission denied. You have joined the group %s, but that counts only from "
                    "the next login; log out and in again",
                    group->gr_name);
    }
    return FAIL(error,
                "permission denied. It belongs to the group %s; join that with `sudo usermod -aG "
                "%s %s`, then log out and in again",
                group->gr_name, group->gr_name, user != NULL ? user->pw_name : "$USER");
}

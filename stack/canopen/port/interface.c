#include "stack/canopen/port/interface.h"

#include <errno.h>
#include <libsocketcan.h>
#include <linux/capability.h>
#include <net/if_arp.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "stack/port/port.h"

#define DOWN "the interface is down;"

/*
 * libsocketcan prints its failures on the terminal. So it is asked nothing about a virtual link,
 * and to change nothing without the right to.
 */
static bool is_virtual(const char *name)
{
    char path[64];
    snprintf(path, sizeof path, "/sys/devices/virtual/net/%s", name);
    return access(path, F_OK) == 0;
}

static bool has_net_admin(void)
{
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3] = {{0}};
    return syscall(SYS_capget, &header, sets) == 0 &&
           (sets[0].effective & CAP_TO_MASK(CAP_NET_ADMIN)) != 0;
}

static bool ask(int fd, const char *name, unsigned long question, struct ifreq *answer)
{
    *answer = (struct ifreq){0};
    snprintf(answer->ifr_name, sizeof answer->ifr_name, "%s", name);
    return ioctl(fd, question, answer) == 0;
}

static bool is_can(int fd, const char *name)
{
    struct ifreq answer;
    return ask(fd, name, SIOCGIFHWADDR, &answer) && answer.ifr_hwaddr.sa_family == ARPHRD_CAN;
}

static bool fail_listing(int fd, const char *cause, struct error *error)
{
    struct if_nameindex *all = if_nameindex();
    size_t count = 0;
    error_set(error, NOWHERE, "%s", cause);
    for (struct if_nameindex *one = all; one != NULL && one->if_name != NULL; one++) {
        if (is_can(fd, one->if_name)) {
            error_append(error, "%s" SOCKETCAN_PREFIX "%s",
                         count++ == 0 ? ". CAN interfaces present: " : ", ", one->if_name);
        }
    }
    if (count == 0) {
        error_append(error, ". No CAN interface is present; plug the adapter in. One that appears "
                            "as a tty is named as in slcan:/dev/ttyACM0");
    }
    if (all != NULL) {
        if_freenameindex(all);
    }
    return false;
}

bool can_interface_explain(const struct can_interface *interface, const char *cause,
                           struct error *error)
{
    error_set(error, NOWHERE, "%s bring it up with `sudo ip link set %s up", cause,
              interface->name);
    if (!interface->controller) {
        error_append(error, "`");
    } else if (interface->baud != 0) {
        error_append(error, " type can bitrate %u restart-ms 100`", interface->baud);
    } else {
        error_append(error, " type can bitrate RATE restart-ms 100`, with the bus's rate in bit/s");
    }
    return false;
}

static bool start(const struct can_interface *interface, struct error *error)
{
    if (interface->baud == 0 || !interface->may_configure) {
        return can_interface_explain(interface, DOWN, error);
    }
    if ((!interface->controller || can_set_bitrate(interface->name, interface->baud) == 0) &&
        can_do_start(interface->name) == 0) {
        return true;
    }
    int cause = errno;
    can_interface_explain(interface, DOWN, error);
    return FAIL_WITHIN(error, NOWHERE, "cannot start it (%s)", strerror(cause));
}

static bool check_controller(struct can_interface *interface, struct error *error)
{
    const char *name = interface->name;
    struct can_bittiming timing = {0};
    struct can_ctrlmode mode = {0};
    if (!interface->listens && can_get_ctrlmode(name, &mode) == 0 &&
        (mode.flags & CAN_CTRLMODE_LISTENONLY) != 0) {
        return FAIL(error,
                    "the interface only listens, and would send nothing; change that with `sudo ip "
                    "link set %s down && sudo ip link set %s up type can listen-only off`",
                    name, name);
    }
    if (can_get_bittiming(name, &timing) != 0 || timing.bitrate == 0 ||
        timing.bitrate == UINT32_MAX) {
        return true;
    }
    if (interface->baud == 0) {
        interface->baud = timing.bitrate;
    }
    return adapter_rate_is_close(timing.bitrate, interface->baud) ||
           FAIL(error,
                "the interface is up at %u bit/s, not %u, and others may be using it; state that "
                "rate, or change it with `sudo ip link set %s down && sudo ip link set %s up type "
                "can bitrate %u`",
                timing.bitrate, interface->baud, name, name, interface->baud);
}

bool can_interface_prepare(struct can_interface *interface, int fd, const char *name, uint32_t baud,
                           struct error *error)
{
    struct ifreq answer;
    if (strlen(name) >= IF_NAMESIZE || strpbrk(name, ":/") != NULL ||
        !ask(fd, name, SIOCGIFINDEX, &answer)) {
        return fail_listing(fd, "no such interface", error);
    }
    if (!is_can(fd, name)) {
        return fail_listing(fd, "not a CAN interface", error);
    }
    *interface = (struct can_interface){.index = answer.ifr_ifindex,
                                        .controller = !is_virtual(name),
                                        .may_configure = has_net_admin(),
                                        .listens = interface->listens,
                                        .baud = baud};
    snprintf(interface->name, sizeof interface->name, "%s", name);
    bool up = ask(fd, name, SIOCGIFFLAGS, &answer) && (answer.ifr_flags & IFF_UP) != 0;
    return (up || start(interface, error)) &&
           (!interface->controller || check_controller(interface, error));
}

bool can_interface_state(const struct can_interface *interface, enum can_item_kind *state)
{
    int found = 0;
    if (!interface->controller || can_get_state(interface->name, &found) != 0) {
        return false;
    }
    *state = found == CAN_STATE_BUS_OFF         ? CAN_ITEM_BUS_OFF
             : found == CAN_STATE_ERROR_PASSIVE ? CAN_ITEM_PASSIVE
                                                : CAN_ITEM_ACTIVE;
    return found <= CAN_STATE_BUS_OFF;
}

bool can_interface_restarts_itself(const struct can_interface *interface)
{
    __u32 restart_ms = 0;
    return !interface->controller ||
           (can_get_restart_ms(interface->name, &restart_ms) == 0 && restart_ms > 0);
}

bool can_interface_restart(const struct can_interface *interface)
{
    return interface->may_configure && can_do_restart(interface->name) == 0;
}

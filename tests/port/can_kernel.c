#include "tests/port/can_kernel.h"

#include <errno.h>
#include <libsocketcan.h>
#include <linux/can/raw.h>
#include <linux/capability.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

struct can_kernel can_kernel;

static struct if_nameindex interfaces[] = {{1, "lo"}, {2, "can0"}, {3, "vcan0"}, {0, NULL}};

static int fail(int cause)
{
    errno = cause;
    return -1;
}

/* The linker's names. NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
int __wrap_socket(int domain, int type, int protocol)
{
    int pair[2];
    if (can_kernel.absent || domain != PF_CAN || protocol != CAN_RAW ||
        socketpair(AF_UNIX, SOCK_SEQPACKET | (type & SOCK_NONBLOCK), 0, pair) != 0) {
        return fail(EAFNOSUPPORT);
    }
    can_kernel.bus_fd = pair[1];
    return pair[0];
}

int __wrap_bind(int fd, const struct sockaddr_can *address, socklen_t length)
{
    (void)fd, (void)length;
    return address->can_ifindex == 2 || address->can_ifindex == 3 ? 0 : fail(ENODEV);
}

int __wrap_setsockopt(int fd, int level, int option, const int *value, socklen_t length)
{
    (void)fd, (void)length;
    can_kernel.counts_drops |= level == SOL_SOCKET && option == SO_RXQ_OVFL && *value != 0;
    if (level == SOL_CAN_RAW && option == CAN_RAW_ERR_FILTER) {
        can_kernel.error_filter = (can_err_mask_t)*value;
    }
    return 0;
}

int __wrap_ioctl(int fd, unsigned long request, struct ifreq *answer)
{
    const struct if_nameindex *found = interfaces;
    (void)fd;
    while (found->if_name != NULL && strcmp(found->if_name, answer->ifr_name) != 0) {
        found++;
    }
    if (request == SIOCGIFINDEX) {
        answer->ifr_ifindex = (int)found->if_index;
    } else if (request == SIOCGIFHWADDR) {
        answer->ifr_hwaddr.sa_family = found == interfaces ? ARPHRD_LOOPBACK : ARPHRD_CAN;
    } else {
        answer->ifr_flags = can_kernel.up ? IFF_UP : 0;
    }
    return found->if_name != NULL ? 0 : fail(ENODEV);
}

int __wrap_sendmmsg(int fd, struct mmsghdr *messages, unsigned count, int flags)
{
    (void)count;
    if (can_kernel.failure != 0) {
        return fail(can_kernel.failure);
    }
    /* One at a time, as with a queue that is nearly full. */
    return sendmsg(fd, &messages->msg_hdr, flags) < 0 ? -1 : 1;
}

int __wrap_recvmmsg(int fd, struct mmsghdr *messages, unsigned count, int flags, void *timeout)
{
    struct msghdr *message = &messages->msg_hdr;
    (void)count, (void)flags, (void)timeout;
    messages->msg_len = (unsigned)read(fd, message->msg_iov->iov_base, message->msg_iov->iov_len);
    if (can_kernel.drops > 0 && can_kernel.counts_drops) {
        struct cmsghdr *control = message->msg_control;
        *control = (struct cmsghdr){
            .cmsg_len = CMSG_LEN(4), .cmsg_level = SOL_SOCKET, .cmsg_type = SO_RXQ_OVFL};
        memcpy(CMSG_DATA(control), &can_kernel.drops, sizeof can_kernel.drops);
    } else {
        message->msg_controllen = 0;
    }
    return 1;
}

struct if_nameindex *__wrap_if_nameindex(void)
{
    return interfaces;
}

void __wrap_if_freenameindex(struct if_nameindex *all)
{
    (void)all;
}

int __wrap_access(const char *path, int mode)
{
    (void)mode;
    return strcmp(path, "/sys/devices/virtual/net/vcan0") == 0 ? 0 : fail(ENOENT);
}

long __wrap_syscall(long number, void *header, struct __user_cap_data_struct *sets)
{
    (void)number, (void)header;
    sets->effective = can_kernel.permitted ? CAP_TO_MASK(CAP_NET_ADMIN) : 0;
    return 0;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static int for_controller(const char *name)
{
    return strcmp(name, "can0") == 0 ? 0 : fail(EOPNOTSUPP);
}

int can_get_bittiming(const char *name, struct can_bittiming *bt)
{
    bt->bitrate = can_kernel.bitrate;
    return for_controller(name);
}

int can_get_ctrlmode(const char *name, struct can_ctrlmode *cm)
{
    cm->flags = can_kernel.listen_only ? CAN_CTRLMODE_LISTENONLY : 0;
    return for_controller(name);
}

int can_get_state(const char *name, int *state)
{
    *state = can_kernel.state;
    return for_controller(name);
}

int can_get_restart_ms(const char *name, __u32 *restart_ms)
{
    *restart_ms = can_kernel.restart_ms;
    return for_controller(name);
}

int can_set_bitrate(const char *name, __u32 bitrate)
{
    can_kernel.changes++;
    can_kernel.bitrate = bitrate;
    return for_controller(name);
}

int can_do_start(const char *name)
{
    (void)name;
    can_kernel.changes++;
    can_kernel.up = true;
    return 0;
}

int can_do_restart(const char *name)
{
    can_kernel.changes++;
    can_kernel.state = CAN_STATE_ERROR_ACTIVE;
    return for_controller(name);
}

/*
 * A stand-in for the kernel's SocketCAN and for libsocketcan. The linker puts it in their place,
 * in port_socketcan alone. It has the interfaces lo, can0 and vcan0.
 */
#ifndef TESTS_PORT_CAN_KERNEL_H
#define TESTS_PORT_CAN_KERNEL_H

#include <linux/can.h>
#include <stdbool.h>
#include <stdint.h>

struct can_kernel {
    bool absent;
    bool permitted;
    bool up;
    bool listen_only;
    uint32_t bitrate;
    uint32_t restart_ms;
    int state;
    int failure;    /* the errno of sending */
    uint32_t drops; /* for SO_RXQ_OVFL */

    int changes; /* how often the interface was set up, started or restarted */
    int bus_fd;  /* the other end of the last socket */
    bool counts_drops;
    can_err_mask_t error_filter;
};

extern struct can_kernel can_kernel;

#endif

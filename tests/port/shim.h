/*
 * With LD_PRELOAD set to PBDP_SERIAL_SHIM, every pseudo-terminal looks like a serial adapter, so
 * that the real libserialport runs on it, and the machine's own ports are hidden from sysfs.
 * These variables are read at each call:
 *
 *   PBDP_SHIM_CHIP            ft232r (the default), ft232h, cp2102, cp2102n, ch340, acm, pl011,
 *                             mini-uart, 16550, 8250, designware or sc16is752; none leaves
 *                             pseudo-terminals as they are
 *   PBDP_SHIM_CLOCK           a built-in UART's clock in Hz
 *   PBDP_SHIM_QUEUED          how many bytes the driver says it has yet to send
 *   PBDP_SHIM_SERIAL          the USB serial number
 *   PBDP_SHIM_PORTS           further adapters that sysfs lists, as in "ttyUSB0 ttyUSB1"
 *   PBDP_SHIM_BAUD            the rate that the driver sets, whatever it is asked for
 *   PBDP_SHIM_EVENT_CHAR      a file that gets what is written to a tty's event_char in sysfs;
 *                             without one, that is not permitted
 *   PBDP_SHIM_TRACE           a file that gets an o for each attempt of the bus thread to open a
 *                             port, and a p for each of its ppolls
 *
 * and these count when they are set at all:
 *
 *   PBDP_SHIM_RS485           the driver has an RS-485 mode
 *   PBDP_SHIM_NO_PARITY       the driver drops the parity setting
 *   PBDP_SHIM_NO_LOW_LATENCY  the driver refuses low-latency mode
 *   PBDP_SHIM_MARKS           the other end writes the kernel's marks: FF 00 X is a damaged X
 *   PBDP_SHIM_LIBRARY_LOCKS   sp_open takes the flock, as it does after release 0.1.1
 *
 * Unlike an adapter, a pseudo-terminal stays exclusive after its client has been killed.
 *
 * The shim also takes the place of libusb, so that the real libftdi1 runs on stand-in chips and
 * never sees the machine's USB. tests/port/usb_chips.h plugs those in.
 */
#ifndef TESTS_PORT_SHIM_H
#define TESTS_PORT_SHIM_H

/* Call first in main. Restarts the suite under the shim, which its children inherit. */
void shim_enter(char **argv);

/* A cmocka set-up function that unsets the variables above. */
int shim_reset(void **state);

#endif

/*
 * Stand-in FTDI chips for the shim's libusb. Each is a folder like its entry in sysfs, and its
 * serial line is a pseudo-terminal whose hang-up unplugs it. PBDP_SHIM_MARKS puts parity errors
 * on that line, as it does for a tty. Bytes pass with the timing of shim/chip_model.h.
 * PBDP_SHIM_USB_FAULT is one of:
 *
 *   no-usb      libusb doesn't start          stall       the chip takes no bytes
 *   forbidden   opening is denied             time-outs   reads end with data and a time-out
 *   request N   that control request fails    noise       transfers end with an error
 *   release     releasing the chip fails
 */
#ifndef TESTS_PORT_USB_CHIPS_H
#define TESTS_PORT_USB_CHIPS_H

/* The chips' bcdDevice. */
#define FT232R "0600"
#define FT2232H "0700"
#define FT232H "0900"
#define FT_X "1000"

/* Starts with an empty USB, and sets PBDP_SHIM_USB. */
void usb_reset(void);

/* The number, from 1 to 8, is also the chip's address on bus 201. */
void usb_plug(int number, const char *release, const char *serial, const char *line);
void usb_unplug(int number);

/* Gives the chip's first channel the tty /dev/ttyUSBshimNUMBER, which leads to `path`. */
void usb_bind_tty(int number, const char *path);

/* Makes /dev/serial/FOLDER/NAME a link to that tty, as udev does. */
void usb_link_tty(const char *folder, const char *name, const char *tty);

/* Replaces a file in the chip's folder. */
void usb_set(int number, const char *file, const char *text);

/* A line for each "detach 0", "attach 0" and "request NUMBER VALUE INDEX" since the last call. */
const char *usb_take_log(int number);

#endif

/* One-line files and links of /sys and /proc. What can't be read is an empty text. */
#ifndef STACK_PORT_KERNEL_FILE_H
#define STACK_PORT_KERNEL_FILE_H

struct kernel_text {
    char text[128];
};

/* Both take a path's format. Devices and processes choose these texts: they are made printable. */
struct kernel_text kernel_line(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* The last part of the link's target. */
struct kernel_text kernel_link(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif

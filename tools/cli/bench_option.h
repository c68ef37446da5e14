/* A command's BENCH operand, with the options that override it. */
#ifndef TOOLS_CLI_BENCH_OPTION_H
#define TOOLS_CLI_BENCH_OPTION_H

#include "stack/bench/bench.h"
#include "tools/cli/command.h"

/* clang-format off */
#define PORT_OPTION {"port", "PORT", "a tty, ftdi:SERIAL, tcp:HOST:PORT, slcan:TTY, can:NAME or sim", false}
#define BUS_OPTION {"bus", "NAME", "of a bench with several buses, only this one; [bus] is main", false}
#define BAUD_OPTION {"baud", "RATE", "such as 187500, 500k or 1.5M", false}
#define RS485_OPTION {"rs485", NULL, "have the kernel switch the transmitter of a native UART", false}
#define LINE_OPTIONS                                                                               \
    {"latency", "TIME", "the allowance for USB and the OS; 30ms by default", false},               \
    {"ring", NULL, "share the bus with other masters, by the token ring", false},                \
    RS485_OPTION
/* clang-format on */

/* Refuses the command, or one of its options, if it belongs to another fieldbus. */
bool option_check_fieldbus(const struct arguments *arguments, const struct fieldbus *fieldbus,
                           struct error *error);

/* --port, --latency, --ring and --rs485; and the second, --baud too. */
bool option_line_overrides(const struct arguments *arguments, struct bench_options *options,
                           struct error *error);
bool option_bench_overrides(const struct arguments *arguments, struct bench_options *options,
                            struct error *error);

/* Loads the first operand, and prints its warnings. NULL is a failure. */
struct bench *option_bench(const struct arguments *arguments, struct error *error);

#endif

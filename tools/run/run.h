/* What `run` and `demo` share. */
#ifndef TOOLS_RUN_RUN_H
#define TOOLS_RUN_RUN_H

#include "stack/bench/bench.h"
#include "tools/cli/output_file.h"
#include "tools/cli/trace.h"
#include "tools/log/options.h"
#include "tools/mqtt/settings.h"

/* clang-format off */
#define RUN_OPTIONS                                                                                \
    {"duration", "TIME", "end after this time, such as 2s or 8h", false},                          \
    {"cycles", "N", "end after so many cycles", false},                                            \
    {"set", "SIGNAL=VALUE", "set an output or fire a control bit; add @2s to do it later", true},  \
    {"clear-only", NULL, "only read inputs: stay in Clear, and refuse Operate", false},           \
    LOG_OPTIONS,                                                                                   \
    FORCE_OPTION, TRACE_OPTION,                                                                     \
    MQTT_OPTIONS,                                                                                  \
    {"http", "[ADDRESS:]PORT", "serve a live page and an HTTP API", false},                        \
    {"token-file", "FILE", "their token; else $PBDP_HTTP_TOKEN, or a random one", false},          \
    {"read-only", NULL, "let that page and API change nothing", false}
/* clang-format on */

struct run_defaults {
    time_ns duration;          /* if the arguments set no limit */
    const char *const *orders; /* if they have no --set; NULL-terminated, or NULL */
};

/* Takes the bench over. */
enum exit_status run_bench(struct bench *bench, const struct arguments *arguments,
                           struct run_defaults defaults);

#endif

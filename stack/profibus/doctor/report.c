#include "stack/profibus/doctor/report.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const char *check_name(enum check check)
{
    static const char *const names[CHECK_COUNT] = {
        "port",       "permissions", "holder",       "rate",  "latency_timer",
        "event_char", "parity",      "other_master", "noise", "echo",
        "stations",   "round_trip",  "latency"};
    return names[check];
}

const char *verdict_name(enum verdict verdict)
{
    static const char *const names[] = {"not measured", "ok", "warning", "failure"};
    return names[verdict];
}

struct error *report_set(struct report *report, enum check check, enum verdict verdict,
                         const char *format, ...)
{
    struct finding *finding = &report->findings[check];
    *finding = (struct finding){.verdict = verdict};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(finding->text.text, sizeof finding->text.text, format, arguments);
    va_end(arguments);
    return &finding->remedy;
}

void report_message(struct report *report, enum check check, enum verdict verdict,
                    const char *message)
{
    const char *end = message;
    while (*end != '\0' && !((*end == ';' || *end == '.') && end[1] == ' ')) {
        end++;
    }
    error_append(report_set(report, check, verdict, "%.*s", (int)(end - message), message), "%s",
                 *end != '\0' ? end + 2 : "check its connection, and its name with `pbdp ports`");
}

void report_port_failure(struct report *report, enum check check, const char *port,
                         const struct error *error)
{
    size_t name = strlen(port);
    bool named = strncmp(error->text, port, name) == 0 && strncmp(error->text + name, ": ", 2) == 0;
    report_message(report, check, VERDICT_FAILURE, error->text + (named ? name + 2 : 0));
}

void report_skip_rest(struct report *report, const char *reason)
{
    for (enum check check = 0; check < CHECK_COUNT; check++) {
        if (report->findings[check].text.text[0] == '\0') {
            report_set(report, check, VERDICT_NOT_MEASURED, "%s", reason);
        }
    }
}

size_t report_count(const struct report *report, enum verdict verdict)
{
    size_t count = 0;
    for (size_t i = 0; i < CHECK_COUNT; i++) {
        count += report->findings[i].verdict == verdict;
    }
    return count;
}

#include <errno.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "base/number.h"
#include "stack/port/event_char.h"
#include "stack/profibus/doctor/judge.h"

enum {
    GOOD_LATENCY_TIMER_MS = 2
};

void judge_refused_port(struct report *report, const struct bench *bench,
                        const struct port_facts *facts, const struct error *error)
{
    static const enum check checks[] = {
        [PORT_UNUSABLE] = CHECK_PORT,    [PORT_FORBIDDEN] = CHECK_PERMISSIONS,
        [PORT_HELD] = CHECK_HOLDER,      [PORT_WRONG_RATE] = CHECK_RATE,
        [PORT_NO_PARITY] = CHECK_PARITY,
    };
    report_set(report, CHECK_PORT, VERDICT_OK, "%s is there", bench->bus.port);
    report_port_failure(report, checks[facts->obstacle], bench->bus.port, error);
    report_skip_rest(report, "the port did not open");
}

static void judge_holder(struct report *report, const struct port_facts *facts)
{
    if (facts->kind == PORT_FTDI) {
        report_set(report, CHECK_HOLDER, VERDICT_OK, "no other program has claimed the chip");
    } else if (facts->kind == PORT_TTY && geteuid() == 0) {
        report_set(report, CHECK_HOLDER, VERDICT_OK, "no other program has it locked or open");
    } else {
        report_set(report, CHECK_HOLDER, VERDICT_OK, "no other program has it locked%s",
                   facts->kind == PORT_TTY ? ", and none of this account has it open" : "");
    }
}

static void judge_rate(struct report *report, const struct port_facts *facts, uint32_t wanted)
{
    struct error doubt;
    if (adapter_doubts_rate(&facts->adapter, wanted, &doubt)) {
        report_message(report, CHECK_RATE, VERDICT_NOT_MEASURED, doubt.text);
        return;
    }
    bool divided = facts->kind == PORT_FTDI || adapter_divided_rate(&facts->adapter, wanted) != 0;
    report->baud = facts->baud;
    report_set(report, CHECK_RATE, VERDICT_OK, "%s %u bit/s",
               divided ? "the chip's divider makes" : "the driver reports", facts->baud);
    if (facts->baud != wanted) {
        error_append(&report->findings[CHECK_RATE].text, ", %s %% off %u; 0.3 %% is allowed",
                     number_text(fabs(100.0 * facts->baud / wanted - 100), 3).text, wanted);
    }
}

static void judge_latency_timer(struct report *report, const struct port_facts *facts)
{
    const struct chip *chip = facts->adapter.chip;
    unsigned timer_ms = report->latency_timer_ms = facts->latency_timer_ms;
    if (timer_ms > GOOD_LATENCY_TIMER_MS) {
        error_append(report_set(report, CHECK_LATENCY_TIMER, VERDICT_WARNING,
                                "%u ms, for which each reply may wait in the adapter", timer_ms),
                     "echo 1 | sudo tee /sys/class/tty/%s/device/latency_timer",
                     facts->adapter.path + strlen("/dev/"));
    } else if (timer_ms > 0) {
        report_set(report, CHECK_LATENCY_TIMER, VERDICT_OK, "%u ms", timer_ms);
    } else if (chip != NULL && !chip->latency_timer) {
        report_set(report, CHECK_LATENCY_TIMER, VERDICT_OK, "the %s has none to set", chip->name);
    } else {
        report_set(report, CHECK_LATENCY_TIMER, VERDICT_NOT_MEASURED, "the driver shows none");
    }
}

static void judge_event_char(struct report *report, const struct port_facts *facts)
{
    const struct chip *chip = facts->adapter.chip;
    int refusal = facts->event_char_refusal;
    if (facts->event_char) {
        report_set(report, CHECK_EVENT_CHAR, VERDICT_OK,
                   "on, so the chip hands a reply over as it ends");
    } else if (refusal != 0) {
        error_append(report_set(report, CHECK_EVENT_CHAR, VERDICT_WARNING,
                                "off, so each reply waits for the latency timer: cannot write "
                                "%s (%s)",
                                event_char_path(&facts->adapter).text, strerror(refusal)),
                     "%suse the adapter's `ftdi:` name, which `pbdp ports` lists",
                     refusal == EACCES ? "copy pbdp's examples/70-pbdp.rules to /etc/udev/rules.d/ "
                                         "and plug the adapter in again, or "
                                       : "");
    } else if (chip != NULL) {
        report_set(report, CHECK_EVENT_CHAR, VERDICT_OK, "the %s has none to set", chip->name);
    } else {
        report_set(report, CHECK_EVENT_CHAR, VERDICT_NOT_MEASURED, "the driver shows none");
    }
}

static void judge_parity(struct report *report, const struct adapter *adapter)
{
    const struct chip *chip = adapter->chip;
    const char *caution = adapter_parity_caution(adapter);
    if (caution != NULL) {
        report_message(report, CHECK_PARITY, VERDICT_WARNING, caution);
    } else if (chip == NULL) {
        report_set(report, CHECK_PARITY, VERDICT_NOT_MEASURED,
                   "even parity is set, but whether this chip reports errors is not known");
    } else {
        report_set(report, CHECK_PARITY, VERDICT_OK,
                   "even parity is set, and the %s is known to report errors", chip->name);
    }
}

static void judge_adapter(struct report *report, const struct bench *bench,
                          const struct port_facts *facts)
{
    const struct adapter *adapter = &facts->adapter;
    bool described = adapter->chip != NULL || adapter->driver.text[0] != '\0';
    report_set(report, CHECK_PORT, VERDICT_OK, "%s",
               described ? adapter_text(adapter).text : adapter->path);
    judge_rate(report, facts, bench->bus.baud);
    judge_latency_timer(report, facts);
    judge_event_char(report, facts);
    judge_parity(report, adapter);
}

static void judge_converter(struct report *report, const struct bench *bench)
{
    report_set(report, CHECK_PORT, VERDICT_OK, "%s is connected", bench->bus.port);
    report_set(report, CHECK_PERMISSIONS, VERDICT_OK, "a connection needs none");
    report_set(report, CHECK_HOLDER, VERDICT_NOT_MEASURED,
               "a converter doesn't show its other connections");
    error_append(report_set(report, CHECK_RATE, VERDICT_NOT_MEASURED,
                            "a converter doesn't show its settings"),
                 "set it to %u bit/s, 8E1 and raw TCP", bench->bus.baud);
    error_append(report_set(report, CHECK_LATENCY_TIMER, VERDICT_NOT_MEASURED,
                            "a converter doesn't show its settings"),
                 "set it to its shortest packing delay");
    report_set(report, CHECK_EVENT_CHAR, VERDICT_NOT_MEASURED,
               "a converter doesn't show its settings");
    error_append(report_set(report, CHECK_PARITY, VERDICT_WARNING,
                            "a converter reports no parity errors, which leaves only the 8-bit "
                            "sum to catch damage"),
                 "on a noisy line, use an FTDI adapter");
}

static void judge_stand_in(struct report *report, const struct bench *bench, const char *kind)
{
    report_set(report, CHECK_PORT, VERDICT_OK, "%s is %s", bench->bus.port, kind);
    for (enum check check = CHECK_RATE; check <= CHECK_PARITY; check++) {
        report_set(report, check, VERDICT_NOT_MEASURED, "%s has none", kind);
    }
}

void judge_open_port(struct report *report, const struct bench *bench,
                     const struct port_facts *facts)
{
    if (facts->kind == PORT_TCP) {
        judge_converter(report, bench);
        return;
    }
    report_set(report, CHECK_PERMISSIONS, VERDICT_OK, "this account may use it");
    judge_holder(report, facts);
    if (facts->kind == PORT_TTY || facts->kind == PORT_FTDI) {
        judge_adapter(report, bench, facts);
    } else {
        judge_stand_in(report, bench,
                       facts->kind == PORT_SIMULATED ? "a simulated bus" : "a pseudo-terminal");
    }
}

#include "tools/scan/bench_writer.h"

#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#include "tools/cli/print.h"
#include "tools/cli/signal_stubs.h"
#include "tools/scan/recognition.h"

enum {
    MAX_ALTERNATIVES = 8
};

static uint8_t free_address(uint8_t preferred, const struct finding *findings, size_t count)
{
    bool taken[FDL_MAX_ADDRESS + 1] = {false};
    for (size_t i = 0; i < count; i++) {
        taken[findings[i].survey.address] = true;
    }
    uint8_t address = 0;
    while (address < FDL_MAX_ADDRESS - 1 && taken[address]) {
        address++;
    }
    return taken[preferred] ? address : preferred;
}

static void write_bus(FILE *out, const struct bench *scanned, uint8_t master)
{
    const struct fdl_link_config *link = &profibus_master(scanned)->link;
    /* A link keeps its name, but must be found from the file's folder. */
    char folder[4096] = "";
    bool relative = scanned->bus.port[0] != '/' && strchr(scanned->bus.port, ':') == NULL &&
                    getcwd(folder, sizeof folder) != NULL;
    print_line(out, "[bus]");
    print_line(out, "port = \"%s%s%s\"", folder, relative ? "/" : "", scanned->bus.port);
    print_line(out, "baud = %" PRIu32, link->timing.baud);
    print_line(out, "address = %u", master);
    print_line(out, "latency = %s", duration_text(link->timing.latency).text);
    if (link->ring.used) {
        print_line(out, "ring = yes");
    }
    if (profibus_bus(&scanned->bus)->rs485) {
        print_line(out, "rs485 = yes");
    }
    print_line(out, "; After a lost station or a pause of ours, outputs stay zero until you ask.");
    print_line(out, "auto_clear = yes");
}

static void write_module(FILE *out, const char *prefix, const struct gsd *gsd,
                         const struct gsd_module *module)
{
    struct error error;
    if (gsd_find_module(gsd, module->name, &error) == module && strchr(module->name, '"') == NULL) {
        print_line(out, "%smodule = \"%s\"", prefix, module->name);
    } else {
        print_line(out, "%smodule = #%td ; %s", prefix, module - gsd->modules + 1, module->name);
    }
}

static void write_matched(FILE *out, const struct finding *finding)
{
    const struct gsd_match *match = finding->match;
    bool unsure = false;
    print_line(out, "gsd = \"%s\"", finding->gsd->file);
    for (size_t i = 0; i < match->pick_count; i++) {
        write_module(out, "", finding->gsd, match->picks[i].module);
        size_t count = 0;
        for (const struct gsd_module *other = NULL;
             (other = gsd_match_alternative(match, i, other)) != NULL;) {
            if (count++ < MAX_ALTERNATIVES) {
                write_module(out, ";   or ", finding->gsd, other);
            }
        }
        if (count > MAX_ALTERNATIVES) {
            print_line(out, ";   or one of %zu more; `pbdp gsd` lists them",
                       count - MAX_ALTERNATIVES);
        }
        unsure |= count > 0;
    }
    print_module_stubs(out, &match->config);
    if (unsure) {
        print_line(
            stderr,
            "warning: station %u: several modules share an identifier, and the bus cannot tell "
            "them apart. "
            "The file has the first, and the others as comments; check them against the device",
            finding->survey.address);
    }
}

static void write_unmatched(FILE *out, const struct finding *finding, uint16_t ident)
{
    const struct gsd *gsd = finding->gsd;
    print_line(out, "ident = 0x%04X", ident);
    print_line(out, "cfg = %s",
               hex_spaced(finding->survey.cfg.data, finding->survey.cfg.length).text);
    if (gsd != NULL && gsd->prm.length > 0) {
        print_line(out, "user_prm = %s", hex_spaced(gsd->prm.bytes, gsd->prm.length).text);
    }
    const char *gap =
        gsd != NULL
            ? "no modules of its GSD file give its configuration, so their parameters are missing"
            : "without its GSD file its parameters are unknown, and it may refuse to start";
    print_line(out, "; %s. A device with a profile needs `device = NAME` instead.", gap);
    print_line(stderr, "warning: station %u: %s", finding->survey.address, gap);
    print_identifier_stubs(out, finding->survey.cfg.data, finding->survey.cfg.length);
}

static void write_device(FILE *out, unsigned address, struct recognition recognition)
{
    static const char *const reasons[] = {
        [EVIDENCE_CFG_ALONE] = "This is a guess from its configuration alone; check the name plate",
        [EVIDENCE_IDENT] = "Its ident number and configuration fit this profile",
        [EVIDENCE_GSD_MODEL] = "Its GSD file's model name and its configuration fit this profile",
    };
    const char *name = recognition.fits->profile->name;
    print_line(out, "; %s.", reasons[recognition.fits->evidence]);
    print_line(out, "device = %s", name);
    if (recognition.fits->evidence == EVIDENCE_CFG_ALONE) {
        print_line(stderr,
                   "warning: station %u: `device = %s` is a guess from its configuration alone; "
                   "check the name plate before you run the file",
                   address, name);
    }
    for (size_t i = 1; i < recognition.count; i++) {
        const char *other = recognition.fits[i].profile->name;
        print_line(out, ";   or device = %s", other);
        print_line(stderr,
                   "warning: station %u: the bus cannot tell %s from %s. The file has the first; "
                   "check the name plate",
                   address, name, other);
    }
}

static void write_choices(FILE *out, unsigned address, const struct fit *fit, uint16_t ident)
{
    if (fit->vendor_gsd != NULL) {
        print_line(out, "gsd = \"%s\"", fit->vendor_gsd->file);
    } else if (fit->evidence == EVIDENCE_CFG_ALONE) {
        print_line(out, "ident = 0x%04X", ident);
    }
    print_line(out, "inputs = %s", fit->inputs);
    print_line(out, "outputs = %s", fit->outputs);
    if (fit->other_format != NULL) {
        print_line(out, "format = %s ; our choice: the bus doesn't show whether it was %s before",
                   fit->format->name, fit->other_format->name);
    } else if (fit->format != NULL) {
        print_line(out, "format = %s", fit->format->name);
    }
    if (fit->needs_decimals) {
        print_line(out, "; decimals = N, as set in the device. There are no values without it.");
        print_line(stderr,
                   "warning: station %u: the bus doesn't tell its decimal places, so it has no "
                   "values until you state `decimals` in the file",
                   address);
    }
}

static void write_station(FILE *out, const struct finding *finding, uint16_t ident)
{
    unsigned address = finding->survey.address;
    struct arena arena = {0};
    struct recognition recognition = recognise(finding, ident, &arena);
    print_line(out, "[station s%u]%s%s", address, finding->gsd != NULL ? " ; " : "",
               finding->gsd != NULL ? finding->gsd->model : "");
    print_line(out, "address = %u", address);
    if (recognition.count > 0) {
        write_device(out, address, recognition);
        write_choices(out, address, recognition.fits, ident);
    } else if (finding->gsd != NULL && finding->match != NULL) {
        write_matched(out, finding);
    } else {
        write_unmatched(out, finding, ident);
    }
    arena_free(&arena);
}

size_t write_scanned_bench(FILE *out, const struct bench *scanned, const struct finding *findings,
                           size_t count)
{
    size_t written = 0;
    print_line(out,
               "; Written by `pbdp scan`. Parameters have their defaults, and outputs are zero.");
    write_bus(out, scanned, free_address(profibus_master(scanned)->link.address, findings, count));
    for (const struct finding *finding = findings; finding < findings + count; finding++) {
        const struct survey *survey = &finding->survey;
        struct dp_diag diag;
        if (!survey_diag(survey, &diag)) {
            continue;
        }
        fputc('\n', out);
        const char *obstacle = survey->address == FDL_MAX_ADDRESS
                                   ? "needs an address first; see `pbdp set-address`"
                               : !survey->cfg.known ? "reports no configuration"
                                                    : NULL;
        if (obstacle != NULL) {
            print_line(out, "; The slave at %u, ident number 0x%04X, %s.", survey->address,
                       diag.ident, obstacle);
            print_line(stderr, "warning: station %u is left out, since it %s", survey->address,
                       obstacle);
            continue;
        }
        write_station(out, finding, diag.ident);
        written++;
    }
    return written;
}

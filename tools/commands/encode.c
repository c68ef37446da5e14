#include "stack/fieldbus.h"
#include "stack/profibus/explain/explain.h"
#include "tools/cli/bench_option.h"
#include "tools/cli/print.h"
#include "tools/encode/canopen.h"
#include "tools/encode/check.h"
#include "tools/encode/fields.h"
#include "tools/encode/saved.h"

static void print_telegram(const struct station *station, const struct start_up_telegram *telegram)
{
    print_line(stdout, "  %s: %s", telegram->service,
               hex_spaced(telegram->bytes, telegram->size).text);
    struct explainer whole = {&(struct listing){.bytes = telegram->bytes}, print_field};
    struct explainer data = {&(struct listing){.bytes = telegram->frame.data}, print_field};
    explain_frame_head(whole, &telegram->frame);
    explain_request_data(data, station, &telegram->frame);
    explain_frame_tail(whole, telegram->size);
}

static void print_station(const struct station *station)
{
    print_line(stdout, "%s (%u): %zu bytes in, %zu out", station->name, station->address,
               station->input_length, station->output_length);
    struct start_up start_up;
    explain_start_up(station, &start_up);
    for (size_t i = 0; i < start_up.count; i++) {
        print_telegram(station, &start_up.telegrams[i]);
    }
    print_line(stdout, "  Inputs in the reply:%s", station->input_length == 0 ? " none" : "");
    explain_layout((struct explainer){&(struct listing){0}, print_field}, station, NULL);
}

static json_t *bench_json(const struct bench *bench)
{
    json_t *stations = json_array();
    for (size_t i = 0; i < bench->station_count; i++) {
        const struct station *station = &bench->stations[i];
        const struct dp_slave_config *dp = &profibus_station(station)->dp;
        json_t *ext_prm = dp->ext_prm_length > 0 ? json_hex(dp->ext_prm, dp->ext_prm_length) : NULL;
        json_array_append_new(
            stations,
            json_pack("{s:s, s:i, s:o, s:o*, s:o, s:i, s:i, s:s}", "name", station->name, "address",
                      dp->address, "set_prm", json_hex(dp->prm, dp->prm_length), "ext_set_prm",
                      ext_prm, "chk_cfg", json_hex(dp->cfg, dp->cfg_length), "inputs",
                      (int)dp->inputs, "outputs", (int)dp->outputs, "ident_from",
                      ident_origin_names[profibus_station(station)->ident_origin]));
    }
    return json_pack("{s:o}", "stations", stations);
}

static void print_bench(const struct bench *bench)
{
    for (size_t i = 0; i < bench->station_count; i++) {
        fputs(i > 0 ? "\n" : "", stdout);
        print_station(&bench->stations[i]);
    }
}

static const struct encoder {
    void (*print)(const struct bench *bench);
    json_t *(*json)(const struct bench *bench);
    encode_checker *check;
} encoders[] = {[PROTOCOL_PROFIBUS] = {print_bench, bench_json, check_telegrams},
                [PROTOCOL_CANOPEN] = {print_can_bench, can_bench_json, check_can_frames}};

static struct bench *load_without_port(const struct arguments *arguments, bool for_programs,
                                       struct error *error)
{
    struct bench_options options = {.port = option_text(arguments, "port"),
                                    .baud_text = option_text(arguments, "baud"),
                                    .only_bus = option_text(arguments, "bus"),
                                    .several_buses = !for_programs,
                                    .without_port = true};
    return bench_load(arguments->operands[0], &options, error);
}

static void print_buses(const struct bench *bench)
{
    for (size_t i = 0; i < bench_bus_count(bench); i++) {
        const struct bench_bus *bus = bench_bus_at(bench, i);
        if (bench_bus_count(bench) > 1) {
            fputs(i > 0 ? "\n" : "", stdout);
            print_line(stdout, "[bus %s]", bus->name);
        }
        encoders[bus->fieldbus->protocol].print(bus->alone);
    }
}

static enum exit_status encode(const struct arguments *arguments)
{
    struct error error;
    bool json = false;
    struct bench *bench =
        option_json(arguments, &json, &error)
            ? load_without_port(arguments, json || option_text(arguments, "check") != NULL, &error)
            : NULL;
    if (bench == NULL) {
        return print_failure(&error, EXIT_WRONG_CALL);
    }
    print_warnings(&bench->warnings);
    const struct encoder *encoder = &encoders[bench->bus.fieldbus->protocol];
    const char *saved = option_text(arguments, "check");
    enum exit_status status = EXIT_DONE;
    if (saved != NULL) {
        if (option_text(arguments, "format") != NULL) {
            print_line(stderr, "warning: --format has no effect on --check");
        }
        status = encode_check(bench, saved, encoder->check);
    } else if (json) {
        status = print_json(encoder->json(bench));
    } else {
        print_buses(bench);
    }
    bench_free(bench);
    return status;
}

const struct command encode_command = {
    .name = "encode",
    .usage = "BENCH [OPTIONS]",
    .summary = "show a bench's telegrams byte by byte, or check them against saved ones",
    .details = "Nothing is sent. For a regression test, save `--format json` once, and run\n"
               "`--check` with that file: it exits with 1 and lists the fields that differ.",
    .options =
        (const struct option_spec[]){FORMAT_OPTION,
                                     {"check", "FILE", "compare with a saved JSON result", false},
                                     PORT_OPTION,
                                     BAUD_OPTION,
                                     BUS_OPTION,
                                     {0}},
    .min_operands = 1,
    .max_operands = 1,
    .run = encode,
};

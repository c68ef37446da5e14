#include "tools/cli/print.h"
#include "tools/device/name_plate.h"
#include "tools/device/target.h"
#include "tools/scan/can_commands.h"
#include "tools/scan/report.h"

struct examination {
    struct finding finding;
    bool has_im0;
    struct dpv1_im0 im0;
    struct error im0_error;
};

static void print_image(const char *name, const struct survey_bytes *bytes)
{
    print_line(stdout, "  %-14s %s", name,
               !bytes->known        ? "not given; a slave has none outside data exchange"
               : bytes->length == 0 ? "none"
                                    : hex_spaced(bytes->data, bytes->length).text);
}

static void print_examination(const struct examination *examination)
{
    const struct survey *survey = &examination->finding.survey;
    finding_print(&examination->finding);
    if (!survey->diag.known) {
        return;
    }
    print_line(stdout, "  %-14s %s", "Slave_Diag",
               hex_spaced(survey->diag.data, survey->diag.length).text);
    print_image("inputs", &survey->inputs);
    print_image("outputs", &survey->outputs);
    print_line(stdout, "  %-14s %s", "I&M0",
               examination->has_im0 ? "" : examination->im0_error.text);
    if (examination->has_im0) {
        name_plate_print(&examination->im0, "    ");
    }
}

static json_t *examination_json(const struct examination *examination)
{
    const struct survey *survey = &examination->finding.survey;
    json_t *json = finding_json(&examination->finding);
    json_object_set_new(json, "inputs", survey_bytes_json(&survey->inputs));
    json_object_set_new(json, "outputs", survey_bytes_json(&survey->outputs));
    json_object_set_new(json, "im0",
                        examination->has_im0 ? name_plate_json(&examination->im0) : json_null());
    return json;
}

static enum exit_status examine(struct target *target, struct catalogue *catalogue, bool json)
{
    static struct examination examination;
    struct survey *survey = &examination.finding.survey;
    struct error error;
    if (!survey_find(target->bus, target->station->address, survey, &error) ||
        (survey->present && !survey_describe(target->bus, true, survey, &error))) {
        return print_failure(&error, EXIT_FAILED);
    }
    if (!survey->present) {
        error_set(&error, NOWHERE,
                  "no answer. `pbdp scan` shows what is on the bus, and at which rate");
        return target_fail(target, PBDP_DEVICE_FAILED, NULL, &error);
    }
    catalogue_identify(catalogue, &examination.finding);
    examination.has_im0 = survey->diag.known && access_read_im0(&target->access, &examination.im0,
                                                                &examination.im0_error) == PBDP_OK;
    bus_stop(target->bus);
    if (json) {
        return print_json(examination_json(&examination));
    }
    print_examination(&examination);
    return EXIT_DONE;
}

static enum exit_status diag(const struct arguments *arguments)
{
    if (names_can_port(arguments)) {
        return can_diag(arguments);
    }
    const char *gsd = option_text(arguments, "gsd");
    struct error error;
    struct target target = {0};
    struct catalogue catalogue = {.warn = print_warning};
    bool json = false;
    enum exit_status status = refuse_can_options(arguments, &error) &&
                                      option_json(arguments, &json, &error) &&
                                      target_choose_at(&target, arguments, &error) &&
                                      (gsd == NULL || catalogue_read(&catalogue, gsd, &error))
                                  ? target_connect(&target)
                                  : print_failure(&error, EXIT_WRONG_CALL);
    if (status == EXIT_DONE) {
        status = examine(&target, &catalogue, json);
    }
    arena_free(&catalogue.arena);
    return target_close(&target, status);
}

const struct command diag_command = {
    .name = "diag",
    .usage = "--port PORT --baud RATE --address A [OPTIONS]",
    .summary = "show one station's diagnosis, configuration, data and name plate",
    .options =
        (const struct option_spec[]){
            AT_OPTIONS,
            {"gsd", "PATH", "its GSD file, or a folder of them, for the diagnosis in its own words",
             false},
            {"eds", "PATH", "on CANopen: its EDS file, or a folder in which to find that", false},
            CAN_TIMEOUT_OPTION,
            FORMAT_OPTION,
            {0}},
    .run = diag,
};

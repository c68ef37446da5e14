#include "stack/objects/restore.h"
#include "stack/objects/stored.h"
#include "tools/cli/interrupt.h"
#include "tools/cli/print.h"
#include "tools/dump/take.h"

struct order {
    bool confirmed;
    const char *save_to; /* a parameter set's number, or NULL */
    struct given_value set;
    const struct object *save;
    struct target target;
    struct restoration job;
};

static bool check_save(struct order *order, struct error *error)
{
    order->save = profile_object_for(order->job.saved.profile, PURPOSE_SAVE);
    if (order->save_to != NULL && order->job.saved.profile->objects_only) {
        return FAIL(error, "--save needs a profile; most nodes save with `pbdp write` and --object "
                           "1010.1 --data 73617665");
    }
    if (order->save_to != NULL && order->save == NULL) {
        return FAIL(error, "--save: the profile %s has no object that saves",
                    order->job.saved.profile->name);
    }
    if (order->save_to == NULL || object_parse(order->save, order->save_to, &order->set, error)) {
        return true;
    }
    /* So that --save 1 means the first set, whatever the device's code for it. */
    int64_t nth = 0;
    return (parse_integer(order->save_to, 1, (int64_t)order->save->choice_count, &nth,
                          &(struct error){""}) &&
            object_parse(order->save, order->save->choices[nth - 1].text, &order->set, error)) ||
           FAIL_WITHIN(error, NOWHERE, "--save");
}

static bool prepare(struct order *order, const struct arguments *arguments, struct error *error)
{
    if (target_is_at(arguments) && arguments->operand_count > 1) {
        return FAIL(error, "give either a bench file and a station, or --address");
    }
    if (!dump_file_read(order->job.path, &order->job.saved, error) ||
        !target_choose(&order->target, arguments, arguments->operands[1], arguments->operands[2],
                       error)) {
        return false;
    }
    if (order->job.saved.profile_name == NULL && order->target.station->profile == NULL) {
        return FAIL(error,
                    "%s names no profile. Only a profile tells settings from actions, so give one "
                    "with --device, or use `pbdp write`",
                    order->job.path);
    }
    return match_profile(&order->target, &order->job.saved, order->job.path, error) &&
           check_save(order, error) && restoration_check(&order->job, error);
}

static void print_step(const struct restore_step *step)
{
    if (step->discarded_by != NULL) {
        print_line(stdout, "  %s: %s again, since %s discards it", step->saved->name,
                   dump_entry_text(step->saved).text, step->discarded_by->name);
    } else {
        print_line(stdout, "  %s: %s -> %s", step->saved->name, dump_entry_text(step->live).text,
                   dump_entry_text(step->saved).text);
    }
}

static void print_steps(const struct restore_plan *plan, enum restore_state state,
                        const char *heading)
{
    for (size_t i = 0; i < plan->count; i++) {
        const struct restore_step *step = &plan->steps[i];
        if (step->state == state) {
            if (heading != NULL) {
                print_line(stdout, "%s", heading);
            }
            heading = NULL;
            print_step(step);
        }
    }
    fflush(stdout);
}

static enum exit_status check_complete(struct order *order)
{
    struct error error;
    if (restore_check_complete(&order->job.plan, &error)) {
        return EXIT_DONE;
    }
    if (order->save_to != NULL) {
        error_append(&error, ". Nothing was saved; remove those entries to save the rest");
    }
    return target_fail(&order->target, PBDP_DEVICE_FAILED, NULL, &error);
}

static enum exit_status write_plan(struct order *order)
{
    struct error error;
    struct object_value value;
    bool deferring = target_protocol(&order->target) == PROTOCOL_CANOPEN;
    order->job.plan.stop_wanted = deferring ? interrupted : NULL;
    interrupt_defer(deferring);
    pbdp_status status = restore_write(&order->target.access, &order->job.plan, &error);
    interrupt_defer(false);
    print_steps(&order->job.plan, RESTORE_WRITTEN, "Written and read back:");
    print_steps(&order->job.plan, RESTORE_UNCERTAIN, "Uncertain; check these on the device:");
    print_steps(&order->job.plan, RESTORE_REFUSED, "Failed, and not written:");
    print_steps(&order->job.plan, RESTORE_DUE, "Not written:");
    if (status != PBDP_OK) {
        return target_fail(&order->target, status, "restore stopped", &error);
    }
    if (check_complete(order) != EXIT_DONE) {
        return EXIT_FAILED;
    }
    if (order->save_to == NULL) {
        if (order->save != NULL && order->job.plan.due > 0) {
            print_line(stdout, "%s",
                       order->save->choice_count == 1
                           ? "The settings are not saved in the device yet; --save 1 stores them."
                           : "The settings are in no parameter set yet; --save N stores them.");
        }
        return EXIT_DONE;
    }
    status = access_write(&order->target.access, order->save, &order->set, &value, &error);
    if (status != PBDP_OK) {
        return target_fail(&order->target, status, order->save->name, &error);
    }
    if (order->save->choice_count == 0) {
        print_line(stdout, "Saved to parameter set %s.", value.text);
    } else {
        print_line(stdout, "Saved, by %s = %s.", order->save->name, value.text);
    }
    return EXIT_DONE;
}

static enum exit_status plan_and_write(struct order *order)
{
    struct error error;
    pbdp_status planned =
        restoration_plan(&order->job, &order->target.access, show_reading, &error);
    enum exit_status status = end_reading(&order->target, planned, &order->job.live, &error);
    if (status != EXIT_DONE) {
        return status;
    }
    print_warnings(&order->job.saved.warnings);
    print_warnings(&order->job.warnings);
    print_steps(&order->job.plan, RESTORE_DUE, "To write, in this order:");
    if (order->job.plan.due == 0) {
        print_line(stdout, "The device has %s settings already.",
                   order->job.plan.unread.text[0] != '\0' ? "the other" : "these");
    }
    if (order->confirmed) {
        return write_plan(order);
    }
    if (order->job.plan.due > 0 || order->save_to != NULL) {
        print_line(stdout, "Nothing was written. Add --yes to carry this out.");
    }
    return check_complete(order);
}

static enum exit_status restore(const struct arguments *arguments)
{
    struct error error;
    struct order order = {.job.path = arguments->operands[0],
                          .job.only = option_text(arguments, "only"),
                          .confirmed = option_text(arguments, "yes") != NULL,
                          .save_to = option_text(arguments, "save")};
    enum exit_status status = prepare(&order, arguments, &error)
                                  ? target_connect(&order.target)
                                  : print_failure(&error, EXIT_WRONG_CALL);
    if (status == EXIT_DONE) {
        status = plan_and_write(&order);
    }
    restoration_free(&order.job);
    return target_close(&order.target, status);
}

const struct command restore_command = {
    .name = "restore",
    .usage = "FILE AT [--yes]\nFILE BENCH STATION [--yes]",
    .summary = "put a dump's settings back into the device",
    .details =
        "Only settings that differ are written, never an action or a link setting, and each is\n"
        "read back.\n" AT_DETAILS,
    .options =
        (const struct option_spec[]){
            AT_OPTIONS,
            DEVICE_OPTIONS,
            {"yes", NULL, "write; without it, only the plan is shown", false},
            {"only", "LIST",
             "just these: names, addresses or ranges such as 6000-6FFF; needed with an EDS file",
             false},
            {"save", "N", "afterwards, save the settings to that parameter set; 1 on a TWK", false},
            {0}},
    .min_operands = 1,
    .max_operands = 3,
    .run = restore,
};

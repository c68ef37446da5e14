#include "base/name.h"
#include "base/setting.h"
#include "stack/canopen/port/rates.h"
#include "stack/canopen/survey/change.h"
#include "tools/scan/can_call.h"

static bool read_identity(const char *text, struct can_change *change, struct arena *arena,
                          struct error *error)
{
    const char **parts = text_split(arena, text, ":, \t");
    size_t count = 0;
    if (parts == NULL) {
        return FAIL_MEMORY(error);
    }
    for (; parts[count] != NULL && count < CAN_IDENTITY_PARTS; count++) {
        int64_t value = 0;
        if (!parse_integer(parts[count], 0, UINT32_MAX, &value, error)) {
            return FAIL_WITHIN(error, NOWHERE, "--identity");
        }
        change->identity[count] = (uint32_t)value;
    }
    change->has_identity = true;
    return (count == CAN_IDENTITY_PARTS && parts[count] == NULL) ||
           FAIL(error, "--identity: give vendor, product, revision and serial number, as in "
                       "0x10D:0x6000:0x10100:4711");
}

static bool check_call(const struct can_call *call, const struct can_change *change, bool addressed,
                       struct error *error)
{
    if (!addressed && !change->has_identity && change->method != CAN_BY_GLOBAL_LSS) {
        return FAIL(error, "name the node with --address, --address none or --identity");
    }
    if (change->has_identity && change->method >= CAN_BY_GLOBAL_LSS) {
        return FAIL(error, "--identity selects one node by LSS, so leave --method out");
    }
    if (change->method == CAN_BY_OBJECTS && change->from == 0) {
        return FAIL(error, "--method objects needs the node's id, in --address");
    }
    if (change->to == 0 && change->new_baud == 0) {
        return FAIL(error, "give another id with --to, or another rate with --to-baud");
    }
    return call->baud != 0 || FAIL(error, "give the bus's present rate with --baud");
}

static bool read_change(struct can_call *call, const struct arguments *arguments,
                        struct can_change *change, struct error *error)
{
    static const char *const methods[] = {CAN_METHOD_NAMES, NULL};
    const char *address = option_text(arguments, "address");
    const char *rate = option_text(arguments, "to-baud");
    const char *identity = option_text(arguments, "identity");
    int64_t from = 0;
    int64_t to = 0;
    int method = CAN_ANY_METHOD;
    if (!((address != NULL && (name_equal(address, "none") || name_equal(address, "255"))) ||
          option_integer(arguments, "address", 1, CANOPEN_MAX_NODE, &from, error)) ||
        !option_integer(arguments, "to", 1, CANOPEN_MAX_NODE, &to, error) ||
        !option_choice(arguments, "method", methods, &method, error)) {
        return false;
    }
    *change = (struct can_change){.from = (uint8_t)from,
                                  .to = to != from ? (uint8_t)to : 0,
                                  .method = (enum can_method)method,
                                  .save = option_text(arguments, "save")};
    if (rate != NULL && !can_parse_rate(rate, &change->new_baud, error)) {
        return FAIL_WITHIN(error, NOWHERE, "--to-baud");
    }
    change->new_baud = change->new_baud != call->baud ? change->new_baud : 0;
    return (identity == NULL || read_identity(identity, change, &call->catalogue.arena, error)) &&
           check_call(call, change, address != NULL, error);
}

enum exit_status can_set_address(const struct arguments *arguments)
{
    static struct can_call call;
    struct can_change change;
    struct error message;
    enum exit_status status = EXIT_DONE;
    if (!can_call_read(&call, arguments, NULL, &message) ||
        !read_change(&call, arguments, &change, &message)) {
        status = print_failure(&message, EXIT_WRONG_CALL);
    } else if (!can_call_connect(&call, &message) ||
               !can_change_node(&call.line, &call.profiles, change, &message)) {
        status = print_failure(&message, EXIT_FAILED);
    } else {
        print_line(stdout, "%s", message.text);
    }
    return can_call_close(&call, status);
}

#include "stack/profibus/records/call_words.h"

#include "stack/profibus/bench/settings.h"

time_ns call_patience(const struct access *access)
{
    time_ns stated = profibus_station(access_station(access))->parameters.patience;
    return stated > 0 ? stated : ACCESS_CALL_PATIENCE;
}

bool call_suggest_more_time(const struct transfer *call, struct error *error)
{
    bool late = call->overdue || call->outcome == TRANSFER_TIMED_OUT;
    if (late) {
        error_append(error,
                     ". Allow more time with --timeout, or `parameter_timeout` in the bench file");
    }
    return late;
}

const char *call_remedy(uint16_t code)
{
    static const char *const remedies[] = {
        [0x00] = "Check the number and the axis in its manual",
        [0x01] = "Some can be changed only while the drive is being commissioned",
        [0x02] = "Its manual has the limits",
        [0x03] = "Ask for fewer elements; the first is [0]",
        [0x04] = "Leave out the brackets",
        [0x05] = "Check the type in its manual",
        [0x06] = "Write 0",
        [0x0B] = "Allow changes over the fieldbus, or lift the write protection, in the drive",
        [0x11] = "Stop the drive, or wait until it is done, and try again",
        [0x14] = "Its manual lists them",
        [0x15] = "Ask for fewer elements",
        [0x16] = "Check the elements; some drives want [0] even after a single value",
        [0x19] = "Give the right one with --axis, or `parameter_axis` in the bench file",
    };
    return code < COUNT_OF(remedies) && remedies[code] != NULL ? remedies[code]
                                                               : "Look the code up in its manual";
}

void call_describe_error(const struct dpv1_values *block, uint8_t axis, struct error *error)
{
    uint16_t code = bytes_get16(block->data);
    const char *text = dpv1_parameter_error_text(code);
    error_set(error, NOWHERE, "%s (error 0x%02X",
              text != NULL                      ? text
              : code >= DPV1_FIRST_VENDOR_ERROR ? "refused with a code of the vendor's own"
                                                : "refused",
              code);
    if (block->count > 1) {
        error_append(error, ", detail %u", bytes_get16(block->data + 2));
    }
    error_append(error, ", axis %u)", axis);
}

void call_explain_failure(const struct access *access, bool write, struct error *error)
{
    const struct transfer *call = &access->last;
    if (call->in_doubt && write) {
        error_prepend(error, NOWHERE, "the write is in doubt");
        error_append(error, ". Read the parameter to see what it holds");
    } else if (call_suggest_more_time(call, error)) {
        return;
    } else if (call->refusal == REFUSAL_NOT_READY) {
        error_append(error, ". The drive may still be working on an earlier job; try again");
    } else if (call->outcome == TRANSFER_REFUSED && call->refusal != REFUSAL_BUSY) {
        error_prepend(error, NOWHERE, "slot %u, record %d", call->address.group,
                      DPV1_PARAMETER_INDEX);
        error_append(error,
                     ". If this is a PROFIdrive device, give the slot that its manual names, "
                     "with --slot or `parameter_slot` in the bench file");
    }
}

#include "tools/capture/telegram_line.h"

#include "tools/capture/line_parts.h"
#include "tools/cli/print.h"

static const char *role_name(const struct telegram *telegram)
{
    return telegram->role == TELEGRAM_REQUEST ? "request"
           : telegram->role == TELEGRAM_REPLY ? "reply"
                                              : "";
}

static struct number_text address_text(int address, const char *unknown)
{
    struct number_text text;
    if (address == NO_ADDRESS) {
        snprintf(text.text, sizeof text.text, "%s", unknown);
    } else {
        snprintf(text.text, sizeof text.text, "%d", address);
    }
    return text;
}

void telegram_print_row(FILE *out, const struct telegram *telegram)
{
    const struct capture_stamp *stamp = &telegram->record.stamp;
    line_print_stamp(out, stamp);
    const char *role = telegram->echo ? "echo" : telegram->repeated ? "retry" : role_name(telegram);
    size_t parts = telegram->remarks.detail_count + telegram->remarks.value_count;
    fprintf(out, "%3s > %-3s %-*s", address_text(telegram->source, "?").text,
            address_text(telegram->destination, "?").text, parts > 0 || role[0] != '\0' ? 15 : 0,
            service_name(telegram->service));
    fprintf(out, "%-*s", parts > 0 ? 8 : 0, role);
    line_print_remarks(out, &telegram->remarks);
}

static void print_frame(FILE *out, const struct telegram *telegram)
{
    const struct fdl_frame *frame = &telegram->frame;
    fprintf(out, ", \"role\": \"%s\"%s", role_name(telegram),
            telegram->repeated ? ", \"retry\": true" : "");
    if (frame->kind == FDL_SC) {
        return;
    }
    fprintf(out, ", \"control\": %u", frame->control);
    if (frame->dsap != FDL_NO_SAP) {
        fprintf(out, ", \"dsap\": %d", frame->dsap);
    }
    if (frame->ssap != FDL_NO_SAP) {
        fprintf(out, ", \"ssap\": %d", frame->ssap);
    }
    fprintf(out, ", \"data\": \"%s\"", hex_compact(frame->data, frame->length).text);
}

void telegram_print_json(FILE *out, const struct telegram *telegram, time_ns origin)
{
    json_print_stamp(out, &telegram->record.stamp, origin);
    fprintf(out,
            ", \"raw\": \"%s\", \"valid\": %s, \"source\": %s, \"destination\": %s, \"service\": "
            "\"%s\"%s",
            hex_compact(telegram->record.bytes, telegram->record.size).text,
            telegram->valid ? "true" : "false", address_text(telegram->source, "null").text,
            address_text(telegram->destination, "null").text, service_name(telegram->service),
            telegram->echo ? ", \"echo\": true" : "");
    if (telegram->role != TELEGRAM_NEITHER) {
        print_frame(out, telegram);
    }
    json_print_remarks(out, &telegram->remarks);
}

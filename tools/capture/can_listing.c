#include "tools/capture/can_listing.h"

#include <inttypes.h>
#include <string.h>

#include "tools/capture/line_parts.h"
#include "tools/cli/print.h"

bool can_listing_init(struct can_listing *listing, const struct arguments *arguments,
                      const struct bench *bench, struct error *error)
{
    *listing = (struct can_listing){.out = stdout,
                                    .origin = CAPTURE_NO_TIME,
                                    .bench = bench,
                                    .only_channel = option_text(arguments, "channel")};
    return option_listing_format(arguments, &listing->format, error) &&
           option_listing_filter(arguments, message_service_choose, &listing->filter, error);
}

void can_listing_free(struct can_listing *listing)
{
    for (size_t i = 0; i < listing->channel_count; i++) {
        can_decoder_free(listing->channels[i].decoder);
    }
}

/* Only the first interface of a pcap file has no name. */
static const char *channel_of(const struct can_record *record)
{
    return record->channel[0] != '\0' ? record->channel : "0";
}

/* Each channel is a bus of its own, so the bench can be only one of them. NULL if it is left out.
 */
static struct can_decoder *find_decoder(struct can_listing *listing,
                                        const struct can_record *record)
{
    const char *name = channel_of(record);
    for (size_t i = 0; i < listing->channel_count; i++) {
        if (strcmp(listing->channels[i].name, name) == 0) {
            return listing->channels[i].decoder;
        }
    }
    if (listing->channel_count == LISTING_MAX_CHANNELS ||
        (listing->only_channel != NULL && strcmp(listing->only_channel, name) != 0)) {
        listing->of_other_channels++;
        snprintf(listing->other_channel, sizeof listing->other_channel, "%s", name);
        return NULL;
    }
    if (listing->channel_count == 1 && listing->bench != NULL) {
        print_line(stderr,
                   "warning: the log has several channels, and the bench is taken to be %s; choose "
                   "another with --channel",
                   listing->channels[0].name);
    }
    struct can_channel *channel = &listing->channels[listing->channel_count];
    snprintf(channel->name, sizeof channel->name, "%s", name);
    channel->decoder = can_decoder_create(listing->channel_count == 0 ? listing->bench : NULL);
    listing->out_of_memory |= channel->decoder == NULL;
    listing->channel_count += channel->decoder != NULL;
    return channel->decoder;
}

static bool is_wanted(const struct listing_filter *filter, const struct can_message *message)
{
    bool named = (filter->services >> message->service & 1) != 0;
    /* A loss may hide any frame, and an error frame has no node to go by. */
    if (can_record_is_loss(message->record) || (named && message->service == MESSAGE_ERROR)) {
        return true;
    }
    return (filter->services == 0 || named) &&
           (!filter->by_address || message->node == 0 ||
            (message->node != NO_NODE && filter->addresses[message->node]));
}

static void print_row(const struct can_listing *listing, const struct can_message *message)
{
    const struct can_record *record = message->record;
    FILE *out = listing->out;
    char id[12] = "";
    char node[16] = "";
    line_print_stamp(out, &record->stamp);
    if (listing->channel_count > 1) {
        fprintf(out, "%s: ", channel_of(record));
    }
    if (record->kind != CAN_RECORD_ERROR) {
        snprintf(id, sizeof id, "%0*" PRIX32, record->extended ? 8 : 3, record->id);
    }
    if (message->node != NO_NODE) {
        snprintf(node, sizeof node, message->node > 0 ? "%d" : "all", message->node);
    }
    struct hex_text data = hex_spaced(record->data, can_record_size(record));
    bool more = message->remarks.detail_count + message->remarks.value_count > 0;
    bool last = !more && record->length == 0;
    fprintf(out, "%3s %3s %-*s%-*s", id, node, last ? 0 : 12,
            message_service_name(message->service), more ? 23 : 0,
            record->kind == CAN_RECORD_REMOTE ? "remote" : data.text);
    fputs(more ? "  " : "", out);
    line_print_remarks(out, &message->remarks);
}

static void print_address(FILE *out, const char *key, int node)
{
    fprintf(out, ", \"%s\": %s", key, node != NO_NODE ? number_text(node, 0).text : "null");
}

static void print_object(const struct can_listing *listing, const struct can_message *message)
{
    const struct can_record *record = message->record;
    FILE *out = listing->out;
    json_print_stamp(out, &record->stamp, listing->origin);
    if (record->channel[0] != '\0') {
        fputs(", \"channel\": ", out);
        print_json_string(out, record->channel);
    }
    fprintf(out, ", \"id\": %" PRIu32 ", \"data\": \"%s\", \"valid\": %s, \"service\": \"%s\"",
            record->id, hex_compact(record->data, can_record_size(record)).text,
            record->kind != CAN_RECORD_ERROR ? "true" : "false",
            message_service_name(message->service));
    print_address(out, "node", message->node);
    print_address(out, "source", message->to_node ? NO_NODE : message->node);
    print_address(out, "destination", message->to_node ? message->node : NO_NODE);
    if (message->role[0] != '\0') {
        fprintf(out, ", \"role\": \"%s\"", message->role);
    }
    if (record->kind == CAN_RECORD_REMOTE) {
        fprintf(out, ", \"remote\": true, \"length\": %u", record->length);
    }
    fprintf(out, "%s%s%s", record->extended ? ", \"extended\": true" : "",
            record->kind == CAN_RECORD_FD ? ", \"fd\": true" : "",
            can_record_is_loss(record) ? ", \"lost\": true" : "");
    json_print_remarks(out, &message->remarks);
}

void can_listing_take(struct can_listing *listing, const struct can_record *record)
{
    struct can_decoder *decoder = find_decoder(listing, record);
    const struct can_message *message = decoder != NULL ? can_decoder_take(decoder, record) : NULL;
    if (message == NULL) {
        listing->out_of_memory |= decoder != NULL;
        return;
    }
    listing->frames++;
    listing->errors += record->kind == CAN_RECORD_ERROR;
    if (listing->format != LISTING_NONE && is_wanted(&listing->filter, message)) {
        listing->shown++;
        (listing->format == LISTING_JSONL ? print_object : print_row)(listing, message);
    }
}

void can_listing_print_summary(const struct can_listing *listing, uint64_t left_out)
{
    struct error summary;
    error_set(&summary, NOWHERE, "%" PRIu64 " frame%s, %" PRIu64 " of them error frames",
              listing->frames, listing->frames == 1 ? "" : "s", listing->errors);
    if (listing->format != LISTING_NONE && listing->shown < listing->frames) {
        error_append(&summary, ", %" PRIu64 " shown", listing->shown);
    }
    if (left_out > 0) {
        error_append(&summary, "; %" PRIu64 " could not be read", left_out);
    }
    if (listing->of_other_channels > 0) {
        error_append(&summary, "; %" PRIu64 " left out on other channels, such as %s",
                     listing->of_other_channels, listing->other_channel);
    }
    print_line(stderr, "%s", summary.text);
    if (listing->channel_count == LISTING_MAX_CHANNELS && listing->of_other_channels > 0) {
        print_line(stderr,
                   "warning: only the first %d channels are read; choose another with --channel",
                   LISTING_MAX_CHANNELS);
    }
}

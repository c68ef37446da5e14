#include "tools/capture/listing.h"

#include <inttypes.h>

#include "stack/fieldbus.h"
#include "stack/profibus/capture/splitter.h"
#include "tools/capture/telegram_line.h"
#include "tools/cli/print.h"

bool listing_init(struct listing *listing, const struct arguments *arguments,
                  const struct bench *bench, struct error *error)
{
    *listing = (struct listing){.out = stdout, .origin = CAPTURE_NO_TIME, .bench = bench};
    if (!option_listing_format(arguments, &listing->format, error) ||
        !option_listing_filter(arguments, service_choose, &listing->filter, error) ||
        !option_check_fieldbus(arguments, fieldbuses[PROTOCOL_PROFIBUS], error)) {
        return false;
    }
    listing->decoder = decoder_create(listing->bench);
    return listing->decoder != NULL || FAIL_MEMORY(error);
}

void listing_free(struct listing *listing)
{
    decoder_free(listing->decoder);
}

static bool has_address(const struct listing *listing, int address)
{
    return address != NO_ADDRESS && listing->filter.addresses[address];
}

static bool is_wanted(const struct listing *listing, const struct telegram *telegram)
{
    bool named = (listing->filter.services >> telegram->service & 1) != 0;
    /* A loss may hide any telegram, and a damaged one has no address to go by. */
    if (telegram->service == SERVICE_LOST || (named && !telegram->valid)) {
        return true;
    }
    return (listing->filter.services == 0 || named) &&
           (!listing->filter.by_address || has_address(listing, telegram->source) ||
            has_address(listing, telegram->destination));
}

/* An E5 or a single token, having no checksum, may be chance. */
static void look_for_step(struct listing *listing, const struct telegram *telegram)
{
    const struct capture_record *record = &telegram->record;
    bool token = telegram->service == SERVICE_TOKEN;
    if (telegram->valid) {
        listing->in_step = token ? listing->after_token : telegram->frame.kind != FDL_SC;
    } else {
        listing->leading_bytes += record->size;
        listing->leading_frame |= splitter_sees_frame(record->bytes, record->size);
    }
    listing->after_token = token;
}

static void count(struct listing *listing, const struct telegram *telegram)
{
    if (!listing->in_step) {
        look_for_step(listing, telegram);
    }
    if (telegram->valid) {
        listing->valid++;
        listing->valid_bytes += telegram->record.size;
    } else {
        listing->damaged += telegram->service == SERVICE_DAMAGED;
        listing->damaged_bytes += telegram->record.size;
        listing->lost_bytes += telegram->record.lost;
    }
}

const struct telegram *listing_take(struct listing *listing, const struct capture_record *record)
{
    const struct telegram *telegram = decoder_take(listing->decoder, record);
    if (telegram == NULL) {
        listing->out_of_memory = true;
        return NULL;
    }
    count(listing, telegram);
    if (listing->format == LISTING_NONE || !is_wanted(listing, telegram)) {
        return telegram;
    }
    listing->shown += telegram->service != SERVICE_LOST;
    if (listing->format == LISTING_JSONL) {
        telegram_print_json(listing->out, telegram, listing->origin);
    } else {
        telegram_print_row(listing->out, telegram);
    }
    return telegram;
}

bool listing_has_only_noise(const struct listing *listing)
{
    return !listing->in_step && listing->damaged_bytes > listing->valid_bytes;
}

void listing_print_summary(const struct listing *listing)
{
    uint64_t total = listing->valid + listing->damaged;
    struct error summary;
    error_set(&summary, NOWHERE, "%" PRIu64 " telegram%s, %" PRIu64 " damaged", total,
              total == 1 ? "" : "s", listing->damaged);
    if (listing->format != LISTING_NONE && listing->shown < total) {
        error_append(&summary, ", %" PRIu64 " shown", listing->shown);
    }
    if (listing->lost_bytes > 0) {
        error_append(&summary, "; %" PRIu64 " bytes were lost", listing->lost_bytes);
    }
    print_line(stderr, "%s", summary.text);
    if (listing->in_step && listing->leading_bytes > 0 && listing->leading_bytes < FDL_MAX_FRAME &&
        !listing->leading_frame) {
        print_line(stderr, "note: the capture may begin in mid-telegram, which would explain the "
                           "damage before its first good frame");
    }
}

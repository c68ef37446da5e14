#include "tools/capture/listing.h"
#include "tools/cli/bench_option.h"

#include <inttypes.h>
#include <string.h>

#include "stack/profibus/capture/splitter.h"
#include "tools/capture/telegram_line.h"
#include "tools/cli/print.h"

static bool read_filter(struct listing *listing, const char *name, const char *value,
                        struct error *error)
{
    int64_t address = 0;
    if (strcmp(name, "service") == 0) {
        return service_choose(value, &listing->services, error);
    }
    if (strcmp(name, "address") != 0) {
        return true;
    }
    if (!parse_integer(value, 0, FDL_BROADCAST, &address, error)) {
        return false;
    }
    listing->by_address = listing->addresses[address] = true;
    return true;
}

bool listing_init(struct listing *listing, const struct arguments *arguments, struct error *error)
{
    static const char *const formats[] = {"table", "jsonl", "none", NULL};
    *listing = (struct listing){.out = stdout, .origin = CAPTURE_NO_TIME};
    int format = LISTING_TABLE;
    if (!option_choice(arguments, "format", formats, &format, error)) {
        return false;
    }
    listing->format = (enum listing_format)format;
    for (size_t i = 0; i < arguments->option_count; i++) {
        if (!read_filter(listing, arguments->options[i].name, arguments->options[i].value, error)) {
            return FAIL_WITHIN(error, NOWHERE, "--%s", arguments->options[i].name);
        }
    }
    const char *bench = option_text(arguments, "bench");
    if (bench != NULL && (listing->bench = bench_load(bench, NULL, error)) == NULL) {
        return false;
    }
    if (bench != NULL && !option_check_fieldbus(arguments, listing->bench->bus.fieldbus, error)) {
        return false;
    }
    listing->decoder = decoder_create(listing->bench);
    return listing->decoder != NULL || FAIL_MEMORY(error);
}

void listing_free(struct listing *listing)
{
    decoder_free(listing->decoder);
    bench_free(listing->bench);
}

static bool has_address(const struct listing *listing, int address)
{
    return address != NO_ADDRESS && listing->addresses[address];
}

static bool is_wanted(const struct listing *listing, const struct telegram *telegram)
{
    bool named = (listing->services >> telegram->service & 1) != 0;
    /* A loss may hide any telegram, and a damaged one has no address to go by. */
    if (telegram->service == SERVICE_LOST || (named && !telegram->valid)) {
        return true;
    }
    return (listing->services == 0 || named) &&
           (!listing->by_address || has_address(listing, telegram->source) ||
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

#include "stack/profibus/capture/decoder.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "fdl/echo.h"
#include "fdl/framer.h"
#include "stack/profibus/capture/services.h"

struct decoder {
    struct telegram telegram;
    struct peer peers[FDL_BROADCAST + 1];
    struct seen_jobs jobs;
    struct fdl_echo echo;
    /* The last request. */
    bool awaited;
    bool multicast; /* its reply goes to all */
    int master;
    int slave;
    enum service service;
    uint32_t digest;
};

struct decoder *decoder_create(const struct bench *bench)
{
    struct decoder *decoder = calloc(1, sizeof *decoder);
    for (size_t i = 0; decoder != NULL && bench != NULL && i < bench->station_count; i++) {
        peer_init(&decoder->peers[bench->stations[i].address], &bench->stations[i]);
    }
    return decoder;
}

void decoder_free(struct decoder *decoder)
{
    if (decoder != NULL) {
        arena_free(&decoder->telegram.remarks.arena);
        free(decoder);
    }
}

static void take_loss(struct decoder *decoder, struct telegram *telegram)
{
    telegram->service = SERVICE_LOST;
    telegram_say(telegram, "%" PRIu64 " bytes were not recorded", telegram->record.lost);
    telegram_add_number(telegram, "lost", (int64_t)(telegram->record.lost & INT64_MAX));
    decoder->awaited = false;
    decoder->digest = 0;
    memset(&decoder->jobs, 0, sizeof decoder->jobs);
    for (size_t i = 0; i < COUNT_OF(decoder->peers); i++) {
        peer_doubt_scales(&decoder->peers[i]);
    }
}

static void take_damage(struct decoder *decoder, struct telegram *telegram,
                        enum fdl_verdict verdict, size_t announced)
{
    const struct capture_record *record = &telegram->record;
    const char *problem = record->line_error            ? "line error"
                          : verdict == FDL_BAD_CHECKSUM ? "wrong checksum"
                          : verdict == FDL_INCOMPLETE   ? "cut short"
                          : announced > 1               ? "wrong length or end"
                                                        : "not a frame";
    telegram->service = SERVICE_DAMAGED;
    telegram_say(telegram, "%s: %s", problem, hex_spaced(record->bytes, record->size).text);
    telegram_add_text(telegram, "problem", problem);
    /* Unless the line only turned round, this may have been another request, or the reply. */
    for (size_t i = 0; i < record->size; i++) {
        decoder->awaited &= fdl_is_idle_glitch(record->bytes[i]);
    }
}

static bool is_dp_sap(int sap)
{
    return sap >= DP_SAP_SET_SLAVE_ADD && sap <= DP_SAP_CHK_CFG;
}

static enum service service_at(int sap)
{
    if (sap == DP_SAP_EXT_SET_PRM) {
        return SERVICE_EXT_SET_PRM;
    }
    return is_dp_sap(sap)      ? (enum service)(SERVICE_SET_SLAVE_ADD + sap - DP_SAP_SET_SLAVE_ADD)
           : sap == FDL_NO_SAP ? SERVICE_DATA_EXCHANGE
                               : SERVICE_UNKNOWN;
}

static void say_unknown(struct telegram *telegram)
{
    const struct fdl_frame *frame = &telegram->frame;
    const char *function = explain_control(frame->control);
    if (telegram->role == TELEGRAM_REQUEST) {
        telegram_say(telegram, "%s (%02X)", function != NULL ? function : "reserved function",
                     frame->control);
    }
    if (frame->dsap != FDL_NO_SAP) {
        telegram_say(telegram, "to SAP %d", frame->dsap);
    }
    if (frame->ssap != FDL_NO_SAP) {
        telegram_say(telegram, "from SAP %d", frame->ssap);
    }
    if (frame->length > 0) {
        telegram_say(telegram, "data %s", hex_spaced(frame->data, frame->length).text);
    }
}

static void describe(struct decoder *decoder, struct telegram *telegram, bool dpv1)
{
    struct peer *peer = &decoder->peers[telegram_slave(telegram)];
    if (dpv1) {
        dpv1_services_describe(&decoder->jobs, peer, telegram);
    } else if (fdl_services_include(telegram->service)) {
        fdl_services_describe(telegram);
    } else if (telegram->service == SERVICE_UNKNOWN) {
        say_unknown(telegram);
    } else {
        dp_services_describe(peer, telegram);
    }
    if (peer->station != NULL) {
        telegram_add_text(telegram, "station", peer->station->name);
    }
}

static enum service service_of_request(const struct fdl_frame *frame)
{
    switch (request_function(frame->control)) {
    case FDL_STATUS:
        return SERVICE_FDL_STATUS;
    case FDL_IDENT:
        return SERVICE_FDL_IDENT;
    case FDL_LSAP_STATUS:
        return SERVICE_LSAP_STATUS;
    case FDL_TIME_EVENT:
        return SERVICE_TIME_EVENT;
    case FDL_CLOCK_VALUE:
        return SERVICE_CLOCK_VALUE;
    case FDL_SRD_LOW:
    case FDL_SRD_HIGH:
    case FDL_MSRD:
        return service_at(frame->dsap);
    default:
        return frame->dsap != FDL_NO_SAP && explain_control(frame->control) != NULL
                   ? service_at(frame->dsap)
                   : SERVICE_UNKNOWN;
    }
}

static bool gets_a_reply(unsigned function)
{
    return function != FDL_SDN_LOW && function != FDL_SDN_HIGH && function != FDL_TIME_EVENT &&
           function != FDL_CLOCK_VALUE;
}

static void take_request(struct decoder *decoder, struct telegram *telegram)
{
    const struct fdl_frame *frame = &telegram->frame;
    unsigned function = request_function(frame->control);
    bool exchanges = function == FDL_SRD_LOW || function == FDL_SRD_HIGH;
    telegram->role = TELEGRAM_REQUEST;
    telegram->service = service_of_request(frame);
    if (function == FDL_MSRD) {
        telegram_say(telegram, "multicast reply wanted (MSRD)");
    }
    describe(decoder, telegram, exchanges && dpv1_class_of(frame->ssap, frame->dsap) != 0);
    if (telegram->echo) {
        return;
    }
    uint32_t digest = bytes_digest(telegram->record.bytes, telegram->record.size);
    telegram->repeated = (frame->control & FDL_FCV) && digest == decoder->digest;
    decoder->digest = digest;
    decoder->awaited = gets_a_reply(function) && frame->destination != FDL_BROADCAST;
    decoder->multicast = function == FDL_MSRD;
    decoder->master = frame->source;
    decoder->slave = frame->destination;
    decoder->service = telegram->service;
}

static void say_outcome(struct telegram *telegram)
{
    static const char *const kinds[] = {"slave", "master, not ready for the ring",
                                        "master, ready for the ring", "master in the ring"};
    static const char *const outcomes[FDL_FUNCTION_MASK + 1] = {
        [FDL_OK] = "acknowledged",
        [FDL_UE] = "refused: user error (UE)",
        [FDL_RR] = "refused: no resource (RR)",
        [FDL_RS] = "refused: service not active (RS)",
        [FDL_DL] = "",
        [FDL_NR] = "no data (NR)",
        [FDL_DH] = "a new diagnosis waits (DH)",
        [FDL_RDL] = "no resource for the data sent (RDL)",
        [FDL_RDH] = "no resource for the data sent (RDH)"};
    const char *outcome = outcomes[fdl_code(&telegram->frame)];
    bool of_dpv1 =
        telegram->service >= SERVICE_DPV1_READ && telegram->service <= SERVICE_DPV1_UNKNOWN;
    if (telegram->service == SERVICE_FDL_STATUS && fdl_code(&telegram->frame) == FDL_OK) {
        outcome = kinds[telegram->frame.control >> 4 & 3];
    } else if (telegram->frame.kind == FDL_SC && of_dpv1 &&
               telegram->service != SERVICE_DPV1_ABORT) {
        outcome = "acknowledged, no answer yet";
    }
    if (outcome == NULL) {
        telegram_say(telegram, "unknown reply code (%02X)", telegram->frame.control);
    } else if (outcome[0] != '\0') {
        telegram_say(telegram, "%s", outcome);
    }
}

static void take_reply(struct decoder *decoder, struct telegram *telegram)
{
    const struct fdl_frame *frame = &telegram->frame;
    bool to_asker = frame->destination == decoder->master ||
                    (decoder->multicast && frame->destination == FDL_BROADCAST);
    bool expected = decoder->awaited &&
                    (frame->kind == FDL_SC || (frame->source == decoder->slave && to_asker));
    bool bare = frame->length == 0 && frame->ssap == FDL_NO_SAP;
    /* Their replies look like those of DP, whose SAPs they may even have. */
    bool below_dp =
        expected && (fdl_services_include(decoder->service) ||
                     (decoder->service == SERVICE_UNKNOWN && frame->ssap == FDL_NO_SAP));
    decoder->awaited = false;
    telegram->role = TELEGRAM_REPLY;
    if ((bare && expected) || below_dp) {
        telegram->service = decoder->service;
    } else {
        telegram->service = bare ? SERVICE_UNKNOWN : service_at(frame->ssap);
    }
    if (expected && frame->kind == FDL_SC) {
        telegram->source = decoder->slave;
        telegram->destination = decoder->master;
    }
    say_outcome(telegram);
    if (bare && !expected) {
        telegram_say(telegram, "its request is not in the capture");
    }
    if (telegram->source != NO_ADDRESS) {
        describe(decoder, telegram, !below_dp && dpv1_class_of(frame->dsap, frame->ssap) != 0);
    }
}

static bool is_echo(struct decoder *decoder, const struct capture_record *record)
{
    if (record->stamp.direction == CAPTURE_SENT) {
        fdl_echo_expect(&decoder->echo, record->bytes, record->size);
    }
    return record->stamp.direction == CAPTURE_RECEIVED &&
           fdl_echo_matches(&decoder->echo, record->bytes, record->size);
}

static void take_frame(struct decoder *decoder, struct telegram *telegram)
{
    const struct fdl_frame *frame = &telegram->frame;
    telegram->valid = true;
    if (frame->kind != FDL_SC) {
        telegram->source = frame->source;
        telegram->destination = frame->destination;
    }
    if (frame->kind != FDL_TOKEN && !fdl_is_request(frame)) {
        take_reply(decoder, telegram);
        return;
    }
    telegram->echo = is_echo(decoder, &telegram->record);
    if (frame->kind == FDL_TOKEN) {
        telegram->service = SERVICE_TOKEN;
        decoder->awaited &= telegram->echo;
    } else {
        take_request(decoder, telegram);
    }
}

const struct telegram *decoder_take(struct decoder *decoder, const struct capture_record *record)
{
    struct telegram *telegram = &decoder->telegram;
    arena_free(&telegram->remarks.arena);
    *telegram =
        (struct telegram){.record = *record, .source = NO_ADDRESS, .destination = NO_ADDRESS};
    size_t size = 0;
    enum fdl_verdict verdict =
        fdl_frame_decode(record->bytes, record->size, &telegram->frame, &size);
    if (record->lost > 0) {
        take_loss(decoder, telegram);
    } else if (verdict != FDL_COMPLETE || size != record->size || record->line_error) {
        take_damage(decoder, telegram, verdict, size);
    } else {
        take_frame(decoder, telegram);
    }
    return telegram->remarks.out_of_memory ? NULL : telegram;
}

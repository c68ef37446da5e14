#include "dp/status_block.h"
#include "gsd/diag_text.h"
#include "stack/profibus/capture/services.h"

enum {
    SET_SLAVE_ADD_LENGTH = 4,
    GLOBAL_CONTROL_LENGTH = 2
};

static void say_malformed(struct telegram *telegram)
{
    telegram_say(telegram, "wrong length for this service: %zu bytes %s", telegram->frame.length,
                 hex_spaced(telegram->frame.data, telegram->frame.length).text);
}

static void describe_prm(struct peer *peer, struct telegram *telegram)
{
    const struct fdl_frame *frame = &telegram->frame;
    struct dp_prm prm;
    if (!dp_prm_decode(frame->data, frame->length, &prm)) {
        say_malformed(telegram);
        return;
    }
    if ((prm.status & (DP_PRM_LOCK | DP_PRM_UNLOCK)) == DP_PRM_LOCK) {
        peer_take_prm(peer, &prm);
    }
    /* The bench explains only its own bytes. */
    const struct station *station = peer->station;
    bool same =
        station != NULL && !peer->other_ident &&
        bytes_equal(prm.user, prm.user_length, profibus_station(station)->dp.prm + DP_PRM_HEADER,
                    profibus_station(station)->dp.prm_length - DP_PRM_HEADER);
    explain_set_prm(telegram_explainer(telegram), same ? station : NULL, frame->data,
                    frame->length);
    if (station != NULL && !same && (prm.status & DP_PRM_LOCK)) {
        telegram_say(telegram, "not the bench file's parameters");
    }
    telegram_add_number(telegram, "ident", prm.ident);
    telegram_add_number(telegram, "watchdog_ms", dp_prm_watchdog_ms(&prm));
    telegram_add_number(telegram, "min_tsdr", prm.min_tsdr);
    telegram_add_number(telegram, "groups", prm.groups);
    telegram_add_text(telegram, "user_prm", hex_compact(prm.user, prm.user_length).text);
}

static void describe_ext_prm(const struct peer *peer, struct telegram *telegram)
{
    const struct fdl_frame *frame = &telegram->frame;
    const struct station *station = peer->station;
    explain_ext_set_prm(telegram_explainer(telegram), NULL, frame->data, frame->length);
    if (station != NULL &&
        !bytes_equal(frame->data, frame->length, profibus_station(station)->dp.ext_prm,
                     profibus_station(station)->dp.ext_prm_length)) {
        telegram_say(telegram, "not the bench file's ext_prm");
    }
}

static void say_identifier(void *context, size_t offset, size_t length, const char *text)
{
    struct telegram *telegram = context;
    telegram_say(telegram, "%s: %s", hex_spaced(telegram->frame.data + offset, length).text, text);
}

static void describe_cfg(struct peer *peer, struct telegram *telegram)
{
    const struct fdl_frame *frame = &telegram->frame;
    struct dp_cfg_totals totals;
    explain_cfg((struct explainer){telegram, say_identifier}, peer->station, frame->data,
                frame->length);
    if (dp_cfg_measure(frame->data, frame->length, &totals)) {
        telegram_say(telegram, "bytes in all: %zu in, %zu out", totals.inputs, totals.outputs);
        telegram_add_number(telegram, "inputs", (int64_t)totals.inputs);
        telegram_add_number(telegram, "outputs", (int64_t)totals.outputs);
    }
    if (telegram->service == SERVICE_CHK_CFG) {
        peer_take_cfg(peer, frame->data, frame->length);
        if (peer->other_cfg) {
            telegram_say(telegram, "not the bench file's configuration");
        }
    }
}

static void describe_block(const struct peer *peer, struct telegram *telegram,
                           const struct dp_diag_block *block, struct dp_diag alone)
{
    static const char *const kinds[] = {"device", "identifier", "channel"};
    if (block->kind == DP_BLOCK_REVISION) {
        telegram_say(telegram, "revision %u", block->number);
        return;
    }
    struct dp_status_block status;
    bool typed = dp_status_block_decode(block, &status) && dp_status_type_text(status.type) != NULL;
    bool guessed = typed && !peer->kind_known;
    bool ours = peer->station != NULL && !peer->other_ident;
    struct error words;
    gsd_diag_text(ours ? profibus_station(peer->station)->config : NULL, peer->dpv1 || guessed,
                  alone, words.text, sizeof words.text);
    if (block->kind == DP_BLOCK_MALFORMED) {
        telegram_say(telegram, "%s", words.text);
    } else if (guessed) {
        telegram_say(telegram, "device block %s, as DPV1 %s: %s",
                     hex_spaced(block->data, block->length).text, dp_status_type_text(status.type),
                     words.text[0] != '\0' ? words.text : "no finding");
    } else {
        telegram_say(telegram, "%s block: %s",
                     typed && peer->dpv1 ? dp_status_type_text(status.type) : kinds[block->kind],
                     words.text[0] != '\0' ? words.text : "no finding");
    }
}

static void describe_diag(struct peer *peer, struct telegram *telegram)
{
    struct dp_diag diag;
    if (!dp_diag_decode(telegram->frame.data, telegram->frame.length, &diag)) {
        say_malformed(telegram);
        return;
    }
    peer_take_diag(peer, diag);
    const uint32_t hindrances = DP_DIAG_NOT_READY | DP_DIAG_PRM_REQ | DP_DIAG_STAT_DIAG |
                                DP_DIAG_CFG_FAULT | DP_DIAG_PRM_FAULT | DP_DIAG_NOT_SUPPORTED;
    if ((diag.flags & hindrances) == 0) {
        telegram_say(telegram, "ready");
    }
    for (unsigned i = 0; i < 24; i++) {
        uint32_t flag = 1U << (16 - i / 8 * 8 + i % 8);
        if ((diag.flags & flag) && dp_diag_flag_text(flag) != NULL) {
            telegram_say(telegram, "%s", dp_diag_flag_text(flag));
        }
    }
    if (diag.master == DP_NO_MASTER) {
        telegram_say(telegram, "no master");
    } else {
        telegram_say(telegram, "master %u", diag.master);
        telegram_add_number(telegram, "master", diag.master);
    }
    telegram_say(telegram, "ident number 0x%04X", diag.ident);
    telegram_add_number(telegram, "ident", diag.ident);
    struct dp_diag_block block;
    for (struct dp_diag alone = diag; dp_diag_next_block(&diag, &block); alone = diag) {
        alone.blocks_length -= diag.blocks_length;
        describe_block(peer, telegram, &block, alone);
    }
}

static void describe_global_control(struct telegram *telegram)
{
    const struct fdl_frame *frame = &telegram->frame;
    if (frame->length != GLOBAL_CONTROL_LENGTH) {
        say_malformed(telegram);
        return;
    }
    explain_global_control(telegram_explainer(telegram), frame->data);
    telegram_add_number(telegram, "command", frame->data[0]);
    telegram_add_number(telegram, "groups", frame->data[1]);
}

static void describe_new_address(struct telegram *telegram)
{
    const uint8_t *data = telegram->frame.data;
    if (telegram->frame.length < SET_SLAVE_ADD_LENGTH) {
        say_malformed(telegram);
        return;
    }
    telegram_say(telegram, "new address %u", data[0]);
    telegram_say(telegram, "ident number 0x%04X", bytes_get16(data + 1));
    telegram_say(telegram, data[3] != 0 ? "no further change allowed" : "may be changed again");
    telegram_add_number(telegram, "new_address", data[0]);
    telegram_add_number(telegram, "ident", bytes_get16(data + 1));
    if (telegram->frame.length > SET_SLAVE_ADD_LENGTH) {
        telegram_say(
            telegram, "the vendor's bytes %s",
            hex_spaced(data + SET_SLAVE_ADD_LENGTH, telegram->frame.length - SET_SLAVE_ADD_LENGTH)
                .text);
    }
}

static void describe_image(struct peer *peer, struct telegram *telegram, bool outputs)
{
    const struct fdl_frame *frame = &telegram->frame;
    if (frame->length == 0) {
        telegram_say(telegram, "no outputs");
        return;
    }
    peer_add_signals(peer, telegram, outputs);
    if (telegram->remarks.value_count == 0 || telegram->remarks.out_of_memory ||
        telegram->remarks.values[0].text == NULL) {
        telegram_say(telegram, "%s %s", outputs ? "outputs" : "inputs",
                     hex_spaced(frame->data, frame->length).text);
    }
}

static void describe_request(struct peer *peer, struct telegram *telegram)
{
    switch (telegram->service) {
    case SERVICE_DATA_EXCHANGE:
        describe_image(peer, telegram, true);
        break;
    case SERVICE_SET_PRM:
        describe_prm(peer, telegram);
        break;
    case SERVICE_EXT_SET_PRM:
        describe_ext_prm(peer, telegram);
        break;
    case SERVICE_CHK_CFG:
        describe_cfg(peer, telegram);
        break;
    case SERVICE_GLOBAL_CONTROL:
        describe_global_control(telegram);
        break;
    case SERVICE_SET_SLAVE_ADD:
        describe_new_address(telegram);
        break;
    default:
        break;
    }
}

static void describe_reply(struct peer *peer, struct telegram *telegram)
{
    switch (telegram->service) {
    case SERVICE_DATA_EXCHANGE:
    case SERVICE_RD_INP:
    case SERVICE_RD_OUTP:
        describe_image(peer, telegram, telegram->service == SERVICE_RD_OUTP);
        break;
    case SERVICE_GET_CFG:
        describe_cfg(peer, telegram);
        break;
    case SERVICE_SLAVE_DIAG:
        describe_diag(peer, telegram);
        break;
    default:
        break;
    }
}

void dp_services_describe(struct peer *peer, struct telegram *telegram)
{
    if (telegram->role == TELEGRAM_REQUEST) {
        describe_request(peer, telegram);
    } else if (telegram->frame.length > 0) {
        describe_reply(peer, telegram);
    }
}

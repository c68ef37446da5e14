#include "stack/profibus/capture/peer.h"

#include <string.h>

#include "base/name.h"
#include "dp/status_block.h"
#include "gsd/param.h"
#include "stack/capture/objects.h"
#include "stack/profibus/driver/words.h"

void peer_init(struct peer *peer, const struct station *station)
{
    *peer = (struct peer){.station = station,
                          .kind_known = profibus_station(station)->gsd != NULL ||
                                        profibus_station(station)->dpv1_slave,
                          .dpv1 = profibus_station(station)->dpv1_slave};
    memcpy(peer->scales, station->scales, sizeof peer->scales);
}

static const struct profile *profile_of(const struct peer *peer)
{
    return peer->station != NULL ? peer->station->profile : NULL;
}

static void forget_scales(struct peer *peer)
{
    if (profile_of(peer) != NULL) {
        profile_forget_scales(profile_of(peer), peer->station->scales, peer->scales);
    }
}

void peer_doubt_scales(struct peer *peer)
{
    if (peer->has_told) {
        forget_scales(peer);
    }
}

static void take_ident(struct peer *peer, uint16_t ident)
{
    const struct station *station = peer->station;
    struct dp_prm own;
    peer->other_ident = station != NULL &&
                        profibus_station(station)->ident_origin != IDENT_LEARNT &&
                        dp_prm_decode(profibus_station(station)->dp.prm,
                                      profibus_station(station)->dp.prm_length, &own) &&
                        own.ident != ident;
}

static bool chooses_format(const struct profile *profile, const struct gsd_param *param)
{
    for (size_t i = 0; i < profile->format_count; i++) {
        if (profile->formats[i].param != NULL &&
            name_equal(profile->formats[i].param, param->name)) {
            return true;
        }
    }
    return false;
}

/* An int32 and a float have the same identifiers, so only a parameter tells them apart. */
static bool has_other_format(const struct station *station, const struct dp_prm *prm)
{
    const struct gsd_config *config = profibus_station(station)->config;
    for (size_t i = 0; i < config->param_count; i++) {
        const struct gsd_placed *placed = &config->params[i];
        if (chooses_format(station->profile, placed->param) &&
            (placed->offset + placed->param->width > prm->user_length ||
             gsd_param_get(placed->param, prm->user + placed->offset) !=
                 gsd_param_get(placed->param, config->user_prm + placed->offset))) {
            return true;
        }
    }
    return false;
}

void peer_take_prm(struct peer *peer, const struct dp_prm *prm)
{
    take_ident(peer, prm->ident);
    if (peer->station == NULL || profibus_station(peer->station)->gsd == NULL ||
        peer->other_ident) {
        peer->dpv1 = explain_seems_dpv1(prm);
        peer->kind_known = peer->dpv1;
    }
    peer->other_format = profile_of(peer) != NULL && has_other_format(peer->station, prm);
    peer->static_diag = false;
    peer_doubt_scales(peer);
}

void peer_take_cfg(struct peer *peer, const uint8_t *cfg, size_t length)
{
    peer->other_cfg =
        peer->station != NULL && !bytes_equal(cfg, length, profibus_station(peer->station)->dp.cfg,
                                              profibus_station(peer->station)->dp.cfg_length);
}

void peer_take_diag(struct peer *peer, struct dp_diag diag)
{
    take_ident(peer, diag.ident);
    peer->static_diag = (diag.flags & DP_DIAG_STAT_DIAG) != 0;
    peer->diag_bits = 0;
    for (struct dp_diag_block block; dp_diag_next_block(&diag, &block);) {
        if (block.kind == DP_BLOCK_DEVICE && !(peer->dpv1 && dp_block_is_alarm(&block))) {
            peer->diag_bits = dp_diag_block_first_bits(&block);
            return;
        }
    }
}

static const char *mismatch(const struct peer *peer, size_t length, bool outputs)
{
    if (peer->other_ident) {
        return "the ident number is not the bench file's";
    }
    if (peer->other_cfg) {
        return "the configuration is not the bench file's";
    }
    if (peer->other_format) {
        return "the number format is not the bench file's";
    }
    if (length != (outputs ? profibus_station(peer->station)->dp.outputs
                           : profibus_station(peer->station)->dp.inputs)) {
        return "the length is not the bench file's";
    }
    return !outputs && peer->static_diag ? "static diagnosis" : NULL;
}

static void watch_selection(struct peer *peer, const uint8_t *outputs)
{
    uint32_t selection = 0;
    station_selection(peer->station, outputs, &selection);
    if (peer->selection_known && selection != peer->selection) {
        forget_scales(peer);
    }
    peer->selection_known = true;
    peer->selection = selection;
}

static bool rests_on_diagnosis(const struct signal *signal)
{
    for (size_t i = 0; i < signal->condition_count; i++) {
        if (signal->conditions[i].diag_bit >= 0) {
            return true;
        }
    }
    return false;
}

static void add_signal(const struct peer *peer, struct telegram *telegram,
                       const struct signal *signal, const char *problem)
{
    const uint8_t *data = problem == NULL ? telegram->frame.data : NULL;
    struct image image = {data, data, peer->diag_bits, peer->scales, 0};
    struct reading reading = signal_read(signal, image);
    bool announces = telegram->role == TELEGRAM_REPLY && fdl_code(&telegram->frame) == FDL_DH;
    problem = problem != NULL ? problem : reading.problem;
    if (problem == NULL && announces && rests_on_diagnosis(signal)) {
        problem = "a new diagnosis waits";
    }
    struct telegram_value value = {.name = signal->name, .unit = reading.unit, .problem = problem};
    struct number_text number = reading_text(reading);
    struct hex_text bytes = hex_compact(telegram->frame.data, telegram->frame.length);
    if (problem == NULL) {
        value.is_number = signal->kind != SIGNAL_BYTES;
        value.text = value.is_number ? number.text : bytes.text;
    }
    telegram_add_value(telegram, peer->station, value);
    if (problem == NULL && signal->kind == SIGNAL_WORD && !signal->output && reading.value != 0) {
        struct error flags = {""};
        describe_flags(signal, image, &flags);
        telegram_say(telegram, "%s: %s", signal->name, flags.text);
    }
}

void peer_add_signals(struct peer *peer, struct telegram *telegram, bool outputs)
{
    if (peer->station == NULL) {
        return;
    }
    const char *problem = mismatch(peer, telegram->frame.length, outputs);
    if (outputs && problem == NULL) {
        watch_selection(peer, telegram->frame.data);
    }
    for (size_t i = 0; i < peer->station->signal_count; i++) {
        const struct signal *signal = &peer->station->signals[i];
        bool raised = signal->kind == SIGNAL_EDGE && signal->output == outputs && problem == NULL &&
                      field_get(signal->conversion.field, telegram->frame.data) != 0;
        if (signal->output == outputs && (signal_is_logged(signal) || raised)) {
            add_signal(peer, telegram, signal, problem);
        }
    }
}

const struct object *peer_object_at(const struct peer *peer, uint8_t slot, uint8_t index)
{
    return profile_of(peer) != NULL && !peer->other_ident
               ? profile_object_at(profile_of(peer), slot, index)
               : NULL;
}

void peer_add_object(const struct peer *peer, struct telegram *telegram,
                     const struct object *object, const struct record *record)
{
    remarks_add_object(&telegram->remarks, peer->station->name, object, peer->scales, record);
}

void peer_expect_write(struct peer *peer, const struct object *object)
{
    const struct profile *profile = profile_of(peer);
    scales_expect_write(profile, object, peer->station->scales, peer->scales);
}

void peer_learn(struct peer *peer, const struct object *object, const struct record *record)
{
    profile_learn_scale(profile_of(peer), object, record, peer->scales);
    for (size_t i = 0; i < profile_of(peer)->channel_count; i++) {
        const struct profile_channel *channel = &profile_of(peer)->channels[i];
        peer->has_told |= object == channel->decimals || object == channel->unit;
    }
}

#include "stack/sim/instrument.h"

#include <math.h>
#include <string.h>

#include "base/bytes.h"
#include "base/name.h"

#define COUNTER_STEP (100 * TIME_MS)

static double *value_of(struct instrument *instrument, struct role role)
{
    return &instrument->channels[role.channel].values[role.kind][role.limit];
}

/* The load is a brake whose torque grows with the speed. */
static double shaft_value(const struct instrument *instrument, enum shaft_quantity quantity)
{
    const struct sim_drive *drive = instrument->turned_by;
    return quantity == SHAFT_SPEED ? drive->speed
           : quantity == SHAFT_TORQUE
               ? drive->speed / 1000 * instrument->station->turned_by->simulated.load
               : 360 * (drive->turns - floor(drive->turns));
}

static double wave_at(const struct instrument *instrument, const struct profile_wave *wave,
                      time_ns now)
{
    if (wave->shaft != SHAFT_NONE && instrument->turned_by != NULL) {
        return shaft_value(instrument, wave->shaft);
    }
    if (wave->factors[0] != NO_CHANNEL) {
        double product = wave->mean;
        for (size_t i = 0; i < COUNT_OF(wave->factors) && wave->factors[i] != NO_CHANNEL; i++) {
            product *= instrument->channels[wave->factors[i]].base;
        }
        return product;
    }
    double phase = (double)((now - instrument->started) % wave->period) / (double)wave->period;
    return wave->mean + wave->amplitude * (wave->ramp ? phase : sin(2 * M_PI * phase));
}

static struct conversion in_format(const struct instrument *instrument, const struct signal *signal)
{
    const struct profile *profile = instrument->station->profile;
    struct conversion conversion = signal->conversion;
    for (size_t i = 0; instrument->format != NULL && i < profile->datum_count; i++) {
        const struct profile_datum *datum = &profile->data[i];
        if (datum->follows_format && datum->name == signal->name) {
            conversion.field.type = instrument->format->type;
        }
    }
    return conversion;
}

/* Whether the channel's value is too large for any input that carries it. */
static bool exceeds_format(const struct instrument *instrument, int channel, double value)
{
    for (size_t i = 0; i < instrument->station->signal_count; i++) {
        const struct signal *signal = &instrument->station->signals[i];
        if (signal->output || signal->conversion.channel != channel) {
            continue;
        }
        struct error error;
        uint32_t raw = 0;
        struct conversion conversion = in_format(instrument, signal);
        if (!conversion_raw(&conversion, instrument->scales, value, &raw, &error)) {
            return true;
        }
    }
    return false;
}

static void update_channel(struct instrument *instrument, size_t index, time_ns now)
{
    const struct profile_wave *wave = &instrument->station->profile->channels[index].wave;
    const struct instrument_offsets *offsets = &instrument->offsets[instrument->set][index];
    struct instrument_channel *channel = &instrument->channels[index];
    double(*values)[ROLE_LIMITS] = channel->values;
    channel->live = wave_at(instrument, wave, now) + (*values[ROLE_SHUNT] != 0 ? wave->shunt : 0);
    double gross = channel->live - offsets->zero;
    if (wave->ramp && gross < wave->mean) {
        gross += wave->amplitude;
    }
    channel->base = gross;
    double gain = channel->unit_factor * *values[ROLE_SIGN];
    double net = (gross - offsets->tare) * gain;
    gross *= gain;
    double lag =
        exp(2 * M_PI * *values[ROLE_FILTER] * (double)(instrument->updated - now) / TIME_SECOND);
    *values[ROLE_GROSS] = gross;
    *values[ROLE_NET] = net;
    *values[ROLE_SMOOTH] = gross + (*values[ROLE_SMOOTH] - gross) * lag;
    *values[ROLE_MAX] =
        *values[ROLE_HOLD_MAX] != 0 ? *values[ROLE_MAX] : fmax(*values[ROLE_MAX], gross);
    *values[ROLE_MIN] =
        *values[ROLE_HOLD_MIN] != 0 ? *values[ROLE_MIN] : fmin(*values[ROLE_MIN], gross);
    *values[ROLE_PEAK_TO_PEAK] = *values[ROLE_MAX] - *values[ROLE_MIN];
    double extreme = fmax(fabs(gross), fabs(net));
    bool overflow = now < instrument->overflows_until ||
                    (wave->range > 0 && fabs(channel->live) > wave->range) ||
                    exceeds_format(instrument, (int)index, extreme);
    *values[ROLE_OVERFLOW] = overflow;
    *values[ROLE_OK] = !overflow;
    for (size_t i = 0; i < ROLE_LIMITS; i++) {
        double beyond = (gross - values[ROLE_LEVEL][i]) * values[ROLE_DIRECTION][i];
        double threshold = values[ROLE_LIMIT][i] != 0 ? -values[ROLE_HYSTERESIS][i] : 0;
        values[ROLE_LIMIT][i] = values[ROLE_ENABLE][i] != 0 && beyond > threshold;
    }
}

void instrument_update(struct instrument *instrument, time_ns now)
{
    sim_drive_advance(&instrument->drive, now);
    if (instrument->turned_by != NULL) {
        sim_drive_advance(instrument->turned_by, now);
    }
    for (size_t i = 0; i < instrument->station->profile->channel_count; i++) {
        update_channel(instrument, i, now);
    }
    instrument->updated = now;
}

void instrument_init(struct instrument *instrument, const struct station *station, time_ns now)
{
    *instrument = (struct instrument){.station = station, .started = now, .updated = now};
    sim_drive_init(&instrument->drive, station, now);
    const struct profile *profile = station->profile;
    for (size_t i = 0; profile != NULL && i < profile->channel_count; i++) {
        instrument->scales[i] = station->scales[i];
        if (instrument->scales[i].decimals == DECIMALS_UNKNOWN) {
            instrument->scales[i].decimals = profile->channels[i].wave.decimals;
        }
        double(*values)[ROLE_LIMITS] = instrument->channels[i].values;
        instrument->channels[i].unit_factor = *values[ROLE_SIGN] = *values[ROLE_FILTER] = 1;
        for (size_t limit = 0; limit < ROLE_LIMITS; limit++) {
            values[ROLE_DIRECTION][limit] = 1;
        }
        *values[ROLE_SMOOTH] = *values[ROLE_MAX] = *values[ROLE_MIN] =
            wave_at(instrument, &profile->channels[i].wave, now);
        update_channel(instrument, i, now);
    }
}

void instrument_turn_by(struct instrument *instrument, struct sim_drive *drive, time_ns now)
{
    instrument->turned_by = drive;
    instrument_update(instrument, now);
    for (size_t i = 0; i < instrument->station->profile->channel_count; i++) {
        double(*values)[ROLE_LIMITS] = instrument->channels[i].values;
        *values[ROLE_SMOOTH] = *values[ROLE_MAX] = *values[ROLE_MIN] = *values[ROLE_GROSS];
    }
}

void instrument_restart(struct instrument *instrument, time_ns now)
{
    uint64_t actions = instrument->actions;
    struct sim_drive *turned_by = instrument->turned_by;
    sim_drive_advance(&instrument->drive, now);
    struct sim_drive before = instrument->drive;
    instrument_init(instrument, instrument->station, now);
    instrument->actions = actions;
    instrument->drive.speed = before.speed;
    instrument->drive.turns = before.turns;
    if (turned_by != NULL) {
        instrument_turn_by(instrument, turned_by, now);
    }
}

void instrument_set(struct instrument *instrument, struct role role, double value)
{
    struct instrument_channel *channel = &instrument->channels[role.channel];
    struct instrument_offsets *offsets = &instrument->offsets[instrument->set][role.channel];
    switch (role.kind) {
    case ROLE_NONE:
        break;
    case ROLE_PARAMETER_SET:
        instrument->set = value >= 1 && value <= INSTRUMENT_SETS ? (size_t)value - 1 : 0;
        break;
    case ROLE_ZERO:
        offsets->zero = channel->live;
        break;
    case ROLE_ZERO_POINT:
        offsets->zero = value / channel->unit_factor;
        break;
    case ROLE_TARE_VALUE:
        offsets->tare = value / channel->unit_factor;
        break;
    case ROLE_TARE:
        offsets->tare = channel->live - offsets->zero;
        break;
    case ROLE_CLEAR_MAX:
    case ROLE_CLEAR_MIN:
        channel->values[role.kind == ROLE_CLEAR_MAX ? ROLE_MAX : ROLE_MIN][0] =
            channel->values[ROLE_GROSS][0];
        break;
    default:
        *value_of(instrument, role) = value;
    }
}

static void take_output(struct instrument *instrument, const struct signal *signal, uint32_t raw)
{
    struct role role = signal->role;
    if (signal->kind != SIGNAL_EDGE) {
        struct conversion conversion = in_format(instrument, signal);
        instrument_set(instrument, role,
                       conversion_reading(&conversion, instrument->scales, raw).value);
        /* A limit switch whose level comes with the cycle is on. */
        if (role.kind == ROLE_LEVEL) {
            instrument_set(instrument, (struct role){ROLE_ENABLE, role.channel, role.limit}, 1);
        }
    } else if (raw != 0 && field_get(signal->conversion.field, instrument->outputs) == 0) {
        instrument->actions++;
        instrument_set(instrument, role, 1);
    }
}

void instrument_take_outputs(struct instrument *instrument, const uint8_t *outputs,
                             struct instrument_gate gate, time_ns now)
{
    const struct station *station = instrument->station;
    if (station->profile != NULL) {
        instrument_update(instrument, now);
    }
    for (size_t i = 0; station->profile != NULL && i < station->signal_count; i++) {
        const struct signal *signal = &station->signals[i];
        if (!signal->output || signal->role.kind == ROLE_NONE ||
            !gate.is_enabled(gate.context, signal)) {
            continue;
        }
        take_output(instrument, signal, field_get(signal->conversion.field, outputs));
    }
    if (instrument->drive.ramp > 0) {
        const struct instrument_channel *taken = instrument->channels;
        sim_drive_command(&instrument->drive,
                          (uint16_t)(uint32_t)fabs(taken->values[ROLE_DRIVE_CONTROL][0]),
                          taken->values[ROLE_DRIVE_SETPOINT][0]);
    }
    memcpy(instrument->outputs, outputs, station->output_length);
}

static double quantity(struct instrument *instrument, struct role role)
{
    const struct station *station = instrument->station;
    switch (role.kind) {
    case ROLE_ALWAYS:
        return 1;
    case ROLE_ZERO_POINT:
        return instrument->offsets[instrument->set][role.channel].zero *
               instrument->channels[role.channel].unit_factor;
    case ROLE_TARE_VALUE:
        return instrument->offsets[instrument->set][role.channel].tare *
               instrument->channels[role.channel].unit_factor;
    case ROLE_DRIVE_STATUS:
        return sim_drive_status(&instrument->drive);
    case ROLE_DRIVE_SPEED:
        return instrument->drive.speed;
    case ROLE_READBACK:
        return bytes_get(instrument->outputs,
                         station->output_length < 4 ? station->output_length : 4);
    case ROLE_PARAMETER_SET:
        return (double)instrument->set + 1;
    default:
        return *value_of(instrument, role);
    }
}

static uint32_t raw_quantity(struct instrument *instrument, const struct conversion *conversion,
                             struct role role)
{
    struct error error;
    uint32_t raw = 0;
    bool overflow =
        role.kind >= ROLE_GROSS && instrument->channels[role.channel].values[ROLE_OVERFLOW][0] != 0;
    bool fits =
        conversion_raw(conversion, instrument->scales, quantity(instrument, role), &raw, &error);
    return (overflow || !fits) && conversion->code_count > 0 ? conversion->codes[0].raw : raw;
}

static void update_diag_bits(struct instrument *instrument)
{
    const struct profile *profile = instrument->station->profile;
    instrument->diag_bits = 0;
    for (size_t i = 0; i < profile->datum_count; i++) {
        for (size_t j = 0; j < profile->data[i].bit_count; j++) {
            const struct profile_bit *bit = &profile->data[i].bits[j];
            if (bit->diag_bit >= 0 && bit->role.kind != ROLE_NONE &&
                quantity(instrument, bit->role) != 0) {
                instrument->diag_bits |= 1U << bit->diag_bit;
            }
        }
    }
}

void instrument_give_inputs(struct instrument *instrument, uint8_t *inputs, time_ns now)
{
    const struct station *station = instrument->station;
    if (station->profile == NULL) {
        uint8_t count = (uint8_t)((now - instrument->started) / COUNTER_STEP);
        for (size_t i = 0; i < station->input_length; i++) {
            inputs[i] = i < station->output_length ? instrument->outputs[i] : (uint8_t)(count + i);
        }
        return;
    }
    instrument_update(instrument, now);
    update_diag_bits(instrument);
    memset(inputs, 0, station->input_length);
    for (size_t i = 0; i < station->signal_count; i++) {
        const struct signal *signal = &station->signals[i];
        if (!signal->output && signal->role.kind != ROLE_NONE) {
            struct conversion conversion = in_format(instrument, signal);
            field_put(conversion.field, inputs,
                      raw_quantity(instrument, &conversion, signal->role));
        }
    }
}

const struct profile_datum *instrument_word(const struct profile *profile,
                                            const struct object *object)
{
    for (size_t i = 0; i < profile->datum_count; i++) {
        if (profile->data[i].bit_count > 0 && name_equal(profile->data[i].name, object->name)) {
            return &profile->data[i];
        }
    }
    return NULL;
}

uint32_t instrument_read(struct instrument *instrument, const struct object *object,
                         const struct profile_datum *word)
{
    uint32_t raw = raw_quantity(instrument, &object->conversion, object->role);
    for (size_t i = 0; word != NULL && i < word->bit_count; i++) {
        const struct profile_bit *bit = &word->bits[i];
        raw |= (uint32_t)(bit->role.kind != ROLE_NONE && quantity(instrument, bit->role) != 0)
               << bit->field.first_bit;
    }
    return raw;
}

uint32_t instrument_measure(struct instrument *instrument, const struct object *object, time_ns now)
{
    instrument_update(instrument, now);
    return instrument_read(instrument, object,
                           instrument_word(instrument->station->profile, object));
}

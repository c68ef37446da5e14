#include "stack/profibus/sim/parameters.h"

#include <string.h>

#include "stack/profibus/bench/settings.h"

enum {
    ADDRESS = 918,
    FAULT_CHANGES = 944,
    FAULT_CODES = 945,
    FAULT_NUMBERS = 947,
    CONTROL_WORD = 967,
    STATUS_WORD = 968,
    SAVE = 971,
    NO_ERROR = -1
};

/* Those from 1000 up are made up, as a vendor's own. */
static const struct row {
    uint16_t number;
    uint8_t format;
    uint8_t count; /* more than one number is an array */
    bool writable;
    enum field_type type; /* by which the range is judged */
    double minimum;
    double maximum;
    uint8_t initial[SIM_PARAMETER_BYTES];
} rows[] = {
    {ADDRESS, DPV1_FORMAT_WORD, 1, .writable = false},
    {922, DPV1_FORMAT_UINT16, 1, .initial = {0, 1}},
    {FAULT_CHANGES, DPV1_FORMAT_UINT16, 1, .writable = false},
    {FAULT_CODES, DPV1_FORMAT_UINT16, 8, .writable = false},
    {FAULT_NUMBERS, DPV1_FORMAT_UINT16, 8, .writable = false},
    {964, DPV1_FORMAT_UINT16, 6, .initial = {0, 0, 0, 1, 0, 100, 0x07, 0xEA, 0, 101, 0, 1}},
    {965, DPV1_FORMAT_OCTETS, 2, .initial = {0x03, 0x29}},
    {CONTROL_WORD, DPV1_FORMAT_UINT16, 1, .writable = false},
    {STATUS_WORD, DPV1_FORMAT_UINT16, 1, .writable = false},
    {SAVE, DPV1_FORMAT_UINT16, 1, true, FIELD_UINT16, 0, 1, {0}},
    {974, DPV1_FORMAT_UINT16, 3, .initial = {0, DPV1_MAX_DATA, 0, DPV1_MAX_PARAMETERS, 0, 100}},
    {1001, DPV1_FORMAT_INT16, 4, true, FIELD_INT16, -3000, 3000, {0}},
    {1002, DPV1_FORMAT_WORD, 1, true, FIELD_INT16, -100, 100, {0xFF, 0xFE}},
    {1003, DPV1_FORMAT_TEXT, 15, true, FIELD_UINT8, ' ', '~', "simulated drive"},
    {1120, DPV1_FORMAT_FLOAT, 1, true, FIELD_FLOAT, 0, 1000, {0x41, 0x20, 0, 0}},
};

_Static_assert(COUNT_OF(rows) <= SIM_PARAMETERS, "each row needs its values");

bool sim_has_parameters(const struct station *station)
{
    const struct profile *profile = station->profile;
    bool is_drive = false;
    for (size_t i = 0; profile != NULL && i < profile->datum_count; i++) {
        is_drive |= profile->data[i].role.kind == ROLE_DRIVE_SPEED;
    }
    return is_drive || profibus_station(station)->file_parameters.stated;
}

static size_t row_of(uint16_t number)
{
    size_t row = 0;
    while (row < COUNT_OF(rows) && rows[row].number != number) {
        row++;
    }
    return row;
}

static uint16_t get_word(const struct sim_parameters *parameters, uint16_t number)
{
    return bytes_get16(parameters->values[row_of(number)]);
}

static void put_word(struct sim_parameters *parameters, uint16_t number, uint32_t word)
{
    bytes_put(parameters->values[row_of(number)], 2, word);
}

void sim_parameters_init(struct sim_parameters *parameters, const struct station *station)
{
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        memcpy(parameters->values[i], rows[i].initial, SIM_PARAMETER_BYTES);
    }
    put_word(parameters, ADDRESS, station->address);
}

static void refresh(struct sim_parameters *parameters, const struct instrument *instrument)
{
    const struct sim_drive *drive = &instrument->drive;
    put_word(parameters, SAVE, 0);
    if (drive->ramp == 0) {
        return;
    }
    bool fault = drive->state == DRIVE_FAULT;
    if (fault != (get_word(parameters, FAULT_CODES) != 0)) {
        put_word(parameters, FAULT_CHANGES, get_word(parameters, FAULT_CHANGES) + 1U);
    }
    put_word(parameters, FAULT_CODES, fault);
    put_word(parameters, FAULT_NUMBERS, fault);
    put_word(parameters, CONTROL_WORD, drive->control);
    put_word(parameters, STATUS_WORD, sim_drive_status(drive));
}

static int judge_write(const struct row *row, const struct dpv1_values *held,
                       const struct dpv1_values *given)
{
    if (!row->writable) {
        return DPV1_PARAMETER_READ_ONLY;
    }
    if (given->format != held->format || given->count != held->count) {
        return given->format != held->format ? DPV1_WRONG_TYPE : DPV1_WRONG_VALUE_COUNT;
    }
    struct field field = {.type = row->type};
    for (; field.offset < given->length; field.offset += field_width(field.type)) {
        double number = field_number(field, field_get(field, given->data));
        if (!(number >= row->minimum && number <= row->maximum)) {
            return DPV1_PARAMETER_OUT_OF_RANGE;
        }
    }
    return NO_ERROR;
}

/* `given` is NULL for a read. */
static int carry_out(struct sim_parameters *parameters, struct dpv1_parameter_address address,
                     const struct dpv1_values *given, struct dpv1_values *result)
{
    size_t index = row_of(address.number);
    if (index == COUNT_OF(rows) || address.attribute != DPV1_ATTRIBUTE_VALUE) {
        return index == COUNT_OF(rows) ? DPV1_NO_SUCH_PARAMETER : DPV1_WRONG_ADDRESS;
    }
    const struct row *row = &rows[index];
    bool string = row->format == DPV1_FORMAT_TEXT || row->format == DPV1_FORMAT_OCTETS;
    uint8_t count = address.elements > 0 ? address.elements : string ? row->count : 1;
    if (address.subindex + count > row->count) {
        return row->count == 1 ? DPV1_NO_ARRAY : DPV1_NO_SUCH_ELEMENT;
    }
    size_t width = dpv1_format_width(row->format);
    uint8_t *data = parameters->values[index] + address.subindex * width;
    *result = (struct dpv1_values){row->format, count, data, count * width};
    int code = given != NULL ? judge_write(row, result, given) : NO_ERROR;
    if (given != NULL && code == NO_ERROR) {
        memcpy(data, given->data, given->length);
        *result = (struct dpv1_values){.format = DPV1_FORMAT_ZERO};
    }
    return code;
}

void sim_parameters_answer(struct sim_parameters *parameters, const struct instrument *instrument,
                           const struct dpv1_parameters *request, struct record *answer)
{
    static const uint8_t too_long[] = {0, DPV1_RESPONSE_TOO_LONG};
    struct dpv1_parameters response = *request;
    uint8_t errors[DPV1_MAX_PARAMETERS][4];
    refresh(parameters, instrument);
    for (size_t i = 0; i < request->count; i++) {
        int code =
            request->axis != profibus_station(instrument->station)->file_parameters.axis
                ? DPV1_NO_SUCH_AXIS
                : carry_out(parameters, request->addresses[i],
                            request->write ? &request->values[i] : NULL, &response.values[i]);
        if (code != NO_ERROR) {
            uint8_t words = code == DPV1_NO_SUCH_ELEMENT ? 2 : 1;
            bytes_put(errors[i], 4, (uint32_t)code << 16 | request->addresses[i].subindex);
            response.values[i] =
                (struct dpv1_values){DPV1_FORMAT_ERROR, words, errors[i], 2U * words};
            response.failed = true;
        }
    }
    answer->length = dpv1_parameters_encode(&response, false, answer->bytes);
    if (answer->length == 0) {
        response.failed = true;
        for (size_t i = 0; i < request->count; i++) {
            response.values[i] =
                (struct dpv1_values){DPV1_FORMAT_ERROR, 1, too_long, sizeof too_long};
        }
        answer->length = dpv1_parameters_encode(&response, false, answer->bytes);
    }
}

#include "stack/profibus/records/identification.h"

#include <stdlib.h>
#include <string.h>

#include "base/name.h"
#include "stack/fieldbus.h"
#include "stack/profibus/name_plate.h"
#include "stack/profibus/records/call_words.h"

bool put_visible_text(const char *text, uint8_t *bytes, size_t length, struct error *error)
{
    size_t used = 0;
    for (; text[used] != '\0'; used++) {
        if ((uint8_t)text[used] < ' ' || (uint8_t)text[used] > '~') {
            return FAIL(error,
                        "character %zu is not printable ASCII, which is all that the device "
                        "keeps; write it without accents, tabs and line breaks",
                        used + 1);
        }
    }
    if (used > length) {
        return FAIL(error, "the text has %zu characters, and there is room for %zu", used, length);
    }
    memset(bytes, ' ', length);
    bytes_copy(bytes, (const uint8_t *)text, used);
    return true;
}

static size_t without_padding(const uint8_t *bytes, size_t length)
{
    while (length > 0 && (bytes[length - 1] == ' ' || bytes[length - 1] == 0)) {
        length--;
    }
    return length;
}

bool check_no_stand_in(const char *text, const uint8_t *held, size_t length, struct error *error)
{
    length = strchr(text, '?') != NULL ? without_padding(held, length) : 0;
    for (size_t i = 0; i < length; i++) {
        if (held[i] < ' ' || held[i] > '~') {
            return FAIL(
                error,
                "the ? in the present text stands for byte %02X, which is not printable ASCII "
                "and would be lost; give the text unchanged, or without a ?",
                held[i]);
        }
    }
    return true;
}

bool put_octets(const char *text, uint8_t *bytes, size_t length, struct error *error)
{
    struct record given;
    if (!parse_hex(text, given.bytes, sizeof given.bytes, &given.length, error)) {
        return false;
    }
    if (given.length != length) {
        return FAIL(error, "it takes %zu bytes as hex, not %zu", length, given.length);
    }
    memcpy(bytes, given.bytes, length);
    return true;
}

static bool put_signature(const char *text, uint8_t *bytes, size_t length, struct error *error)
{
    memset(bytes, 0, length);
    return parse_hex(text, bytes, length, &(size_t){0}, error);
}

static bool is_date(const char *text)
{
    static const char form[] = "0000-00-00 00:00";
    static const long days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    for (size_t i = 0; i < sizeof form; i++) {
        if (form[i] == '0' ? text[i] < '0' || text[i] > '9' : text[i] != form[i]) {
            return false;
        }
    }
    long year = strtol(text, NULL, 10);
    long month = strtol(text + 5, NULL, 10);
    long day = strtol(text + 8, NULL, 10);
    bool leap_day = month == 2 && year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    return month >= 1 && month <= 12 && day >= 1 && day <= days[month - 1] + leap_day &&
           strtol(text + 11, NULL, 10) < 24 && strtol(text + 14, NULL, 10) < 60;
}

static bool put_date(const char *text, uint8_t *bytes, size_t length, struct error *error)
{
    return text[0] == '\0' || is_date(text)
               ? put_visible_text(text, bytes, length, error)
               : FAIL(error,
                      "\"%.40s\" is no date and time as YYYY-MM-DD HH:MM, such as 2026-03-02 09:15",
                      text);
}

const struct im_field im_fields[IM_FIELDS] = {
    {"function", 1, 0, 32, false, put_visible_text},
    {"location", 1, 32, 22, false, put_visible_text},
    {"date", 2, 0, 16, false, put_date},
    {"descriptor", 3, 0, DPV1_IM_DATA_LENGTH, false, put_visible_text},
    {"signature", 4, 0, DPV1_IM_DATA_LENGTH, true, put_signature},
};

bool im_check_station(const struct access *access, struct error *error)
{
    return fieldbus_require(access_station(access)->bus->fieldbus, PROTOCOL_PROFIBUS, "I&M",
                            "a node's identity is in its objects 1018.1 to 1018.4", error);
}

const struct im_field *im_find_field(const char *name, struct error *error)
{
    const char *names[IM_FIELDS + 1] = {0};
    for (size_t i = 0; i < IM_FIELDS; i++) {
        names[i] = im_fields[i].name;
    }
    int index = name_choose(name, names, "I&M field", error);
    return index >= 0 ? &im_fields[index] : NULL;
}

bool im_add_change(struct im_changes *changes, const struct im_field *field, const char *text,
                   struct error *error)
{
    ptrdiff_t index = field - im_fields;
    if (changes->given[index]) {
        return FAIL(error, "%s is given twice", field->name);
    }
    changes->given[index] = (changes->may_be_as_read && !field->binary
                                 ? put_visible_text
                                 : field->put)(text, changes->bytes[index], field->length, error);
    return changes->given[index] || FAIL_WITHIN(error, NOWHERE, "%s", field->name);
}

bool im_is_changed(const struct im_changes *changes, unsigned number)
{
    bool changed = false;
    for (size_t i = 0; i < IM_FIELDS; i++) {
        changed |= changes->given[i] && im_fields[i].record == number;
    }
    return changed;
}

struct hex_text im_field_text(const struct im_field *field, const struct im_record *record)
{
    const uint8_t *bytes = record->bytes + DPV1_IM_DATA_OFFSET + field->offset;
    struct hex_text text = hex_compact(bytes, field->length);
    if (!field->binary) {
        dpv1_im_text(text.text, bytes, field->length);
    }
    return text;
}

json_t *im_add_json(json_t *object, const struct im_record *record)
{
    for (const struct im_field *field = im_fields; field < im_fields + IM_FIELDS; field++) {
        if (field->record == record->number) {
            json_object_set_new(object, field->name,
                                json_string(im_field_text(field, record).text));
        }
    }
    return object;
}

/* Sends the first `length` bytes of the record, under its call. */
static pbdp_status call(struct access *access, const struct im_record *record, size_t length,
                        struct error *error)
{
    access->last = (struct transfer){.kind = TRANSFER_WRITE,
                                     .address = {DPV1_IM_SLOT, DPV1_IM_INDEX},
                                     .data.length = length,
                                     .call = {.answer_length = DPV1_IM0_LENGTH,
                                              .patience = call_patience(access),
                                              .only_asks = length == DPV1_IM_CALL_LENGTH}};
    memcpy(access->last.data.bytes, record->bytes, length);
    dpv1_im_put_call(record->number, access->last.data.bytes);
    return access_transfer(access, error);
}

/* I&M0's list is asked only now, since some devices have more than it offers. */
static void explain_refusal(struct access access, unsigned number, struct error *error)
{
    struct dpv1_im0 im0;
    if (access_read_im0(&access, &im0, &(struct error){""}) != PBDP_OK) {
        error_append(error, ". The device gives no I&M0 either, so it seems to have no I&M");
    } else if ((im0.supported_records >> number & 1) == 0) {
        error_append(error, ". The device's I&M0 doesn't offer this record");
    }
}

static pbdp_status fetch(struct access *access, struct im_record *record, struct error *error)
{
    const struct record *answer = &access->last.data;
    pbdp_status status = call(access, record, DPV1_IM_CALL_LENGTH, error);
    if (!call_suggest_more_time(&access->last, error) && access->last.outcome == TRANSFER_REFUSED) {
        explain_refusal(*access, record->number, error);
    }
    if (status == PBDP_OK && !dpv1_im_is_record(record->number, answer->bytes, answer->length)) {
        error_set(error, NOWHERE, "the answer is not this record: \"%s\"",
                  hex_spaced(answer->bytes, answer->length).text);
        access_blame_limit(access, error);
        status = PBDP_DEVICE_FAILED;
    }
    memcpy(record->bytes, answer->bytes, sizeof record->bytes);
    return status;
}

static pbdp_status end_turn(struct access *access, unsigned number, pbdp_status status,
                            struct error *error)
{
    access_end_turn(access);
    if (status != PBDP_OK) {
        error_prepend(error, NOWHERE, "I&M%u", number);
    }
    return status;
}

pbdp_status im_read(struct access *access, struct im_record *record, struct error *error)
{
    access_begin_turn(access);
    return end_turn(access, record->number, fetch(access, record, error), error);
}

/* A device may pad a text in its own way. */
static bool holds_same(const struct im_field *field, const struct im_record *one,
                       const struct im_record *other)
{
    const uint8_t *a = one->bytes + DPV1_IM_DATA_OFFSET + field->offset;
    const uint8_t *b = other->bytes + DPV1_IM_DATA_OFFSET + field->offset;
    return bytes_equal(a, field->binary ? field->length : without_padding(a, field->length), b,
                       field->binary ? field->length : without_padding(b, field->length));
}

/* Devices differ in how they answer the read that ends the call, so the read-back decides. */
static pbdp_status store(struct access *access, const struct im_record *wanted,
                         struct im_record *held, struct error *error)
{
    struct error ending;
    pbdp_status status = call(access, wanted, sizeof wanted->bytes, &ending);
    if (status != PBDP_OK && !(access->last.in_doubt && access->last.outcome == TRANSFER_REFUSED)) {
        *error = ending;
        if (access->last.in_doubt) {
            error_prepend(error, NOWHERE, "the write is in doubt");
        }
        return status;
    }
    if (fetch(access, held, error) != PBDP_OK) {
        error_prepend(error, NOWHERE, "the write is in doubt, since reading it back failed");
        return PBDP_DEVICE_FAILED;
    }
    for (const struct im_field *field = im_fields; field < im_fields + IM_FIELDS; field++) {
        struct hex_text text = im_field_text(field, held);
        if (field->record == held->number && !holds_same(field, held, wanted)) {
            error_set(error, NOWHERE,
                      "the device didn't keep what was written, and its %s is \"%s\". "
                      "The record may be read-only%s%s",
                      field->name, text.text, status != PBDP_OK ? "; " : "",
                      status != PBDP_OK ? ending.text : "");
            return PBDP_DEVICE_FAILED;
        }
    }
    return PBDP_OK;
}

/* What is shown of a text is not all of it, so one that comes back unchanged keeps its bytes. */
static bool change_field(const struct im_field *field, const uint8_t *given,
                         struct im_record *record, struct error *error)
{
    uint8_t *bytes = record->bytes + DPV1_IM_DATA_OFFSET + field->offset;
    char text[DPV1_IM_DATA_LENGTH + 1];
    if (field->binary) {
        memcpy(bytes, given, field->length);
        return true;
    }
    dpv1_im_text(text, given, field->length);
    return strcmp(text, im_field_text(field, record).text) == 0 ||
           (check_no_stand_in(text, bytes, field->length, error) &&
            field->put(text, bytes, field->length, error)) ||
           FAIL_WITHIN(error, NOWHERE, "%s", field->name);
}

pbdp_status im_write(struct access *access, const struct im_changes *changes,
                     struct im_record *record, struct error *error)
{
    access_begin_turn(access);
    pbdp_status status = fetch(access, record, error);
    if (status != PBDP_OK) {
        error_prepend(error, NOWHERE, "not written, since reading it first failed");
        return end_turn(access, record->number, status, error);
    }
    struct im_record wanted = *record;
    for (size_t i = 0; i < IM_FIELDS; i++) {
        if (changes->given[i] && im_fields[i].record == record->number &&
            !change_field(&im_fields[i], changes->bytes[i], &wanted, error)) {
            return end_turn(access, record->number, PBDP_BAD_CALL, error);
        }
    }
    return end_turn(access, record->number, store(access, &wanted, record, error), error);
}

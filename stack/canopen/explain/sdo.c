/* An SDO frame in words: its command, its object and its value. */
#include <string.h>

#include "canopen/pdo.h"
#include "stack/canopen/explain/frame.h"

enum {
    HEAD = 4,
    EXPEDITED = 0x02,
    SIZED = 0x01
};

struct sdo_words {
    struct explainer out;
    const struct profile *profile;
    const uint8_t *data;
    size_t length;
    unsigned open;
    const char *action;
    struct sdo_address address;
};

static bool is_open(const struct sdo_words *words, size_t offset, size_t length)
{
    return (words->open >> offset & ((1U << length) - 1)) != 0;
}

/* False, with a word on it, if the frame ends before that field does. */
static bool has(const struct sdo_words *words, size_t offset, size_t length)
{
    if (offset + length > words->length) {
        explain_field(words->out, offset, words->length - offset, "cut short");
    }
    return offset + length <= words->length;
}

static bool is_mapping(uint16_t index)
{
    return index >> 9 == 0x1600 >> 9 || index >> 9 == 0x1A00 >> 9;
}

static bool is_pdo_setting(uint16_t index)
{
    return index >> 9 == 0x1400 >> 9 || index >> 9 == 0x1800 >> 9;
}

static const char *standard_name(struct sdo_address address, bool sub_is_open)
{
    static const char *const of_pdo[] = {"entries",      "COB-ID",   "transmission type",
                                         "inhibit time", "reserved", "event timer, in ms"};
    static const struct {
        uint16_t index;
        const char *name;
    } names[] = {{0x1000, "device type"},           {0x1001, "error register"},
                 {0x1008, "device name"},           {0x100C, "guard time, in ms"},
                 {0x100D, "life time factor"},      {0x1010, "save"},
                 {0x1011, "load the defaults"},     {0x1016, "a heartbeat to watch"},
                 {0x1017, "heartbeat time, in ms"}, {0x1018, "identity"}};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (names[i].index == address.index) {
            return names[i].name;
        }
    }
    if (is_mapping(address.index)) {
        return address.sub == 0 && !sub_is_open ? "number of mapped objects" : "mapped object";
    }
    return is_pdo_setting(address.index) && address.sub < COUNT_OF(of_pdo) ? of_pdo[address.sub]
                                                                           : "";
}

static const struct object *object_of(const struct sdo_words *words)
{
    return words->profile != NULL && !is_open(words, 1, 3)
               ? profile_object_at(words->profile, words->address.index, words->address.sub)
               : NULL;
}

static bool explain_address(const struct sdo_words *words)
{
    if (!has(words, 1, 3)) {
        return false;
    }
    struct sdo_address address = words->address;
    const struct object *object = object_of(words);
    struct error text;
    error_set(&text, NOWHERE, "object %02X", address.index >> 8);
    error_append(&text, is_open(words, 1, 1) ? "??" : "%02X", address.index & 0xFF);
    error_append(&text, is_open(words, 3, 1) ? ".?" : ".%X", address.sub);
    const char *name = object != NULL ? object->name : standard_name(address, is_open(words, 3, 1));
    bool of_pdo = object == NULL && (is_mapping(address.index) || is_pdo_setting(address.index));
    explain_field(words->out, 1, 3, "%s%s%s%s%s%s", text.text, *name != '\0' ? ", " : "",
                  !of_pdo || *name == '\0' ? ""
                  : address.index < 0x1800 ? "an RPDO's "
                                           : "a TPDO's ",
                  name, object != NULL && *object->title != '\0' ? ": " : "",
                  object != NULL ? object->title : "");
    return true;
}

static void describe_standard(struct sdo_address address, bool sub_is_open, uint32_t value,
                              struct error *text)
{
    struct pdo_entry entry = pdo_entry_decode(value);
    if (is_mapping(address.index) && (address.sub > 0 || sub_is_open)) {
        error_set(text, NOWHERE, "%u bits of object %04X.%X", entry.bits, entry.address.index,
                  entry.address.sub);
    } else if (is_pdo_setting(address.index) && address.sub == 1) {
        error_set(text, NOWHERE, "id 0x%03X, %s", pdo_frame_id(value),
                  value & PDO_OFF ? "off" : "on");
    } else if (is_pdo_setting(address.index) && address.sub == 2) {
        error_append(text, "%s",
                     value == PDO_EVERY_SYNC        ? ": at every SYNC"
                     : value >= PDO_ON_VENDOR_EVENT ? ": by event or timer"
                                                    : "");
    } else if (address.index == 0x1016 && (address.sub > 0 || sub_is_open)) {
        error_set(text, NOWHERE, "that of node %u, within %u ms", value >> 16 & 0xFF,
                  value & 0xFFFF);
    }
}

/* A scale that the device holds is not known from one frame, so such a value stays raw. */
static void describe_own(const struct object *object, const struct record *record,
                         struct error *text)
{
    struct object_value value;
    struct field field = object->conversion.field;
    if (!object->is_text && record->length != field_width(field.type)) {
        return;
    }
    struct number_text raw = {""};
    if (!object->is_text) {
        double number = field_number(field, field_get(field, record->bytes));
        raw = field.type == FIELD_FLOAT ? float_text((float)number) : number_text(number, 0);
    }
    if (!object->is_text && object->conversion.channel != NO_CHANNEL) {
        error_set(text, NOWHERE, "%s, in the device's %s", raw.text,
                  field.type == FIELD_FLOAT ? "unit" : "digits");
    } else if (object_decode(object, NULL, record, &value, &(struct error){""})) {
        bool plain = object->is_text || strcmp(raw.text, value.text) == 0;
        error_set(text, NOWHERE, "%s%s%s %s", plain ? "" : raw.text, plain ? "" : ": ", value.text,
                  value.unit);
        text->text[strlen(text->text) - (*value.unit == '\0')] = '\0';
    }
}

static size_t explain_value(const struct sdo_words *words, size_t size)
{
    const struct object *object = object_of(words);
    struct record record = {.length = size};
    struct error text;
    if (!has(words, HEAD, size)) {
        return words->length;
    }
    memcpy(record.bytes, words->data + HEAD, size);
    uint32_t value = bytes_get_little(record.bytes, size);
    error_set(&text, NOWHERE, "%u", value);
    if (is_open(words, HEAD, size)) {
        error_set(&text, NOWHERE, "the value, which is known only in the run");
    } else if (object != NULL) {
        describe_own(object, &record, &text);
    } else if (!(words->data[0] & SIZED)) {
        /* Bytes beyond the object's size may hold anything, so they make no number. */
        error_set(&text, NOWHERE, "the first one to four of %s",
                  hex_spaced(record.bytes, size).text);
    } else {
        describe_standard(words->address, is_open(words, 3, 1), value, &text);
    }
    explain_field(words->out, HEAD, size, "%s", text.text);
    return HEAD + size;
}

static size_t explain_size(const struct sdo_words *words, bool stated)
{
    if (stated && is_open(words, HEAD, 4)) {
        explain_field(words->out, HEAD, 4, "the length, which is known only in the run");
    } else if (stated && has(words, HEAD, 4)) {
        explain_field(words->out, HEAD, 4, "%u bytes in all",
                      bytes_get_little(words->data + HEAD, 4));
    }
    return stated ? words->length : HEAD;
}

static size_t explain_opening(const struct sdo_words *words)
{
    unsigned command = words->data[0];
    const struct object *object = object_of(words);
    size_t size = command & SIZED                      ? 4 - (command >> 2 & 3)
                  : object != NULL && !object->is_text ? field_width(object->conversion.field.type)
                                                       : 4;
    if ((command & EXPEDITED) && (command & SIZED)) {
        explain_field(words->out, 0, 1, "%s %zu byte%s", words->action, size, size > 1 ? "s" : "");
    } else {
        explain_field(words->out, 0, 1, "%s %s", words->action,
                      command & EXPEDITED ? "a value of unstated size" : "data in segments");
    }
    return !explain_address(words) ? words->length
           : command & EXPEDITED   ? explain_value(words, size)
                                   : explain_size(words, command & SIZED);
}

static size_t explain_address_only(const struct sdo_words *words)
{
    explain_field(words->out, 0, 1, "%s", words->action);
    return explain_address(words) ? HEAD : words->length;
}

static size_t explain_segment(const struct sdo_words *words)
{
    unsigned command = words->data[0];
    size_t size = 7 - (command >> 1 & 7);
    explain_field(words->out, 0, 1, "%s segment, toggle bit %u", command & 1 ? "the last" : "a",
                  command >> 4 & 1);
    if (size > 0 && has(words, 1, size)) {
        explain_field(words->out, 1, size, "data");
    }
    return 1 + size;
}

static size_t explain_toggle_only(const struct sdo_words *words)
{
    explain_field(words->out, 0, 1, "%s, toggle bit %u", words->action, words->data[0] >> 4 & 1);
    return 1;
}

static size_t explain_abort(const struct sdo_words *words)
{
    if (explain_address_only(words) == HEAD && has(words, HEAD, 4)) {
        uint32_t code = bytes_get_little(words->data + HEAD, 4);
        explain_field(words->out, HEAD, 4, "%08X: %s", code, sdo_abort_text(code));
    }
    return words->length;
}

static size_t explain_block_sender(const struct sdo_words *words)
{
    unsigned command = words->data[0];
    if ((command & 1) == 0) {
        return explain_address_only(words) == HEAD ? explain_size(words, command & 2)
                                                   : words->length;
    }
    explain_field(words->out, 0, 1, "end of the blocks; the last frame has %u unused bytes",
                  command >> 2 & 7);
    if (has(words, 1, 2)) {
        explain_field(words->out, 1, 2, "CRC %04X", bytes_get_little(words->data + 1, 2));
    }
    return 3;
}

static size_t explain_block_receiver(const struct sdo_words *words)
{
    static const char *const steps[] = {"", "end confirmed", "block confirmed", "send the blocks"};
    unsigned step = words->data[0] & 3;
    if (step == 0) {
        if (explain_address_only(words) == HEAD && has(words, HEAD, 1)) {
            explain_field(words->out, HEAD, 1, "%u frames in a block", words->data[HEAD]);
        }
        return HEAD + 1;
    }
    explain_field(words->out, 0, 1, "%s", steps[step]);
    if (step == 2 && has(words, 1, 2)) {
        explain_field(words->out, 1, 2, "good up to frame %u; %u frames in the next",
                      words->data[1], words->data[2]);
    }
    return step == 2 ? 3 : 1;
}

static size_t explain_unknown(const struct sdo_words *words)
{
    explain_field(words->out, 0, words->length, "%s", words->action);
    return words->length;
}

void explain_sdo(struct explainer out, const struct profile *profile,
                 const struct canopen_frame *frame, unsigned open)
{
    /* By the command's three highest bits. */
    static const struct kind {
        size_t (*explain)(const struct sdo_words *words);
        const char *action;
    } requests[] = {{explain_segment, ""},
                    {explain_opening, "write"},
                    {explain_address_only, "read"},
                    {explain_toggle_only, "send a segment"},
                    {explain_abort, "abort"},
                    {explain_block_receiver, "read in blocks"},
                    {explain_block_sender, "write in blocks"},
                    {explain_unknown, "an unknown command"}},
      replies[] = {{explain_segment, ""},
                   {explain_toggle_only, "segment taken"},
                   {explain_opening, "it holds"},
                   {explain_address_only, "write accepted"},
                   {explain_abort, "abort"},
                   {explain_block_receiver, "ready for blocks"},
                   {explain_block_sender, "it holds data in blocks"},
                   {explain_unknown, "an unknown command"}};
    const struct kind *kind =
        &(can_service_of(frame) == SERVICE_SDO_REQUEST ? requests : replies)[frame->data[0] >> 5];
    struct sdo_words words = {out,
                              profile,
                              frame->data,
                              frame->length,
                              open,
                              kind->action,
                              {(uint16_t)bytes_get_little(frame->data + 1, 2), frame->data[3]}};
    size_t used = kind->explain(&words);
    if (used < frame->length) {
        explain_field(out, used, frame->length - used, "unused");
    }
}

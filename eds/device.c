/* What the file says of the device as a whole. */
#include <strings.h>

#include "base/bit_rate.h"
#include "base/name.h"
#include "base/numeral.h"
#include "eds/parser.h"

static const unsigned rates_kbit[EDS_MAX_RATES] = {10, 20, 50, 100, 125, 250, 500, 800, 1000};

static bool is(const char *key, const char *name)
{
    return strcasecmp(key, name) == 0;
}

/* An order number with leading zeros is not meant as octal. */
static struct eds_number identity_number(const char *text)
{
    while (text[0] == '0' && digit_value(text[1]) < 10) {
        text++;
    }
    return eds_number(text, 0);
}

static void read_rate(struct eds_parser *parser, const char *kbit, const char *value)
{
    for (unsigned i = 0; i < EDS_MAX_RATES; i++) {
        if (eds_number(kbit, 0).value == rates_kbit[i] && eds_number(value, 0).value != 0) {
            parser->rate_flags |= 1U << i;
        }
    }
}

void eds_read_device_info(struct eds_parser *parser, const char *key, char *value, unsigned line)
{
    struct eds *eds = parser->eds;
    if (is(key, "VendorName")) {
        eds->vendor = eds_keep(parser, text_unquote(value));
    } else if (is(key, "ProductName")) {
        eds->product = eds_keep(parser, text_unquote(value));
    } else if (is(key, "OrderCode")) {
        eds->order_code = eds_keep(parser, text_unquote(value));
    } else if (is(key, "VendorNumber")) {
        eds->described.vendor = identity_number(value);
    } else if (is(key, "ProductNumber")) {
        eds->described.product = identity_number(value);
    } else if (is(key, "RevisionNumber")) {
        eds->described.revision = identity_number(value);
    } else if (is(key, "LSS_Supported")) {
        eds->lss_supported = eds_number(value, 0).value != 0;
    } else if (is(key, "Granularity")) {
        eds->granularity = eds_number(value, 0);
    } else if (is(key, "NrOfRXPDO")) {
        parser->pdo_counts[EDS_RECEIVE] = eds_number(value, 0).value;
    } else if (is(key, "NrOfTXPDO")) {
        parser->pdo_counts[EDS_TRANSMIT] = eds_number(value, 0).value;
    } else if (is(key, "CompactPDO")) {
        parser->compact_pdo = eds_number(value, 0).value;
        parser->compact_pdo_line = line;
    } else if (strncasecmp(key, "BaudRate_", 9) == 0) {
        read_rate(parser, key + 9, value);
    }
}

/* In kbit/s by the standard, and in bit/s by some tools. */
static uint32_t commissioned_rate(const char *text)
{
    struct eds_number number = eds_number(text, 0);
    uint32_t rate = number.known ? number.value : parse_bit_rate(text);
    for (unsigned i = 0; i < EDS_MAX_RATES; i++) {
        if (rate == rates_kbit[i] || rate == 1000 * rates_kbit[i]) {
            return 1000 * rates_kbit[i];
        }
    }
    return 0;
}

/* Tools write 0 or nothing for what has not been chosen. */
static bool is_unset(const char *value)
{
    struct eds_number number = eds_number(value, 0);
    return *value == '\0' || (number.known && number.value == 0);
}

void eds_read_commissioning(struct eds_parser *parser, const char *key, char *value, unsigned line)
{
    struct eds *eds = parser->eds;
    if (is(key, "NodeName")) {
        eds->node_name = eds_keep(parser, text_unquote(value));
    } else if (is(key, "NodeID") && !is_unset(value)) {
        uint32_t id = identity_number(value).value;
        eds->node_id = id <= 127 ? id : 0;
        if (eds->node_id == 0 && id != 255) {
            EDS_WARN(parser, line, "NodeID \"%.40s\" is ignored, since it is not 1 to 127", value);
        }
    } else if (is(key, "Baudrate") && !is_unset(value)) {
        eds->rate = commissioned_rate(value);
        if (eds->rate == 0) {
            EDS_WARN(parser, line, "Baudrate \"%.40s\" is ignored, since it is no CANopen rate",
                     value);
        }
    }
}

static struct eds_number value_at(const struct eds *eds, uint16_t index, uint8_t sub)
{
    const struct eds_entry *entry = eds_find(eds, index, sub);
    return eds_number(entry != NULL ? eds_configured(entry) : NULL, 0);
}

void eds_finish_device(struct eds_parser *parser)
{
    struct eds *eds = parser->eds;
    eds->device_type = value_at(eds, 0x1000, 0);
    eds->reported = (struct eds_identity){value_at(eds, 0x1018, 1), value_at(eds, 0x1018, 2),
                                          value_at(eds, 0x1018, 3)};
    for (unsigned i = 0; i < EDS_MAX_RATES; i++) {
        if ((parser->rate_flags >> i & 1) != 0) {
            eds->rates[eds->rate_count++] = 1000 * rates_kbit[i];
        }
    }
}

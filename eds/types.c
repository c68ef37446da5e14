/* CiA 301's data types, and the kinds of access. */
#include "eds/eds.h"

static const struct eds_type types[] = {
    {0x01, EDS_BOOLEAN, 1, "bool"},    {0x02, EDS_SIGNED, 1, "int8"},
    {0x03, EDS_SIGNED, 2, "int16"},    {0x04, EDS_SIGNED, 4, "int32"},
    {0x05, EDS_UNSIGNED, 1, "uint8"},  {0x06, EDS_UNSIGNED, 2, "uint16"},
    {0x07, EDS_UNSIGNED, 4, "uint32"}, {0x08, EDS_FLOAT, 4, "float32"},
    {0x09, EDS_TEXT, 0, "text"},       {0x0A, EDS_OCTETS, 0, "bytes"},
    {0x0B, EDS_OCTETS, 0, "unicode"},  {0x0C, EDS_OCTETS, 6, "time"},
    {0x0D, EDS_OCTETS, 6, "timespan"}, {0x0F, EDS_DOMAIN, 0, "domain"},
    {0x10, EDS_SIGNED, 3, "int24"},    {0x11, EDS_FLOAT, 8, "float64"},
    {0x12, EDS_SIGNED, 5, "int40"},    {0x13, EDS_SIGNED, 6, "int48"},
    {0x14, EDS_SIGNED, 7, "int56"},    {0x15, EDS_SIGNED, 8, "int64"},
    {0x16, EDS_UNSIGNED, 3, "uint24"}, {0x18, EDS_UNSIGNED, 5, "uint40"},
    {0x19, EDS_UNSIGNED, 6, "uint48"}, {0x1A, EDS_UNSIGNED, 7, "uint56"},
    {0x1B, EDS_UNSIGNED, 8, "uint64"},
};

struct eds_type eds_type_of(uint16_t code)
{
    for (size_t i = 0; i < sizeof types / sizeof *types; i++) {
        if (types[i].code == code) {
            return types[i];
        }
    }
    return (struct eds_type){code, EDS_UNKNOWN, 0, "unknown"};
}

const char *eds_access_name(enum eds_access access)
{
    static const char *const names[] = {"", "ro", "wo", "rw", "rwr", "rww", "const"};
    return names[access];
}

bool eds_readable(const struct eds_entry *entry)
{
    return entry->access != EDS_WO;
}

bool eds_writable(const struct eds_entry *entry)
{
    return entry->access != EDS_RO && entry->access != EDS_CONST;
}

/* The DCF file of an imagined scale, which is an EDS file too. */
#ifndef TESTS_CANOPEN_SCALE_FILE_H
#define TESTS_CANOPEN_SCALE_FILE_H

#define ENTRY(section, name, type, access, value)                                                  \
    "[" section "]\nParameterName=" name "\nDataType=" type "\nAccessType=" access                 \
    "\nDefaultValue=" value "\n"
#define RECORD(section, name) "[" section "]\nParameterName=" name "\nObjectType=9\n"
#define MAPPABLE "PDOMapping=1\n"
#define SET(value) "ParameterValue=" value "\n"

/* clang-format off */
#define SCALE_FILE(vendor, product)                                                                \
    "[DeviceInfo]\nProductName=Scale\nVendorNumber=" vendor "\nProductNumber=" product "\n"        \
    ENTRY("1000", "Device type", "7", "ro", "0x194")                                               \
    ENTRY("1001", "Error register", "5", "ro", "0")                                                \
    RECORD("1010", "Store") ENTRY("1010sub1", "All", "7", "rw", "1") SET("0x65766173")             \
    ENTRY("1017", "Heartbeat", "6", "rw", "0") SET("5000")                                         \
    RECORD("1018", "Identity") ENTRY("1018sub1", "Vendor", "7", "ro", vendor)                      \
    ENTRY("1018sub2", "Product", "7", "ro", product)                                               \
    RECORD("1800", "TPDO") ENTRY("1800sub1", "Id", "7", "rw", "$NODEID+0x180")                     \
    ENTRY("1800sub2", "Type", "5", "rw", "254") ENTRY("1800sub5", "Timer", "6", "rw", "50")        \
    RECORD("1A00", "Map") ENTRY("1A00sub0", "Count", "5", "rw", "1")                               \
    ENTRY("1A00sub1", "First", "7", "rw", "0x20000010")                                            \
    ENTRY("2000", "Weight", "3", "ro", "-100") MAPPABLE                                            \
    ENTRY("2001", "Level", "8", "ro", "1.5") MAPPABLE                                              \
    ENTRY("2002", "Valve", "6", "rww", "0") MAPPABLE SET("77")                                     \
    ENTRY("2003", "Filter", "6", "rw", "3") "HighLimit=100\n" SET("0x10")                          \
    ENTRY("2004", "Total", "0x1B", "rw", "0xFFFFFFFFFFFFFFFE") SET("9007199254740993")             \
    ENTRY("2005", "Trim", "0x10", "rw", "-2")                                                      \
    ENTRY("2006", "Gain", "0x11", "rw", "0.1")                                                     \
    ENTRY("2007", "Table", "0xF", "rw", "")                                                        \
    ENTRY("2008", "Node ID", "5", "rw", "5") SET("9")                                              \
    ENTRY("2009", "Reset counter", "5", "rw", "0") SET("1")                                        \
    ENTRY("200A", "Tare", "5", "wo", "0")                                                          \
    ENTRY("200B", "Queue", "5", "ro", "0") "ObjFlags=2\n"
/* clang-format on */

#endif

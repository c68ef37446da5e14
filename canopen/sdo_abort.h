/* Why an SDO transfer was aborted. */
#ifndef CANOPEN_SDO_ABORT_H
#define CANOPEN_SDO_ABORT_H

#include <stdint.h>

/* Those that the client sends or acts on. */
enum sdo_abort {
    SDO_ABORT_TOGGLE = 0x05030000,
    SDO_ABORT_TIMEOUT = 0x05040000,
    SDO_ABORT_BAD_COMMAND = 0x05040001,
    SDO_ABORT_BLOCK_SIZE = 0x05040002,
    SDO_ABORT_SEQUENCE = 0x05040003,
    SDO_ABORT_CRC = 0x05040004,
    SDO_ABORT_NO_ROOM = 0x05040005,
    SDO_ABORT_LENGTH = 0x06070010,
    SDO_ABORT_GENERAL = 0x08000000
};

/* An unknown code is told by its class and code, as HBM's manuals list them. Never NULL. */
const char *sdo_abort_text(uint32_t code);

#endif

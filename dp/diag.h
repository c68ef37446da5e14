/* The reply to Slave_Diag: six standard bytes, then blocks. */
#ifndef DP_DIAG_H
#define DP_DIAG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    DP_DIAG_HEADER = 6,
    DP_MAX_DIAG = 244,
    DP_NO_MASTER = 0xFF
};

/* The three status bytes, read as one big-endian number. */
enum dp_diag_flag {
    DP_DIAG_NON_EXISTENT = 0x010000,
    DP_DIAG_NOT_READY = 0x020000,
    DP_DIAG_CFG_FAULT = 0x040000,
    DP_DIAG_EXT_DIAG = 0x080000,
    DP_DIAG_NOT_SUPPORTED = 0x100000,
    DP_DIAG_INVALID_RESPONSE = 0x200000,
    DP_DIAG_PRM_FAULT = 0x400000,
    DP_DIAG_MASTER_LOCK = 0x800000,
    DP_DIAG_PRM_REQ = 0x000100,
    DP_DIAG_STAT_DIAG = 0x000200,
    DP_DIAG_ALWAYS_ONE = 0x000400,
    DP_DIAG_WATCHDOG_ON = 0x000800,
    DP_DIAG_FREEZE_MODE = 0x001000,
    DP_DIAG_SYNC_MODE = 0x002000,
    DP_DIAG_DEACTIVATED = 0x008000,
    DP_DIAG_OVERFLOW = 0x000080,
};

struct dp_diag {
    uint32_t flags;
    uint8_t master;
    uint16_t ident;
    const uint8_t *blocks;
    size_t blocks_length;
};

enum dp_block_kind {
    DP_BLOCK_DEVICE,
    DP_BLOCK_IDENTIFIER,
    DP_BLOCK_CHANNEL,
    DP_BLOCK_REVISION,
    DP_BLOCK_MALFORMED, /* its length is impossible; the data is all that was left */
};

struct dp_diag_block {
    enum dp_block_kind kind;
    const uint8_t *data; /* after the header byte */
    size_t length;
    uint8_t number; /* a channel block's identifier, or the revision */
    struct {
        uint8_t number;
        bool input;
        bool output;
        uint8_t type;
        uint8_t error;
    } channel;
};

bool dp_diag_decode(const uint8_t *data, size_t length, struct dp_diag *diag);

/* Takes the next block off the diagnosis. False when none is left. */
bool dp_diag_next_block(struct dp_diag *diag, struct dp_diag_block *block);

/* Counts from bit 0 of the first byte after the header; false past the block's end. */
bool dp_diag_block_bit(const struct dp_diag_block *block, size_t bit);

/* Bits 0 to 31 of those. */
uint32_t dp_diag_block_first_bits(const struct dp_diag_block *block);

/* NULL for a code that the standard leaves open. */
const char *dp_diag_flag_text(uint32_t flag);
const char *dp_channel_type_text(uint8_t type);
const char *dp_channel_error_text(uint8_t error);

#endif

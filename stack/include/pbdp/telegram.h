/*
 * The telegram codecs, for tests of your own. They need no port and never block. A decoder's
 * result points into the bytes that it was given. Unless a comment says more, the only error is
 * PBDP_BAD_CALL: for bytes or fields that the protocol doesn't allow, or too small a buffer. 255
 * bytes are always enough. After a failure, an encoder's *length is 0.
 */
#ifndef PBDP_TELEGRAM_H
#define PBDP_TELEGRAM_H

#include <pbdp/pbdp.h>

#ifdef __cplusplus
extern "C" {
#endif

#define PBDP_MAX_FRAME 255
#define PBDP_NO_SAP (-1)

/* ---- What a bench sends ---- */

typedef enum pbdp_data_unit {
    PBDP_SET_PRM = 0, /* an ident number that is to be taken from the device stands as 0000 */
    PBDP_CHK_CFG = 1,
    PBDP_INITIAL_OUTPUTS = 2,
    PBDP_EXT_SET_PRM = 3 /* empty unless the station has `ext_prm` */
} pbdp_data_unit;

/* A station's data unit, without frame or SAPs. The bus need only be open, not started. */
PBDP_API pbdp_status pbdp_get_data_unit(pbdp_bus *bus, const char *station, pbdp_data_unit unit,
                                        uint8_t *bytes, size_t capacity, size_t *length);

/* ---- Frames ---- */

typedef enum pbdp_frame_kind {
    PBDP_SD2 = 0, /* to encode any frame with a checksum; without data or SAPs it becomes SD1 */
    PBDP_SD1 = 1,
    PBDP_SD3 = 2,
    PBDP_TOKEN = 3,
    PBDP_SC = 4
} pbdp_frame_kind;

typedef struct pbdp_frame {
    pbdp_frame_kind kind;
    uint8_t destination; /* 0 to 127, without the bit that announces a SAP */
    uint8_t source;
    uint8_t control;
    int dsap; /* 0 is a SAP too, so a frame without them needs PBDP_NO_SAP in both */
    int ssap;
    const uint8_t *data;
    size_t length;
} pbdp_frame;

PBDP_API pbdp_status pbdp_frame_encode(const pbdp_frame *frame, uint8_t *bytes, size_t capacity,
                                       size_t *length);

/* Decodes the frame at the start of the bytes. `used`, which may be NULL, gets its size. */
PBDP_API pbdp_status pbdp_frame_decode(const uint8_t *bytes, size_t length, pbdp_frame *frame,
                                       size_t *used);

/* ---- DP data units ---- */

typedef struct pbdp_prm {
    uint8_t status;
    uint8_t watchdog_factors[2];
    uint8_t min_tsdr;
    uint16_t ident;
    uint8_t groups;
    const uint8_t *user;
    size_t user_length;
} pbdp_prm;

PBDP_API pbdp_status pbdp_prm_encode(const pbdp_prm *prm, uint8_t *bytes, size_t capacity,
                                     size_t *length);
PBDP_API pbdp_status pbdp_prm_decode(const uint8_t *bytes, size_t length, pbdp_prm *prm);

/* The bytes of inputs and outputs that the identifiers of a Chk_Cfg stand for. */
PBDP_API pbdp_status pbdp_cfg_decode(const uint8_t *bytes, size_t length, size_t *inputs,
                                     size_t *outputs);

typedef struct pbdp_diag {
    uint8_t status[3];
    uint8_t master; /* 255 is none */
    uint16_t ident;
    const uint8_t *blocks;
    size_t blocks_length;
    char text[1024]; /* the flags and blocks, in the standard's words */
} pbdp_diag;

PBDP_API pbdp_status pbdp_diag_decode(const uint8_t *bytes, size_t length, pbdp_diag *diag);

/* ---- DPV1 data units ---- */

typedef enum pbdp_direction {
    PBDP_REQUEST = 0,
    PBDP_REPLY = 1
} pbdp_direction;

typedef struct pbdp_dpv1 {
    uint8_t function; /* 0x5E read, 0x5F write or 0x51 transport; 0x80 more in a refusal */
    uint8_t slot;
    uint8_t index;
    uint8_t length;
    const uint8_t *data; /* NULL where the unit only names a length */
    uint8_t error[3];    /* of a refusal: Error_Decode, code 1 and code 2 */
} pbdp_dpv1;

PBDP_API pbdp_status pbdp_dpv1_encode(const pbdp_dpv1 *unit, pbdp_direction direction,
                                      uint8_t *bytes, size_t capacity, size_t *length);
PBDP_API pbdp_status pbdp_dpv1_decode(const uint8_t *bytes, size_t length, pbdp_direction direction,
                                      pbdp_dpv1 *unit);

#ifdef __cplusplus
}
#endif

#endif

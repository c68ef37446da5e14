/* A PDO's settings and mapping, the values in its frames, and the writes that change it. */
#ifndef CANOPEN_PDO_H
#define CANOPEN_PDO_H

#include "canopen/sdo.h"

enum {
    PDO_MAX_ENTRIES = 64,
    PDO_MAX_WRITES = PDO_MAX_ENTRIES + 7
};

/* Transmission types. */
enum {
    PDO_EVERY_SYNC = 1,
    PDO_LAST_SYNC_TYPE = 240,
    PDO_ON_VENDOR_EVENT = 254,
    PDO_ON_EVENT = 255
};

/* Bits of a COB-ID. */
#define PDO_OFF UINT32_C(0x80000000)
#define PDO_NO_RTR UINT32_C(0x40000000)
#define PDO_EXTENDED UINT32_C(0x20000000)

struct pdo_entry {
    struct sdo_address address;
    uint8_t bits;
};

/* As a node's two records have it. A time that the node lacks stays 0. */
struct pdo {
    bool to_node;
    uint16_t number; /* from 0 */
    uint32_t cob_id;
    bool stays_on; /* never write the COB-ID: a TWK encoder would keep it for any node id */
    uint8_t type;
    uint16_t inhibit_100us;
    uint16_t timer_ms;
    struct pdo_entry entries[PDO_MAX_ENTRIES];
    size_t count;
};

struct pdo_write {
    struct sdo_address address;
    uint32_t value;
    size_t size;
};

/* How far a PDO's records have been read. Begin with zero. */
struct pdo_reading {
    size_t step;
    bool exists; /* its id and its whole mapping are known */
    bool has_timer;
    bool ended;
};

/* What to read next, for a PDO whose direction and number are set. False when all is known. */
bool pdo_next_read(const struct pdo *pdo, const struct pdo_reading *reading,
                   struct sdo_address *address, size_t *size);
/* `value` is NULL if the node has refused that read. */
void pdo_take_read(struct pdo *pdo, struct pdo_reading *reading, const uint32_t *value);

/* The id that its frames have, and their length. */
uint32_t pdo_frame_id(uint32_t cob_id);
size_t pdo_size(const struct pdo *pdo);
/* An entry that only fills a gap in the frame. */
bool pdo_entry_is_filler(struct pdo_entry entry);

uint16_t pdo_settings_index(const struct pdo *pdo);
uint16_t pdo_mapping_index(const struct pdo *pdo);

struct pdo_entry pdo_entry_decode(uint32_t value);
/* False if it cannot be a frame's layout. Packing, unpacking and planning need a sound one. */
bool pdo_mapping_is_sound(const struct pdo *pdo);
/* Some ids belong to other services. */
bool pdo_id_is_allowed(uint32_t cob_id);

/*
 * Gives each entry's raw value. False if the frame is not this PDO's, or
 * is too short. Of a longer one, the front counts.
 */
bool pdo_unpack(const struct pdo *pdo, const struct canopen_frame *frame, uint64_t *values);
struct canopen_frame pdo_pack(const struct pdo *pdo, const uint64_t *values);

/*
 * The writes that turn one into the other, in the order that nodes insist on; none if they agree.
 * The node must be pre-operational. The PDO is off from the first write until the last, which can
 * also be sent after a refusal of a mapping that is fixed.
 */
size_t pdo_plan_writes(const struct pdo *present, const struct pdo *wanted,
                       struct pdo_write *writes);

#endif

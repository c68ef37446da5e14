/* What an EDS or DCF file says about a CANopen node. All text is UTF-8, trimmed, and never NULL. */
#ifndef EDS_EDS_H
#define EDS_EDS_H

#include "base/file.h"
#include "base/name_index.h"

enum {
    EDS_MAX_FILE_SIZE = 16 * 1024 * 1024,
    EDS_MAX_ENTRIES = 200000,
    EDS_MAX_NAME_LENGTH = 1024, /* in bytes */
    EDS_MAX_IDENTIFIER = 48,
    EDS_MAX_RATES = 9,
    EDS_MAX_MAPPED = 64
};

enum eds_class {
    EDS_UNKNOWN, /* no DataType, or a vendor's own */
    EDS_BOOLEAN,
    EDS_UNSIGNED,
    EDS_SIGNED,
    EDS_FLOAT,
    EDS_TEXT,   /* VISIBLE_STRING */
    EDS_OCTETS, /* OCTET_STRING, UNICODE_STRING and the two times */
    EDS_DOMAIN
};

struct eds_type {
    uint16_t code; /* the DataType; 0 if the file gives none */
    enum eds_class kind;
    uint8_t size;     /* in bytes; 0 if it varies or is unknown */
    const char *name; /* "uint24", "float32", "text" */
};

enum eds_access {
    EDS_ACCESS_UNKNOWN,
    EDS_RO,
    EDS_WO,
    EDS_RW,
    EDS_RWR, /* rw, and an input of the master's when mapped */
    EDS_RWW, /* rw, and an output */
    EDS_CONST
};

/* One value of the dictionary. Values are kept as written, or empty: see eds_evaluate. */
struct eds_entry {
    uint16_t index;
    uint8_t sub;
    bool is_member; /* of an array or record */
    bool mappable;
    bool refuses_read;  /* ObjFlags: reading it has an effect, so a scan must not */
    bool refuses_write; /* ObjFlags: it is not to be written in a download */
    enum eds_access access;
    struct eds_type type;
    unsigned line;
    const char *object_name;
    const char *name;       /* the object's, unless it is a member */
    const char *identifier; /* unique in the file: a-z first, then also 0-9 and _ */
    const char *default_value;
    const char *parameter_value; /* a DCF's */
    const char *low_limit;
    const char *high_limit;
};

struct eds_number {
    bool known;
    uint32_t value;
};

struct eds_identity {
    struct eds_number vendor;
    struct eds_number product;
    struct eds_number revision;
};

struct eds {
    const char *file;
    const char *encoding; /* as the user named it */
    const char *vendor;
    const char *product;
    const char *order_code;
    struct eds_identity described; /* by [DeviceInfo] */
    struct eds_identity reported;  /* by object 1018, which is what a node answers */
    struct eds_number device_type; /* object 1000 */
    uint32_t rates[EDS_MAX_RATES]; /* in bit/s, rising */
    size_t rate_count;
    bool lss_supported;
    struct eds_number granularity; /* of PDO mapping, in bits; 0 says that it is fixed */
    bool is_dcf;                   /* it has a commissioning section or a ParameterValue */
    unsigned node_id;              /* a DCF's, or 0 */
    uint32_t rate;                 /* a DCF's in bit/s, or 0 */
    const char *node_name;
    const struct eds_entry *entries; /* from index 1000 up, by index and sub-index */
    size_t entry_count;
    struct name_index identifiers;
    struct warnings warnings;
};

/* The arena owns the model. NULL is a failure. The encoding may be NULL. */
const struct eds *eds_load(const char *path, const char *encoding, struct arena *arena,
                           struct error *error);
const struct eds *eds_parse(struct source source, const char *encoding, struct arena *arena,
                            struct error *error);

struct eds_type eds_type_of(uint16_t code);
/* "rw"; empty if unknown. */
const char *eds_access_name(enum eds_access access);
/* Both are true where the file is silent, since only the node can tell. */
bool eds_readable(const struct eds_entry *entry);
bool eds_writable(const struct eds_entry *entry);

/* Hex, as in "6041", "1018.1" or "0x1018sub1". */
bool eds_parse_address(const char *text, uint16_t *index, uint8_t *sub, bool *has_sub);
/* NULL if there is none. */
const struct eds_entry *eds_find(const struct eds *eds, uint16_t index, uint8_t sub);
/*
 * By identifier, by address ("6041", "1018.1", "0x1018sub1"), or by the file's name for it, alone
 * or after its object's. NULL, with a message that has no place, unless just one entry is meant.
 */
const struct eds_entry *eds_find_name(const struct eds *eds, const char *name, struct error *error);

enum eds_outcome {
    EDS_VALUE,
    EDS_EMPTY,
    EDS_NEEDS_NODE_ID,
    EDS_NOT_A_NUMBER,
    EDS_OUTSIDE_TYPE
};

struct eds_value {
    uint64_t bits;   /* as on the wire, in the type's size */
    int64_t integer; /* with its sign; for uint64 use the bits */
    double number;
};

/* A number of this type, for a node id, or for 0 if that is not known. */
enum eds_outcome eds_evaluate(struct eds_type type, const char *text, unsigned node_id,
                              struct eds_value *value);
/* The same for any type, as the bytes on the wire. Too many for the room are outside the type. */
enum eds_outcome eds_bytes(struct eds_type type, const char *text, unsigned node_id, uint8_t *bytes,
                           size_t capacity, size_t *length);
/* To follow the value in a message: "is not a number". */
const char *eds_outcome_text(enum eds_outcome outcome);
/* The ParameterValue, or else the default. */
const char *eds_configured(const struct eds_entry *entry);

/* Infinite where there is none. Limits that are both 0, or crossed, are none. */
struct eds_limits {
    double low;
    double high;
};

struct eds_limits eds_limits(const struct eds_entry *entry, unsigned node_id);

enum eds_direction {
    EDS_RECEIVE, /* by the node: the master's outputs */
    EDS_TRANSMIT
};

enum eds_values {
    EDS_DEFAULTS,
    EDS_CONFIGURED /* a DCF's values, where it has them */
};

struct eds_mapped {
    uint16_t index; /* below 1000 for padding */
    uint8_t sub;
    uint8_t bits;
    const struct eds_entry *entry; /* NULL if the file lacks it */
};

struct eds_pdo {
    enum eds_direction direction;
    unsigned number;          /* from 1 */
    struct eds_number cob_id; /* sub-index 1, with its flags */
    bool disabled;            /* by bit 31 of that, also if the node id is not known */
    struct eds_number transmission_type;
    bool fixed;         /* the mapping cannot be written */
    bool mapping_known; /* if not, nothing is listed */
    struct eds_mapped mapped[EDS_MAX_MAPPED];
    size_t mapped_count;
    unsigned bits;
};

enum {
    EDS_MAX_PDOS = 512 /* in each direction; there may be gaps */
};

/* False if the file has no such PDO. The node id may be 0. */
bool eds_pdo(const struct eds *eds, enum eds_direction direction, unsigned number,
             enum eds_values values, unsigned node_id, struct eds_pdo *pdo);

#endif

/* What a GSD file says about a device. All text is UTF-8, trimmed, and never NULL. */
#ifndef GSD_GSD_H
#define GSD_GSD_H

#include "fdl/timing.h"
#include "gsd/text/file.h"

enum {
    GSD_MAX_FILE_SIZE = 16 * 1024 * 1024,
    GSD_NO_REFERENCE = -1
};

struct gsd_text {
    int64_t value;
    const char *text;
};

/* An ExtUserPrmData. A Bit or BitArea is a part of one byte; the others have all their bits. */
struct gsd_param {
    const char *name;
    int64_t reference;
    unsigned line;
    size_t width; /* in bytes */
    unsigned first_bit;
    unsigned bit_count;
    bool is_signed;
    bool changeable;
    bool visible;
    int64_t default_value;
    int64_t minimum;
    int64_t maximum;
    const int64_t *allowed; /* a value list, if the file gives one in place of a range */
    size_t allowed_count;
    const struct gsd_text *choices;
    size_t choice_count;
};

struct gsd_field {
    const struct gsd_param *param;
    size_t offset;
};

/* The station's or one module's user parameters, with every default applied. */
struct gsd_prm {
    const uint8_t *bytes;
    size_t length;
    const struct gsd_field *fields;
    size_t field_count;
};

struct gsd_module {
    const char *name;
    int64_t reference;
    unsigned line;
    const uint8_t *cfg;
    size_t cfg_length;
    size_t inputs;
    size_t outputs;
    struct gsd_prm prm;
    bool preset;
    bool profisafe;
};

struct gsd {
    const char *file;
    const char *vendor;
    const char *model;
    uint16_t ident;
    bool is_master;
    bool rate_supported[FDL_RATE_COUNT];    /* in the order of fdl_rates */
    uint32_t max_tsdr_bits[FDL_RATE_COUNT]; /* 0 where the file is silent */
    uint32_t min_slave_interval_us;
    bool sync_supported;
    bool freeze_supported;
    bool fail_safe_supported;
    bool fail_safe_required;
    bool modular;
    struct {
        bool slave;
        bool class1;
        bool class1_required;
        bool class2;
        bool extra_alarm_sap;
        size_t class1_max_data; /* 0 where the file is silent */
        uint32_t class1_timeout_ms;
    } dpv1;
    struct gsd_prm prm;
    const struct gsd_module *modules;
    size_t module_count;
    struct warnings warnings;
};

/* The arena owns the model. NULL is a failure. */
const struct gsd *gsd_parse(struct source source, struct arena *arena, struct error *error);
const struct gsd *gsd_load(const char *path, struct arena *arena, struct error *error);

#endif

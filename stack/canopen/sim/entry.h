/* One value in a simulated node's object dictionary. */
#ifndef STACK_CANOPEN_SIM_ENTRY_H
#define STACK_CANOPEN_SIM_ENTRY_H

#include "devices/profile.h"

#define SIM_KEY(index, sub) ((uint32_t)(index) << 8 | (uint32_t)(sub))

enum sim_source {
    SIM_OWN,      /* its `value` */
    SIM_BYTES,    /* its `bytes` */
    SIM_RECORD,   /* the node's records, which are saved in parameter sets */
    SIM_MEASURED, /* the instrument or the encoder */
    SIM_MIRROR,   /* the other entry */
    SIM_INPUT     /* it follows the other entry; or counts, from its `value` */
};

struct sim_entry {
    /* Switches for tests. */
    bool absent;
    bool read_only;
    bool write_only;
    bool unmappable;
    uint32_t refusal;        /* the abort code for a write, or 0 */
    uint32_t lowest_refused; /* that refusal is only for raw values from here up */
    uint64_t writes;         /* that were carried out, by SDO or PDO */

    uint32_t key;
    enum sim_source source;
    enum field_type type;
    const struct object *object;       /* the profile's, or NULL */
    const struct profile_datum *word;  /* whose bits it has, or NULL */
    const struct eds_entry *described; /* by the EDS file, or NULL */
    struct sim_entry *other;
    bool is_output; /* falls to zero when the master is lost */

    uint32_t value;
    uint32_t saved;
    uint32_t factory;
    bool adds_id; /* to the factory's value, until it is pinned by a write */
    bool pinned;
    bool saved_pinned;

    uint8_t *bytes;
    size_t length;
    size_t room; /* if it is not 0, the entry owns its bytes */
    bool has_fixed_length;
};

#endif

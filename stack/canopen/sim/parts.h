/* What the parts of a simulated node call of each other. The time is the node's `now`. */
#ifndef STACK_CANOPEN_SIM_PARTS_H
#define STACK_CANOPEN_SIM_PARTS_H

#include "stack/canopen/sim/node.h"

enum sim_abort {
    SIM_ABORT_NONE = 0,
    SIM_ABORT_TOGGLE = 0x05030000,
    SIM_ABORT_TIMEOUT = 0x05040000,
    SIM_ABORT_COMMAND = 0x05040001,
    SIM_ABORT_BLOCK_SIZE = 0x05040002,
    SIM_ABORT_SEQUENCE = 0x05040003,
    SIM_ABORT_CRC = 0x05040004,
    SIM_ABORT_ACCESS = 0x06010000,
    SIM_ABORT_WRITE_ONLY = 0x06010001,
    SIM_ABORT_READ_ONLY = 0x06010002,
    SIM_ABORT_NO_OBJECT = 0x06020000,
    SIM_ABORT_UNMAPPABLE = 0x06040041,
    SIM_ABORT_PDO_LENGTH = 0x06040042,
    SIM_ABORT_CONFLICT = 0x06040043,
    SIM_ABORT_LENGTH = 0x06070010,
    SIM_ABORT_TOO_LONG = 0x06070012,
    SIM_ABORT_TOO_SHORT = 0x06070013,
    SIM_ABORT_NO_SUB = 0x06090011,
    SIM_ABORT_VALUE = 0x06090030,
    SIM_ABORT_TOO_HIGH = 0x06090031,
    SIM_ABORT_CANNOT_STORE = 0x08000020,
    SIM_ABORT_STATE = 0x08000022
};

enum {
    SIM_RPDO_RECORDS = 0x1400,
    SIM_TPDO_RECORDS = 0x1800,
    SIM_TO_MAPPING = 0x200,
    SIM_FIRST_APPLICATION_INDEX = 0x2000,
    SIM_ID_MASK = 0x7FF,
    SIM_JUNK = 0xA5
};

#define SIM_PDO_OFF UINT32_C(0x80000000)
#define SIM_PDO_NO_RTR UINT32_C(0x40000000)
#define SIM_COUNTER_STEP (100 * TIME_MS)

static inline uint16_t sim_index_of(const struct sim_entry *entry)
{
    return (uint16_t)(entry->key >> 8);
}

static inline uint8_t sim_sub_of(const struct sim_entry *entry)
{
    return (uint8_t)entry->key;
}

/* node.c */
/* Frames with one id keep their order. */
void sim_send(struct sim_node *node, struct sim_frame frame);
void sim_breach(struct sim_node *node, const char *what);
void sim_reset_communication(struct sim_node *node);
void sim_settings_changed(struct sim_node *node);

/* dictionary.c */
bool sim_dictionary_build(struct sim_node *node);
struct sim_entry *sim_entry_of(const struct sim_node *node, const struct object *object);

/* eds_node.c */
bool sim_add_described(struct sim_node *node);
void sim_link_described(struct sim_node *node);
/* For a type that is no field's. False when memory runs out. */
bool sim_give_bytes(struct sim_entry *entry, struct eds_type type);
enum sim_abort sim_judge_limits(const struct sim_node *node, const struct sim_entry *entry,
                                uint32_t raw);

/* objects.c */
/* NULL also for one that is absent. */
struct sim_entry *sim_present(const struct sim_node *node, uint16_t index, uint8_t sub);
enum sim_abort sim_find(const struct sim_node *node, uint32_t key, bool to_write,
                        struct sim_entry **entry);
/* 0 for a text or a domain. */
size_t sim_width(const struct sim_entry *entry);
/* A measured one is as at the last sim_device_update. */
uint32_t sim_value(struct sim_node *node, const struct sim_entry *entry);
void sim_assign(struct sim_node *node, struct sim_entry *entry, uint32_t raw);
size_t sim_read(struct sim_node *node, const struct sim_entry *entry, uint8_t *data);
uint32_t sim_write(struct sim_node *node, struct sim_entry *entry, const uint8_t *data,
                   size_t length);

/* device.c: objects of a profile */
void sim_device_update(struct sim_node *node);
/* Also of a part. 0 for NULL. */
uint32_t sim_object_value(struct sim_node *node, const struct object *object);
uint32_t sim_device_measure(struct sim_node *node, const struct sim_entry *entry);
uint32_t sim_device_mirror(struct sim_node *node, const struct sim_entry *entry);
enum sim_abort sim_device_judge(struct sim_node *node, const struct sim_entry *entry,
                                const uint8_t *data, size_t length);
enum sim_abort sim_device_write(struct sim_node *node, struct sim_entry *entry, uint32_t raw);
void sim_device_store(struct sim_node *node, const struct sim_entry *entry, const uint8_t *data,
                      size_t length);
/* The choice that acts as that number, or NULL. */
const struct choice *sim_choice_for(const struct object *object, double effect);

/* encoder.c */
uint32_t sim_encoder_measure(struct sim_node *node, enum role_kind role);
/* It may change the value that is stored. */
enum sim_abort sim_encoder_write(struct sim_node *node, const struct object *object, uint32_t *raw);

/* storage.c. A set counts from 1, and 0 is the factory's. */
void sim_storage_init(struct sim_node *node);
void sim_storage_power_up(struct sim_node *node);
void sim_storage_load_communication(struct sim_node *node);
void sim_storage_save(struct sim_node *node, double set);
void sim_storage_load(struct sim_node *node, double set);
/* A write to 1010 or 1011. */
enum sim_abort sim_storage_command(struct sim_node *node, const struct sim_entry *entry,
                                   uint32_t raw);
void sim_storage_keep_link(struct sim_node *node, struct sim_link link);

/* sdo_server.c and sdo_blocks.c */
void sim_sdo_hear(struct sim_node *node, const struct canopen_frame *frame);
time_ns sim_sdo_process(struct sim_node *node);
void sim_sdo_reply(struct sim_node *node, uint8_t head, const uint8_t *data, size_t length);
/* With the index and sub-index, and so many bytes of the value. */
void sim_sdo_confirm(struct sim_node *node, uint8_t head, uint32_t value, size_t length);
void sim_sdo_abort(struct sim_node *node, uint32_t code);
void sim_sdo_breach(struct sim_node *node, enum sim_abort code, const char *what);
/* These two abort if they fail. */
bool sim_sdo_begin(struct sim_node *node, const uint8_t *request, bool to_write);
bool sim_sdo_commit(struct sim_node *node);
void sim_sdo_begin_block_read(struct sim_node *node, const uint8_t *request);
void sim_sdo_begin_block_write(struct sim_node *node, const uint8_t *request);
void sim_sdo_continue_block(struct sim_node *node, const uint8_t *request);

/* pdo_records.c and pdos.c */
bool sim_is_pdo_record(const struct sim_entry *entry);
/* Between the standard's form of a mapping entry and this node's. */
uint32_t sim_mapping_shown(const struct sim_node *node, const struct sim_entry *entry,
                           uint32_t raw);
enum sim_abort sim_pdo_record_write(struct sim_node *node, struct sim_entry *entry, uint32_t raw);
void sim_pdos_configure(struct sim_node *node);
void sim_pdos_start(struct sim_node *node);
bool sim_pdos_listen(const struct sim_node *node, const struct canopen_frame *frame);
void sim_pdos_hear(struct sim_node *node, const struct canopen_frame *frame);
time_ns sim_pdos_process(struct sim_node *node);

/* health.c */
void sim_health_reset(struct sim_node *node);
void sim_health_configure(struct sim_node *node);
bool sim_health_listens(const struct sim_node *node, const struct canopen_frame *frame);
void sim_health_hear(struct sim_node *node, const struct canopen_frame *frame);
time_ns sim_health_process(struct sim_node *node);
void sim_health_note_rpdo(struct sim_node *node, bool too_short);
void sim_health_send(struct sim_node *node, uint8_t byte);

/* lss_slave.c */
void sim_lss_hear(struct sim_node *node, const struct canopen_frame *frame);

#endif

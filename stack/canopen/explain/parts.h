/* What the listing's own files share. */
#ifndef STACK_CANOPEN_EXPLAIN_PARTS_H
#define STACK_CANOPEN_EXPLAIN_PARTS_H

#include "stack/canopen/explain/listing.h"

#define IF_IT_DIFFERS "if the device has another value"

/* Bytes of an SDO request, for `open`. */
enum {
    OPEN_PDO_NUMBER = 0x02,
    OPEN_SUB = 0x08,
    OPEN_VALUE = 0xF0
};

struct node_lister {
    struct frame_lister out;
    const struct station *station;
    const struct canopen_station *own;
    enum listing_part part;
};

/* Each fills in the part and the frame; an SDO request is made by the real client. */
void list_frame(const struct node_lister *lister, struct canopen_frame frame,
                struct listed_frame listed);
void list_read(const struct node_lister *lister, struct sdo_address address, const char *why);
void list_record(const struct node_lister *lister, struct sdo_address address, struct record record,
                 struct listed_frame listed);
void list_write(const struct node_lister *lister, struct pdo_write write,
                struct listed_frame listed);

void list_pdo_changes(struct node_lister *lister);
void list_supervision(const struct node_lister *lister);
void list_guarding(const struct node_lister *lister);

#endif

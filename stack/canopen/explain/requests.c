/* Each SDO request of the listing is the first frame of a transfer by the client that a run uses.
 */
#include "stack/canopen/explain/parts.h"

void list_frame(const struct node_lister *lister, struct canopen_frame frame,
                struct listed_frame listed)
{
    listed.part = lister->part;
    listed.frame = frame;
    for (size_t i = 0; i < CANOPEN_MAX_DATA; i++) {
        listed.frame.data[i] = listed.open >> i & 1 ? 0 : frame.data[i];
    }
    lister->out.take(lister->out.context, &listed);
}

static void list_transfer(const struct node_lister *lister, struct sdo_transfer transfer,
                          struct listed_frame listed)
{
    struct sdo_client client;
    struct canopen_frame frame;
    sdo_init(&client, lister->station->address, TIME_SECOND);
    sdo_begin(&client, &transfer);
    if (sdo_process(&client, 0, &frame)) {
        list_frame(lister, frame, listed);
    }
}

void list_read(const struct node_lister *lister, struct sdo_address address, const char *why)
{
    uint8_t room[4];
    list_transfer(lister,
                  (struct sdo_transfer){.address = address, .data = room, .length = sizeof room},
                  (struct listed_frame){.why = why});
}

void list_record(const struct node_lister *lister, struct sdo_address address, struct record record,
                 struct listed_frame listed)
{
    /* The padding behind a short value is known. */
    listed.open &= record.length < 4 ? (0x10U << record.length) - 1 : 0xFFU;
    list_transfer(
        lister,
        (struct sdo_transfer){
            .address = address, .write = true, .data = record.bytes, .length = record.length},
        listed);
}

void list_write(const struct node_lister *lister, struct pdo_write write,
                struct listed_frame listed)
{
    struct record record = {.length = write.size};
    bytes_put_little(record.bytes, write.size, write.value);
    list_record(lister, write.address, record, listed);
}

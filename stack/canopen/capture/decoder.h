/* Explains the frames of one CAN bus in their order, and learns from them. */
#ifndef STACK_CANOPEN_CAPTURE_DECODER_H
#define STACK_CANOPEN_CAPTURE_DECODER_H

#include "stack/canopen/capture/message.h"
#include "stack/explainer.h"

struct bench;
struct can_decoder;

/* The bench may be NULL, and must outlive the decoder. NULL if memory has run out. */
struct can_decoder *can_decoder_create(const struct bench *bench);
void can_decoder_free(struct can_decoder *decoder);

/* Valid until the next call, and while the record is. NULL if memory has run out. */
const struct can_message *can_decoder_take(struct can_decoder *decoder,
                                           const struct can_record *record);

/* Its fields become details. */
struct explainer can_message_explainer(struct can_message *message);

#endif

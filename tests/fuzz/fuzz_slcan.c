/* Any bytes from an adapter, in any split and at any pace, through the line codec and a channel. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "stack/canopen/port/slcan_channel.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* A line that is taken for a frame must be that frame's text, but for a time stamp. */
static void check_lines(const uint8_t *data, size_t size)
{
    struct slcan_splitter splitter = {0};
    struct canopen_frame frame;
    for (size_t i = 0; i < size; i++) {
        if (slcan_split(&splitter, data[i]) != SLCAN_PIECE_LINE ||
            !slcan_decode(splitter.line, splitter.length, &frame)) {
            continue;
        }
        char text[SLCAN_MAX_FRAME_TEXT];
        size_t length = slcan_encode(&frame, text) - 1;
        if ((splitter.length != length && splitter.length != length + 4) ||
            text[0] != splitter.line[0] || strncasecmp(text, splitter.line, length) != 0) {
            abort();
        }
    }
}

/* Each frame is sent back, so that the way out runs too. */
static void echo_frames(struct slcan_channel *channel, time_ns now)
{
    while (channel->inbox.count > 0) {
        struct port_input input;
        struct can_item item;
        can_inbox_take(&channel->inbox, &input);
        for (size_t at = 0; at < input.length; at += sizeof item) {
            memcpy(&item, input.bytes + at, sizeof item);
            if (item.frame.length > CANOPEN_MAX_DATA) {
                abort();
            }
            if (item.kind == CAN_ITEM_FRAME) {
                can_outbox_add(&channel->outbox, input.bytes + at, sizeof item, &channel->inbox,
                               now);
            }
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct slcan_channel channel;
    if (size < 3) {
        return 0;
    }
    check_lines(data + 3, size - 3);
    size_t step = data[0] + 1U;
    time_ns now = 0;
    slcan_channel_start(&channel, 125000, TIME_MS, (data[2] & 1) != 0, now);
    for (size_t at = 3; at < size; at += step) {
        now += data[1] * TIME_MS;
        if (slcan_channel_process(&channel, now) < now ||
            channel.text_length > sizeof channel.text) {
            abort();
        }
        if ((data[2] & 2) != 0) {
            channel.text_length = 0;
        }
        slcan_channel_hear(&channel, data + at, size - at < step ? size - at : step, now);
        echo_frames(&channel, now);
    }
    return 0;
}

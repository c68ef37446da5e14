/* Any bytes, in any split and with any line errors, through the framer and a running master. */
#include <stdlib.h>
#include <string.h>

#include "dp/master.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Every byte must come out once and in order, and a frame must encode to what it was. */
static size_t take_pieces(struct fdl_framer *framer, const uint8_t *expected)
{
    size_t count = 0;
    for (struct fdl_piece piece; fdl_framer_next(framer, &piece); count += piece.size) {
        uint8_t again[FDL_MAX_FRAME];
        if (memcmp(piece.bytes, expected + count, piece.size) != 0 ||
            (piece.kind == FDL_PIECE_FRAME &&
             !bytes_equal(again, fdl_frame_encode(&piece.frame, again), piece.bytes, piece.size))) {
            abort();
        }
    }
    return count;
}

static void frame(const uint8_t *data, size_t size, size_t step, const bool *damaged)
{
    struct fdl_framer framer = {0};
    size_t out = 0;
    for (size_t at = 0; at < size;) {
        at +=
            fdl_framer_push(&framer, data + at, damaged + at, size - at < step ? size - at : step);
        out += take_pieces(&framer, data + out);
    }
    fdl_framer_silence(&framer);
    if (out + take_pieces(&framer, data + out) != size) {
        abort();
    }
}

static void on_news(void *context, size_t index, unsigned news, time_ns now)
{
    (void)context, (void)index, (void)news, (void)now;
}

static void on_cycle(void *context, time_ns now)
{
    (void)context, (void)now;
}

static void run_master(const uint8_t *data, size_t size, size_t step, const bool *damaged)
{
    static struct dp_master master;
    static struct dp_slave slave;
    struct dp_master_config config = {.link.timing = fdl_rates[0],
                                      .announce_interval = TIME_SECOND};
    dp_slave_init(
        &slave,
        &(struct dp_slave_config){
            .address = 1, .prm_length = 7, .cfg_length = 1, .inputs = 1, .learn_ident = true});
    dp_master_init(&master, &config, &slave, 1,
                   (struct dp_observer){NULL, on_news, on_cycle, on_cycle, on_cycle, NULL}, 0);
    dp_master_set_mode(&master, DP_OPERATE);
    time_ns now = 0;
    for (size_t at = 0; at < size && master.link.deadline != TIME_NEVER; at += step) {
        do {
            now = time_later(now, master.link.deadline);
            fdl_link_process(&master.link, now);
        } while (master.link.state != FDL_LINK_AWAITING && master.link.deadline != TIME_NEVER);
        fdl_link_receive(&master.link, data + at, damaged + at, size - at < step ? size - at : step,
                         now);
        master.link.deadline = now;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static bool damaged[1 << 14];
    if (size < 2 || size > sizeof damaged) {
        return 0;
    }
    for (size_t i = 0; i < size; i++) {
        damaged[i] = data[1] != 0 && i % data[1] == data[1] - 1U;
    }
    frame(data + 2, size - 2, data[0] + 1U, damaged);
    run_master(data + 2, size - 2, data[0] + 1U, damaged);
    return 0;
}

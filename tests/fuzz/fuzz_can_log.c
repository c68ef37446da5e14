/* Reads any bytes as a CAN log, and as frames, and explains them with a bench. */
#include <stdlib.h>
#include <string.h>

#include "stack/bench/bench.h"
#include "stack/canopen/capture/decoder.h"
#include "stack/canopen/capture/reader.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void take(void *decoder, const struct can_record *record)
{
    if (!can_record_is_sound(record)) {
        abort();
    }
    const struct remarks *remarks = &can_decoder_take(decoder, record)->remarks;
    for (size_t i = 0; i < remarks->value_count; i++) {
        if ((remarks->values[i].text == NULL) == (remarks->values[i].problem == NULL)) {
            abort();
        }
    }
}

static void ignore(void *context, const char *text)
{
    (void)context;
    (void)text;
}

/* Chance finds few conversations in text, so frames are built: a service, a node, and the data. */
static void read_as_frames(struct can_decoder *decoder, const uint8_t *data, size_t size)
{
    for (size_t at = 0; at + 2 + CAN_MAX_DLEN <= size; at += 2 + CAN_MAX_DLEN) {
        struct can_record record = {.id = (data[at] & 15U) << 7 | (data[at] >> 4 & 7U),
                                    .length =
                                        data[at + 1] < CAN_MAX_DLEN ? data[at + 1] : CAN_MAX_DLEN};
        memcpy(record.data, data + at + 2, record.length);
        take(decoder, &record);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char text[] =
        "[bus]\nprotocol = canopen\nbaud = 1M\ncycle = 10ms\n"
        "[station a]\naddress = 1\ndevice = mp55\n[station b]\naddress = 2\ndevice = t12\n"
        "[station c]\naddress = 3\ndevice = twk\n[station d]\naddress = 4\n"
        "input.x = int16 object=6004.0\noutput.y = int16 object=2002.0\n";
    static struct bench *bench;
    struct error error;
    if (bench == NULL &&
        (bench = bench_parse((struct source){"fuzz.ini", (const uint8_t *)text, sizeof text - 1},
                             NULL, &error)) == NULL) {
        abort();
    }
    struct can_decoder *decoder = can_decoder_create(bench);
    struct can_reader *reader = can_reader_create("fuzz", (struct can_sink){decoder, take}, ignore);
    if (can_reader_push(reader, data, size, &error)) {
        can_reader_finish(reader, &error);
    }
    can_reader_free(reader);
    read_as_frames(decoder, data, size);
    can_decoder_free(decoder);
    return 0;
}

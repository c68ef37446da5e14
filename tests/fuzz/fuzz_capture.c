/* Reads any bytes as a capture file, and as frames' contents, and makes a bench file of them. */
#include <stdlib.h>
#include <string.h>

#include "stack/profibus/capture/decoder.h"
#include "stack/profibus/capture/reader.h"
#include "stack/profibus/capture/replica.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static struct startup startup;

static void take(void *decoder, const struct capture_record *record)
{
    if (record->size > FDL_MAX_FRAME || (record->size == 0) == (record->lost == 0)) {
        abort();
    }
    const struct telegram *telegram = decoder_take(decoder, record);
    for (size_t i = 0; i < telegram->remarks.value_count; i++) {
        if ((telegram->remarks.values[i].text == NULL) ==
            (telegram->remarks.values[i].problem == NULL)) {
            abort();
        }
    }
    startup_take(&startup, telegram);
}

static void ignore(void *context, const char *text)
{
    (void)context;
    (void)text;
}

static void read_as_file(struct decoder *decoder, const uint8_t *data, size_t size)
{
    struct error error;
    struct capture_reader *reader =
        capture_reader_create("fuzz", (struct capture_listener){{decoder, take}, ignore});
    if (capture_reader_push(reader, data, size, &error)) {
        capture_reader_finish(reader, &error);
    }
    capture_reader_free(reader);
}

/* Chance finds few checksums, so frames are built: a length, FC, two SAPs and the data. */
static void read_as_frames(struct decoder *decoder, const uint8_t *data, size_t size)
{
    for (size_t at = 0; at + 4 <= size && at + 4 + data[at] <= size; at += 4 + data[at]) {
        uint8_t slave = 5 + (data[at + 1] >> 7);
        bool request = data[at + 1] & FDL_REQUEST;
        struct fdl_frame frame = {FDL_SD2,
                                  request ? slave : 2,
                                  request ? 2 : slave,
                                  data[at + 1] & 0x7F,
                                  data[at + 2] < 64 ? data[at + 2] : FDL_NO_SAP,
                                  data[at + 3] < 64 ? data[at + 3] : FDL_NO_SAP,
                                  data + at + 4,
                                  data[at]};
        uint8_t bytes[FDL_MAX_FRAME];
        struct capture_record record = {.bytes = bytes, .size = fdl_frame_encode(&frame, bytes)};
        if (record.size > 0) {
            take(decoder, &record);
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char text[] = "[bus]\n[station a]\naddress = 5\ndevice = mp55\ndecimals = 3\n"
                               "[station b]\naddress = 6\ndevice = t12\nenable = parameter_set\n";
    static struct bench *bench;
    struct error error;
    if (bench == NULL &&
        (bench = bench_parse((struct source){"fuzz.ini", (const uint8_t *)text, sizeof text - 1},
                             NULL, &error)) == NULL) {
        abort();
    }
    memset(&startup, 0, sizeof startup);
    struct decoder *decoder = decoder_create(bench);
    read_as_file(decoder, data, size);
    read_as_frames(decoder, data, size);
    decoder_free(decoder);
    struct replica replica;
    struct replica_request request = {.startup = &startup, .capture = "fuzz", .file = "out.ini"};
    /* Whatever is fit to be copied must load. */
    if (!replica_make(&request, &replica, &error) && strstr(error.text, "no start-up") == NULL) {
        abort();
    }
    arena_free(&replica.arena);
    return 0;
}

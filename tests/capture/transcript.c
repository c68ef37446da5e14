#include "tests/capture/transcript.h"

static struct transcript transcript;

static void describe(const struct telegram *telegram, struct error *line)
{
    error_set(line, NOWHERE, "%d>%d %s%s%s:", telegram->source, telegram->destination,
              service_name(telegram->service), telegram->repeated ? " retry" : "",
              telegram->echo ? " echo" : "");
    for (size_t i = 0; i < telegram->remarks.detail_count; i++) {
        error_append(line, " %s;", telegram->remarks.details[i]);
    }
    for (size_t i = 0; i < telegram->remarks.value_count; i++) {
        const struct telegram_value *value = &telegram->remarks.values[i];
        if (value->text != NULL) {
            error_append(line, " %s=%s%s;", value->name, value->text, value->unit);
        } else {
            error_append(line, " %s?%s;", value->name, value->problem);
        }
    }
}

static void take(void *context, const struct capture_record *record)
{
    (void)context;
    const struct telegram *telegram = decoder_take(transcript.decoder, record);
    error_append(&transcript.records, "%s%s%s", transcript.count > 0 ? " " : "",
                 telegram->valid ? "" : "!", hex_compact(record->bytes, record->size).text);
    startup_take(&transcript.startup, telegram);
    if (transcript.count < TRANSCRIPT_LINES) {
        transcript.stamps[transcript.count] = record->stamp;
        describe(telegram, &transcript.lines[transcript.count]);
    }
    transcript.count++;
}

static void warn(void *context, const char *text)
{
    (void)context;
    error_append(&transcript.warnings, "%s;", text);
}

const struct transcript *transcribe_bytes(const void *bytes, size_t length, const char *bench)
{
    struct error error = {""};
    struct bench *parsed = NULL;
    if (bench != NULL) {
        parsed = bench_parse((struct source){"bench.ini", (const uint8_t *)bench, strlen(bench)},
                             NULL, &error);
        assert_string_equal(parsed != NULL ? "" : error.text, "");
    }
    memset(&transcript, 0, sizeof transcript);
    transcript.decoder = decoder_create(parsed);
    struct capture_reader *reader =
        capture_reader_create("log", (struct capture_listener){{NULL, take}, warn});
    bool done = true;
    /* Byte by byte, as a pipe may bring it. */
    for (size_t i = 0; done && i < length; i++) {
        done = capture_reader_push(reader, (const uint8_t *)bytes + i, 1, &error);
    }
    if (!done || !capture_reader_finish(reader, &error)) {
        transcript.failure = error;
    }
    transcript.facts = *capture_reader_facts(reader);
    capture_reader_free(reader);
    decoder_free(transcript.decoder);
    bench_free(parsed);
    return &transcript;
}

const struct transcript *transcribe(const char *text, const char *bench)
{
    return transcribe_bytes(text, strlen(text), bench);
}

static void write_frame(FILE *out, const char *line)
{
    struct bytes body = hex(line);
    unsigned sum = 0;
    for (size_t i = 0; i < body.length; i++) {
        sum += body.data[i];
    }
    if (body.length == 3) {
        fprintf(out, "10 %s %02X 16\n", line, sum % 256);
    } else {
        fprintf(out, "68 %02zX %02zX 68 %s %02X 16\n", body.length, body.length, line, sum % 256);
    }
}

const struct transcript *transcribe_script(const char *script, const char *bench)
{
    char *text = NULL;
    size_t length = 0;
    FILE *out = open_memstream(&text, &length);
    char *lines = strdup(script);
    for (char *rest = lines, *line; (line = strtok_r(rest, "\n", &rest)) != NULL;) {
        if (line[0] == '=' || strcmp(line, "E5") == 0) {
            fprintf(out, "%s\n", line + (line[0] == '='));
        } else {
            write_frame(out, line);
        }
    }
    fclose(out);
    transcribe(text, bench);
    free(text);
    free(lines);
    return &transcript;
}

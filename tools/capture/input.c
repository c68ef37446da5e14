#include "tools/capture/input.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "stack/canopen/capture/reader.h"
#include "stack/profibus/capture/reader.h"
#include "stack/profibus/capture/splitter.h"

bool capture_input_open(struct capture_input *input, const char *path, struct error *error)
{
    bool piped = strcmp(path, "-") == 0;
    input->name = piped ? "standard input" : path;
    input->fd = piped ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (input->fd < 0) {
        return FAIL(error, "%s: cannot be opened: %s", path, strerror(errno));
    }
    return piped || !isatty(input->fd) ||
           FAIL(error, "%s: is a port; listen to it with `pbdp sniff --port`", path);
}

void capture_input_close(struct capture_input *input)
{
    if (input->name != NULL && input->fd >= 0) {
        close(input->fd);
    }
}

bool capture_input_read(struct capture_input *input, struct error *error)
{
    ssize_t count =
        read(input->fd, input->bytes + input->length, sizeof input->bytes - input->length);
    if (count < 0) {
        return FAIL(error, "%s: cannot be read: %s", input->name, strerror(errno));
    }
    input->ended = count == 0;
    input->length += (size_t)count;
    return true;
}

/* Both readers try the file's start. */
struct trial {
    struct can_reader *can;
    struct capture_reader *profibus;
    bool can_failed;
    bool profibus_failed;
    uint64_t telegrams;
};

static void count_telegram(void *context, const struct capture_record *record)
{
    ((struct trial *)context)->telegrams +=
        record->size > 1 && splitter_sees_frame(record->bytes, record->size);
}

static void pass_frame(void *context, const struct can_record *record)
{
    (void)context;
    (void)record;
}

static void pass_warning(void *context, const char *text)
{
    (void)context;
    (void)text;
}

static void feed(struct trial *trial, const uint8_t *bytes, size_t length)
{
    struct error error;
    trial->can_failed =
        trial->can_failed || !(length > 0 ? can_reader_push(trial->can, bytes, length, &error)
                                          : can_reader_finish(trial->can, &error));
    trial->profibus_failed =
        trial->profibus_failed ||
        !(length > 0 ? capture_reader_push(trial->profibus, bytes, length, &error)
                     : capture_reader_finish(trial->profibus, &error));
}

/* A CAN frame's data may look like a telegram by chance, but not that of most frames. */
static bool judge(const struct trial *trial, enum protocol *protocol)
{
    struct can_log_facts can = can_reader_facts(trial->can);
    bool has_link = can_reader_has_link(trial->can, PCAP_LINK_USER0) ||
                    can_reader_has_link(trial->can, PCAP_LINK_PROFIBUS);
    bool is_can = can.recognised || (can.frames > 0 && can.frames >= 2 * trial->telegrams);
    if (is_can && !has_link) {
        *protocol = PROTOCOL_CANOPEN;
    } else if (!is_can && (has_link || trial->telegrams > 0)) {
        *protocol = PROTOCOL_PROFIBUS;
    }
    return is_can || has_link || trial->telegrams > 0 || trial->can_failed;
}

bool capture_input_recognise(struct capture_input *input, enum protocol *protocol,
                             struct error *error)
{
    struct trial trial = {
        .can = can_reader_create(input->name, (struct can_sink){NULL, pass_frame}, pass_warning)};
    trial.profibus = capture_reader_create(
        input->name, (struct capture_listener){{&trial, count_telegram}, pass_warning});
    bool done = (trial.can != NULL && trial.profibus != NULL) || FAIL_MEMORY(error);
    while (done && !judge(&trial, protocol) && !input->ended &&
           input->length < sizeof input->bytes) {
        size_t before = input->length;
        done = capture_input_read(input, error);
        feed(&trial, input->bytes + before, input->length - before);
    }
    can_reader_free(trial.can);
    capture_reader_free(trial.profibus);
    return done;
}

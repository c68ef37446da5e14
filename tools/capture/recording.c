#include "tools/capture/recording.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "stack/port/clock.h"
#include "tools/cli/output_file.h"
#include "tools/cli/print.h"

static bool is_same_file(const char *left, const char *right)
{
    struct stat first;
    struct stat second;
    if (stat(left, &first) != 0 || stat(right, &second) != 0) {
        return strcmp(left, right) == 0;
    }
    return first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

bool check_sole_use(const struct arguments *arguments, const char *option, struct error *error)
{
    static const char *const of_files[] = {"output", "bench", "port"};
    const char *path = option_text(arguments, option);
    bool shared = false;
    for (size_t i = 0; i < arguments->operand_count; i++) {
        shared |= is_same_file(path, arguments->operands[i]);
    }
    for (size_t i = 0; i < COUNT_OF(of_files); i++) {
        const char *other = option_text(arguments, of_files[i]);
        shared |= other != NULL && other != path && is_same_file(path, other);
    }
    return !shared || strcmp(path, "-") == 0 || strcmp(path, "/dev/null") == 0 ||
           FAIL(error, "%s: this command uses it for something else; give --%s another name", path,
                option);
}

static bool open_file(struct recording *recording, const struct arguments *arguments, int *fd,
                      struct error *error)
{
    const char *path = recording->path;
    *fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    recording->created = *fd >= 0;
    struct stat status;
    if (*fd < 0 && errno == EEXIST && stat(path, &status) == 0) {
        if (S_ISREG(status.st_mode) && option_text(arguments, "force") == NULL) {
            return output_fail(path, EEXIST, error);
        }
        *fd = open(path, O_WRONLY | O_NOCTTY | O_CLOEXEC);
    }
    return *fd >= 0 || output_fail(path, errno, error);
}

bool recording_open(struct recording *recording, const struct arguments *arguments,
                    const char *option, struct error *error)
{
    *recording = (struct recording){.path = option_text(arguments, option)};
    if (recording->path == NULL) {
        return true;
    }
    if (strcmp(recording->path, "-") == 0) {
        return FAIL(error,
                    "--%s needs a file or a named pipe, since standard output has the results",
                    option);
    }
    int fd = -1;
    if (!capture_link_type_for(recording->path, &recording->writer.link_type, error) ||
        !check_sole_use(arguments, option, error) || !open_file(recording, arguments, &fd, error)) {
        return false;
    }
    /* Another spelling of a new file's name shows only now that it exists. */
    if ((outlet_open(&recording->outlet, fd) || FAIL_MEMORY(error)) &&
        check_sole_use(arguments, option, error)) {
        return true;
    }
    recording_close(recording);
    return false;
}

static void write_record(void *writer, const struct capture_record *record)
{
    capture_write(writer, record);
}

static void flush_stream(void *stream)
{
    fflush(stream);
}

static struct recorder_output begin_file(struct recording *recording, uint32_t baud, time_ns origin)
{
    FILE *stream = recording->outlet.stream;
    struct capture_writer *writer = &recording->writer;
    if (recording->protocol == PROTOCOL_CANOPEN) {
        recording->can_writer = (struct can_writer){stream, writer->link_type != 0, origin};
        recording->can_sink = (struct can_sink){&recording->can_writer, can_write};
        can_write_heading(&recording->can_writer);
        return (struct recorder_output){can_take_piece, &recording->can_sink, flush_stream, stream};
    }
    writer->stream = stream;
    writer->facts = (struct capture_facts){.baud = baud, .origin = origin};
    recording->splitter.sink = (struct capture_sink){writer, write_record};
    capture_write_heading(writer);
    return (struct recorder_output){splitter_take_piece, &recording->splitter, flush_stream,
                                    stream};
}

bool recording_start(struct recording *recording, enum protocol protocol, uint32_t baud,
                     time_ns now, struct error *error)
{
    if (ftruncate(recording->outlet.fd, 0) != 0 && errno != EINVAL) {
        return output_fail(recording->path, errno, error);
    }
    recording->protocol = protocol;
    recording->recorder = recorder_start(begin_file(recording, baud, clock_to_calendar(now)),
                                         RECORDER_USUAL_SLOTS, now, error);
    return recording->recorder != NULL;
}

struct bus_tap recorder_tap(struct recorder *recorder, enum protocol protocol)
{
    return (struct bus_tap){recorder,
                            protocol == PROTOCOL_CANOPEN ? can_recorder_put : recorder_put};
}

bool recording_close(struct recording *recording)
{
    struct outlet *outlet = &recording->outlet;
    if (recording->path == NULL) {
        return true;
    }
    uint64_t lost = recording->recorder != NULL ? recorder_stop(recording->recorder) : 0;
    if (outlet->stream != NULL) {
        fclose(outlet->stream);
    }
    if (close(outlet->fd) != 0 && outlet->failure == 0) {
        outlet->failure = errno;
    }
    if (recording->recorder == NULL && recording->created) {
        unlink(recording->path);
    }
    bool of_can = recording->protocol == PROTOCOL_CANOPEN;
    if (lost > 0) {
        print_line(stderr,
                   "warning: %s lacks %" PRIu64 " %s, since it was written too slowly; the gaps "
                   "are marked. Record to a local disk",
                   recording->path, of_can ? can_frames_in(lost) : lost,
                   of_can ? "frames" : "bytes");
    }
    if (outlet->failure != 0) {
        print_line(stderr, "%s: is incomplete: %s", recording->path, outlet_failure_text(outlet));
    }
    recording->path = NULL;
    return outlet->failure == 0;
}

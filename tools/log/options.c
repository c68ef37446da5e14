#include "tools/log/options.h"

#include <strings.h>

#include "base/bytes.h"
#include "base/name.h"

#define SHORTEST_FILE (100 * TIME_MS)

enum {
    SMALLEST_FILE = 1000,
    MAX_KEPT = 100000
};

static bool read_format(const struct arguments *arguments, struct log_options *options,
                        struct error *error)
{
    static const char *const formats[] = {"table", "csv", "jsonl", "none", "csv-de", NULL};
    const char *output = option_text(arguments, "output");
    const char *extension = output != NULL ? strrchr(output, '.') : NULL;
    bool json = extension != NULL && strncasecmp(extension, ".json", 5) == 0;
    int format = output == NULL ? LOG_TABLE : json ? LOG_JSONL : LOG_CSV;
    if (!option_choice(arguments, "format", formats, &format, error)) {
        return false;
    }
    options->german = format > LOG_NONE;
    options->format = options->german ? LOG_CSV : (enum log_format)format;
    options->path = output != NULL && strcmp(output, "-") != 0 ? output : NULL;
    return output == NULL || format != LOG_NONE ||
           FAIL(error, "--format none writes nothing, so it doesn't go with --output");
}

/* 0 if the text is no size. */
static double size_of(const char *text)
{
    static const struct {
        const char *name;
        double bytes;
    } units[] = {{"B", 1},   {"kB", 1e3},      {"k", 1e3},       {"MB", 1e6},     {"GB", 1e9},
                 {"G", 1e9}, {"KiB", 1 << 10}, {"MiB", 1 << 20}, {"GiB", 1 << 30}};
    double number = 0;
    const char *unit = "";
    bool is_number = parse_real(text, &number, &unit, &(struct error){""});
    for (size_t i = 0; is_number && i < COUNT_OF(units); i++) {
        if (name_equal(unit, units[i].name)) {
            return number * units[i].bytes;
        }
    }
    return 0;
}

static bool read_rotation(const char *text, struct log_options *options, struct error *error)
{
    double size = size_of(text);
    if (size >= SMALLEST_FILE && size <= 1e15) {
        options->rotate_size = (uint64_t)size;
    } else if (!parse_duration(text, &options->rotate_time, error) ||
               options->rotate_time < SHORTEST_FILE) {
        return FAIL(error,
                    "--rotate: \"%s\" is neither a time from 100ms up, such as 10min, 1h or 1d, "
                    "nor a size from 1kB up, such as 100MB",
                    text);
    }
    return (options->path != NULL && log_has_rows(options)) ||
           FAIL(error, "--rotate goes with --output FILE, as CSV or JSON lines");
}

bool log_read_options(const struct arguments *arguments, const struct bench *bench,
                      struct log_options *options, struct error *error)
{
    *options = (struct log_options){.overwrite = option_text(arguments, "force") != NULL,
                                    .timestamps = option_text(arguments, "timestamps") != NULL,
                                    .asks_identity = option_text(arguments, "no-identity") == NULL};
    const char *rotate = option_text(arguments, "rotate");
    int64_t keep = 0;
    if (!read_format(arguments, options, error) ||
        !feed_read_options(arguments, bench, &options->feed, error) ||
        (rotate != NULL && !read_rotation(rotate, options, error)) ||
        !option_integer(arguments, "keep", 1, MAX_KEPT, &keep, error)) {
        return false;
    }
    options->keep = (size_t)keep;
    if (keep > 0 && rotate == NULL) {
        return FAIL(error, "--keep goes with --rotate");
    }
    const char *idle = options->timestamps ? "--timestamps"
                       : options->feed.every > 0 && option_text(arguments, "mqtt") == NULL
                           ? "--every"
                           : NULL;
    return log_has_rows(options) || idle == NULL ||
           FAIL(error, "%s is for a log's rows; add --output FILE, or --format csv or jsonl", idle);
}

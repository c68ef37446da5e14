#include "tools/log/keeper.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/stat.h>
#include <unistd.h>

#include "stack/bus/thread.h"
#include "stack/port/clock.h"
#include "tools/log/disk.h"
#include "tools/log/identity.h"
#include "tools/log/names.h"
#include "tools/log/retention.h"

#define SYNC_INTERVAL (500 * TIME_MS)

enum {
    MAX_WAITING_FILES = 256,
    /* A new header means a copy, which the next file's sync or the program's end waits for. */
    MAX_COPY_IN_RUN = 64 << 20,
    MAX_COPY_AT_END = 1 << 30
};

struct log_file {
    struct path path;
    int fd;
    /* Under the lock: */
    struct log_file *next;
    struct file_facts facts;
    struct path next_name;
    bool has_news;
    uint64_t events_end;
    struct text header;
    size_t old_header_length;
    const char *units[];
};

struct keeper {
    struct pbdp_bus *bus;
    struct sidecar sidecar;
    struct identities *identities; /* NULL without sidecars */
    pthread_t thread;
    int wake_fd;
    pthread_mutex_t lock;
    pthread_cond_t room;
    struct log_file *first;
    struct log_file *last;
    size_t count;
    bool stopping;
    /* The thread's own, for the first file: */
    bool begun;
    bool unsaved;
    bool trouble_told;
    uint64_t identity_version;
    struct journal journal;
    struct retention retention;
    int sync_error;
    const char *units[];
};

static void copy_facts(const struct keeper *keeper, struct file_facts *copy, const char **units,
                       const struct file_facts *facts)
{
    *copy = *facts;
    copy->units = units;
    for (size_t i = 0; i < keeper->sidecar.columns->count; i++) {
        units[i] = facts->units[i];
    }
}

static void warn(struct keeper *keeper, const char *path, const char *what, int cause)
{
    struct error text;
    error_set(&text, NOWHERE, "%s: %s: %s", path, what, strerror(cause));
    bus_add_event(keeper->bus, EVENT_WARNING, text.text, "");
}

static void save_sidecar(struct keeper *keeper, const struct log_file *file,
                         const struct file_facts *facts, uint64_t events_end)
{
    uint64_t version = identities_version(keeper->identities);
    keeper->unsaved |= journal_follow(&keeper->journal, keeper->bus, events_end);
    keeper->unsaved |= version != keeper->identity_version;
    keeper->identity_version = version;
    /* A row comes late, by up to an interval, so the journal may have run ahead of its file. */
    struct journal later = {0};
    if (facts->next != NULL) {
        later = journal_split(&keeper->journal, facts->next_time, facts->next_has_new_unit);
    }
    if (keeper->unsaved) {
        keeper->unsaved = !sidecar_write(&keeper->sidecar, file->path.text, facts,
                                         identities_json(keeper->identities), &keeper->journal);
        int cause = errno;
        if (keeper->unsaved && !keeper->trouble_told) {
            warn(keeper, path_of_sidecar(file->path.text).text, "cannot be written", cause);
        }
        keeper->trouble_told = keeper->unsaved;
    }
    if (facts->next != NULL) {
        json_decref(keeper->journal.events);
        keeper->journal = later;
    }
}

static void note_sync(struct keeper *keeper, const struct log_file *file, bool good)
{
    if (!good && keeper->sync_error == 0) {
        keeper->sync_error = errno;
        warn(keeper, file->path.text, "rows may not have reached the disk", keeper->sync_error);
    }
}

static void close_file(struct keeper *keeper, struct log_file *file)
{
    if (file->header.length > 0 && !file->header.failed) {
        disk_replace_head(file->path.text, file->fd, file->old_header_length, &file->header,
                          file->facts.next != NULL ? MAX_COPY_IN_RUN : MAX_COPY_AT_END);
    }
    note_sync(keeper, file, file->fd == STDOUT_FILENO || close(file->fd) == 0);
    text_free(&file->header);
    keeper->begun = false;
    pthread_mutex_lock(&keeper->lock);
    keeper->first = file->next;
    keeper->count--;
    pthread_cond_signal(&keeper->room);
    pthread_mutex_unlock(&keeper->lock);
    free(file);
}

/* Returns whether it has closed the first file, so that the next is due. */
static bool serve_first(struct keeper *keeper, bool stopping)
{
    struct file_facts facts = {0};
    uint64_t events_end = UINT64_MAX;
    pthread_mutex_lock(&keeper->lock);
    struct log_file *file = keeper->first;
    if (file != NULL) {
        copy_facts(keeper, &facts, keeper->units, &file->facts);
        events_end = file->events_end;
        keeper->unsaved |= file->has_news;
        file->has_news = false;
    }
    pthread_mutex_unlock(&keeper->lock);
    /* The last file waits for the run's last news. */
    if (file == NULL || (facts.complete && facts.next == NULL && !stopping)) {
        return false;
    }
    note_sync(keeper, file, disk_sync(file->fd));
    struct error error;
    /* On a full disk, an empty file must not push out one that has rows. */
    struct stat status;
    if (!keeper->begun && keeper->identities != NULL && fstat(file->fd, &status) == 0 &&
        status.st_size > 0) {
        keeper->begun = true;
        disk_sync_folder_of(file->path.text);
        if (!retention_add(&keeper->retention, file->path.text, &error)) {
            bus_add_event(keeper->bus, EVENT_WARNING, error.text, "");
        }
    }
    if (keeper->identities != NULL) {
        save_sidecar(keeper, file, &facts, events_end);
    }
    if (facts.complete) {
        close_file(keeper, file);
    }
    return facts.complete;
}

static void *run_thread(void *context)
{
    struct keeper *keeper = context;
    retention_adopt(&keeper->retention);
    time_ns due = 0;
    for (bool stopping = false; !stopping;) {
        clock_poll(&(struct pollfd){.fd = keeper->wake_fd, .events = POLLIN}, 1, due);
        due = clock_now() + SYNC_INTERVAL;
        eventfd_read(keeper->wake_fd, &(eventfd_t){0});
        pthread_mutex_lock(&keeper->lock);
        stopping = keeper->stopping;
        pthread_mutex_unlock(&keeper->lock);
        while (serve_first(keeper, stopping)) {
        }
    }
    return NULL;
}

static void free_keeper(struct keeper *keeper)
{
    identities_free(keeper->identities);
    retention_free(&keeper->retention);
    json_decref(keeper->journal.events);
    pthread_cond_destroy(&keeper->room);
    pthread_mutex_destroy(&keeper->lock);
    close(keeper->wake_fd);
    free(keeper);
}

struct keeper *keeper_start(struct pbdp_bus *bus, const struct log_options *options,
                            const struct columns *columns, bool with_sidecars)
{
    struct keeper *keeper = calloc(1, sizeof *keeper + columns->count * sizeof(const char *));
    if (keeper == NULL) {
        return NULL;
    }
    keeper->bus = bus;
    keeper->sidecar = (struct sidecar){bus_bench(bus), options, columns};
    keeper->retention.sidecar = &keeper->sidecar;
    keeper->wake_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    pthread_mutex_init(&keeper->lock, NULL);
    pthread_cond_init(&keeper->room, NULL);
    keeper->identities = with_sidecars ? identities_start(bus, options->asks_identity) : NULL;
    if (keeper->wake_fd < 0 || (with_sidecars && keeper->identities == NULL) ||
        thread_start(&keeper->thread, run_thread, keeper) != 0) {
        bus_stop(bus);
        free_keeper(keeper);
        return NULL;
    }
    return keeper;
}

bool keeper_begin(struct keeper *keeper, const char *path, int fd, const struct file_facts *facts)
{
    struct log_file *file =
        calloc(1, sizeof *file + keeper->sidecar.columns->count * sizeof(const char *));
    if (file == NULL) {
        return false;
    }
    snprintf(file->path.text, sizeof file->path.text, "%s", path);
    file->fd = fd;
    file->has_news = true;
    file->events_end = UINT64_MAX;
    copy_facts(keeper, &file->facts, file->units, facts);
    pthread_mutex_lock(&keeper->lock);
    while (keeper->count == MAX_WAITING_FILES) {
        pthread_cond_wait(&keeper->room, &keeper->lock);
    }
    *(keeper->count++ > 0 ? &keeper->last->next : &keeper->first) = file;
    keeper->last = file;
    pthread_mutex_unlock(&keeper->lock);
    eventfd_write(keeper->wake_fd, 1);
    return true;
}

void keeper_update(struct keeper *keeper, const struct file_facts *facts)
{
    pthread_mutex_lock(&keeper->lock);
    copy_facts(keeper, &keeper->last->facts, keeper->last->units, facts);
    keeper->last->has_news = true;
    pthread_mutex_unlock(&keeper->lock);
    eventfd_write(keeper->wake_fd, 1);
}

void keeper_end(struct keeper *keeper, const struct file_facts *facts, struct text header,
                size_t old_length)
{
    uint64_t events = bus_status(keeper->bus).events;
    pthread_mutex_lock(&keeper->lock);
    struct log_file *file = keeper->last;
    copy_facts(keeper, &file->facts, file->units, facts);
    if (facts->next != NULL) {
        snprintf(file->next_name.text, sizeof file->next_name.text, "%s", facts->next);
        file->facts.next = file->next_name.text;
        file->events_end = events;
    }
    file->facts.complete = file->has_news = true;
    file->header = header;
    file->old_header_length = old_length;
    pthread_mutex_unlock(&keeper->lock);
}

int keeper_stop(struct keeper *keeper)
{
    identities_finish(keeper->identities);
    pthread_mutex_lock(&keeper->lock);
    keeper->stopping = true;
    pthread_mutex_unlock(&keeper->lock);
    eventfd_write(keeper->wake_fd, 1);
    pthread_join(keeper->thread, NULL);
    int cause = keeper->sync_error;
    free_keeper(keeper);
    return cause;
}

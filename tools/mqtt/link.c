#include "tools/mqtt/link.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "stack/bus/thread.h"
#include "stack/json/values.h"
#include "stack/port/clock.h"
#include "tools/mqtt/library.h"
#include "tools/mqtt/session.h"

#define FIRST_PAUSE (250 * TIME_MS)
#define LONGEST_PAUSE (10 * TIME_SECOND)
/* Two clients with one id throw each other out, and must not do so at full speed. */
#define STEADY_TIME (10 * TIME_SECOND)
#define DIAL_PATIENCE (5 * TIME_SECOND)
#define LEAVE_TIME (SESSION_END_TIME + 200 * TIME_MS)

/* Its only effect is that a blocked connect() returns. */
#define NUDGE SIGURG

static void on_nudge(int number)
{
    (void)number;
}

static void rest(void)
{
    clock_poll(NULL, 0, clock_now() + LINK_TICK);
}

/* From half the time to all of it, so that a lab's benches don't all come back at once. */
static void pause_for(const struct link *link, time_ns time)
{
    time_ns end = clock_now() + time / 2 + time / 2000 * (clock_now() / TIME_US % 1000);
    while (clock_now() < end && link->ending_since == TIME_NEVER) {
        rest();
    }
}

/* So that a corrected file takes effect. One that is being replaced leaves the old password. */
static void renew_password(struct mqtt_settings *settings)
{
    struct secret fresh;
    struct error error;
    struct stat file;
    /* A pipe gives its text only once, and may block for ever. */
    if (settings->password_file != NULL && stat(settings->password_file, &file) == 0 &&
        S_ISREG(file.st_mode) && secret_read_file(settings->password_file, &fresh, &error)) {
        settings->password = fresh;
    }
}

/* Only MQTT 5 tells of a message that was refused, so it is always tried first. */
static struct session_end attempt(struct link *link)
{
    renew_password(&link->settings);
    struct session_end end = session_run(link, MQTT_PROTOCOL_V5);
    return end.may_be_older ? session_run(link, MQTT_PROTOCOL_V311) : end;
}

static void *keep_connected(void *context)
{
    struct link *link = context;
    sigset_t nudge;
    sigemptyset(&nudge);
    sigaddset(&nudge, NUDGE);
    pthread_sigmask(SIG_UNBLOCK, &nudge, NULL);
    struct error told = {""};
    for (time_ns pause = FIRST_PAUSE;; pause = time_earlier(2 * pause, LONGEST_PAUSE)) {
        struct session_end end = attempt(link);
        bool last = link->ending_since != TIME_NEVER;
        if (end.trouble.text[0] != '\0' &&
            (end.was_online || strcmp(end.trouble.text, told.text) != 0)) {
            link_tell(link, EVENT_WARNING, "%s%s", end.trouble.text,
                      last ? "" : ". The bus runs on, and pbdp keeps trying");
            told = end.trouble;
        }
        if (last) {
            break;
        }
        pause = end.online_time >= STEADY_TIME ? FIRST_PAUSE : pause;
        pause_for(link, pause);
    }
    link->done = true;
    return NULL;
}

static void link_free(struct link *link)
{
    outbox_free(&link->outbox);
    json_decref(link->bench_name);
    json_decref(link->units);
    pthread_mutex_destroy(&link->lock);
    free(link);
    libmosquitto.lib_cleanup();
}

struct link *link_start(struct pbdp_bus *bus, const struct mqtt_settings *settings,
                        struct error *error)
{
    struct link *link = calloc(1, sizeof *link);
    if (link == NULL) {
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    libmosquitto.lib_init();
    json_object_seed(0);
    link->settings = *settings;
    link->bus = bus;
    link->bench_name = json_printable(bus_bench(bus)->file);
    link->dialling_since = TIME_NEVER;
    link->ending_since = TIME_NEVER;
    outbox_init(&link->outbox, settings->queue);
    pthread_mutex_init(&link->lock, NULL);
    sigaction(NUDGE, &(struct sigaction){.sa_handler = on_nudge}, NULL);
    int cause = thread_start(&link->thread, keep_connected, link);
    if (cause != 0) {
        error_set(error, NOWHERE, "no thread can be started: %s", strerror(cause));
        link_free(link);
        return NULL;
    }
    return link;
}

/* libmosquitto then tries the host's next address, which gets its own time. */
void link_supervise(struct link *link)
{
    time_ns since = link->dialling_since;
    time_ns now = clock_now();
    if (since != TIME_NEVER &&
        (now - since >= DIAL_PATIENCE || now - SESSION_DRAIN_TIME >= link->ending_since) &&
        atomic_compare_exchange_strong(&link->dialling_since, &since, now)) {
        pthread_kill(link->thread, NUDGE);
    }
}

void link_finish(struct link *link, struct tally *tallies)
{
    link->ending_since = clock_now();
    while (!link->done && clock_now() < link->ending_since + LEAVE_TIME) {
        link_supervise(link);
        rest();
    }
    for (enum topic topic = 0; topic < TOPIC_COUNT; topic++) {
        tallies[topic] = outbox_tally(&link->outbox, topic);
    }
    if (link->done) {
        pthread_join(link->thread, NULL);
        link_free(link);
        return;
    }
    /* Nothing interrupts a name look-up. The thread keeps its memory, and ends with the program. */
    link_tell(link, EVENT_WARNING, "still no answer at the end; check the name and the network");
    pthread_mutex_lock(&link->lock);
    link->bus = NULL;
    pthread_mutex_unlock(&link->lock);
    pthread_detach(link->thread);
}

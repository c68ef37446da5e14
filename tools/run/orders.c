#include "tools/run/orders.h"

#include <string.h>

#include "base/name.h"
#include "tools/cli/interrupt.h"
#include "tools/cli/print.h"

bool order_parse(struct pbdp_bus *bus, const char *text, struct arena *arena,
                 struct timed_set *order, struct error *error)
{
    char *name = arena_text(arena, text);
    if (name == NULL) {
        return FAIL_MEMORY(error);
    }
    char *at = strrchr(name, '@');
    *order = (struct timed_set){0};
    if (at != NULL) {
        *at = '\0';
        if (!parse_duration(at + 1, &order->at, error)) {
            return false;
        }
    }
    char *equals = strchr(name, '=');
    if (equals != NULL) {
        *equals = '\0';
    }
    name = text_trim(name);
    bool good = bus_parse_value(bus, name, equals != NULL ? text_unquote(equals + 1) : "1",
                                &order->ref, &order->value, error);
    const struct signal *signal = order->ref.signal;
    if (equals == NULL && signal != NULL && signal->output && signal->kind != SIGNAL_EDGE) {
        return FAIL(error, "%s needs a value: write %s=VALUE", name, name);
    }
    return good;
}

static struct error name_of(const struct bench *bench, const struct timed_set *order)
{
    struct error name;
    error_set(&name, NOWHERE, "%s.%s", bench->stations[order->ref.station].name,
              order->ref.signal->name);
    return name;
}

bool orders_report(const struct bench *bench, const struct timed_set *orders, size_t count)
{
    bool good = true;
    for (const struct timed_set *order = orders; order < orders + count; order++) {
        bool open = order->state <= TIMED_STORED;
        if (open) {
            print_line(
                stderr, "%s was not set: the run ended before %s", name_of(bench, order).text,
                order->state == TIMED_WAITING ? "its time" : "its station confirmed it in Operate");
        }
        good &= (!open || interrupted()) && order->state != TIMED_FAILED;
    }
    return good;
}

void order_typed(struct pbdp_bus *bus, const char *line)
{
    struct arena arena = {0};
    struct error error = {""};
    struct timed_set order;
    bool good = true;
    if (name_equal(line, "quit") || name_equal(line, "q")) {
        bus_request_stop(bus);
    } else if (name_equal(line, "safe")) {
        good = bus_send_safe_values(bus, false, &error) == PBDP_OK;
    } else if (name_equal(line, "clear") || name_equal(line, "operate")) {
        good = bus_set_mode(bus, name_equal(line, "clear") ? PBDP_CLEAR : PBDP_OPERATE, false,
                            &error) == PBDP_OK;
    } else if (!name_equal(line, "")) {
        good = order_parse(bus, line, &arena, &order, &error) &&
               (order.at == 0 || FAIL(&error, "a typed command acts at once; leave out the time"));
        if (good && bus_set(bus, name_of(bus_bench(bus), &order).text, &order.value, false,
                            &error) != PBDP_OK) {
            bus_add_event(bus, EVENT_ERROR, error.text, "");
        }
    }
    if (!good) {
        bus_add_event(bus, EVENT_WARNING, error.text, "");
    }
    arena_free(&arena);
}

#include "tools/run/orders.h"

#include <string.h>

#include "gsd/text/name.h"

bool order_parse(struct pbdp_bus *bus, const char *text, struct arena *arena, struct order *order,
                 struct error *error)
{
    char *name = arena_text(arena, text);
    if (name == NULL) {
        return FAIL_MEMORY(error);
    }
    char *at = strrchr(name, '@');
    *order = (struct order){0};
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
    order->signal = text_trim(name);
    order->value = equals != NULL ? text_unquote(equals + 1) : "1";
    struct signal_ref ref = {0};
    struct signal_value value;
    bool good = bus_check_value(bus, order->signal, (struct given_value){.text = order->value},
                                &ref, &value, error);
    if (equals == NULL && ref.signal != NULL && ref.signal->output &&
        ref.signal->kind != SIGNAL_EDGE) {
        return FAIL(error, "%s needs a value: write %s=VALUE", order->signal, order->signal);
    }
    return good;
}

bool order_carry_out(struct pbdp_bus *bus, struct order *order)
{
    struct error error;
    order->done = true;
    if (bus_set(bus, order->signal, (struct given_value){.text = order->value}, false, &error) !=
        PBDP_OK) {
        bus_add_event(bus, EVENT_ERROR, error.text, "");
        return false;
    }
    return true;
}

void order_typed(struct pbdp_bus *bus, const char *line)
{
    struct arena arena = {0};
    struct error error = {""};
    struct order order;
    bool good = true;
    if (name_equal(line, "quit") || name_equal(line, "q")) {
        bus_request_stop(bus);
    } else if (name_equal(line, "clear") || name_equal(line, "operate")) {
        good = bus_set_mode(bus, name_equal(line, "clear") ? DP_CLEAR : DP_OPERATE, false,
                            &error) == PBDP_OK;
    } else if (!name_equal(line, "")) {
        good = order_parse(bus, line, &arena, &order, &error) &&
               (order.at == 0 || FAIL(&error, "a typed command acts at once; leave out the time"));
        if (good) {
            order_carry_out(bus, &order);
        }
    }
    if (!good) {
        bus_add_event(bus, EVENT_WARNING, error.text, "");
    }
    arena_free(&arena);
}

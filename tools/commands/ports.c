#include <stdlib.h>

#include "stack/canopen/port/inventory.h"
#include "stack/port/inventory.h"
#include "stack/port/port.h"
#include "tools/cli/print.h"

enum {
    MAX_INTERFACES = 64
};

struct interfaces {
    struct can_listed_interface items[MAX_INTERFACES];
    size_t count;
};

/* NULL for an ftdi: name too, since SLCAN needs a tty. */
static const char *slcan_kind(const struct listed_port *port)
{
    return port->adapter.path[0] == '/' ? slcan_candidate(&port->adapter) : NULL;
}

static const char *chip_name(const struct adapter *adapter)
{
    return adapter->chip != NULL ? adapter->chip->name : "";
}

struct usb_id {
    char text[10];
};

static struct usb_id usb_id(const struct adapter *adapter)
{
    struct usb_id id = {""};
    if (adapter->usb) {
        snprintf(id.text, sizeof id.text, "%04x:%04x", adapter->vendor_id, adapter->product_id);
    }
    return id;
}

static json_t *text_or_null(const char *text)
{
    return text[0] != '\0' ? json_printable(text) : json_null();
}

static json_t *port_json(const struct listed_port *port)
{
    const struct adapter *adapter = &port->adapter;
    json_t *rates = adapter->chip != NULL ? json_array() : json_null();
    for (size_t i = 0; i < port->refused_rate_count; i++) {
        json_array_append_new(rates, json_integer(port->refused_rates[i]));
    }
    json_t *limits = json_array();
    for (size_t i = 0; i < port->limit_count; i++) {
        json_array_append_new(limits, json_printable(port->limits[i]));
    }
    json_t *object = json_object();
    json_object_set_new(object, "port", json_printable(adapter->path));
    json_object_set_new(object, "chip", text_or_null(chip_name(adapter)));
    json_object_set_new(object, "product", text_or_null(adapter->product.text));
    json_object_set_new(object, "driver", text_or_null(adapter->driver.text));
    json_object_set_new(object, "usb_id", text_or_null(usb_id(adapter).text));
    json_object_set_new(object, "serial", text_or_null(adapter->serial.text));
    json_object_set_new(object, "stable_path", text_or_null(port->stable_path));
    json_object_set_new(object, "same_as", text_or_null(port->tty));
    json_object_set_new(object, "refused_rates", rates);
    json_object_set_new(object, "limits", limits);
    if (slcan_kind(port) != NULL) {
        json_object_set_new(object, "slcan", json_string(slcan_kind(port)));
    }
    return object;
}

static json_t *interfaces_json(const struct interfaces *interfaces)
{
    json_t *list = json_array();
    for (size_t i = 0; i < interfaces->count; i++) {
        const struct can_listed_interface *interface = &interfaces->items[i];
        char name[sizeof SOCKETCAN_PREFIX + IF_NAMESIZE];
        snprintf(name, sizeof name, SOCKETCAN_PREFIX "%s", interface->name);
        json_array_append_new(
            list, json_pack("{so so so ss}", "port", json_printable(name), "driver",
                            text_or_null(interface->driver.text), "baud",
                            interface->baud != 0 ? json_integer(interface->baud) : json_null(),
                            "state", interface->state));
    }
    return list;
}

static json_t *inventory_json(const struct inventory *inventory,
                              const struct interfaces *interfaces)
{
    json_t *ports = json_array();
    for (size_t i = 0; i < inventory->count; i++) {
        json_array_append_new(ports, port_json(&inventory->ports[i]));
    }
    return json_pack("{so so}", "ports", ports, "can_interfaces", interfaces_json(interfaces));
}

/* Without a text, prints the fallback, or nothing if that is NULL. */
static void print_row(const char *label, const char *text, const char *fallback)
{
    if (text[0] != '\0' || fallback != NULL) {
        print_line(stdout, "  %-14s %s", label, text[0] != '\0' ? text : fallback);
    }
}

static void print_port(const struct listed_port *port)
{
    const struct adapter *adapter = &port->adapter;
    print_line(stdout, "%s", adapter->path);
    print_row("chip", chip_name(adapter), "not known");
    print_row("product", adapter->product.text, NULL);
    print_row("driver", adapter->driver.text, NULL);
    print_row("USB id", usb_id(adapter).text, NULL);
    print_row("serial number", adapter->serial.text, "none");
    print_row("stable path", port->stable_path, "none");
    print_row("same as", port->tty, NULL);
    if (slcan_kind(port) != NULL) {
        print_line(stdout, "  %-14s probably %s; use --port " SLCAN_PREFIX "%s", "CAN",
                   slcan_kind(port),
                   port->stable_path[0] != '\0' ? port->stable_path : adapter->path);
    }
    print_row("limits", port->limits[0], "none known");
    for (size_t i = 1; i < port->limit_count; i++) {
        print_row("", port->limits[i], NULL);
    }
}

static void print_interface(const struct can_listed_interface *interface)
{
    print_line(stdout, SOCKETCAN_PREFIX "%s", interface->name);
    print_row("driver", interface->driver.text, "none; a virtual link");
    print_row("state", interface->state, NULL);
    if (interface->baud != 0) {
        print_line(stdout, "  %-14s %u bit/s", "rate", interface->baud);
    }
}

static enum exit_status ports(const struct arguments *arguments)
{
    struct error error;
    bool json = false;
    if (!option_json(arguments, &json, &error)) {
        return print_failure(&error, EXIT_WRONG_CALL);
    }
    struct inventory *inventory = inventory_take();
    if (inventory == NULL) {
        return print_failure(&(struct error){"out of memory"}, EXIT_FAILED);
    }
    static struct interfaces interfaces;
    interfaces.count = can_list_interfaces(interfaces.items, MAX_INTERFACES);
    enum exit_status status = json ? print_json(inventory_json(inventory, &interfaces)) : EXIT_DONE;
    for (size_t i = 0; !json && i < inventory->count; i++) {
        fputs(i > 0 ? "\n" : "", stdout);
        print_port(&inventory->ports[i]);
    }
    for (size_t i = 0; !json && i < interfaces.count; i++) {
        fputs(i + inventory->count > 0 ? "\n" : "", stdout);
        print_interface(&interfaces.items[i]);
    }
    fflush(stdout);
    for (size_t i = 0; i < inventory->advice_count; i++) {
        print_line(stderr, "%s", inventory->advice[i]);
    }
    free(inventory);
    return status;
}

const struct command ports_command = {
    .name = "ports",
    .usage = "[--format table|json]",
    .summary = "list the serial and CAN adapters, with their stable names and limits",
    .details = "No port is opened. `pbdp doctor --port PORT` tries one.",
    .options = (const struct option_spec[]){FORMAT_OPTION, {0}},
    .run = ports,
};

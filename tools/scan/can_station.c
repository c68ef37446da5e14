/* One node, as `scan` and `diag` show it. */
#include "tools/scan/can_call.h"

static const char *const identity_names[] = {"vendor", "product", "revision", "serial"};

void can_station_identify(struct can_call *call, uint8_t id, struct can_station *station)
{
    can_node_identify(&call->line, &call->profiles, id, &station->node);
    station->eds = eds_catalogue_find(&call->catalogue, &station->node);
}

void can_station_check_id(const struct can_line *line, struct can_station *station)
{
    struct error message = {""};
    station->shares_id = can_id_is_shared(line, station->node.id);
    if (station->shares_id) {
        rivals_describe(&line->traffic.nodes[station->node.id].rivals, &message);
        can_line_warn(line, "node %u: %s", station->node.id, message.text);
    }
}

const char *can_station_title(const struct can_station *station)
{
    const struct can_node *node = &station->node;
    return node->profile != NULL                                      ? node->profile->title
           : node->name.text[0] != '\0'                               ? node->name.text
           : station->eds != NULL && station->eds->product[0] != '\0' ? station->eds->product
                                                                      : "CANopen node";
}

static void print_row(const char *label, const char *text)
{
    if (text != NULL && text[0] != '\0') {
        print_line(stdout, "  %-14s %s", label, text);
    }
}

void can_station_print(const struct can_station *station, const struct can_heard *heard)
{
    const struct can_node *node = &station->node;
    struct error identity = {""};
    print_line(stdout, "%u: %s", node->id, can_station_title(station));
    if (node->profile != NULL) {
        print_line(stdout, "  %-14s %s%s%s", "device", node->profile->name,
                   node->lookalike != NULL ? "; the bus cannot tell it from " : "",
                   node->lookalike != NULL ? node->lookalike->name : "");
        print_row("name", node->name.text);
    }
    print_row("id", station->shares_id ? "shared; each line here may be of either node" : "");
    print_row("state", can_state_name(heard));
    if (!heard->answers) {
        print_row("SDO", heard->state == NMT_STOPPED
                             ? "no answer, since it is stopped"
                             : "no answer; it may be another master, or need a longer --timeout");
        return;
    }
    print_row("SDO", node->fell_silent ? "it stopped answering, so some of this is missing" : "");
    if (node->device_type.known) {
        uint32_t profile = node->device_type.value & 0xFFFF;
        print_line(stdout, profile / 100 == 4 ? "  %-14s 0x%08X, profile CiA %u" : "  %-14s 0x%08X",
                   "device type", node->device_type.value, profile);
    }
    for (size_t part = 0; part < CAN_IDENTITY_PARTS; part++) {
        if (node->identity[part].known) {
            error_append(&identity, "%s%s 0x%X", part > 0 ? ", " : "", identity_names[part],
                         node->identity[part].value);
        }
    }
    print_row("identity", identity.text[0] != '\0' ? identity.text : "none");
    print_row("serial number", node->serial.text);
    print_row("hardware", node->hardware.text);
    print_row("firmware", node->firmware.text);
    print_row("EDS file", station->eds != NULL ? station->eds->file : NULL);
}

json_t *can_number_json(struct can_number number)
{
    return number.known ? json_integer(number.value) : json_null();
}

static json_t *text_json(const char *text)
{
    return text != NULL && text[0] != '\0' ? json_printable(text) : json_null();
}

json_t *can_station_json(const struct can_station *station, const struct can_heard *heard)
{
    const struct can_node *node = &station->node;
    json_t *identity = node->identity[LSS_VENDOR].known ? json_object() : json_null();
    for (size_t part = 0; json_is_object(identity) && part < CAN_IDENTITY_PARTS; part++) {
        json_object_set_new(identity, identity_names[part], can_number_json(node->identity[part]));
    }
    return json_pack(
        "{si sb so so sb so so so so so so so so}", "address", node->id, "shared_id",
        station->shares_id, "device", text_json(node->profile != NULL ? node->profile->name : NULL),
        "state", text_json(can_state_name(heard)), "answers", heard->answers, "device_type",
        can_number_json(node->device_type), "identity", identity, "name",
        text_json(node->name.text), "serial_number", text_json(node->serial.text), "hardware",
        text_json(node->hardware.text), "firmware", text_json(node->firmware.text),
        "error_register", can_number_json(node->error_register), "eds",
        text_json(station->eds != NULL ? station->eds->file : NULL));
}

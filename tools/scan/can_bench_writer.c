/* A bench file for the nodes that a scan has found. */
#include <string.h>
#include <unistd.h>

#include "devices/type_name.h"
#include "stack/canopen/survey/signals.h"
#include "tools/scan/can_call.h"

static void write_bus(FILE *out, const struct can_line *line)
{
    /* A link keeps its name, but must be found from any folder. */
    char folder[4096] = "";
    const char *path = strchr(line->name, ':') + 1;
    path += strspn(path, " \t");
    bool is_tty = port_has_prefix(line->name, SLCAN_PREFIX);
    bool relative = is_tty && path[0] != '/' && getcwd(folder, sizeof folder) != NULL;
    print_line(out, "[bus]");
    print_line(out, "protocol = canopen");
    print_line(out, "port = \"%s%s%s%s\"", is_tty ? SLCAN_PREFIX : SOCKETCAN_PREFIX, folder,
               relative ? "/" : "", path);
    print_line(out, "baud = %u", line->baud);
    if (line->latency != CAN_LINE_LATENCY) {
        print_line(out, "latency = %s", duration_text(line->latency).text);
    }
    if (line->timeout > CAN_LINE_TIMEOUT) {
        print_line(out, "timeout = %s", duration_text(line->timeout).text);
    }
    print_line(out, "; Without a cycle, every value that arrives is logged.");
    print_line(out, "; cycle = 100ms");
    print_line(out, "; After a lost station or a pause of ours, outputs stay zero until you ask.");
    print_line(out, "auto_clear = yes");
}

static void write_device(FILE *out, const struct can_node *node)
{
    const struct profile *profile = node->profile;
    if (node->lookalike != NULL) {
        print_line(out, "; The bus cannot tell it from the %s. For that, write device = %s.",
                   node->lookalike->title, node->lookalike->name);
    }
    print_line(out, "device = %s", profile->name);
    if (profile->default_inputs.value != NULL) {
        print_line(out, "inputs = %s", profile->default_inputs.value);
    }
}

/* Returns how many lines are not comments. */
static size_t write_signals(FILE *out, const struct can_station *station, bool outputs)
{
    static struct can_signal signals[CAN_MAX_SIGNALS];
    size_t count = can_node_signals(&station->node, outputs, station->eds, signals);
    size_t live = 0;
    if (outputs && count > 0) {
        print_line(out, "; A run sets an output to zero first. Use one only if that is safe.");
    }
    for (const struct can_signal *signal = signals; signal < signals + count; signal++) {
        struct error note = {""};
        if (signal->whole_bits > 0) {
            error_append(&note, " ; the PDO has only %u of its %u bits%s%s", signal->entry.bits,
                         signal->whole_bits, signal->problem != NULL ? ": " : "",
                         signal->problem != NULL ? signal->problem : "");
        } else if (signal->problem != NULL) {
            error_append(&note, " ; %u bits: %s", signal->entry.bits, signal->problem);
        } else if (signal->guessed) {
            error_append(&note, " ; the sign is a guess%s",
                         signal->entry.bits != 32      ? ""
                         : signal->type == FIELD_FLOAT ? ", as is the float"
                                                       : ", and it may be a float");
        }
        bool used = !outputs && signal->problem == NULL;
        live += used;
        print_line(out, "%s%s.%s = %s object=%04X.%X%s", used ? "" : "; ",
                   outputs ? "output" : "input", signal->name, field_type_name(signal->type),
                   signal->entry.address.index, signal->entry.address.sub, note.text);
    }
    return live;
}

static void write_node(FILE *out, const struct can_station *station)
{
    if (station->eds != NULL) {
        print_line(out, "; Names and types are from %s", station->eds->file);
    }
    if (write_signals(out, station, false) == 0) {
        print_line(out,
                   "; Its PDOs carry no input that can be used. Add the objects that you need.");
        print_line(out, "%s",
                   station->node.error_register.known ? "input.error_register = uint8 object=1001.0"
                   : station->node.device_type.known  ? "input.device_type = uint32 object=1000.0"
                                                      : "; input.NAME = TYPE object=INDEX.SUB");
    }
    write_signals(out, station, true);
}

static uint32_t usual_id(const struct can_node *node, size_t number)
{
    return 0x180U + 0x100U * (uint32_t)number + node->id;
}

/* A device with a profile is taken to have the usual ids. A run may switch any PDO on. */
static bool sends_id(const struct can_node *node, size_t number, uint32_t id)
{
    const struct pdo *pdo = &node->pdos[0][number];
    return node->profile != NULL ? usual_id(node, number) == id
                                 : id != 0 && pdo_frame_id(pdo->cob_id) == id;
}

/* A node may keep the PDO ids of an earlier node id, and a run refuses two PDOs with one id. */
static void write_free_ids(FILE *out, const struct can_node *node,
                           const struct can_station *stations, size_t count)
{
    for (size_t number = 0; number < NODE_PDOS; number++) {
        uint32_t id = pdo_frame_id(node->pdos[0][number].cob_id);
        size_t senders = 0;
        for (size_t i = 0; i < count * NODE_PDOS; i++) {
            senders += sends_id(&stations[i / NODE_PDOS].node, i % NODE_PDOS, id);
        }
        if (senders > 1 && sends_id(node, number, id) && id != usual_id(node, number)) {
            print_line(out, "cob_id.tpdo%zu = 0x%X ; it has 0x%X, like another PDO on this bus",
                       number + 1, usual_id(node, number), id);
        }
    }
}

static bool can_be_run(const struct can_node *node)
{
    return node->profile != NULL ||
           (!node->fell_silent &&
            (node->error_register.known || node->device_type.known || node->pdos[0][0].count > 0));
}

size_t can_write_bench(FILE *out, const struct can_line *line, const struct can_station *stations,
                       size_t count)
{
    size_t written = 0;
    write_bus(out, line);
    for (const struct can_station *station = stations; station < stations + count; station++) {
        const struct can_node *node = &station->node;
        fputs("\n", out);
        if (station->shares_id || !can_be_run(node)) {
            const char *cause = station->shares_id  ? "two nodes have that id"
                                : node->fell_silent ? "it doesn't answer by SDO"
                                                    : "it tells nothing that could be an input";
            print_line(out, "; Node %u is left out: %s.", node->id, cause);
            can_line_warn(line, "node %u is left out of the bench file: %s", node->id, cause);
            continue;
        }
        written++;
        print_line(out, "; %.200s", can_station_title(station));
        print_line(out, "[station %s_%u]", node->profile != NULL ? node->profile->name : "node",
                   node->id);
        print_line(out, "address = %u", node->id);
        if (node->profile != NULL) {
            write_device(out, node);
        } else {
            write_node(out, station);
            write_free_ids(out, node, stations, count);
        }
    }
    return written;
}

#include "stack/canopen/survey/health.h"
#include "tools/scan/can_call.h"

struct can_diag {
    struct can_call call;
    struct can_station station;
    struct can_health health;
};

static void print_word(const char *label, const struct can_word *word)
{
    struct error text = {""};
    for (size_t i = 0; i < word->count; i++) {
        error_append(&text, "%s%s", i > 0 ? "; " : "", word->set[i]);
    }
    print_line(stdout, "  %-14s 0x%02X: %s", label, word->value,
               word->count > 0    ? text.text
               : word->value == 0 ? "no bit is set"
                                  : "no bit with a name is set");
}

static void print_history(const struct can_health *health)
{
    if (health->history_count.value == 0) {
        print_line(stdout, "  %-14s %s", "error history",
                   health->history_count.known ? "empty" : "not given");
    }
    for (size_t i = 0; i < health->history_count.value; i++) {
        const char *label = i == 0 ? "error history" : "";
        uint32_t entry = health->history[i].value;
        if (health->history[i].known) {
            print_line(stdout, "  %-14s %04X: %s (the vendor's detail is %04X)", label,
                       entry & 0xFFFF, emcy_text((uint16_t)entry), entry >> 16);
        } else {
            print_line(stdout, "  %-14s entry %zu is not given", label, i + 1);
        }
    }
}

static void print_diagnosis(const struct can_diag *diag, const struct can_heard *heard)
{
    const struct can_health *health = &diag->health;
    struct can_number error_register = diag->station.node.error_register;
    can_station_print(&diag->station, heard);
    if (can_state_name(heard) == NULL) {
        print_line(stdout, "  %-14s not told%s", "state",
                   heard->sends_pdos ? "; there are PDOs with its usual ids" : "");
    }
    if (heard->has_emcy) {
        print_line(stdout, "  %-14s %04X: %s", "emergency", heard->emcy.code,
                   emcy_text(heard->emcy.code));
    }
    if (!heard->answers) {
        return;
    }
    if (health->heartbeat_ms.known) {
        print_line(stdout, health->heartbeat_ms.value != 0 ? "  %-14s every %u ms" : "  %-14s off",
                   "heartbeat", health->heartbeat_ms.value);
    }
    if (error_register.known) {
        struct can_word word = can_error_register_word(error_register.value);
        print_word("error register", &word);
    } else {
        print_line(stdout, "  %-14s not given", "error register");
    }
    print_history(health);
    for (size_t i = 0; i < health->word_count; i++) {
        print_word(health->words[i].name, &health->words[i]);
    }
}

static json_t *titles_json(const struct can_word *word)
{
    json_t *titles = json_array();
    for (size_t i = 0; i < word->count; i++) {
        json_array_append_new(titles, json_printable(word->set[i]));
    }
    return titles;
}

static json_t *error_json(uint32_t entry)
{
    return json_pack("{si ss}", "code", (int)(entry & 0xFFFF), "text", emcy_text((uint16_t)entry));
}

static json_t *diagnosis_json(const struct can_diag *diag, const struct can_heard *heard)
{
    const struct can_health *health = &diag->health;
    struct can_number error_register = diag->station.node.error_register;
    struct can_word errors = can_error_register_word(error_register.value);
    json_t *json = can_station_json(&diag->station, heard);
    json_t *history = health->history_count.known ? json_array() : json_null();
    json_t *words = json_array();
    for (size_t i = 0; i < health->history_count.value; i++) {
        json_array_append_new(
            history, health->history[i].known ? error_json(health->history[i].value) : json_null());
    }
    for (const struct can_word *word = health->words; word < health->words + health->word_count;
         word++) {
        json_array_append_new(words, json_pack("{ss sI so}", "name", word->name, "value",
                                               (json_int_t)word->value, "set", titles_json(word)));
    }
    json_object_set_new(json, "heartbeat_ms", can_number_json(health->heartbeat_ms));
    json_object_set_new(json, "errors", error_register.known ? titles_json(&errors) : json_null());
    json_object_set_new(json, "history", history);
    json_object_set_new(json, "emergency",
                        heard->has_emcy ? error_json(heard->emcy.code) : json_null());
    json_object_set_new(json, "status", words);
    return json;
}

static bool examine(struct can_diag *diag, uint8_t id, struct error *error)
{
    struct can_line *line = &diag->call.line;
    if (!can_call_connect(&diag->call, error)) {
        return false;
    }
    bool present = can_call_node(line, id);
    if (present) {
        can_station_identify(&diag->call, id, &diag->station);
        can_read_health(line, &diag->station.node, &diag->health);
        can_await_rivals(line);
        can_station_check_id(line, &diag->station);
    }
    if (line->failed) {
        return FAIL(error, "%s", line->failure.text);
    }
    return present ||
           FAIL(error, "node %u: no answer at %u bit/s. `pbdp scan` shows what is on the bus", id,
                line->baud);
}

enum exit_status can_diag(const struct arguments *arguments)
{
    static struct can_diag diag;
    struct error error;
    int64_t id = 0;
    enum exit_status status = EXIT_DONE;
    if (!can_call_read(&diag.call, arguments, NULL, &error) ||
        !option_integer(arguments, "address", 1, CANOPEN_MAX_NODE, &id, &error) ||
        !(id != 0 || FAIL(&error, "give the node with --port, --baud and --address"))) {
        status = print_failure(&error, EXIT_WRONG_CALL);
    } else if (!examine(&diag, (uint8_t)id, &error)) {
        status = print_failure(&error, EXIT_FAILED);
    } else if (diag.call.json) {
        status = print_json(diagnosis_json(&diag, &diag.call.line.traffic.nodes[id]));
    } else {
        print_diagnosis(&diag, &diag.call.line.traffic.nodes[id]);
    }
    return can_call_close(&diag.call, status);
}

#include "tools/device/records.h"

#include <stdio.h>
#include <string.h>

#include "tools/cli/print.h"

bool records_choose_target(struct target *target, const struct arguments *arguments,
                           struct names *names, struct error *error)
{
    size_t skipped = !target_is_at(arguments) && arguments->operand_count > 0;
    *names = (struct names){arguments->operands + skipped, arguments->operand_count - skipped};
    if (!target_choose(target, arguments, arguments->operands[0], arguments->operands[1], error)) {
        return false;
    }
    /* The station's name on its own. */
    if (!target->by_address && names->count == 1 && strpbrk(names->items[0], ".=") == NULL) {
        names->count = 0;
    }
    return true;
}

bool records_are_raw(const struct arguments *arguments)
{
    return option_text(arguments, "slot") != NULL || option_text(arguments, "index") != NULL ||
           option_text(arguments, "object") != NULL || option_text(arguments, "block") != NULL ||
           option_text(arguments, "data-file") != NULL;
}

bool records_check_alone(const struct arguments *arguments, struct names names, const char *what,
                         const char *const *others, struct error *error)
{
    for (; *others != NULL; others++) {
        if (option_text(arguments, *others) != NULL) {
            return FAIL(error, "give either %s or --%s", what, *others);
        }
    }
    return names.count == 0 ||
           FAIL(error, "give either %s or \"%s\"; a value with spaces needs quotes", what,
                names.items[0]);
}

bool records_read_place(const struct arguments *arguments, struct names names,
                        struct transfer *transfer, struct error *error)
{
    int64_t slot = -1;
    int64_t index = -1;
    if (!option_integer(arguments, "slot", 0, UINT8_MAX - 1, &slot, error) ||
        !option_integer(arguments, "index", 0, UINT8_MAX, &index, error)) {
        return false;
    }
    transfer->address.group = (uint8_t)slot;
    transfer->address.entry = (uint8_t)index;
    if (names.count > 0) {
        return FAIL(error, "give either \"%s\", or --slot and --index", names.items[0]);
    }
    return (slot >= 0 && index >= 0) ||
           FAIL(error, "name an object, or give both --slot and --index");
}

bool records_read_data(const struct arguments *arguments, struct transfer *transfer,
                       struct error *error)
{
    const char *data = option_text(arguments, "data");
    if (data != NULL && !parse_hex(data, transfer->data.bytes, sizeof transfer->data.bytes,
                                   &transfer->data.length, error)) {
        return FAIL_WITHIN(error, NOWHERE, "--data");
    }
    return transfer->data.length > 0 || FAIL(error, "--data needs the record's bytes as hex");
}

enum exit_status records_transfer(struct target *target, const struct transfer *transfer)
{
    enum exit_status exit_status = target_connect(target);
    if (exit_status != EXIT_DONE) {
        return exit_status;
    }
    struct error error;
    struct transfer *done = &target->access.last;
    *done = *transfer;
    pbdp_status status = access_transfer(&target->access, &error);
    if (status != PBDP_OK) {
        char place[48];
        snprintf(place, sizeof place, "slot %u, index %u (0x%02X)", transfer->address.group,
                 transfer->address.entry, transfer->address.entry);
        access_suggest_call(&target->access, "`pbdp call` with --data", &error);
        if (done->call.answer_length > 0 && done->outcome == TRANSFER_TIMED_OUT) {
            error_append(&error, ". Allow more time with --timeout");
        }
        return target_fail(target, status, place, &error);
    }
    if (transfer->kind != TRANSFER_WRITE || transfer->call.answer_length > 0) {
        puts(hex_compact(done->data.bytes, done->data.length).text);
    }
    return EXIT_DONE;
}

static bool read_object_address(const struct profile *profile, const struct arguments *arguments,
                                struct names names, struct object_address *address,
                                struct error *error)
{
    const char *text = option_text(arguments, "object");
    if (names.count > 0) {
        return FAIL(error, "give either \"%s\", or --object and the options that go with it",
                    names.items[0]);
    }
    if (text == NULL) {
        return FAIL(error, "name an object, or give its address, as in --object 1018.1");
    }
    size_t named = profile != NULL ? name_index_find(&profile->object_names, text) : NAME_NOT_FOUND;
    if (named != NAME_NOT_FOUND && !object_is_part(&profile->objects[named])) {
        *address = profile->objects[named].address;
        return true;
    }
    return object_parse_address(text, address, error) || FAIL_WITHIN(error, NOWHERE, "--object");
}

/* A command line is too short for the longest objects, so they may come from a file. */
static bool read_bulk(const struct arguments *arguments, struct arena *arena, uint8_t *bytes,
                      size_t *length, struct error *error)
{
    const char *hex = option_text(arguments, "data");
    const char *path = option_text(arguments, "data-file");
    struct source source;
    if ((hex != NULL) == (path != NULL)) {
        return FAIL(error, "give the object's bytes with either --data HEX or --data-file FILE");
    }
    if (hex != NULL && !parse_hex(hex, bytes, ACCESS_MAX_BULK, length, error)) {
        return FAIL_WITHIN(error, NOWHERE, "--data");
    }
    if (path != NULL) {
        if (!source_read(&source, path, ACCESS_MAX_BULK, arena, error)) {
            return false;
        }
        *length = source.length;
        memcpy(bytes, source.bytes, source.length);
    }
    return *length > 0 || FAIL(error, "%s has no bytes to write", hex != NULL ? "--data" : path);
}

enum exit_status records_transfer_sdo(struct target *target, const struct arguments *arguments,
                                      struct names names, enum transfer_kind kind)
{
    struct error error;
    struct object_address address;
    struct arena *arena = &target->bench->arena;
    uint8_t *bytes = arena_alloc(arena, ACCESS_MAX_BULK, 1);
    int64_t most = ACCESS_MAX_BULK;
    size_t length = 0;
    if (!(bytes != NULL || FAIL_MEMORY(&error)) ||
        !read_object_address(target->station->profile, arguments, names, &address, &error) ||
        !(kind == TRANSFER_WRITE
              ? read_bulk(arguments, arena, bytes, &length, &error)
              : option_integer(arguments, "length", 1, ACCESS_MAX_BULK, &most, &error))) {
        return print_failure(&error, EXIT_WRONG_CALL);
    }
    enum exit_status exit_status = target_connect(target);
    if (exit_status != EXIT_DONE) {
        return exit_status;
    }
    struct access *access = &target->access;
    access_prepare_sdo(access, kind, address, bytes,
                       kind == TRANSFER_WRITE ? length : (size_t)most);
    access->last.in_blocks = option_text(arguments, "block") != NULL;
    pbdp_status status = access_transfer(access, &error);
    if (status != PBDP_OK) {
        return target_fail(target, status, object_address_text(address).text, &error);
    }
    if (kind == TRANSFER_READ) {
        for (size_t i = 0; i < access->last.data.length; i++) {
            printf("%02x", bytes[i]);
        }
        putchar('\n');
    }
    return EXIT_DONE;
}

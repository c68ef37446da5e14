/* The INI text. inih would not do: vendors' lines are too long for it, and some have no `=`. */
#include <string.h>
#include <strings.h>

#include "base/name.h"
#include "base/numeral.h"
#include "eds/parser.h"

enum section_kind {
    SECTION_OTHER,
    SECTION_DEVICE_INFO,
    SECTION_COMMISSIONING,
    SECTION_LIST,
    SECTION_ENTRY,
    SECTION_NAMES,
    SECTION_VALUES
};

struct reader {
    struct eds_parser *parser;
    unsigned line;
    enum section_kind kind;
    struct eds_draft_object *object;
    struct eds_draft *draft;
};

static const char *const key_names[KEY_COUNT] = {
    [KEY_NAME] = "ParameterName",   [KEY_OBJECT_TYPE] = "ObjectType",
    [KEY_DATA_TYPE] = "DataType",   [KEY_ACCESS] = "AccessType",
    [KEY_MAPPING] = "PDOMapping",   [KEY_DEFAULT] = "DefaultValue",
    [KEY_VALUE] = "ParameterValue", [KEY_LOW] = "LowLimit",
    [KEY_HIGH] = "HighLimit",       [KEY_FLAGS] = "ObjFlags",
    [KEY_COMPACT] = "CompactSubObj"};

static char *trim(char *text)
{
    text += strspn(text, " \t");
    size_t length = strlen(text);
    while (length > 0 && (text[length - 1] == ' ' || text[length - 1] == '\t')) {
        length--;
    }
    text[length] = '\0';
    return text;
}

static char *without_blanks(char *text)
{
    char *out = text;
    for (const char *in = text; *in != '\0'; in++) {
        if (*in != ' ' && *in != '\t') {
            *out++ = *in;
        }
    }
    *out = '\0';
    return text;
}

/* Steps over up to `most` hex digits, and a 0x before them. Returns how many there were. */
static size_t scan_hex(const char **text, size_t most, unsigned *value)
{
    *text += strncasecmp(*text, "0x", 2) == 0 ? 2 : 0;
    size_t count = 0;
    for (*value = 0; count < most && digit_value(**text) < 16; count++) {
        *value = *value * 16 + digit_value(*(*text)++);
    }
    return count;
}

static enum section_kind open_entry(struct reader *reader, struct eds_draft *draft)
{
    if (draft != NULL && draft->line == 0) {
        draft->line = reader->line;
    }
    reader->draft = draft;
    return draft != NULL ? SECTION_ENTRY : SECTION_OTHER;
}

static enum section_kind open_object(struct reader *reader, const char *name)
{
    const char *rest = name;
    unsigned index = 0;
    if (scan_hex(&rest, 4, &index) != 4 || index < 0x1000 ||
        (reader->object = eds_draft_object(reader->parser, index)) == NULL) {
        return SECTION_OTHER;
    }
    if (*rest == '\0') {
        return open_entry(reader, &reader->object->own);
    }
    if (strncasecmp(rest, "sub", 3) != 0) {
        return strcasecmp(rest, "Name") == 0    ? SECTION_NAMES
               : strcasecmp(rest, "Value") == 0 ? SECTION_VALUES
                                                : SECTION_OTHER;
    }
    rest += 3;
    unsigned sub = 0;
    if (scan_hex(&rest, 4, &sub) == 0 || sub > UINT8_MAX || *rest != '\0') {
        EDS_WARN(reader->parser, reader->line,
                 "[%.40s] is left out: a sub-index is a hex number from 0 to FF", name);
        return SECTION_OTHER;
    }
    return open_entry(reader, eds_draft_member(reader->parser, reader->object, (uint8_t)sub));
}

static enum section_kind open_section(struct reader *reader, char *name)
{
    name[strcspn(name, "]")] = '\0';
    without_blanks(name);
    if (strcasecmp(name, "DeviceInfo") == 0) {
        return SECTION_DEVICE_INFO;
    }
    /* The standard spells it with one m. */
    if (strcasecmp(name, "DeviceComissioning") == 0 ||
        strcasecmp(name, "DeviceCommissioning") == 0) {
        reader->parser->eds->is_dcf = true;
        return SECTION_COMMISSIONING;
    }
    if (strcasecmp(name, "MandatoryObjects") == 0 || strcasecmp(name, "OptionalObjects") == 0 ||
        strcasecmp(name, "ManufacturerObjects") == 0) {
        return SECTION_LIST;
    }
    if (strcasecmp(name, "File") == 0 || strcasecmp(name, "Device") == 0) {
        reader->parser->has_ethernet_ip_section = true;
    }
    return open_object(reader, name);
}

/* Only a repeat that changes what goes over the wire is worth a word. */
static bool contradicts(enum eds_key key, const char *earlier, const char *later)
{
    if (earlier == NULL || *earlier == '\0' || (key != KEY_DATA_TYPE && key != KEY_VALUE)) {
        return false;
    }
    struct eds_number first = eds_number(earlier, 1);
    struct eds_number second = eds_number(later, 1);
    return first.known && second.known ? first.value != second.value : strcmp(earlier, later) != 0;
}

static void set_key(struct reader *reader, struct eds_draft *draft, enum eds_key key,
                    const char *value)
{
    struct eds_parser *parser = reader->parser;
    if (draft == NULL || *value == '\0') {
        return;
    }
    if (key == KEY_NAME && strlen(value) > EDS_MAX_NAME_LENGTH) {
        error_set(parser->error, EDS_PLACE(parser, reader->line),
                  "a name is longer than the limit of %d bytes", EDS_MAX_NAME_LENGTH);
        parser->failed = true;
    }
    if (contradicts(key, draft->keys[key], value)) {
        EDS_WARN(parser, reader->line, "%s was \"%.40s\" further up; \"%.40s\" is used",
                 key_names[key], draft->keys[key], value);
    }
    draft->keys[key] = value;
    parser->eds->is_dcf |= key == KEY_VALUE;
}

static void read_entry_key(struct reader *reader, const char *key, const char *value)
{
    for (enum eds_key i = 0; i < KEY_COUNT; i++) {
        if ((*key | 0x20) == (*key_names[i] | 0x20) && strcasecmp(key, key_names[i]) == 0) {
            set_key(reader, reader->draft, i, value);
            return;
        }
    }
}

/* In [1016Name] and [1016Value], the key is the sub-index. */
static void read_member_key(struct reader *reader, enum eds_key which, const char *key,
                            const char *value)
{
    struct digits sub;
    if (numeral_digits(key, &sub) && *sub.end == '\0' && !sub.overflows && sub.value <= UINT8_MAX) {
        set_key(reader, eds_draft_member(reader->parser, reader->object, (uint8_t)sub.value), which,
                value);
    } else if (strcasecmp(key, "NrOfEntries") != 0) {
        EDS_WARN(reader->parser, reader->line,
                 "\"%.40s\" is left out: a key here is a sub-index from 0 to 255", key);
    }
}

static void read_list_key(struct reader *reader, const char *key, const char *value)
{
    struct eds_number index = eds_number(value, 0);
    if (digit_value(*key) < 10 && index.known && index.value >= 0x1000 && index.value <= 0xFFFF) {
        struct eds_draft_object *object = eds_draft_object(reader->parser, index.value);
        if (object != NULL) {
            object->listed_at = reader->line;
        }
    }
}

static void read_setting(struct reader *reader, const char *key, char *value)
{
    switch (reader->kind) {
    case SECTION_DEVICE_INFO:
        eds_read_device_info(reader->parser, key, value, reader->line);
        break;
    case SECTION_COMMISSIONING:
        eds_read_commissioning(reader->parser, key, value, reader->line);
        break;
    case SECTION_LIST:
        read_list_key(reader, key, value);
        break;
    case SECTION_ENTRY:
        read_entry_key(reader, key, *value == '"' ? text_unquote(value) : value);
        break;
    case SECTION_NAMES:
        read_member_key(reader, KEY_NAME, key, value);
        break;
    case SECTION_VALUES:
        read_member_key(reader, KEY_VALUE, key, value);
        break;
    case SECTION_OTHER:
        reader->parser->has_gsd_line |= strcasecmp(key, "Ident_Number") == 0;
        break;
    }
}

/* A stray line matters only if it was meant as a key, or as a section that has lost its [. */
static void read_stray(struct reader *reader, char *line)
{
    reader->parser->has_gsd_line |= strncasecmp(line, "#Profibus_DP", 12) == 0;
    const char *rest = line;
    unsigned index = 0;
    if (scan_hex(&rest, 4, &index) == 4 && (*rest == ']' || strncasecmp(rest, "sub", 3) == 0) &&
        strchr(rest, ']') != NULL) {
        reader->kind = open_section(reader, line);
        return;
    }
    for (enum eds_key i = 0; reader->kind == SECTION_ENTRY && i < KEY_COUNT; i++) {
        size_t length = strlen(key_names[i]);
        if (strncasecmp(line, key_names[i], length) == 0 && line[length] != '\0') {
            EDS_WARN(reader->parser, reader->line, "\"%.60s\" is ignored, since it has no =", line);
        }
    }
}

static void read_line(struct reader *reader, char *line)
{
    if (*line == '\0' || *line == ';') {
        return;
    }
    char *equals = strchr(line, '=');
    if (*line == '[') {
        reader->kind = open_section(reader, line + 1);
    } else if (equals == NULL) {
        read_stray(reader, line);
    } else if (*line != '#' && *line != '/') {
        *equals = '\0';
        read_setting(reader, trim(line), trim(equals + 1));
    }
}

void eds_read_lines(struct eds_parser *parser, char *text)
{
    struct reader reader = {.parser = parser};
    while (text != NULL && !parser->failed) {
        reader.line++;
        read_line(&reader, trim(strsep(&text, "\n")));
    }
}

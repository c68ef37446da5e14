#include "stack/capture/remarks.h"

#include <stdio.h>

#include "base/name.h"
#include "base/number.h"

static const char *keep(struct remarks *remarks, const char *text)
{
    const char *copy = text != NULL ? arena_text(&remarks->arena, text) : NULL;
    remarks->out_of_memory |= text != NULL && copy == NULL;
    return copy;
}

/* NULL once memory has run out, after which the remarks are not to be used. */
static void *grow(struct remarks *remarks, void *items, size_t count, size_t size)
{
    items = remarks->out_of_memory ? NULL : arena_grow(&remarks->arena, items, count, size);
    remarks->out_of_memory = items == NULL;
    return items;
}

void remarks_clear(struct remarks *remarks)
{
    arena_free(&remarks->arena);
    *remarks = (struct remarks){0};
}

void remarks_say_list(struct remarks *remarks, const char *format, va_list arguments)
{
    struct error detail;
    vsnprintf(detail.text, sizeof detail.text, format, arguments);
    remarks->details =
        grow(remarks, remarks->details, remarks->detail_count, sizeof *remarks->details);
    if (remarks->details != NULL) {
        remarks->details[remarks->detail_count++] = keep(remarks, detail.text);
    }
}

void remarks_say(struct remarks *remarks, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    remarks_say_list(remarks, format, arguments);
    va_end(arguments);
}

static void add_field(struct remarks *remarks, struct telegram_field field)
{
    remarks->fields = grow(remarks, remarks->fields, remarks->field_count, sizeof field);
    if (remarks->fields != NULL) {
        remarks->fields[remarks->field_count++] = field;
    }
}

void remarks_add_number(struct remarks *remarks, const char *name, int64_t number)
{
    add_field(remarks, (struct telegram_field){name, NULL, number});
}

void remarks_add_text(struct remarks *remarks, const char *name, const char *text)
{
    add_field(remarks, (struct telegram_field){name, keep(remarks, text), 0});
}

void remarks_add_value(struct remarks *remarks, const char *station, struct telegram_value value)
{
    value.name = arena_printf(&remarks->arena, "%s.%s", station, value.name);
    remarks->out_of_memory |= value.name == NULL;
    value.text = keep(remarks, value.text);
    value.problem = keep(remarks, value.problem);
    remarks->values = grow(remarks, remarks->values, remarks->value_count, sizeof value);
    if (remarks->values != NULL) {
        remarks->values[remarks->value_count++] = value;
    }
}

/* With spaces for its dashes and underscores, which name_equal then passes over. */
static struct number_text loosened(const char *name)
{
    struct number_text loose;
    snprintf(loose.text, sizeof loose.text, "%s", name);
    for (char *next = loose.text; *next != '\0'; next++) {
        if (*next == '_' || *next == '-') {
            *next = ' ';
        }
    }
    return loose;
}

bool service_name_equal(const char *left, const char *right)
{
    return name_equal(loosened(left).text, loosened(right).text);
}

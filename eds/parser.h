/* The steps from text to model. Drafts point into the text, which lasts as long as the parser. */
#ifndef EDS_PARSER_H
#define EDS_PARSER_H

#include "eds/eds.h"

enum eds_key {
    KEY_NAME,
    KEY_OBJECT_TYPE,
    KEY_DATA_TYPE,
    KEY_ACCESS,
    KEY_MAPPING,
    KEY_DEFAULT,
    KEY_VALUE,
    KEY_LOW,
    KEY_HIGH,
    KEY_FLAGS,
    KEY_COMPACT,
    KEY_COUNT
};

/* The keys of [1018] or [1018sub1]; NULL where there is none. */
struct eds_draft {
    const char *keys[KEY_COUNT];
    unsigned line; /* 0 while only [1018Name] or [1018Value] has spoken of it */
    uint8_t sub;
    struct eds_draft *next;
};

struct eds_draft_object {
    struct eds_draft own;
    struct eds_draft *members; /* by sub-index */
    struct eds_draft *last;
    unsigned listed_at; /* the line of a list of objects that names it */
};

struct eds_parser {
    struct eds *eds;
    struct arena *arena;
    struct arena scratch;
    struct error *error;
    bool failed;
    struct eds_draft_object **pages[256]; /* by the index's high byte, then by its low one */
    bool has_ethernet_ip_section;
    bool has_gsd_line;
    uint32_t rate_flags;
    unsigned compact_pdo;
    unsigned compact_pdo_line;
    unsigned pdo_counts[2]; /* by enum eds_direction */
};

#define EDS_PLACE(parser, line) ((struct place){(parser)->eds->file, line})
#define EDS_WARN(parser, line, ...)                                                                \
    warn_at(&(parser)->eds->warnings, (parser)->arena, EDS_PLACE(parser, line), __VA_ARGS__)

/* drafts.c. When memory runs out, the parser has failed, and they give NULL or "". */
void *eds_alloc(struct eds_parser *parser, struct arena *arena, size_t count, size_t size);
const char *eds_keep(struct eds_parser *parser, const char *text);
struct eds_draft_object *eds_draft_find(const struct eds_parser *parser, unsigned index);
/* The first above the index, which it moves there. */
struct eds_draft_object *eds_draft_next(const struct eds_parser *parser, unsigned *index);
struct eds_draft_object *eds_draft_object(struct eds_parser *parser, unsigned index);
struct eds_draft *eds_draft_member(struct eds_parser *parser, struct eds_draft_object *object,
                                   uint8_t sub);

/* value.c. The text may be NULL. */
struct eds_number eds_number(const char *text, unsigned node_id);
bool eds_is_octal(const char *text);

/* In this order. */
void eds_read_lines(struct eds_parser *parser, char *text);
void eds_expand_compact(struct eds_parser *parser);
struct eds_entry *eds_make_entries(struct eds_parser *parser);
void eds_name_entries(struct eds_parser *parser, struct eds_entry *entries);
void eds_finish_device(struct eds_parser *parser);
void eds_review(struct eds_parser *parser);

/* device.c */
void eds_read_device_info(struct eds_parser *parser, const char *key, char *value, unsigned line);
void eds_read_commissioning(struct eds_parser *parser, const char *key, char *value, unsigned line);

/* entries.c. False, and the parser has failed, if they are more than the limit. */
bool eds_has_room(struct eds_parser *parser, size_t entries, unsigned line);

#endif

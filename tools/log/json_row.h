/* A row as a line of JSON. */
#ifndef TOOLS_LOG_JSON_ROW_H
#define TOOLS_LOG_JSON_ROW_H

#include "tools/log/row.h"

struct json_rows {
    const char **units; /* room for each column's, as last told to the reader */
    bool begun;
};

/* Without a line end. The units come with the first row, and whenever one changes. */
void json_row(struct json_rows *rows, const struct row *row, struct text *out);

#endif

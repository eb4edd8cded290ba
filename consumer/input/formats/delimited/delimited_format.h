/* Messages of delimited text: a row to a line, with no header. */
#pragma once

#include "input/formats/delimited/row.h"

typedef struct es_delimited {
    const es_config *config;
    es_columns columns; /* none needed where the fields are not all numbers */
    es_row row;
    es_buffer ids; /* of rows with quotes, which the next row would overwrite */
} es_delimited;

bool es_delimited_init(es_delimited *text, const es_config *config, es_error *error);
void es_delimited_release(es_delimited *text);

/* Unless the settings say that messages are text, only rows of integers are taken for it: any two
 * words of a stray message would else become an edge. */
bool es_delimited_events(es_delimited *text, const uint8_t *bytes, size_t size, es_events *events,
                         es_error *error);

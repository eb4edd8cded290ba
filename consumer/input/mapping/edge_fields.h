/* The five fields that make an edge event, in a record of any format. */
#pragma once

#include "config/settings.h"
#include "input/mapping/value.h"

typedef enum es_edge_field {
    ES_FIELD_SRC,
    ES_FIELD_DST,
    ES_FIELD_DELTA,
    ES_FIELD_TIME,
    ES_FIELD_OP,
    ES_EDGE_FIELDS
} es_edge_field;

/* The flag that chooses this field, and the path or column that the user gave it, or NULL. */
const char *es_edge_field_flag(es_edge_field edge_field);
const char *es_edge_field_path(const es_input_settings *settings, es_edge_field edge_field);
/* The column that a field's name stands for, from 1; or 0 where it is not a number. */
size_t es_column_number(const char *field);

/* Whether any flag chooses an edge field. */
bool es_has_field_flags(const es_input_settings *settings);

/* Whether the value is one of these words, which are split by commas. NULL has none. */
bool es_is_listed(const char *words, const es_value *value, bool in_any_case);

/* `values` has NULL for the edge fields that are not in use. */
bool es_event_from_values(const es_input_settings *settings,
                          const es_value *const values[ES_EDGE_FIELDS], es_event *event,
                          es_error *error);

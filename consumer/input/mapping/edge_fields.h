/* The fields that make an edge, whatever holds them. */
#pragma once

#include "config/config.h"
#include "input/mapping/value.h"

typedef enum es_role { ES_SRC, ES_DST, ES_DELTA, ES_TIME, ES_OPERATION, ES_ROLES } es_role;

/* The flag that chooses the role's field, and what the user has chosen, or NULL. */
const char *es_role_flag(es_role role);
const char *es_role_field(const es_config *config, es_role role);
/* The column that a field's name stands for, from 1; or 0 where it is not a number. */
size_t es_column_of(const char *field);

/* The usual names of an edge's two ends, in the order in which they are tried. NULL past the last.
 */
const char *const *es_usual_ends(size_t number);

/* `values` has NULL for the roles that are not in use. */
bool es_event_of(const es_config *config, const es_value *const values[ES_ROLES], es_event *event,
                 es_error *error);

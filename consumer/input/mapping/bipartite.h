/* Keeps the two sides of a bipartite graph apart: a source gets L: before its id, and a target R:.
 */
#pragma once

#include "input/event.h"

/* The new ids are in `texts`, until its next use. An id that grows past the limit is a rejection.
 */
bool es_prefix_sides(es_events *events, es_buffer *texts, es_error *error);

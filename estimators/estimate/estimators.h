/* Each answers one question, in a file of its own, as its branch of the report. */
#pragma once

#include "estimate/estimator_context.h"

json_t *es_estimate_summary(es_inquiry *inquiry);
json_t *es_estimate_degree(es_inquiry *inquiry);
json_t *es_estimate_moments(es_inquiry *inquiry);
json_t *es_estimate_triangles(es_inquiry *inquiry);
json_t *es_estimate_distinct_degree(es_inquiry *inquiry);
json_t *es_estimate_isolated(es_inquiry *inquiry);
json_t *es_estimate_dicut(es_inquiry *inquiry);
json_t *es_estimate_spectrum(es_inquiry *inquiry);
json_t *es_estimate_completeness(es_inquiry *inquiry);

/* {ccdh, h_index, max, hubs} from the inquiry's census. `kind` names the direction in notes. */
json_t *es_census_degree_json(es_inquiry *inquiry, es_direction direction, const char *kind);

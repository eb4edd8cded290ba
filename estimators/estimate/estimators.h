/* The estimators. Each answers one question, in a file of its own. */
#pragma once

#include "estimate/estimator_context.h"
#include "sketch/catalog.h"

/* es_estimate_summary, es_estimate_degree and so on: one for each row of the catalog. Each returns
 * its branch of the report, or NULL where memory ran out. */
#define ES_DECLARE_ESTIMATOR(name, ...) json_t *es_estimate_##name(es_estimator_context *context);
ES_ESTIMATORS(ES_DECLARE_ESTIMATOR)

/* The part of es_estimate_degree that reads a second pass: {ccdh, h_index, max, hubs}. `kind` names
 * the direction in notes. */
json_t *es_second_pass_degree_json(es_estimator_context *context, es_direction direction,
                                   const char *kind);

/* {arcs, below_zero, above_one}, by the pair sample: how many arcs have a positive multiplicity,
 * and by how much in all multiplicities lie below 0 and above 1. Intervals follow how many arcs
 * that takes. */
json_t *es_multiplicities_json(const es_sketch_view *view);

/* Answers that do not depend on the seed, so that separate deployments agree without talking. */
#pragma once

#include "estimate/estimator_context.h"

/* Adds {canonical, settled} to a figure's JSON, where the options ask for that. `name` is for a
 * note. `coverage` is the share of the graph that the figure's sample holds. */
json_t *es_with_canonical(es_estimator_context *context, json_t *json, es_figure figure,
                          double coverage, const char *name);

/* Adds {promised} to the L2 norm's JSON, where the options hold a promise. */
json_t *es_with_promised(es_estimator_context *context, json_t *json, es_figure norm,
                         double coverage);

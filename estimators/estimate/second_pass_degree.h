#pragma once

#include "estimate/estimator_context.h"

/* {ccdh, h_index, max, hubs} from the inquiry's census. `kind` names the direction in notes. */
json_t *es_census_degree_json(es_inquiry *inquiry, es_direction direction, const char *kind);

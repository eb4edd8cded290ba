/* The notes that a report gets from what was found in its records: operations, tombstones, and
 * Debezium's repeats. Some of them end `complete`. Both functions take over the coverage. */
#pragma once

#include "base/json.h"
#include "input/history/history.h"

json_t *es_coverage_with_findings(json_t *coverage, const es_findings *findings);

/* Uses the sampled pairs of a whole graph's report as a witness: in a table, and among keyed edges,
 * no edge can be deleted more often than it was there. It looks only while the coverage is
 * complete. */
json_t *es_coverage_with_witness(json_t *coverage, const es_findings *findings,
                                 const json_t *report);

/* What a job's report says beside its estimates: how much of the input it covers. No broker here.
 */
#pragma once

#include "base/json.h"
#include "coordinator/running_sum.h"

/* {job, state_id, topics, offsets, complete, notes, events, rejected, skipped, late}, or NULL where
 * memory runs out. */
json_t *es_coverage_json(const es_running_sum *sum);

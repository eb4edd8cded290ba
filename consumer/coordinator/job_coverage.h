/* What a job's report says beside its estimates: how much of the input it covers. No broker here.
 */
#pragma once

#include "base/json.h"
#include "coordinator/running_sum.h"

/* {job, state_id, state_topic, topics, offsets, complete, notes, events, rejected, skipped, late}
 * for the report of a window in this range, or of ES_ALL_TIME. `report` may be NULL. NULL for lack
 * of memory. */
json_t *es_coverage_json(const es_running_sum *sum, es_time_range range, const json_t *report);

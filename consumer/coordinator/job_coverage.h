/* What a job's report says beside its estimates: how much of the input it covers. No broker here.
 */
#pragma once

#include "coordinator/latest_snapshots.h"

/* {job, state_id, topics, offsets, complete, notes, events, rejected, skipped, late}, or NULL where
 * memory runs out. */
json_t *es_coverage_json(const es_latest_snapshots *latest, const es_config *config,
                         const char *state_id);

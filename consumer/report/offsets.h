/* The offsets that a report covers. */
#pragma once

#include "state/manifest.h"

json_t *es_offset_json(const es_position *position);

/* How far `offsets` have come in the partition of `wanted`. False where they lack it. */
bool es_offsets_find(const json_t *offsets, const es_position *wanted, es_position *found);
/* Whether a report goes back behind an earlier one of the same state, in a topic that it covers. */
bool es_report_regresses(const json_t *report, const json_t *earlier);

/* Taking partitions over. That needs an offset and a watermark, and no sketch. */
#pragma once

#include "state/state_topic.h"
#include "worker/partition.h"

/* Makes every partition ready to be read from its position. One whose chain ends where its
 * unwritten events begin keeps them; any other goes to the end of its chain. Input that is lost is
 * an error or is accepted, as the settings say. No round may be under way, and the updater must be
 * idle. After a failure, it can be called again. */
bool es_restore(es_state_topic *state, const es_partitions *partitions, es_error *error);

/* Taking a partition over. */
#pragma once

#include "state/state_topic.h"
#include "worker/partition.h"

/* Makes a partition ready to be read from its position: with the sketch that it has, or a snapshot
 * that is further, or an empty one. A break in the log is an error or is accepted, as the settings
 * say. The store's index must be fresh. After a failure, it can be called again. */
bool es_restore(es_state_topic *store, es_partition *partition, es_error *error);

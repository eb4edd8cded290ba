/* Reading what release 1 stored. A snapshot of format 1, with its archives of closed panes, is a
 * segment from the start of its partition. */
#pragma once

#include "aggregate/watermark.h"
#include "state/state_topic.h"

/* Where the partition has no chain record, makes its furthest sound snapshot its chain. Damaged
 * ones on the way are reported and passed over. It may refresh the index. */
bool es_convert_format1(es_state_topic *state, const char *topic, int32_t partition,
                        es_error *error);

/* Appends the panes in the range from the bytes of a snapshot or archive with windows, which need
 * not be trusted. Gives its watermark, and the time from which it has all panes. */
bool es_convert_format1_panes(es_bytes bytes, const es_window_grid *grid, es_time_range range,
                              es_buffer *out, es_watermark *watermark, int64_t *from_ms,
                              es_error *error);

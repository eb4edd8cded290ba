/* One pass over files. */
#pragma once

#include "batch/aggregation.h"

/* Reads a stream to its end, as the aggregation's only aggregator, and shows the progress. */
bool es_read_stream(es_event_stream *stream, es_aggregation *aggregation, es_error *error);

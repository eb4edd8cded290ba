#pragma once

#include "batch/aggregation.h"

/* Reads a stream to its end, as the tally's only lane, and shows the progress. */
bool es_take_in(es_stream *stream, es_tally *tally, es_error *error);

/* A synthetic graph as a stream of edge events, for `generate` and `demo`. */
#pragma once

#include "config/settings.h"
#include "input/event.h"

/* A made-up heavy-tailed directed graph. It takes constant memory, and has no end where `edges` is
 * 0. */
es_event_stream *es_generator_open(const es_generator_settings *settings, es_error *error);

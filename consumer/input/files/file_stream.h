/* A command's input files as one stream of edge events. */
#pragma once

#include "config/settings.h"
#include "input/event.h"
#include "input/files/byte_source.h"
#include "runtime/context.h"

/* The events of these files and directories, one after the other, each in whatever format it has.
 * The stream borrows its arguments. */
es_event_stream *es_file_stream_open(const es_context *context, const es_input_settings *settings,
                                     const es_names *paths, es_error *error);
/* The events of one source, which it takes over. */
es_event_stream *es_file_stream_of(es_byte_source *source, const es_context *context,
                                   const es_input_settings *settings, es_error *error);

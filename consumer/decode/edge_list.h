#pragma once

#include "decode/event.h"
#include "support/context.h"

/* The events of the command's files, one after the other. Each line has an edge in columns that are
 * split by blanks, or is empty, or is a comment that begins with # or %. */
es_stream *es_edge_list_open(const es_context *context, es_error *error);

/* One zstd frame. Both functions replace what `out` holds. */
#pragma once

#include "base/bytes.h"
#include "runtime/record.h"

/* Past the largest capped sketch; only one with pinned levels comes near. */
#define ES_MAX_UNPACKED_BYTES (INT64_C(2) << 30)

bool es_compress(es_bytes bytes, es_buffer *out, es_error *error);
/* Damage, or content of more than `max_bytes`, is ES_ERROR_INPUT. */
bool es_decompress(es_bytes frame, uint64_t max_bytes, es_buffer *out, es_error *error);

/* The codecs of Avro container files. */
#pragma once

#include "base/bytes.h"

enum { ES_MAX_BLOCK_BYTES = 256 << 20 };

/* Replaces what `out` holds. False where the block is damaged or decompresses past the limit. */
typedef bool es_avro_codec(const es_buffer *block, es_buffer *out);

/* NULL for one that is not known. */
es_avro_codec *es_avro_codec_named(const char *name);

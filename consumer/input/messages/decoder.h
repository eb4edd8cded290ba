/* From a Kafka message to edge events. */
#pragma once

#include "input/history/history.h"
#include "input/messages/schema_cache.h"
#include "runtime/record.h"

typedef struct es_decoder {
    const es_context *context;
    es_mapping mapping;
    es_schema_cache schemas;
    /* For messages without a frame: a deserializer with no schema for each format, by id. */
    es_deserializer *unframed[ES_FORMAT_COUNT];
    bool reads_frames;     /* of values */
    es_deserializer *bare; /* the schema file's, if values without a frame are read with it */
    const es_record *record;
    bool warned_of_missing_op;
    bool needs_order; /* it has met records whose meaning depends on those before them */
    es_events events; /* of the last message */
    es_buffer sided_ids;
} es_decoder;

es_decoder *es_decoder_new(const es_context *context, const es_input_settings *input,
                           es_error *error);
void es_decoder_free(es_decoder *decoder);

/* Replaces `events` with all of the message's, which may be none, as for a tombstone. They last
 * until the next call, and no longer than the record. `history` is that of the record's partition;
 * with NULL, the record is read on its own.
 *
 * Where es_is_rejection holds of the error, it is the reason to reject the message, and
 * `lost_change` of the mapping tells whether the graph has changed all the same. Any other is not
 * the message's fault. */
bool es_decode(es_decoder *decoder, const es_record *record, es_history *history, es_error *error);

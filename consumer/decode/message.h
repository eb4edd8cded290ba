/* From the bytes of a Kafka message to edges. */
#pragma once

#include "decode/schemas.h"

typedef struct es_decoder {
    es_avro_header edge;
    es_avro_header edge_batch;
} es_decoder;

bool es_decoder_init(es_decoder *decoder, es_error *error);

/* Appends all of the message's edges, or none. Any failure but ES_ERROR_MEMORY is the message's
 * fault, and the error then holds the reason to reject it. */
bool es_decode_message(const es_decoder *decoder, const uint8_t *bytes, size_t size,
                       es_batch *batch, es_error *error);

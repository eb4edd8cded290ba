/* Writes edges as Avro messages, with avro-c. */
#pragma once

#include "base/bytes.h"
#include "decode/event.h"

typedef struct es_encoder es_encoder;

es_encoder *es_encoder_new(es_error *error);
void es_encoder_free(es_encoder *encoder);

/* Appends the bare body of an Edge record. */
bool es_encode_edge(es_encoder *encoder, const es_event *event, es_buffer *bodies, es_error *error);
/* Makes a message of `count` bodies: an Edge where there is one, else an EdgeBatch. */
bool es_encode_message(const es_encoder *encoder, const es_buffer *bodies, size_t count,
                       es_buffer *message, es_error *error);

/* Writes edges as Avro messages, with avro-c. */
#pragma once

#include "input/formats/avro/builtin.h"

typedef struct es_edge_encoder es_edge_encoder;

es_edge_encoder *es_edge_encoder_new(es_error *error);
void es_edge_encoder_free(es_edge_encoder *encoder);

/* Appends the bare body of an Edge record. */
bool es_encode_edge(es_edge_encoder *encoder, const es_event *event, es_buffer *bodies,
                    es_error *error);
/* Makes a message: an EdgeBatch of `count` bodies, or for a count of 0 the one body as an Edge. */
bool es_encode_message(const es_avro_frame *frame, const es_buffer *bodies, size_t count,
                       es_buffer *message, es_error *error);

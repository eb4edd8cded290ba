/* Our decoder against what avro-c writes. */
#include "decode/message.h"
#include "graphs.h"
#include "produce/encoder.h"

static es_id random_id(uint64_t *state, char text[40]) {
    if (random_below(state, 2)) {
        return es_id_integer(es_unzigzag(next_random(state) >> random_below(state, 64)));
    }
    const size_t length = 1 + (size_t)random_below(state, 39);
    for (size_t i = 0; i < length; i++) {
        text[i] = (char)next_random(state);
    }
    return es_id_text(text, length);
}

/* A message of random edges, which also go straight into `expected`. */
static es_buffer random_message(es_encoder *encoder, uint64_t *state, es_batch *expected) {
    es_buffer bodies = {0};
    es_buffer message = {0};
    const size_t count = 1 + (size_t)random_below(state, 4);
    for (size_t i = 0; i < count; i++) {
        char texts[2][40];
        es_event event = {random_id(state, texts[0])};
        event.dst = random_id(state, texts[1]);
        event.delta = random_below(state, 2001) - 1000;
        cr_assert(es_encode_edge(encoder, &event, &bodies, NULL) &&
                  es_batch_add(expected, event.src, event.dst, event.delta, NULL));
    }
    cr_assert(es_encode_message(encoder, &bodies, count, &message, NULL));
    es_buffer_release(&bodies);
    return message;
}

Test(messages, are_read_as_written_and_count_wholly_or_not_at_all) {
    es_decoder decoder;
    cr_assert(es_decoder_init(&decoder, NULL));
    es_encoder *encoder = es_encoder_new(NULL);
    es_batch *batches[] = {es_batch_new(NULL), es_batch_new(NULL)};
    size_t accepted_cuts = 0;
    for (uint64_t round = 0, state = 1; round < 300; round++) {
        es_buffer message = random_message(encoder, &state, batches[0]);
        for (size_t cut = 0; cut < message.size; cut++) {
            accepted_cuts += es_decode_message(&decoder, message.data, cut, batches[1], NULL);
        }
        cr_assert(es_decode_message(&decoder, message.data, message.size, batches[1], NULL));
        es_buffer_release(&message);
    }
    cr_assert_eq(accepted_cuts, 0);
    es_sketch *sketches[2];
    for (size_t i = 0; i < 2; i++) {
        sketches[i] = empty_sketch((recipe){0});
        cr_assert(es_sketch_update(sketches[i], batches[i], NULL));
        es_batch_free(batches[i]);
    }
    cr_assert(same_bytes(sketches[0], sketches[1]));
    es_sketch_free(sketches[0]);
    es_sketch_free(sketches[1]);
    es_encoder_free(encoder);
}

Test(messages, an_array_may_come_in_blocks_with_sizes) {
    /* A block of -1 items and 7 bytes, the edge having a time; then a block of 1; then the end. */
    static const uint8_t body[] = {1, 14, 0, 2, 0, 4, 2, 2, 10, 2, 0, 6, 0, 8, 2, 0, 0};
    es_decoder decoder;
    cr_assert(es_decoder_init(&decoder, NULL));
    es_buffer message = {0};
    es_put_bytes(&message, decoder.edge_batch.bytes, ES_AVRO_HEADER_BYTES);
    es_put_bytes(&message, body, sizeof body);
    es_batch *batch = es_batch_new(NULL);
    cr_assert(es_decode_message(&decoder, message.data, message.size, batch, NULL));
    cr_assert_eq(es_batch_size(batch), 2);
    es_batch_free(batch);
    es_buffer_release(&message);
}

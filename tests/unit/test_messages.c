/* Messages in the built-in schemas, as avro-c writes them, and what fields' values mean. */
#include "graphs.h"
#include "input/mapping/iso_time.h"
#include "input/messages/decoder.h"
#include "produce/encoder.h"

static es_id random_id(uint64_t *state, char text[40]) {
    if (random_below(state, 2)) {
        return es_id_integer(es_unzigzag(next_random(state) >> random_below(state, 64)));
    }
    const size_t length = 2 + (size_t)random_below(state, 38);
    for (size_t i = 0; i < length; i++) {
        text[i] = (char)(i ? next_random(state) : 'v');
    }
    return es_id_text(text, length);
}

static bool same_id(es_id one, es_id other) {
    return one.text ? other.text && one.length == other.length &&
                          memcmp(one.text, other.text, one.length) == 0
                    : !other.text && one.integer == other.integer;
}

static bool decode(es_decoder *decoder, const void *bytes, size_t size) {
    es_error error;
    return es_decode(decoder, &(es_record){"edges", .value = {bytes, size}}, NULL, &error);
}

Test(messages, ours_are_read_as_written_and_count_wholly_or_not_at_all) {
    const es_context context = {0};
    const es_input_settings input = {.format = ES_FORMAT_AVRO};
    es_decoder *decoder = es_decoder_new(&context, &input, NULL);
    es_edge_encoder *encoder = es_edge_encoder_new(NULL);
    es_avro_frame frames[2];
    cr_assert(es_single_object_frame(es_edge_schema, &frames[0], NULL) &&
              es_single_object_frame(es_edge_batch_schema, &frames[1], NULL));
    es_buffer bodies = {0};
    es_buffer message = {0};
    bool right = true;
    for (uint64_t round = 0, state = 1; round < 300; round++) {
        char texts[4][2][40];
        es_event events[4];
        const size_t count = round % 2 ? 1 + (size_t)random_below(&state, 4) : 1;
        bodies.size = 0;
        for (size_t i = 0; i < count; i++) {
            events[i].src = random_id(&state, texts[i][0]);
            events[i].dst = random_id(&state, texts[i][1]);
            events[i].delta = random_below(&state, 2001) - 1000;
            events[i].time_ms = round % 3 ? random_below(&state, INT64_C(1) << 42) : ES_NO_TIME;
            right &= es_encode_edge(encoder, &events[i], &bodies, NULL);
        }
        right &=
            es_encode_message(&frames[round % 2], &bodies, round % 2 ? count : 0, &message, NULL);
        for (size_t cut = 0; cut < message.size; cut++) {
            right &= !decode(decoder, message.data, cut) && !es_list_count(&decoder->events);
        }
        cr_assert(decode(decoder, message.data, message.size) &&
                  es_list_count(&decoder->events) == count);
        for (size_t i = 0; i < count; i++) {
            const es_event *read = &decoder->events.items[i];
            right &= same_id(read->src, events[i].src) && same_id(read->dst, events[i].dst) &&
                     read->delta == events[i].delta && read->time_ms == events[i].time_ms;
        }
    }
    cr_assert(right);
    es_buffer_release(&bodies);
    es_buffer_release(&message);
    es_edge_encoder_free(encoder);
    es_decoder_free(decoder);
}

/* Returns how many events the decoder finds in the body, behind the schema's frame. */
static size_t count_events(const char *schema, const uint8_t *body, size_t size) {
    const es_context context = {0};
    const es_input_settings input = {0};
    es_decoder *decoder = es_decoder_new(&context, &input, NULL);
    es_avro_frame frame;
    es_buffer message = {0};
    cr_assert(es_single_object_frame(schema, &frame, NULL));
    es_put_bytes(&message, frame.bytes, frame.size);
    es_put_bytes(&message, body, size);
    cr_assert(decode(decoder, message.data, message.size));
    const size_t count = es_list_count(&decoder->events);
    es_buffer_release(&message);
    es_decoder_free(decoder);
    return count;
}

Test(messages, an_array_may_come_in_blocks_with_sizes) {
    /* A block of -1 items and 7 bytes, the edge having a time; then a block of 1; then the end. */
    static const uint8_t body[] = {1, 14, 0, 2, 0, 4, 2, 2, 10, 2, 0, 6, 0, 8, 2, 0, 0};
    cr_assert_eq(count_events(es_edge_batch_schema, body, sizeof body), 2);
}

Test(messages, a_union_index_may_be_padded) {
    /* From 1 to "a" with no time, each of the three indexes in two bytes. */
    static const uint8_t body[] = {0x80, 0, 2, 0x82, 0, 2, 'a', 2, 0x80, 0};
    cr_assert_eq(count_events(es_edge_schema, body, sizeof body), 1);
}

Test(times, every_spelling_of_one_instant) {
    static const char *const spellings[] = {
        "1706702400.25",
        "1706702400250",
        "1706702400250.9",
        "1706702400250999",
        "1706702400250999999",
        "1.70670240025e9",
        "2024-01-31T12:00:00.25Z",
        "2024-01-31 12:00:00,250",
        "2024-01-31T13:30:00.250999+01:30",
        "2024-01-31 07:00:00.25-05",
        "20240131T120000.25Z",
        "2024-01-31 12:00:00.25 UTC",
    };
    static const char *const others[] = {
        "2023-02-29",           "2024-13-01", "2024-01-00", "01/02/2024", "2024-01-31T25:00",
        "2024-01-31T12:00:00.", "noon",       "0x10",       "1e99"};
    int64_t time_ms = 0;
    for (size_t i = 0; i < ES_COUNT_OF(spellings); i++) {
        const es_value value = es_text_value(spellings[i], strlen(spellings[i]));
        cr_assert(es_value_time(&value, &time_ms, NULL) && time_ms == 1706702400250, "%s",
                  spellings[i]);
    }
    for (size_t i = 0; i < ES_COUNT_OF(others); i++) {
        const es_value value = es_text_value(others[i], strlen(others[i]));
        cr_assert_not(es_value_time(&value, &time_ms, NULL), "%s", others[i]);
    }
    cr_assert(es_parse_iso_time("1969-12-31", 10, &time_ms) && time_ms == -86400000);
}

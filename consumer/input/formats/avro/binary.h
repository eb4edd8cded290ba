/* Avro's binary encoding, read within bounds.
 *
 * avro-c cannot be given a topic's bytes: it allocates whatever length they claim, overflows the
 * stack on deep data, and accepts an enum's index out of range. */
#pragma once

#include "input/formats/avro/schema.h"

typedef struct es_avro_input {
    es_reader bytes;
    /* Values can take no bytes at all, so the work on them is limited apart from that. */
    int64_t steps_left;
    int depth;
    bool past_limit;
} es_avro_input;

static inline es_avro_input es_avro_input_of(const uint8_t *bytes, size_t size) {
    enum { STEPS_PER_BYTE = 16, SPARE_STEPS = 100000 };
    return (es_avro_input){{bytes, size, false}, SPARE_STEPS + (STEPS_PER_BYTE * (int64_t)size)};
}

/* After reading: says what went wrong, if anything. `size` is that of the whole input. */
bool es_avro_input_check(const es_avro_input *in, size_t size, es_error *error);

static inline int64_t es_avro_long(es_avro_input *in) {
    return es_unzigzag(es_get_varint(&in->bytes));
}

/* Which of `count` choices, for a union or an enum. False where it is none of them. */
static inline bool es_avro_index(es_avro_input *in, size_t count, size_t *choice) {
    *choice = (size_t)es_avro_long(in);
    in->bytes.failed |= *choice >= count;
    return !in->bytes.failed;
}

/* Bytes, a string or a fixed. NULL after a failure. */
const uint8_t *es_avro_bytes(es_avro_input *in, const es_avro_type *type, size_t *size);
double es_avro_real(es_avro_input *in, es_avro_kind kind);
bool es_avro_boolean(es_avro_input *in);
/* Whether an array or a map has another item. `left`, which begins at 0, counts those of its block.
 */
bool es_avro_next_item(es_avro_input *in, uint64_t *left);

/* Around each value. Where the first is false, the input has failed, and the second is not called.
 */
bool es_avro_enter(es_avro_input *in);
static inline void es_avro_leave(es_avro_input *in) {
    in->depth--;
}

void es_avro_skip(es_avro_input *in, const es_avro_type *type);

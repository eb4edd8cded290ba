/* Bytes read eight at a time, and never past their end.
 *
 * A loop over a number's bytes ends where no branch predictor can know, and one wrong guess costs
 * as much as a whole edge should. A word tells the number's length by arithmetic. */
#pragma once

#include "base/bytes.h"

typedef struct es_cursor {
    const uint8_t *at;
    const uint8_t *end;
    uint64_t tail; /* the last eight bytes, or all of them in its high end */
} es_cursor;

#define ES_INLINE static inline __attribute__((always_inline))
#define ES_EACH_BYTE(byte) (UINT64_C(0x0101010101010101) * (byte))

ES_INLINE uint64_t es_word_at(const uint8_t *bytes, size_t size) {
    uint64_t word = 0;
    memcpy(&word, bytes, size);
    return es_little_endian(word);
}

/* `bytes` is not NULL. */
ES_INLINE es_cursor es_cursor_of(const uint8_t *bytes, size_t size) {
    es_cursor cursor = {bytes, bytes + size, 0};
    if (size >= 8) {
        cursor.tail = es_word_at(cursor.end - 8, 8);
    } else if (size >= 4) {
        cursor.tail = es_word_at(cursor.end - 4, 4) << 32 | es_word_at(bytes, 4) << (64 - 8 * size);
    } else {
        for (size_t i = 0; i < size; i++) {
            cursor.tail = cursor.tail >> 8 | (uint64_t)bytes[i] << 56;
        }
    }
    return cursor;
}

ES_INLINE size_t es_cursor_left(const es_cursor *cursor) {
    return (size_t)(cursor->end - cursor->at);
}

ES_INLINE es_reader es_cursor_rest(const es_cursor *cursor) {
    return (es_reader){cursor->at, es_cursor_left(cursor), false};
}

/* The next eight bytes, the first of them lowest, with zeros for those past the end. */
ES_INLINE uint64_t es_cursor_peek(const es_cursor *cursor) {
    const size_t left = es_cursor_left(cursor);
    return left >= 8 ? es_word_at(cursor->at, 8) : cursor->tail >> 1 >> (63 - 8 * left);
}

ES_INLINE bool es_cursor_skip(es_cursor *cursor, uint64_t size) {
    if (size > es_cursor_left(cursor)) {
        return false;
    }
    cursor->at += size;
    return true;
}

/* The place of the first byte that has a bit set, in a word that is not 0. */
ES_INLINE size_t es_first_marked(uint64_t marks) {
    return (size_t)__builtin_ctzll(marks) / 8;
}

/* Parsing eight bytes at a time in a 64-bit word (SWAR, SIMD within a register), for the fast
 * paths.
 *
 * A loop over a number's bytes ends where the branch predictor cannot foresee, and one
 * misprediction costs as much as reading a whole edge. A word gives the length by arithmetic. */
#pragma once

#include "base/bytes.h"

/* A position in bytes that is never read past their end. */
typedef struct es_cursor {
    const uint8_t *at;
    const uint8_t *end;
    uint64_t tail; /* the last eight bytes, or all of them in its high end */
} es_cursor;

#define ES_INLINE static inline __attribute__((always_inline))
#define ES_EACH_BYTE(byte) (UINT64_C(0x0101010101010101) * (byte))

/* Up to eight bytes, the first of them lowest. */
ES_INLINE uint64_t es_word_at(const void *bytes, size_t size) {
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

/* Sets the top bit of each byte that is no digit. A carry can mark a byte wrongly, but only after
 * one that is marked rightly. */
ES_INLINE uint64_t es_mark_non_digits(uint64_t word) {
    const uint64_t digits = word ^ ES_EACH_BYTE('0');
    return (digits | (digits + ES_EACH_BYTE(0x80 - 10))) & ES_EACH_BYTE(0x80);
}

static inline bool es_is_digit(char character) {
    return character >= '0' && character <= '9';
}

/* Reads the digits that the text begins with, from one to eight, and returns how many they are.
 * Eight bytes must be readable. */
static inline size_t es_take_digits(const char *text, uint64_t *value) {
    uint64_t word = es_word_at(text, 8);
    const uint64_t others = es_mark_non_digits(word);
    const size_t count = others ? es_first_marked(others) : 8;
    word ^= ES_EACH_BYTE('0');
    /* With zeros shifted in before them, neighbours are joined into pairs, fours and the eight. */
    word <<= (64 - (8 * count)) % 64;
    word = ((word * (1 + (10 << 8))) >> 8) & UINT64_C(0x00ff00ff00ff00ff);
    word = ((word * (1 + (100 << 16))) >> 16) & UINT64_C(0x0000ffff0000ffff);
    *value = (word * (1 + (UINT64_C(10000) << 32))) >> 32;
    return count;
}

/* Returns the end of the number, or NULL unless it is from 0 to INT64_MAX with no leading zero.
 * Eight bytes past the number must be readable. */
static inline const char *es_take_unsigned(const char *text, int64_t *number) {
    static const uint32_t powers[] = {1,      10,      100,      1000,     10000,
                                      100000, 1000000, 10000000, 100000000};
    if (!es_is_digit(text[0]) || (text[0] == '0' && es_is_digit(text[1]))) {
        return NULL;
    }
    uint64_t value = 0;
    const char *end = text + es_take_digits(text, &value);
    while (es_is_digit(*end)) {
        uint64_t more = 0;
        const size_t count = es_take_digits(end, &more);
        value = (value * powers[count]) + more;
        end += count;
        if (end - text > 19 || value > INT64_MAX) {
            return NULL;
        }
    }
    *number = (int64_t)value;
    return end;
}

/* Decimal numbers, read eight bytes at a time. Eight bytes past a number must be readable. */
#pragma once

#include "base/bytes.h"

#define ES_EACH_BYTE(byte) (UINT64_C(0x0101010101010101) * (byte))

/* The first byte is the lowest. */
static inline uint64_t es_word_at(const char *text) {
    uint64_t word = 0;
    memcpy(&word, text, sizeof word);
    return es_little_endian(word);
}

static inline bool es_is_digit(char character) {
    return character >= '0' && character <= '9';
}

/* Reads the digits that the text begins with, from one to eight, and returns how many they are. */
static inline size_t es_take_digits(const char *text, uint64_t *value) {
    uint64_t word = es_word_at(text) ^ ES_EACH_BYTE('0');
    /* A byte above 9 gets its top bit set. A carry out of it can only spoil later bytes. */
    const uint64_t others = ((word + ES_EACH_BYTE(0x76)) | word) & ES_EACH_BYTE(0x80);
    const size_t count = others ? (size_t)__builtin_ctzll(others) / 8 : 8;
    /* With zeros shifted in before them, neighbours are joined into pairs, fours and the eight. */
    word <<= (64 - (8 * count)) % 64;
    word = ((word * (1 + (10 << 8))) >> 8) & UINT64_C(0x00ff00ff00ff00ff);
    word = ((word * (1 + (100 << 16))) >> 16) & UINT64_C(0x0000ffff0000ffff);
    *value = (word * (1 + (UINT64_C(10000) << 32))) >> 32;
    return count;
}

/* Returns the end of the number, or NULL unless it is from 0 to INT64_MAX with no leading zero. */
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

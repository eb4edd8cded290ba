/* Avro's numbers and texts from a cursor, for the fast paths. After false, the cursor is of no use.
 */
#pragma once

#include "input/swar.h"

/* Closes the gaps between the low seven bits of each byte. */
ES_INLINE uint64_t es_varint_bits(uint64_t word) {
    word = (word & 0x007f007f007f007f) | (word >> 1 & 0x3f803f803f803f80);
    word = (word & 0x00003fff00003fff) | (word >> 2 & 0x0fffc0000fffc000);
    return (word & 0x000000000fffffff) | (word >> 4 & 0x00fffffff0000000);
}

ES_INLINE bool es_take_long(es_cursor *in, int64_t *number) {
    const uint64_t word = es_cursor_peek(in);
    const uint64_t stops = ~word & ES_EACH_BYTE(0x80);
    if (__builtin_expect(stops != 0, 1)) {
        *number = es_unzigzag(es_varint_bits(word & (stops ^ (stops - 1))));
        return es_cursor_skip(in, es_first_marked(stops) + 1);
    }
    /* Eight bytes that all go on are all within the input. A ninth and a tenth may follow. */
    in->at += 8;
    const uint64_t rest = es_cursor_peek(in);
    const uint64_t ninth = rest & 0xff;
    const uint64_t tenth = ninth >> 7 ? rest >> 8 & 0xff : 0;
    *number = es_unzigzag(es_varint_bits(word) | (ninth & 0x7f) << 56 | tenth << 63);
    return tenth <= 1 && es_cursor_skip(in, 1 + (ninth >> 7));
}

/* For a number that mostly has one byte: the next read then need not wait for its length. */
ES_INLINE bool es_take_small_long(es_cursor *in, int64_t *number) {
    if (__builtin_expect(in->at < in->end && *in->at < 0x80, 1)) {
        *number = es_unzigzag(*in->at++);
        return true;
    }
    return es_take_long(in, number);
}

/* A union's branch, where it is below `count` and is written in one byte. */
ES_INLINE bool es_take_branch(es_cursor *in, size_t count, size_t *branch) {
    if (in->at == in->end) {
        return false;
    }
    const size_t byte = *in->at++;
    *branch = byte / 2;
    return !(byte & 0x81) && *branch < count;
}

ES_INLINE bool es_take_text(es_cursor *in, const char **text, size_t *length) {
    int64_t size = 0;
    if (!es_take_small_long(in, &size)) {
        return false;
    }
    *text = (const char *)in->at;
    *length = (size_t)size;
    return es_cursor_skip(in, (uint64_t)size);
}

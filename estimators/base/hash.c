/* The hashes that are not inline: the keys of text ids, and seeds derived from the job's. */
#include "base/hash.h"

int64_t es_text_key(const void *text, size_t length) {
    return INT64_MIN + (int64_t)(XXH3_64bits(text, length) >> 2);
}

uint64_t es_derive_seed(uint64_t seed, const char *purpose) {
    return XXH3_64bits_withSeed(purpose, strlen(purpose), seed) | 1;
}

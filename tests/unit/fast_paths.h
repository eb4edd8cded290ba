/* What the tests of the fast paths share: settings, awkward values, damage, and a comparison. */
#pragma once

#include "graphs.h"
#include "input/mapping/mapping.h"

#define pick(state, array) ((array)[random_below(state, (int64_t)ES_COUNT_OF(array))])

es_input_settings random_fields(uint64_t *state);
/* Mostly src and then dst for the first two places, and else names that mean something or not. */
const char *random_name(uint64_t *state, int64_t place);
/* Of every length, and often beside a limit. */
int64_t random_number(uint64_t *state);
/* Mostly a few letters; at times empty, a word with a meaning, or about as long as an id can be. */
void put_random_text(uint64_t *state, es_buffer *text);

/* A copy, damaged one time in three, in memory of just its size so that a sanitizer sees any read
 * past it. Release it with free(). */
uint8_t *copy_with_damage(uint64_t *state, const es_buffer *message, size_t *size);

typedef struct outcome {
    bool read;
    es_error error;
    es_events events;
} outcome;

bool same_outcome(const outcome *one, const outcome *other);
bool same_flags(const es_mapping *one, const es_mapping *other);

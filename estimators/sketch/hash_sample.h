/* Threshold sampling by hash, as in a Theta sketch: exact counts for the keys whose draw is below a
 * threshold, which drops as the sample fills. A key's draw is a 63-bit hash that stands in for a
 * random number.
 *
 * Whether a key is kept depends only on its draw, so samples add up, and a deletion finds what its
 * insertion left. The threshold is set by a level, the least at which the entries fit the budget.
 * On insert-only input their cost only grows, which makes the level a function of the graph alone.
 * There are four levels to each halving, so a sample is always at least four fifths full.
 *
 * Text ids can be far longer than their entries. Their labels have a level of their own, which
 * holds them to half the budget: long ids then cost the names of small vertices, and little
 * accuracy. */
#pragma once

#include "sketch/labels.h"
#include "sketch/part.h"

enum { ES_LEVELS_PER_HALVING = 4, ES_MAX_LEVEL = 56 * ES_LEVELS_PER_HALVING };

typedef struct es_sample es_sample;

/* A draw of 63 bits from the hashes of the one or two vertices in a key. */
typedef uint64_t es_draw(const es_sample *sample, uint64_t first, uint64_t second);

typedef struct es_sample_kind {
    size_t key_words;
    bool labelled;
    es_draw *draw;
} es_sample_kind;

struct es_sample {
    const es_sample_kind *kind;
    es_table table;
    es_labels labels;
    uint64_t vertex_seed;
    uint64_t vertex_multiplier;
    uint64_t pair_multiplier;
    unsigned level;
    unsigned label_level; /* at least `level` */
    uint64_t threshold;   /* of `level` */
    size_t budget_bytes;
    size_t entry_budget_bytes; /* what the labels leave of the budget */
    size_t excess_bytes;       /* what the entries cost beyond the least that each does */
    bool pinned;
    es_trimming trimming;
};

static inline uint64_t es_level_threshold(unsigned level) {
    const uint64_t eighths = 8 - (level % ES_LEVELS_PER_HALVING);
    return eighths << (60 - (level / ES_LEVELS_PER_HALVING));
}

/* The chance that a uniform draw is kept. */
static inline double es_sample_rate(const es_sample *sample) {
    return (double)sample->threshold * 0x1p-63;
}

/* All samples are made of these two draws, so that what one keeps is known to the others. */

static inline uint64_t es_vertex_draw(const es_sample *sample, uint64_t hash, uint64_t unused) {
    (void)unused;
    return (hash * sample->vertex_multiplier) >> 1;
}

static inline uint64_t es_pair_draw(const es_sample *sample, uint64_t first, uint64_t second) {
    return ((first * sample->pair_multiplier) ^ (second * sample->pair_multiplier)) >> 1;
}

es_sample *es_sample_new(const es_sample_kind *kind, const es_part_config *config, es_error *error);
uint64_t es_sample_draw(const es_sample *sample, const int64_t *key);

/* A change to an entry. `origin` is the caller's, to find the labels by. */
typedef struct es_sample_change {
    es_entry entry;
    uint64_t draw;
    size_t origin;
} es_sample_change;

/* Gives a label for each key of a pair of which at least one is a text. */
typedef void es_label_source(const void *context, const es_sample_change *change,
                             es_label labels[2]);

/* Adds, in their order, the changes whose draws are below the threshold, and trims after each. */
bool es_sample_add(es_sample *sample, const es_sample_change *changes, size_t count,
                   es_label_source *source, const void *context, es_error *error);

/* Updates a sample of pairs whose draw combines its ends' draws by this multiplier. */
bool es_sample_filter_pairs(es_sample *sample, const es_edge_block *block, es_combine combine,
                            uint64_t multiplier, es_error *error);
/* The same for any draw, given a list of edges that holds all whose draws are below the
 * threshold. */
bool es_sample_add_pairs(es_sample *sample, const es_edge_block *block, const uint16_t *edges,
                         size_t count, es_error *error);

/* Raises the levels to at least these. */
void es_sample_raise_levels(es_sample *sample, unsigned level, unsigned label_level);

/* The functions of es_part_type that all samples share. */
void es_sample_destroy(void *part);
size_t es_sample_memory(const void *part);
bool es_sample_reserve(void *part, size_t edges, es_error *error);
bool es_sample_trim(void *part, es_error *error);
double es_sample_fill(const void *part);
unsigned es_sample_level(const void *part);
bool es_sample_encode(const void *part, es_buffer *out, es_error *error);
bool es_sample_merge(void *part, es_reader *in, bool *negative, es_error *error);

#define ES_SAMPLE_FUNCTIONS                                                                        \
    .destroy = es_sample_destroy, .memory = es_sample_memory, .encode = es_sample_encode,          \
    .merge = es_sample_merge, .trim = es_sample_trim, .fill = es_sample_fill,                      \
    .level = es_sample_level, .reserve = es_sample_reserve

/* An es_sample from a vertex to its out- and in-degree. */
extern const es_part_type es_vertex_sample_type;

/* An es_sample from a pair of vertices, the lesser key first, to the multiplicity of the edge from
 * the first to the second and of the edge back. */
extern const es_part_type es_pair_sample_type;

/* An es_sample with the entries of the pair sample: all pairs among a sample of the vertices, whose
 * rate is es_sample_rate. Of this and the vertex sample, the one with the higher level has vertices
 * that the other has too. */
extern const es_part_type es_induced_sample_type;

/* An es_sample with the entries of the pair sample. Of a vertex whose draw is the share h of all
 * draws, it has the pairs that a pair sample would have at es_sample_rate / h. */
extern const es_part_type es_layered_sample_type;

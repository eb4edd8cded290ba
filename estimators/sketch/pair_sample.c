/* The pairs whose ends have nearly the same hash, with the ends' labels.
 *
 * This is the colourful sample of Pagh and Tsourakakis (2012). A pair is kept with probability q,
 * and the pairs at one vertex independently, as in a uniform sample. But two sides of a triangle
 * bring the third with them, so triangles survive at about q^2 and not q^3. */
#include "sketch/hash_sample.h"

static void *create(const es_part_config *config, es_error *error) {
    static const es_sample_kind kind = {2, true, es_pair_draw};
    return es_sample_new(&kind, config, error);
}

static bool update(void *part, const es_edge_block *block, es_error *error) {
    es_sample *sample = part;
    return es_sample_filter_pairs(sample, block, ES_COMBINE_XOR, sample->pair_multiplier, error);
}

const es_part_type es_pair_sample_type = {
    .name = "pair sample",
    .weight = 12,
    .thread_group = 1,
    .create = create,
    .update = update,
    ES_SAMPLE_FUNCTIONS,
};

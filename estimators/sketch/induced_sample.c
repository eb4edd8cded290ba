/* The edges between sampled vertices. Both ends' degrees are known exactly, however small they are.
 */
#include "sketch/hash_sample.h"

static uint64_t draw(const es_sample *sample, uint64_t first, uint64_t second) {
    const uint64_t one = es_vertex_draw(sample, first, 0);
    const uint64_t other = es_vertex_draw(sample, second, 0);
    return one > other ? one : other;
}

static void *create(const es_part_config *config, es_error *error) {
    static const es_sample_kind kind = {2, false, draw};
    return es_sample_new(&kind, config, error);
}

static bool update(void *part, const es_edge_block *block, es_error *error) {
    es_sample *sample = part;
    return es_sample_filter_pairs(sample, block, ES_COMBINE_MAX, sample->vertex_multiplier, error);
}

const es_part_type es_induced_sample_type = {
    .name = "induced sample",
    .weight = 3,
    .thread_group = 1,
    .create = create,
    .update = update,
    ES_SAMPLE_FUNCTIONS,
};

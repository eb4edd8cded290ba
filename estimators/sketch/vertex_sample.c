/* The exact out- and in-degree of a uniform sample of the vertices. */
#include "sketch/hash_sample.h"

static void *create(const es_part_config *config, es_error *error) {
    static const es_sample_kind kind = {1, false, es_vertex_draw};
    return es_sample_new(&kind, config, error);
}

static bool update(void *part, const es_edge_block *block, es_error *error) {
    es_sample *sample = part;
    const es_edge_filter filter = {ES_COMBINE_MIN, sample->vertex_multiplier, sample->threshold};
    uint16_t edges[ES_BLOCK_EDGES];
    const size_t kept =
        block->kernels->filter_edges(block->hash[0], block->hash[1], block->count, filter, edges);
    es_sample_change changes[2 * ES_BLOCK_EDGES];
    size_t count = 0;
    for (size_t i = 0; i < kept; i++) {
        for (size_t end = 0; end < 2; end++) {
            const uint64_t draw = es_vertex_draw(sample, block->hash[end][edges[i]], 0);
            changes[count] = (es_sample_change){{.key = {block->key[end][edges[i]]}}, draw};
            changes[count].entry.count[end] = block->delta[edges[i]];
            count += draw < filter.threshold;
        }
    }
    return !count || es_sample_add(sample, changes, count, NULL, NULL, error);
}

const es_part_type es_vertex_sample_type = {
    .name = "vertex sample",
    .weight = 8,
    .thread_group = 2,
    .create = create,
    .update = update,
    ES_SAMPLE_FUNCTIONS,
};

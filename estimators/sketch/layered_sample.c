/* All pairs of a few vertices, half the pairs of twice as many, a quarter of twice as many again.
 *
 * At any degree there is thus a layer whose rate is just enough to measure it, with as many
 * vertices as the size allows. This is the sampler of Saxena, Singer, Sudan and Velusamy (section
 * 4) without its cut-off, which makes it linear. A pair is stored once, for whichever end asks for
 * it more. */
#include "sketch/hash_sample.h"

#include "base/prime_field.h"

static uint64_t draw(const es_sample *sample, uint64_t first, uint64_t second) {
    const uint64_t one = es_vertex_draw(sample, first, 0);
    const uint64_t other = es_vertex_draw(sample, second, 0);
    return (
        uint64_t)(((es_uint128)es_pair_draw(sample, first, second) * (one < other ? one : other)) >>
                  63);
}

static void *create(const es_part_config *config, es_error *error) {
    static const es_sample_kind kind = {2, false, draw};
    return es_sample_new(&kind, config, error);
}

static bool update(void *part, const es_edge_block *block, es_error *error) {
    es_sample *sample = part;
    uint16_t edges[ES_BLOCK_EDGES];
    size_t count = 0;
    for (size_t i = 0; i < block->count; i++) {
        edges[count] = (uint16_t)i;
        count += draw(sample, block->hash[0][i], block->hash[1][i]) < sample->threshold;
    }
    return es_sample_add_pairs(sample, block, edges, count, error);
}

const es_part_type es_layered_sample_type = {
    .name = "layered sample",
    .weight = 12,
    .thread_group = 1,
    .create = create,
    .update = update,
    ES_SAMPLE_FUNCTIONS,
};

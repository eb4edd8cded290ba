/* The exact out- and in-degree of a uniform sample of the vertices. */
#include "sketch/hash_sample.h"

static void *create(const es_part_plan *plan, es_error *error) {
    static const es_sample_kind kind = {1, false, es_vertex_draw};
    return es_sample_new(&kind, plan, error);
}

static bool update(void *part, const es_run *run, es_error *error) {
    es_sample *sample = part;
    const es_sieve sieve = {ES_JOINT_LESSER, sample->vertex_multiplier, sample->limit};
    uint16_t edges[ES_RUN_EDGES];
    const size_t sifted = run->kernels->sift(run->hash[0], run->hash[1], run->count, sieve, edges);
    es_increment changes[2 * ES_RUN_EDGES];
    size_t count = 0;
    for (size_t i = 0; i < sifted; i++) {
        for (size_t end = 0; end < 2; end++) {
            const uint64_t draw = es_vertex_draw(sample, run->hash[end][edges[i]], 0);
            changes[count] = (es_increment){{.key = {run->key[end][edges[i]]}}, draw};
            changes[count].entry.count[end] = run->delta[edges[i]];
            count += draw < sieve.limit;
        }
    }
    return !count || es_sample_add(sample, changes, count, NULL, NULL, error);
}

const es_part_type es_vertex_sample_type = {
    .name = "vertex sample",
    .weight = 8,
    .crew = 2,
    .create = create,
    .update = update,
    ES_SAMPLE_FUNCTIONS,
};

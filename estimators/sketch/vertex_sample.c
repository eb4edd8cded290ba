/* The exact out- and in-degree of a uniform sample of the vertices. */
#include "sketch/vertex_sample.h"

static void *create(const es_part_plan *plan, es_error *error) {
    static const es_sample_kind kind = {1, false, es_vertex_draw};
    return es_sample_new(&kind, plan, error);
}

static bool update(void *part, const es_run *run, es_error *error) {
    es_sample *sample = part;
    for (size_t i = 0; i < run->count; i++) {
        for (size_t end = 0; end < 2; end++) {
            const uint64_t draw = es_vertex_draw(sample, run->hash[end][i], 0);
            if (draw >= sample->limit) {
                continue;
            }
            es_entry change = {.key = {run->key[end][i]}};
            change.count[end] = run->delta[i];
            if (!es_sample_add(sample, &change, draw, NULL, error)) {
                return false;
            }
        }
    }
    return true;
}

const es_part_type es_vertex_sample_type = {
    .name = "vertex sample",
    .weight = 8,
    .create = create,
    .update = update,
    ES_SAMPLE_FUNCTIONS,
};

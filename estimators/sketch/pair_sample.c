/* The pairs whose ends have nearly the same hash, with the ends' labels.
 *
 * This is the colourful sample of Pagh and Tsourakakis (2012). A pair is kept with probability q,
 * and the pairs at one vertex independently, as in a uniform sample. But two sides of a triangle
 * bring the third with them, so triangles survive at about q^2 and not q^3. */
#include "sketch/pair_sample.h"

static uint64_t draw_pair(uint64_t multiplier, uint64_t first, uint64_t second) {
    return ((first * multiplier) ^ (second * multiplier)) >> 1;
}

static void *create(const es_part_plan *plan, es_error *error) {
    static const es_sample_kind kind = {"pair sample", 2, true, draw_pair};
    return es_sample_new(&kind, plan, error);
}

static bool update(void *part, const es_run *run, es_error *error) {
    es_sample *sample = part;
    for (size_t i = 0; i < run->count; i++) {
        const uint64_t draw = draw_pair(sample->multiplier, run->hash[0][i], run->hash[1][i]);
        if (draw >= sample->limit) {
            continue;
        }
        const size_t first = run->key[0][i] > run->key[1][i];
        es_entry change = {.key = {run->key[first][i], run->key[!first][i]}};
        change.count[first] = run->delta[i];
        es_label ends[2];
        es_batch_labels(run->batch, run->event[i], ends);
        if (!es_sample_add(sample, &change, draw, (es_label[]){ends[first], ends[!first]}, error)) {
            return false;
        }
    }
    return true;
}

const es_part_type es_pair_sample_type = {
    .name = "pair sample",
    .weight = 12,
    .create = create,
    .update = update,
    ES_SAMPLE_FUNCTIONS,
};

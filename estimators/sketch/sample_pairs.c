/* From the edges of a run to the changes of a sample of pairs. */
#include "sketch/hash_sample.h"

static void labels_of_edge(const void *context, const es_increment *change, es_label labels[2]) {
    const es_run *run = context;
    const size_t first = run->key[0][change->origin] > run->key[1][change->origin];
    es_label ends[2];
    es_batch_labels(run->batch, run->event[change->origin], ends);
    labels[0] = ends[first];
    labels[1] = ends[!first];
}

bool es_sample_add_pairs(es_sample *sample, const es_run *run, const uint16_t *edges, size_t count,
                         es_error *error) {
    es_increment changes[ES_RUN_EDGES];
    for (size_t i = 0; i < count; i++) {
        const size_t edge = edges[i];
        const size_t first = run->key[0][edge] > run->key[1][edge];
        changes[i] =
            (es_increment){{.key = {run->key[first][edge], run->key[!first][edge]}},
                           sample->kind->draw(sample, run->hash[0][edge], run->hash[1][edge]),
                           edge};
        changes[i].entry.count[first] = run->delta[edge];
    }
    return !count || es_sample_add(sample, changes, count, labels_of_edge, run, error);
}

bool es_sample_sift_pairs(es_sample *sample, const es_run *run, es_joint joint, uint64_t multiplier,
                          es_error *error) {
    uint16_t edges[ES_RUN_EDGES];
    const size_t count = run->kernels->sift(run->hash[0], run->hash[1], run->count,
                                            (es_sieve){joint, multiplier, sample->limit}, edges);
    return es_sample_add_pairs(sample, run, edges, count, error);
}

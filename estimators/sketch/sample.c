#include "sketch/sample.h"

#include "base/hash.h"

#include <stdlib.h>

/* Half of what an entry takes in a table that is four fifths full. */
static size_t least_cost(const es_sample *sample) {
    return (sample->kind->key_words + 2) * 5;
}

/* At least the entry's encoding, and at least half its memory. */
static size_t cost_of(const es_sample *sample, const int64_t counts[2]) {
    if (!counts[0] && !counts[1]) {
        return 0;
    }
    const size_t encoded = (sample->kind->key_words * sizeof(int64_t)) +
                           es_varint_bytes(es_zigzag(counts[0])) +
                           es_varint_bytes(es_zigzag(counts[1]));
    return encoded > least_cost(sample) ? encoded : least_cost(sample);
}

/* Once labels have had to be thinned, all of their half stays set aside for them. Were entries to
 * use what the thinning freed, the level would depend on the order of events. */
static size_t room_for_entries(const es_sample *sample) {
    const size_t half = sample->budget_bytes / 2;
    const size_t labels = es_labels_cost(&sample->labels);
    const bool thinned = sample->label_level > sample->level || labels > half;
    return sample->budget_bytes - (thinned ? half : labels);
}

static void set_ceiling(es_sample *sample) {
    if (!sample->pinned && !sample->holding) {
        sample->table.ceiling = (room_for_entries(sample) / least_cost(sample)) + 2;
    }
}

es_sample *es_sample_new(const es_sample_kind *kind, const es_part_plan *plan, es_error *error) {
    es_sample *sample = es_allocate(1, sizeof *sample, error);
    if (!sample) {
        return NULL;
    }
    const bool pinned = plan->sample_level != ES_SAMPLE_LEVEL_AUTO;
    const unsigned level = pinned ? (unsigned)plan->sample_level * ES_LEVELS_PER_HALVING : 0;
    *sample = (es_sample){
        .kind = kind,
        .vertex_seed = es_derive(plan->seed, "vertex"),
        .vertex_multiplier = es_derive(plan->seed, "vertex sample"),
        .pair_multiplier = es_derive(plan->seed, "pair sample"),
        .level = level,
        .label_level = level,
        .limit = es_level_limit(level),
        .budget_bytes = plan->budget_bytes,
        .pinned = pinned,
        .holding = plan->holding,
    };
    es_table_init(&sample->table, kind->key_words);
    es_labels_init(&sample->labels);
    set_ceiling(sample);
    return sample;
}

void es_sample_destroy(void *part) {
    es_sample *sample = part;
    es_table_release(&sample->table);
    es_labels_release(&sample->labels);
    free(sample);
}

size_t es_sample_memory(const void *part) {
    const es_sample *sample = part;
    return sizeof *sample + es_table_memory(&sample->table) + es_labels_memory(&sample->labels);
}

uint64_t es_sample_draw(const es_sample *sample, const int64_t *key) {
    const uint64_t first = es_vertex_hash(key[0], sample->vertex_seed);
    const bool two = sample->kind->key_words == 2;
    const uint64_t second = two ? es_vertex_hash(key[1], sample->vertex_seed) : 0;
    return sample->kind->draw(sample, first, second);
}

static bool has_labels(const es_sample *sample, uint64_t draw) {
    return sample->kind->labelled && draw < es_level_limit(sample->label_level);
}

static bool refer(es_sample *sample, const int64_t *key, const es_label *labels, es_error *error) {
    return es_labels_refer(&sample->labels, key[0], labels[0], error) &&
           es_labels_refer(&sample->labels, key[1], labels[1], error);
}

static void unrefer(es_sample *sample, const int64_t *key) {
    es_labels_unrefer(&sample->labels, key[0]);
    es_labels_unrefer(&sample->labels, key[1]);
}

static bool is_within_limit(void *context, const es_entry *entry) {
    es_sample *sample = context;
    if (es_sample_draw(sample, entry->key) < sample->limit) {
        return true;
    }
    sample->entry_bytes -= cost_of(sample, entry->count);
    return false;
}

typedef struct label_sweep {
    es_sample *sample;
    uint64_t new_limit;
} label_sweep;

/* Keeps every entry, so that each is visited once. */
static bool drop_labels(void *context, const es_entry *entry) {
    const label_sweep *sweep = context;
    const uint64_t draw = es_sample_draw(sweep->sample, entry->key);
    if (draw >= sweep->new_limit && has_labels(sweep->sample, draw)) {
        unrefer(sweep->sample, entry->key);
    }
    return true;
}

void es_sample_raise(es_sample *sample, unsigned level, unsigned label_level) {
    label_level = label_level > level ? label_level : level;
    if (label_level > sample->label_level) {
        label_sweep sweep = {sample, es_level_limit(label_level)};
        if (sample->labels.table.count) {
            es_table_filter(&sample->table, drop_labels, &sweep);
        }
        sample->label_level = label_level;
    }
    if (level > sample->level) {
        sample->level = level;
        sample->limit = es_level_limit(level);
        es_table_filter(&sample->table, is_within_limit, sample);
    }
}

static bool trim(es_sample *sample, es_error *error) {
    if (sample->pinned || sample->holding) {
        return true;
    }
    while (true) {
        const bool labels_fit = es_labels_cost(&sample->labels) <= sample->budget_bytes / 2;
        if (labels_fit && sample->entry_bytes <= room_for_entries(sample)) {
            set_ceiling(sample);
            return es_table_shrink(&sample->table, error);
        }
        const unsigned next = (labels_fit ? sample->level : sample->label_level) + 1;
        if (next > ES_TOP_LEVEL) {
            return es_fail(error, ES_ERROR_LIMIT,
                           "the ids defeat the sampling hash, which takes knowledge of the seed");
        }
        es_sample_raise(sample, labels_fit ? next : sample->level, next);
    }
}

bool es_sample_settle(void *part, es_error *error) {
    es_sample *sample = part;
    sample->holding = false;
    return trim(sample, error);
}

bool es_sample_add(es_sample *sample, const es_entry *change, uint64_t draw, const es_label *labels,
                   es_error *error) {
    int64_t *counts = es_table_claim(&sample->table, change->key, error);
    if (!counts) {
        return false;
    }
    const size_t cost_before = cost_of(sample, counts);
    int64_t sums[2];
    if (__builtin_add_overflow(counts[0], change->count[0], &sums[0]) ||
        __builtin_add_overflow(counts[1], change->count[1], &sums[1])) {
        return es_fail_overflow(error);
    }
    memcpy(counts, sums, sizeof sums);
    const size_t cost_after = cost_of(sample, sums);
    if (!cost_after) {
        es_table_remove(&sample->table, counts);
    }
    if (cost_after == cost_before) {
        return true;
    }
    sample->entry_bytes = sample->entry_bytes - cost_before + cost_after;
    if (labels && has_labels(sample, draw)) {
        if (!cost_after) {
            unrefer(sample, change->key);
        } else if (!cost_before && !refer(sample, change->key, labels, error)) {
            return false;
        }
    }
    return trim(sample, error);
}

bool es_sample_add_edge(es_sample *sample, const es_run *run, size_t edge, uint64_t draw,
                        es_error *error) {
    const size_t first = run->key[0][edge] > run->key[1][edge];
    es_entry change = {.key = {run->key[first][edge], run->key[!first][edge]}};
    change.count[first] = run->delta[edge];
    es_label ends[2];
    es_batch_labels(run->batch, run->event[edge], ends);
    return es_sample_add(sample, &change, draw, (es_label[]){ends[first], ends[!first]}, error);
}

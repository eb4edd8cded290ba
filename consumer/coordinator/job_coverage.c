#include "coordinator/job_coverage.h"

#include "report/coverage.h"
#include "report/offsets.h"

#include <inttypes.h>
#include <stdio.h>

/* The partitions to which one kind of note applies. Only the first is spelled out. */
typedef struct cases {
    size_t count;
    const es_latest_snapshot *first;
} cases;

typedef struct aggregation {
    es_counts counts;
    cases uncovered;
    cases headless;
    cases broken;
} aggregation;

static void add_case(cases *kind, const es_latest_snapshot *input, bool applies) {
    if (applies && kind->count++ == 0) {
        kind->first = input;
    }
}

static json_t *put_note(json_t *notes, cases kind, const char *text) {
    if (kind.count == 1) {
        return es_json_append(notes, es_json_format("Partition %s/%d: %s.", kind.first->topic,
                                                    kind.first->partition, text));
    }
    return es_json_append(notes, es_json_format("Partition %s/%d: %s. The like holds for %zu more.",
                                                kind.first->topic, kind.first->partition, text,
                                                kind.count - 1));
}

static json_t *notes_json(const es_latest_snapshots *latest, const aggregation *sums) {
    json_t *notes = json_array();
    if (sums->uncovered.count) {
        notes = put_note(notes, sums->uncovered, "no worker has written a snapshot yet");
    }
    if (sums->headless.count) {
        char text[160];
        snprintf(text, sizeof text,
                 "its beginning was gone when the job began, so counting starts at offset %" PRId64,
                 sums->headless.first->snapshot.manifest.position.start_offset);
        notes = put_note(notes, sums->headless, text);
    }
    if (sums->broken.count) {
        notes = put_note(notes, sums->broken, sums->broken.first->snapshot.manifest.position.loss);
    }
    for (size_t i = 0; i < es_list_count(&latest->list); i++) {
        const es_latest_snapshot *input = &latest->list.items[i];
        if (input->compacted && input->partition == 0) {
            notes = es_json_append(notes, es_compaction_note(input->topic));
        }
    }
    return notes;
}

json_t *es_coverage_json(const es_latest_snapshots *latest, const es_config *config,
                         const char *state_id) {
    aggregation sums = {0};
    json_t *offsets = json_array();
    for (size_t i = 0; i < es_list_count(&latest->list); i++) {
        const es_latest_snapshot *input = &latest->list.items[i];
        const es_position *at = &input->snapshot.manifest.position;
        add_case(&sums.uncovered, input, !input->snapshot.payload.size);
        if (input->snapshot.payload.size) {
            add_case(&sums.headless, input, at->start_offset > 0);
            add_case(&sums.broken, input, at->generation > 0);
            es_counts_add(&sums.counts, &(es_counts){at->events, at->rejected, at->skipped,
                                                     at->late, at->lost_changes});
            offsets = es_json_append(offsets, es_offset_json(at));
        }
    }
    const bool complete = es_list_count(&latest->list) && !sums.uncovered.count &&
                          !sums.headless.count && !sums.broken.count;
    json_t *coverage = json_pack("{ss so so so sb so}", "job", config->job.name, "state_id",
                                 es_json_text(state_id, strlen(state_id)), "topics",
                                 es_names_json(&config->job.topics), "offsets", offsets, "complete",
                                 complete, "notes", notes_json(latest, &sums));
    return es_coverage_with_counts(coverage, &sums.counts);
}

#include "coordinator/job_coverage.h"

#include "report/coverage.h"
#include "report/findings.h"
#include "report/offsets.h"
#include "state/input_record.h"

#include <inttypes.h>

/* The partitions to which one kind of note applies. Only the first is spelled out. */
typedef struct cases {
    size_t count;
    const es_summed_partition *first;
} cases;

typedef struct gaps {
    cases uncovered;
    cases without_beginning;
    cases with_loss;
} gaps;

static void add_case(cases *kind, const es_summed_partition *summed, bool applies) {
    if (applies && kind->count++ == 0) {
        kind->first = summed;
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

static json_t *notes_json(const es_running_sum *sum, const gaps *found) {
    json_t *notes = json_array();
    if (found->uncovered.count) {
        notes = put_note(notes, found->uncovered, "no worker has written a snapshot yet");
    }
    if (found->without_beginning.count) {
        char text[160];
        snprintf(text, sizeof text,
                 "its beginning was gone when the job began, so counting starts at offset %" PRId64,
                 found->without_beginning.first->position.start_offset);
        notes = put_note(notes, found->without_beginning, text);
    }
    if (found->with_loss.count) {
        notes = put_note(notes, found->with_loss, found->with_loss.first->position.loss);
    }
    for (size_t i = 0; i < es_list_count(&sum->partitions); i++) {
        const es_summed_partition *summed = &sum->partitions.items[i];
        if (summed->compacted && summed->partition == 0) {
            notes = es_json_append(notes, es_compaction_note(summed->topic));
        }
    }
    const json_t *changes = json_object_get(sum->state->input, "changes");
    for (size_t i = 0; i < json_array_size(changes); i++) {
        json_t *change = json_array_get(changes, i);
        notes = json_is_string(change) ? es_json_append(notes, json_incref(change)) : notes;
    }
    return notes;
}

/* Whether input that is gone may have had events in the range. */
static bool misses(const es_summed_partition *summed, es_time_range range) {
    return summed->gap.losses != es_losses_of(&summed->position) ||
           es_time_ranges_overlap(summed->gap.times, range);
}

static json_t *with_findings(json_t *coverage, const es_running_sum *sum, const json_t *report) {
    es_findings findings = {0};
    for (size_t i = 0; i < es_list_count(&sum->partitions); i++) {
        if (sum->partitions.items[i].digest != ES_START_DIGEST) {
            es_findings_add(&findings, &sum->partitions.items[i].findings);
        }
    }
    coverage = es_coverage_with_findings(coverage, &findings);
    if (!sum->state->grid.window_ms) {
        coverage = es_coverage_with_witness(coverage, &findings, report);
    }
    const json_t *input = sum->state->input;
    const char *ends[] = {es_recorded_flag(input, "src-field"),
                          es_recorded_flag(input, "dst-field")};
    const es_input_settings settings = {.bipartite = es_recorded_flag(input, "bipartite")};
    return es_two_kinds_of(&settings, ends[0], ends[1]) ? es_offer_bipartite(coverage, report)
                                                        : coverage;
}

json_t *es_coverage_json(const es_running_sum *sum, es_time_range range, const json_t *report) {
    gaps found = {0};
    es_counts counts = {0};
    json_t *offsets = json_array();
    for (size_t i = 0; i < es_list_count(&sum->partitions); i++) {
        const es_summed_partition *summed = &sum->partitions.items[i];
        const es_position *at = &summed->position;
        add_case(&found.uncovered, summed, summed->digest == ES_START_DIGEST);
        if (summed->digest != ES_START_DIGEST) {
            add_case(&found.without_beginning, summed,
                     at->start_offset > 0 && misses(summed, range));
            add_case(&found.with_loss, summed, at->generation > 0 && misses(summed, range));
            es_counts_add(&counts, &(es_counts){at->events, at->rejected, at->skipped, at->late,
                                                at->lost_changes});
            offsets = es_json_append(offsets, es_offset_json(at));
        }
    }
    const bool complete = es_list_count(&sum->partitions) && !found.uncovered.count &&
                          !found.without_beginning.count && !found.with_loss.count;
    const es_job_settings *job = &sum->state->config->job;
    const char *state_id = sum->state->job_key.text + strlen(ES_KEY_JOB);
    json_t *coverage =
        json_pack("{ss so so so sb so}", "job", job->name, "state_id",
                  es_json_text(state_id, strlen(state_id)), "topics", es_names_json(&job->topics),
                  "offsets", offsets, "complete", complete, "notes", notes_json(sum, &found));
    coverage = es_json_with(coverage, "state_topic", json_string(job->state_topic));
    return with_findings(es_coverage_with_counts(coverage, &counts), sum, report);
}

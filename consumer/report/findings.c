#include "report/findings.h"

#include "report/coverage.h"

#include <inttypes.h>

static json_t *note_watched_field(json_t *coverage, const es_operation *seen) {
    return es_coverage_with_note(
        coverage,
        es_json_format("%" PRId64
                       " records have '%s' in the field %s, and each has added an edge. If they "
                       "are meant to delete one, pass --op-field %s --delete-values '%s'.",
                       seen->count, seen->value, seen->field, seen->field, seen->value));
}

static json_t *with_operations(json_t *coverage, const es_operations *operations) {
    es_buffer list = {0};
    const es_operation *suspect = NULL;
    for (const es_operation *seen = operations->items; seen < operations->items + operations->count;
         seen++) {
        if (seen->field[0]) {
            coverage = note_watched_field(coverage, seen);
            continue;
        }
        const es_value value = es_text_value(seen->value, strlen(seen->value));
        es_put_format(&list, "%s'%s' has %s %" PRId64, list.size ? ", " : "", seen->value,
                      seen->deletes ? "deleted" : "added", seen->count);
        suspect = !seen->deletes && es_sounds_like_deletion("op", &value) ? seen : suspect;
    }
    if (list.size && (operations->unlisted[0] || operations->unlisted[1])) {
        es_put_format(&list, ", and other values have added %" PRId64 " and deleted %" PRId64,
                      operations->unlisted[0], operations->unlisted[1]);
    }
    if (suspect) {
        es_put_format(&list, ". If '%s' is meant to delete, put it in --delete-values",
                      suspect->value);
    }
    coverage = list.size ? es_coverage_with_note(coverage,
                                                 es_json_format("Of the values of --op-field, %s.",
                                                                es_buffer_text(&list)))
                         : coverage;
    es_buffer_release(&list);
    return coverage;
}

static json_t *with_changes(json_t *coverage, const es_findings *found) {
    if (found->repeated_changes || found->repeated_rows) {
        coverage = es_coverage_with_note(
            coverage, es_json_format(
                          "Debezium has sent %" PRId64 " changes again, and %" PRId64
                          " rows in a second or incremental snapshot. They are counted in skipped.",
                          found->repeated_changes, found->repeated_rows));
    }
    if (found->differing_snapshots) {
        coverage = es_coverage_incomplete(
            coverage,
            es_json_format("In %" PRId64 " partitions, the rows of Debezium's latest snapshot do "
                           "not add up to the graph that its earlier events gave. "
                           "Either that snapshot is still running, or changes were missed. If this "
                           "lasts, snapshot the table to a new topic for a new job.",
                           found->differing_snapshots));
    }
    if (found->disorders) {
        coverage = es_coverage_incomplete(
            coverage,
            es_json_format("%" PRId64 " times, changes came out of the database's order, and were "
                           "skipped as repeats though they may have been new. "
                           "If the topic was repartitioned after Debezium, start a new job with "
                           "--repeated-changes count.",
                           found->disorders));
    }
    return found->connector_switches > 1
               ? es_coverage_with_note(
                     coverage, json_string("Changes of several connectors share a partition, so "
                                           "those that are sent again may count twice."))
               : coverage;
}

json_t *es_coverage_with_findings(json_t *coverage, const es_findings *findings) {
    coverage = with_changes(with_operations(coverage, &findings->operations), findings);
    return findings->lone_tombstones
               ? es_coverage_with_note(
                     coverage,
                     es_json_format("%" PRId64 " tombstones follow no delete, and were skipped. If "
                                    "each is meant to remove the edge that its key "
                                    "names, start a new job with --tombstones delete.",
                                    findings->lone_tombstones))
               : coverage;
}

static es_figure sampled(const json_t *report, const char *name) {
    es_figure figure = {0};
    es_json_figure(json_object_get(json_object_get(report, "multiplicities"), name), &figure);
    return figure;
}

json_t *es_coverage_with_witness(json_t *coverage, const es_findings *findings,
                                 const json_t *report) {
    if (!json_is_true(json_object_get(coverage, "complete"))) {
        return coverage;
    }
    const es_figure missing = sampled(report, "below_zero");
    const es_figure extra = sampled(report, "above_one");
    const es_figure arcs = sampled(report, "arcs");
    const char *about = arcs.exact ? "" : "about ";
    if (findings->deleting_tombstones && !findings->changes &&
        (missing.value > 0 || extra.value > 0)) {
        return es_coverage_incomplete(
            coverage,
            es_json_format(
                "The sampled pairs show %s%.0f writes of a key that was already there, and %s%.0f "
                "tombstones for one that was not. "
                "Each write adds an edge and each tombstone removes one, so the graph differs from "
                "the topic's keys by that much. Write each key once, or send deletes as events.",
                about, extra.value, about, missing.value));
    }
    /* A delete that carried a default in place of the old value leaves its row's edge behind. The
     * interval is widened, since this verdict is given on every report. */
    const bool only_changes =
        findings->change_events == json_integer_value(json_object_get(coverage, "events"));
    const double surplus = only_changes ? arcs.value - (double)findings->rows : 0;
    if (!findings->changes || !(missing.value > 0 || surplus > 3 * (arcs.value - arcs.low))) {
        return coverage;
    }
    return es_coverage_incomplete(
        coverage, es_json_format("The sampled pairs show %s%.0f deletes %s. Most likely they "
                                 "carried a column's default in place of the old row. "
                                 "Have the database log whole old rows (PostgreSQL: REPLICA "
                                 "IDENTITY FULL), and start a new job on a fresh snapshot.",
                                 about, missing.value > 0 ? missing.value : surplus,
                                 missing.value > 0 ? "of an edge that was never there"
                                                   : "that left their edge behind"));
}

/* Adds up counts of events, and builds the fields of a coverage. */
#include "report/coverage.h"

#include <inttypes.h>

void es_counts_add(es_counts *sum, const es_counts *more) {
    sum->events += more->events;
    sum->rejected += more->rejected;
    sum->skipped += more->skipped;
    sum->late += more->late;
    sum->lost_changes += more->lost_changes;
}

json_t *es_coverage_with_counts(json_t *coverage, const es_counts *counts) {
    coverage = es_json_with(coverage, "events", json_integer(counts->events));
    coverage = es_json_with(coverage, "rejected", json_integer(counts->rejected));
    coverage = es_json_with(coverage, "skipped", json_integer(counts->skipped));
    coverage = es_json_with(coverage, "late", json_integer(counts->late));
    if (!counts->lost_changes) {
        return coverage;
    }
    return es_coverage_incomplete(
        coverage, es_json_format("%" PRId64 " change events could not be applied, since they lack "
                                 "the old row or truncate the table. The graph differs from the "
                                 "table by those; the reason for each rejection has the remedy.",
                                 counts->lost_changes));
}

json_t *es_coverage_with_note(json_t *coverage, json_t *note) {
    return es_json_with(coverage, "notes",
                        es_json_append(json_incref(json_object_get(coverage, "notes")), note));
}

json_t *es_coverage_incomplete(json_t *coverage, json_t *note) {
    return es_json_with(es_coverage_with_note(coverage, note), "complete", json_false());
}

json_t *es_compaction_note(const char *topic) {
    return es_json_format("The topic %s is compacted, so part of its history may be missing.",
                          topic);
}

json_t *es_names_json(const es_names *names) {
    json_t *list = json_array();
    for (size_t i = 0; i < names->count; i++) {
        list = es_json_append(list, json_string(names->items[i]));
    }
    return list;
}

json_t *es_window_json(int64_t start_ms, int64_t end_ms, bool final, int64_t revision) {
    json_t *window = json_pack("{sI sI sb}", "start", (json_int_t)start_ms, "end",
                               (json_int_t)end_ms, "final", final);
    return revision ? es_json_with(window, "revision", json_integer(revision)) : window;
}

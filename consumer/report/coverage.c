/* Adds up counts of events, and builds the fields of a coverage. */
#include "report/coverage.h"

#include "input/mapping/endpoint_names.h"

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
        coverage,
        es_json_format("%" PRId64 " change events could not be applied, since they lack "
                       "the old row or truncate the table. The graph differs from the "
                       "table by those. Have the database log whole old rows (PostgreSQL: REPLICA "
                       "IDENTITY FULL); each rejection has its own reason.",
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

/* 20240131 as epoch seconds is in 1970, 202401311200 as milliseconds in 1976, and 20240131120000
 * in 2611. */
static json_t *note_unlikely_year(json_t *coverage, int64_t start_ms, int64_t end_ms) {
    const int64_t year_ms = INT64_C(31556952000);
    const bool unlikely = (end_ms > 0 && start_ms < year_ms) ||
                          (end_ms > 6 * year_ms && start_ms < 7 * year_ms) ||
                          start_ms > 500 * year_ms;
    return unlikely
               ? es_coverage_with_note(
                     coverage, es_json_format("The window is in the year %" PRId64
                                              ". If the times are not epoch times, but "
                                              "written like 20240131 or as a spreadsheet's days, "
                                              "--time-format reads them.",
                                              1970 + ((start_ms > 0 ? start_ms : 0) / year_ms)))
               : coverage;
}

json_t *es_coverage_of_window(json_t *coverage, int64_t start_ms, int64_t end_ms, bool final,
                              int64_t revision) {
    json_t *window = json_pack("{sI sI sb}", "start", (json_int_t)start_ms, "end",
                               (json_int_t)end_ms, "final", final);
    window = revision ? es_json_with(window, "revision", json_integer(revision)) : window;
    return note_unlikely_year(es_json_with(coverage, "window", window), start_ms, end_ms);
}

bool es_two_kinds_of(const es_input_settings *input, const char *src_field, const char *dst_field) {
    return !input->bipartite && src_field && dst_field &&
           es_names_suggest_two_kinds(src_field, dst_field);
}

/* The total bias is 1 exactly where no vertex has both in- and out-edges. */
json_t *es_offer_bipartite(json_t *coverage, const json_t *report) {
    es_figure bias = {0};
    const bool overlap =
        json_integer_value(es_json_at(report, "estimates.summary.self_loops")) > 0 ||
        (es_json_figure(es_json_at(report, "estimates.dicut.total_bias"), &bias) && bias.high < 1);
    return overlap
               ? es_coverage_with_note(
                     coverage,
                     json_string(
                         "The ends' names suggest two kinds of thing, and some ids are both a "
                         "source and a target, "
                         "so each of those is one vertex. --bipartite keeps the two kinds apart."))
               : coverage;
}

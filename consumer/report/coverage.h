/* What a report says beside its estimates: how much of the input it covers. A coverage is an object
 * with `complete`, `notes`, and other fields of the report. These functions take over the values
 * that they are given, and give NULL where memory has run out. */
#pragma once

#include "base/json.h"
#include "config/settings.h"

typedef struct es_counts {
    int64_t events;
    int64_t rejected;
    int64_t skipped;
    int64_t late;
    int64_t lost_changes; /* among the rejected: those that changed the graph without saying how */
} es_counts;

void es_counts_add(es_counts *sum, const es_counts *more);

json_t *es_coverage_with_counts(json_t *coverage, const es_counts *counts);
json_t *es_coverage_with_note(json_t *coverage, json_t *note);
/* Adds the note, and sets `complete` to false. */
json_t *es_coverage_incomplete(json_t *coverage, json_t *note);

json_t *es_compaction_note(const char *topic);
json_t *es_names_json(const es_names *names);
/* Adds the field `window`, and a note where the window lies in an unlikely year. */
json_t *es_coverage_of_window(json_t *coverage, int64_t start_ms, int64_t end_ms, bool final,
                              int64_t revision);

/* Whether the ends' fields, either of which may be NULL, sound like two kinds of thing that the
 * settings do not keep apart. */
bool es_two_kinds_of(const es_input_settings *input, const char *src_field, const char *dst_field);
/* For such ends: adds a note where the report shows that some id is on both sides. */
json_t *es_offer_bipartite(json_t *coverage, const json_t *report);

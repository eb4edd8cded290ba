#include "report_checks.h"

#include "base/json.h"
#include "input.h"
#include "state_checks.h"

#include <inttypes.h>
#include <stdlib.h>

typedef struct reported_window {
    int64_t start_ms;
    int64_t events;
} reported_window;

static struct {
    ES_LIST(reported_window) windows;
    bool last_covers_all;
} reported;

static int64_t integer_at(const json_t *json, const char *path) {
    return json_integer_value(es_json_at(json, path));
}

static int64_t final_events(es_time_range range) {
    exact_graph all = {0};
    for (int32_t i = 0; i < sim.partitions; i++) {
        input_add_exact(&all, i, input_final_end(i), range);
    }
    return all.events;
}

static void check_window(const json_t *window, es_time_range range, int64_t events) {
    sim.counts[WINDOW_REPORTS]++;
    sim.counts[REVISIONS] += integer_at(window, "revision") > 0;
    require(sim.plan.may_revise || !json_is_true(json_object_get(window, "final")) ||
                events == final_events(range),
            "the window at %" PRId64 " is final, and events are yet to come", range.from_ms);
    es_put_bytes(&reported.windows.buffer, &(reported_window){range.from_ms, events},
                 sizeof(reported_window));
}

static bool equals_exact(const json_t *report, const exact_graph *exact) {
    const char *fingerprint = json_string_value(json_object_get(report, "fingerprint"));
    const int64_t late = integer_at(report, "late");
    /* Events that come for expired windows count as late too. */
    return fingerprint && strtoull(fingerprint, NULL, 16) == exact->fingerprint &&
           integer_at(report, "events") == exact->events &&
           integer_at(report, "rejected") == exact->rejected &&
           integer_at(report, "skipped") == exact->skipped &&
           (sim.plan.may_revise ? late >= exact->late : late == exact->late);
}

void check_report(const log_record *record) {
    const int size = (int)record->value.size;
    const char *text = (const char *)record->value.data;
    trace("%.*s", size, text);
    json_t *report = json_loadb(text, record->value.size, 0, NULL);
    const json_t *window = json_object_get(report, "window");
    const es_time_range range =
        sim.grid.window_ms ? (es_time_range){integer_at(window, "start"), integer_at(window, "end")}
                           : ES_ALL_TIME;
    const json_t *offsets = json_object_get(report, "offsets");
    exact_graph exact = {0};
    int32_t at_end = 0;
    for (size_t i = 0; i < json_array_size(offsets); i++) {
        const int32_t partition = (int32_t)integer_at(json_array_get(offsets, i), "partition");
        const int64_t next_offset = integer_at(json_array_get(offsets, i), "next_offset");
        input_add_exact(&exact, partition, next_offset, range);
        at_end += next_offset == input_final_end(partition);
    }
    require(equals_exact(report, &exact),
            "its offsets have %" PRId64 " events, %" PRId64 " late, and the fingerprint %016" PRIx64
            ", but the report is %.*s",
            exact.events, exact.late, exact.fingerprint, size, text);
    require(!exact.missing_on_rejected_topic,
            "a report has passed a message that is not on the rejected topic");
    if (sim.grid.window_ms) {
        check_window(window, range, exact.events);
    }
    reported.last_covers_all = at_end == sim.plan.partitions &&
                               json_is_true(json_object_get(report, "complete")) &&
                               !json_is_true(json_object_get(report, "backlog"));
    sim.counts[REPORTS]++;
    json_decref(report);
}

static bool is_reported_whole(int64_t start_ms) {
    const int64_t events = final_events(es_window_range(&sim.grid, start_ms));
    bool found = !events;
    for (size_t i = 0; i < es_list_count(&reported.windows); i++) {
        found |= reported.windows.items[i].start_ms == start_ms &&
                 reported.windows.items[i].events == events;
    }
    return found;
}

const char *find_unreported(void) {
    if (!reported.last_covers_all) {
        return "the last report is not complete, or not at the end of the input";
    }
    if (!sim.grid.window_ms) {
        return NULL;
    }
    const int64_t earliest_ms = EPOCH_MS + sim.began_ms - (2 * sim.plan.duration_ms) - 2000;
    const int64_t latest_ms = es_min(input_final_watermark(), EPOCH_MS + now_ms());
    for (int64_t start_ms = es_first_window(&sim.grid, earliest_ms);
         start_ms + sim.grid.window_ms - sim.grid.hop_ms <= latest_ms;
         start_ms += sim.grid.hop_ms) {
        const bool may_miss = sim.plan.may_revise && start_ms < state_expired_before();
        if (!may_miss && !is_reported_whole(start_ms)) {
            return "a window has no report with all of its events";
        }
    }
    return NULL;
}

void report_checks_clear(void) {
    es_list_release(&reported.windows);
    reported.last_covers_all = false;
}

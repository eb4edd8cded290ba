#include "coordinator/window_publisher.h"

#include "coordinator/job_coverage.h"
#include "coordinator/job_watermark.h"
#include "report/report.h"
#include "runtime/clock.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    /* A round ends after so many reports or so long, so that the group is not kept waiting. */
    MOST_DUE = 64,
    ROUND_MS = 3000,
    /* Beyond those of the grace. The others wait until the slowest partition comes nearer. */
    MOST_PROVISIONAL = 32,
    MOST_AT_ONCE = 16,
};

typedef struct due_windows {
    es_job_watermark watermark;
    int64_t current_ms; /* the start of the window that ends next after the job's event time */
    int64_t starts[MOST_DUE + 1];
    size_t count;
    bool any_provisional;
    int64_t unseen_ms; /* the first window that was not looked at */
    bool full;
    bool quiet; /* traffic has stopped, or has never begun */
} due_windows;

es_window_publisher es_window_publisher_of(es_running_sum *sum, es_report_sender *send,
                                           void *context) {
    return (es_window_publisher){sum, es_published_windows_new(), ES_TIME_MIN, -1, send, context};
}

void es_window_publisher_reset(es_window_publisher *publisher) {
    es_published_windows_release(&publisher->published);
    *publisher = es_window_publisher_of(publisher->sum, publisher->send, publisher->context);
}

/* ---- The record of published windows, and expiry ---- */

static bool load_published(es_window_publisher *publisher, es_error *error) {
    es_state_topic *state = publisher->sum->state;
    es_published_windows *own = &publisher->published;
    if (state->index.published_is_corrupt) {
        es_log(state->context, ES_LOG_WARNING,
               "the record of published windows is corrupt, and is written anew; windows may be "
               "repeated");
        state->index.published_is_corrupt = false;
        own->unsaved = true;
    }
    /* A former leader can have written an older one. */
    own->unsaved |= state->index.published.sequence < own->sequence;
    if (state->index.published.sequence > own->sequence &&
        !es_published_windows_copy(own, &state->index.published, error)) {
        return false;
    }
    /* Workers have dropped panes by a record that has since been lost. */
    if (publisher->sum->expired_before > own->expired_before) {
        es_published_windows_expire(own, publisher->sum->expired_before);
        own->expired_events = -1;
    }
    return true;
}

/* Notices events that have come for expired panes. */
static void count_missed(es_window_publisher *publisher) {
    es_published_windows *published = &publisher->published;
    const int64_t events = es_running_sum_events_before(publisher->sum, published->expired_before);
    if (events <= published->expired_events) {
        return;
    }
    if (published->expired_events >= 0) {
        es_log(publisher->sum->state->context, ES_LOG_WARNING,
               "%" PRId64 " events have come for windows that have expired, and count as late; a "
               "longer --revise-for waits for a partition that is idle for so long",
               events - published->expired_events);
        published->missed_events += events - published->expired_events;
    }
    published->expired_events = events;
    published->unsaved = true;
}

/* Workers read the record, and leave expired panes out when they fold. */
static bool expire_and_save(es_window_publisher *publisher, int64_t before_ms, es_error *error) {
    es_published_windows *published = &publisher->published;
    es_state_topic *state = publisher->sum->state;
    /* Before any event, the watermark is near ES_TIME_MIN but not on it. */
    if (before_ms > es_max(published->expired_before, -ES_MAX_TIME_MS)) {
        published->expired_events = es_running_sum_events_before(publisher->sum, before_ms);
        es_published_windows_expire(published, before_ms);
    }
    if (!published->unsaved) {
        return true;
    }
    published->sequence++;
    char *text = es_published_windows_encode(published, error);
    published->unsaved = !(
        text &&
        es_state_topic_put(state, &(es_key){ES_KEY_PUBLISHED_WINDOWS}, es_bytes_of(text), error) &&
        es_state_topic_flush(state, error));
    free(text);
    return !published->unsaved;
}

/* ---- The job's watermark ---- */

/* A partition with records that no worker has counted is behind, however long it has been still.
 * One that keeps up with records that hold no event is idle. */
static int64_t idle_ms_of(es_summed_partition *summed, int64_t end_offset) {
    const int64_t next_offset = summed->position.next_offset;
    if (next_offset < summed->awaited_offset) {
        return 0;
    }
    const bool idle = summed->awaited_offset || next_offset >= end_offset;
    summed->awaited_offset = next_offset < end_offset ? end_offset : 0;
    return idle ? es_now_ms() - summed->moved_ms : 0;
}

static bool find_watermarks(es_running_sum *sum, es_partition_watermark *watermarks,
                            es_error *error) {
    const size_t count = es_list_count(&sum->partitions);
    const int64_t still_before_ms = es_now_ms() - sum->state->config->windows.idle_timeout_ms;
    es_partition_offset *ends = es_allocate(count, sizeof *ends, error);
    bool any_still = false;
    for (size_t i = 0; ends && i < count; i++) {
        const es_summed_partition *summed = &sum->partitions.items[i];
        ends[i] = (es_partition_offset){summed->topic, summed->partition};
        any_still |= summed->digest != ES_START_DIGEST && summed->moved_ms <= still_before_ms;
    }
    const bool done =
        ends && (!any_still || es_partition_ends_or_empty(sum->state->client, ends, count, error));
    for (size_t i = 0; done && i < count; i++) {
        es_summed_partition *summed = &sum->partitions.items[i];
        watermarks[i].watermark.time_ms = ES_TIME_MIN;
        if (summed->digest != ES_START_DIGEST) {
            watermarks[i].watermark = summed->watermark;
            watermarks[i].idle_ms =
                summed->moved_ms <= still_before_ms ? idle_ms_of(summed, ends[i].offset) : 0;
        }
    }
    free(ends);
    return done;
}

static bool find_job_watermark(es_window_publisher *publisher, due_windows *due, es_error *error) {
    es_running_sum *sum = publisher->sum;
    const es_window_grid *grid = &sum->store.grid;
    const size_t count = es_list_count(&sum->partitions);
    es_partition_watermark *watermarks = es_allocate(count, sizeof *watermarks, error);
    const bool done = watermarks && find_watermarks(sum, watermarks, error);
    if (done) {
        due->watermark = es_job_watermark_of(
            watermarks, count, grid, sum->state->config->windows.revise_for_ms, es_epoch_ms());
        publisher->published.final_before =
            es_max(publisher->published.final_before, due->watermark.final_before);
        const int64_t reach_ms = es_min(due->watermark.reach_ms, es_epoch_ms());
        due->current_ms = es_first_window(grid, reach_ms);
        /* Once event time has run on past all windows with events, the present is what matters. */
        due->quiet = reach_ms == ES_TIME_MIN || due->current_ms > due->watermark.latest_ms;
        due->current_ms = due->quiet ? es_first_window(grid, es_epoch_ms()) : due->current_ms;
        /* The next pane is wanted too, since it can begin before the next round. */
        sum->wanted = (es_time_range){due->current_ms - grid->grace_ms - grid->hop_ms,
                                      due->current_ms + grid->window_ms + grid->hop_ms};
    }
    free(watermarks);
    return done;
}

/* ---- Which windows are due ---- */

static es_pane_slice panes_of(const es_window_publisher *publisher, int64_t start_ms) {
    const es_pane_store *store = &publisher->sum->store;
    return es_pane_store_slice(store, ES_NO_GROUP, es_window_range(&store->grid, start_ms));
}

static es_window_revision revision_of(const es_window_publisher *publisher, int64_t start_ms) {
    const int64_t events = es_pane_slice_events(panes_of(publisher, start_ms));
    const es_window_revision *last = es_published_windows_find(&publisher->published, start_ms);
    return (es_window_revision){
        start_ms, events, last ? last->revision + (last->final && events != last->events) : 0,
        start_ms + publisher->sum->store.grid.window_ms <= publisher->published.final_before};
}

static bool is_news(const es_window_publisher *publisher, es_window_revision window) {
    const es_window_revision *last =
        es_published_windows_find(&publisher->published, window.start_ms);
    return !last || window.events > last->events || (window.final && !last->final);
}

/* A window is first published once its last hop has begun: by the job's event time, or by an event
 * of its own that is not in the future. */
static bool has_begun(const es_window_publisher *publisher, const due_windows *due,
                      int64_t start_ms) {
    const es_window_grid *grid = &publisher->sum->store.grid;
    const es_pane_slice slice = panes_of(publisher, start_ms);
    const int64_t last_hop_ms = start_ms + grid->window_ms - grid->hop_ms;
    return last_hop_ms <= due->watermark.reach_ms ||
           (slice.count && last_hop_ms <= slice.panes[slice.count - 1]->key.start_ms &&
            last_hop_ms <= es_epoch_ms());
}

/* The events of all windows that start before this one. */
static int64_t events_before_window(const es_window_publisher *publisher, int64_t start_ms) {
    const es_window_grid *grid = &publisher->sum->store.grid;
    return es_running_sum_events_before(
        publisher->sum,
        es_max(publisher->published.expired_before, start_ms - grid->hop_ms + grid->window_ms));
}

static void list_due(const es_window_publisher *publisher, due_windows *due) {
    const es_pane_store *store = &publisher->sum->store;
    int64_t provisional_left = MOST_PROVISIONAL + (store->grid.grace_ms / store->grid.hop_ms);
    const int64_t last_ms = es_max(due->watermark.reach_ms, es_epoch_ms());
    const bool unrevised =
        publisher->done_events >= 0 &&
        events_before_window(publisher, publisher->done_before) == publisher->done_events;
    for (int64_t start_ms = es_max(publisher->published.expired_before,
                                   unrevised ? publisher->done_before : ES_TIME_MIN);
         ; start_ms += store->grid.hop_ms) {
        const es_pane_slice later =
            es_pane_store_slice(store, ES_NO_GROUP, (es_time_range){start_ms, ES_TIME_MAX});
        const int64_t pane_ms = later.count ? later.panes[0]->key.start_ms : ES_TIME_MAX;
        due->unseen_ms = start_ms = es_max(start_ms, es_first_window(&store->grid, pane_ms));
        due->full = due->count == MOST_DUE;
        if (start_ms > last_ms || due->full || !provisional_left) {
            return;
        }
        const es_window_revision window = revision_of(publisher, start_ms);
        if (window.final || has_begun(publisher, due, start_ms)) {
            provisional_left -= !window.final;
            if (is_news(publisher, window)) {
                due->starts[due->count++] = start_ms;
                due->any_provisional |= !window.final;
            }
        }
    }
}

/* When traffic stops, an empty window follows the last busy one. Further ones come at gaps that
 * double, so a year of silence takes some twenty reports. */
static bool shows_stale_window(const due_windows *due, const json_t *last_report) {
    const int64_t shown_ms = json_integer_value(es_json_at(last_report, "window.start"));
    const int64_t latest_ms = due->watermark.latest_ms;
    if (!due->quiet || latest_ms == ES_TIME_MIN) {
        return false;
    }
    return due->count || (shown_ms != due->current_ms &&
                          (json_integer_value(json_object_get(last_report, "events")) ||
                           due->current_ms - shown_ms >= shown_ms - latest_ms));
}

/* The last report on the topic is the one that `show` prints. */
static void put_current_last(due_windows *due, bool news) {
    if (due->full) {
        return;
    }
    size_t kept = 0;
    for (size_t i = 0; i < due->count; i++) {
        due->starts[kept] = due->starts[i];
        kept += due->starts[i] != due->current_ms;
    }
    if (news || due->any_provisional || kept < due->count) {
        due->starts[kept] = due->current_ms;
        due->count = kept + 1;
    }
}

/* ---- Publishing ---- */

static json_t *window_coverage(const es_window_publisher *publisher, const json_t *report,
                               es_window_revision window) {
    const int64_t missed = publisher->published.missed_events;
    const es_time_range range = es_window_range(&publisher->sum->store.grid, window.start_ms);
    json_t *coverage = es_json_with(es_coverage_json(publisher->sum, range, report), "events",
                                    json_integer(window.events));
    coverage =
        es_coverage_of_window(coverage, range.from_ms, range.to_ms, window.final, window.revision);
    if (missed) {
        coverage = es_json_with(
            coverage, "late",
            json_integer(json_integer_value(json_object_get(coverage, "late")) + missed));
        coverage = es_coverage_with_note(
            coverage,
            es_json_format(
                "%" PRId64 " of the late events came from a partition that had been idle, "
                "for windows that had expired. They are not in the rejected topic; replay "
                "counts them, and a longer --revise-for waits for such events.",
                missed));
    }
    return es_running_sum_lacks(publisher->sum, range)
               ? es_coverage_incomplete(coverage,
                                        json_string("Closed panes of this window were lost from "
                                                    "the state topic; replay gives it whole."))
               : coverage;
}

/* Estimates the next few windows at once, and sends them in order. `next` moves past those sent. */
static bool publish_some(es_window_publisher *publisher, const due_windows *due, bool backlog,
                         size_t *next, bool *sent, es_error *error) {
    es_running_sum *sum = publisher->sum;
    const int64_t *starts = due->starts + *next;
    const size_t count = (size_t)es_min((int64_t)(due->count - *next),
                                        es_min(MOST_AT_ONCE, 2 * (int64_t)sum->assembler.threads));
    json_t *reports[MOST_AT_ONCE] = {0};
    bool done = true;
    for (size_t i = 0; done && i < count; i++) {
        done = es_running_sum_load(sum, es_window_range(&sum->store.grid, starts[i]), error);
    }
    done = done && es_window_reports(&sum->assembler, starts, count,
                                     sum->state->config->report.options, reports, error);
    for (size_t i = 0; i < count; i++) {
        if (!done || !*sent) {
            json_decref(reports[i]);
            continue;
        }
        const es_window_revision window = revision_of(publisher, starts[i]);
        json_t *coverage = window_coverage(publisher, reports[i], window);
        coverage = backlog || *next + 1 < due->count
                       ? es_json_with(coverage, "backlog", json_true())
                       : coverage;
        *sent = false;
        publisher->had_backlog = true;
        done = publisher->send(publisher->context, reports[i], coverage, sent, error) &&
               (!*sent || !window.events ||
                es_published_windows_put(&publisher->published, window, error));
        *next += *sent;
    }
    /* A window that is final needs its panes again only for a revision. */
    const int64_t first_open_ms =
        es_first_window(&sum->store.grid, publisher->published.final_before);
    const int64_t next_ms = *next < due->count ? due->starts[*next] : ES_TIME_MAX;
    es_running_sum_evict_before(
        sum, es_min(es_min(first_open_ms, due->current_ms), es_min(next_ms, due->unseen_ms)));
    return done;
}

/* The first `published` of the windows that were due have gone out. */
static bool close_round(es_window_publisher *publisher, const due_windows *due, size_t published,
                        es_error *error) {
    int64_t done_before =
        es_min(due->unseen_ms,
               es_first_window(&publisher->sum->store.grid, publisher->published.final_before));
    for (size_t i = published; i < due->count; i++) {
        done_before = es_min(done_before, due->starts[i]);
    }
    publisher->done_before = done_before;
    publisher->done_events = events_before_window(publisher, done_before);
    return expire_and_save(publisher, es_min(done_before, due->watermark.needed_from), error);
}

bool es_window_publisher_round(es_window_publisher *publisher, const json_t *last_report, bool news,
                               bool *finished, es_error *error) {
    const int64_t missed = publisher->published.missed_events;
    due_windows due = {0};
    if (!load_published(publisher, error)) {
        return false;
    }
    const int64_t final_before = publisher->published.final_before;
    if (!find_job_watermark(publisher, &due, error)) {
        return false;
    }
    count_missed(publisher);
    list_due(publisher, &due);
    const bool backlog = due.full || due.unseen_ms < due.current_ms;
    put_current_last(&due, news || shows_stale_window(&due, last_report) ||
                               publisher->published.missed_events != missed ||
                               (publisher->had_backlog && !backlog));

    const int64_t deadline_ms = es_now_ms() + ROUND_MS;
    size_t next = 0;
    bool sent = true;
    bool done = true;
    while (done && sent && next < due.count && (!next || es_now_ms() < deadline_ms) &&
           !es_stopping(publisher->sum->state->context)) {
        done = publish_some(publisher, &due, backlog, &next, &sent, error);
    }
    /* Until a report has listed its offsets, the sum can go back behind this watermark. */
    if (due.count && !next) {
        publisher->published.final_before = final_before;
    }
    if (!done) {
        return false;
    }
    *finished = next == due.count && !due.full;
    publisher->had_backlog = backlog || !*finished;
    publisher->cut_short = sent && !*finished;
    return !sent || close_round(publisher, &due, next, error);
}

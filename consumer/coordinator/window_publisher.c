#include "coordinator/window_publisher.h"

#include "coordinator/job_watermark.h"
#include "coordinator/pane_expiry.h"
#include "report/coverage.h"
#include "runtime/clock.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    /* A round ends after so many reports or so long, so that the group is not kept waiting. */
    MOST_DUE = 64,
    ROUND_MS = 3000,
    /* Beyond those of the grace. The others wait until the slowest partition comes nearer. */
    MOST_PROVISIONAL = 32,
};

typedef struct due_windows {
    es_job_watermark watermark;
    int64_t current_ms; /* the start of the window that ends next after the job's event time */
    es_window_revision due[MOST_DUE + 1];
    size_t count;
    int64_t unseen_ms; /* the first window that was not looked at */
    bool full;
} due_windows;

es_window_publisher es_window_publisher_of(es_state_topic *store, es_latest_snapshots *latest,
                                           es_report_sender *send, void *context) {
    return (es_window_publisher){{store, latest, es_window_grid_of(&store->config->windows)},
                                 es_published_windows_new(),
                                 ES_TIME_MIN,
                                 -1,
                                 send,
                                 context};
}

void es_window_publisher_reset(es_window_publisher *windows) {
    es_pane_cache_release(&windows->cache);
    es_published_windows_release(&windows->published);
    windows->published = es_published_windows_new();
    windows->done_events = -1;
    windows->in_backlog = false;
}

/* A partition with records that no worker has counted is behind, however long it has been still.
 * One that keeps up with records that hold no event is idle. */
static bool find_partition_watermark(es_pane_cache *cache, es_latest_snapshot *input,
                                     es_partition_watermark *watermark, es_error *error) {
    *watermark = (es_partition_watermark){{ES_TIME_MIN}};
    if (!input->snapshot.payload.size) {
        return true;
    }
    const int64_t still_ms = es_now_ms() - input->moved_ms;
    const bool still = still_ms >= cache->store->config->windows.idle_timeout_ms;
    es_offset_range span = {0};
    if (!es_pane_cache_watermark(cache, input, &watermark->watermark, error) ||
        (still &&
         !es_partition_range(cache->store->client, input->topic, input->partition, &span, error))) {
        return false;
    }
    const int64_t next_offset = input->snapshot.manifest.position.next_offset;
    if (still && next_offset >= input->awaited_offset) {
        watermark->idle_ms = input->awaited_offset || next_offset >= span.end ? still_ms : 0;
        input->awaited_offset = next_offset < span.end ? span.end : 0;
    }
    return true;
}

static bool find_watermark(es_window_publisher *windows, due_windows *plan, es_error *error) {
    es_pane_cache *cache = &windows->cache;
    const es_window_grid *grid = &cache->grid;
    const size_t count = es_list_count(&cache->latest->list);
    es_partition_watermark *watermarks = es_allocate(count, sizeof *watermarks, error);
    bool done = watermarks != NULL;
    for (size_t i = 0; done && i < count; i++) {
        done =
            find_partition_watermark(cache, &cache->latest->list.items[i], &watermarks[i], error);
    }
    if (done) {
        plan->watermark = es_job_watermark_of(
            watermarks, count, grid, cache->store->config->windows.revise_for_ms, es_epoch_ms());
        windows->published.final_before =
            es_later(windows->published.final_before, plan->watermark.final_before);
        const int64_t latest_ms = plan->watermark.latest_ms;
        plan->current_ms =
            es_first_window(grid, latest_ms == ES_TIME_MIN ? es_epoch_ms() : latest_ms);
        cache->pinned_from_ms = plan->current_ms - grid->grace_ms - grid->hop_ms;
        cache->pinned_to_ms = plan->current_ms + grid->window_ms;
    }
    free(watermarks);
    return done;
}

static es_window_revision state_of(const es_window_publisher *windows, int64_t start_ms,
                                   int64_t events) {
    const es_window_revision *last = es_published_windows_find(&windows->published, start_ms);
    return (es_window_revision){
        start_ms, events, last ? last->revision + (last->final && events != last->events) : 0,
        start_ms + windows->cache.grid.window_ms <= windows->published.final_before};
}

static bool is_news(const es_window_publisher *windows, es_window_revision state) {
    const es_window_revision *last = es_published_windows_find(&windows->published, state.start_ms);
    return !last || state.events > last->events || (state.final && !last->final);
}

/* A window is first published once its last hop has begun: by the job's event time, or by an event
 * of its own that is not in the future. */
static bool has_begun(const due_windows *plan, const es_window_grid *grid, int64_t start_ms,
                      const es_window_contents *contents) {
    const int64_t last_hop_ms = start_ms + grid->window_ms - grid->hop_ms;
    return last_hop_ms <= plan->watermark.reach_ms ||
           (last_hop_ms <= contents->last_pane_ms && last_hop_ms <= es_epoch_ms());
}

/* The events of all windows that start before this one. */
static bool count_before(es_window_publisher *windows, int64_t start_ms, int64_t *events,
                         es_error *error) {
    const es_window_grid *grid = &windows->cache.grid;
    return es_pane_cache_events_before(
        &windows->cache,
        es_later(windows->published.expired_before, start_ms - grid->hop_ms + grid->window_ms),
        events, error);
}

static bool list_due(es_window_publisher *windows, due_windows *plan, es_error *error) {
    const es_window_grid *grid = &windows->cache.grid;
    int64_t provisional_left = MOST_PROVISIONAL + (grid->grace_ms / grid->hop_ms);
    const int64_t last_ms = es_later(plan->watermark.reach_ms, es_epoch_ms());
    int64_t events = -1;
    if (windows->done_events >= 0 && !count_before(windows, windows->done_before, &events, error)) {
        return false;
    }
    const bool unrevised = events >= 0 && events == windows->done_events;
    for (int64_t start_ms = es_later(windows->published.expired_before,
                                     unrevised ? windows->done_before : ES_TIME_MIN);
         ; start_ms += grid->hop_ms) {
        int64_t pane_ms = 0;
        es_window_contents contents;
        if (!es_pane_cache_next_pane(&windows->cache, start_ms, &pane_ms, error)) {
            return false;
        }
        plan->unseen_ms = start_ms = es_later(start_ms, es_first_window(grid, pane_ms));
        plan->full = plan->count == MOST_DUE;
        if (start_ms > last_ms || plan->full || !provisional_left) {
            return true;
        }
        if (!es_pane_cache_window(&windows->cache, start_ms, &contents, NULL, error)) {
            return false;
        }
        const es_window_revision state = state_of(windows, start_ms, contents.events);
        if (state.final || has_begun(plan, grid, start_ms, &contents)) {
            provisional_left -= !state.final;
            plan->due[plan->count] = state;
            plan->count += is_news(windows, state);
        }
    }
}

/* The last report on the topic is the one that `show` prints. */
static void put_current_last(due_windows *plan, bool news) {
    if (plan->full) {
        return;
    }
    size_t kept = 0;
    for (size_t i = 0; i < plan->count; i++) {
        news |= plan->due[i].start_ms == plan->current_ms || !plan->due[i].final;
        plan->due[kept] = plan->due[i];
        kept += plan->due[i].start_ms != plan->current_ms;
    }
    if (news) {
        plan->due[kept].start_ms = plan->current_ms;
        plan->count = kept + 1;
    }
}

static json_t *window_coverage(const es_window_publisher *windows, const json_t *job,
                               es_window_revision state, const es_window_contents *contents) {
    const int64_t missed = windows->published.missed_events;
    const int64_t end_ms = state.start_ms + windows->cache.grid.window_ms;
    json_t *coverage = es_json_with(json_deep_copy(job), "events", json_integer(contents->events));
    coverage = es_json_with(coverage, "window",
                            es_window_json(state.start_ms, end_ms, state.final, state.revision));
    if (missed) {
        coverage =
            es_json_with(coverage, "late",
                         json_integer(json_integer_value(json_object_get(job, "late")) + missed));
        coverage = es_coverage_with_note(
            coverage,
            es_json_format(
                "%" PRId64 " of the late events came from a partition that had been idle, "
                "for windows that had expired. They are not in the rejected topic; replay "
                "counts them, and a longer --revise-for waits for such events.",
                missed));
    }
    return contents->lacking
               ? es_coverage_incomplete(coverage,
                                        json_string("Closed panes of this window were lost "
                                                    "from the state topic; replay gives it whole."))
               : coverage;
}

static bool publish(es_window_publisher *windows, const json_t *job, int64_t start_ms, bool backlog,
                    bool *sent, es_error *error) {
    es_window_contents contents;
    es_sketch *sum = NULL;
    if (!es_pane_cache_window(&windows->cache, start_ms, &contents, &sum, error)) {
        return false;
    }
    const es_window_revision state = state_of(windows, start_ms, contents.events);
    json_t *coverage = window_coverage(windows, job, state, &contents);
    coverage = backlog ? es_json_with(coverage, "backlog", json_true()) : coverage;
    const bool done =
        windows->send(windows->context, sum, coverage, sent, error) &&
        (!*sent || !contents.events || es_published_windows_put(&windows->published, state, error));
    es_sketch_free(sum);
    return done;
}

/* The first `published` of the windows that were due have gone out. */
static bool close_round(es_window_publisher *windows, const due_windows *plan, size_t published,
                        es_error *error) {
    int64_t done_before = es_earlier(
        plan->unseen_ms, es_first_window(&windows->cache.grid, windows->published.final_before));
    for (size_t i = published; i < plan->count; i++) {
        done_before = es_earlier(done_before, plan->due[i].start_ms);
    }
    int64_t events = -1;
    const bool done = count_before(windows, done_before, &events, error);
    windows->done_before = done_before;
    windows->done_events = done ? events : -1;
    return done && es_expire_panes(&windows->published, &windows->cache,
                                   es_earlier(done_before, plan->watermark.needed_from), error);
}

bool es_window_publisher_round(es_window_publisher *windows, const json_t *coverage, bool news,
                               bool *finished, es_error *error) {
    es_pane_cache *cache = &windows->cache;
    const int64_t missed = windows->published.missed_events;
    due_windows plan = {0};
    if (!es_published_windows_load(&windows->published, cache->store, error)) {
        return false;
    }
    es_pane_cache_prune(cache, windows->published.expired_before);
    if (!find_watermark(windows, &plan, error) ||
        !es_count_missed(&windows->published, cache, error) || !list_due(windows, &plan, error)) {
        return false;
    }
    const bool backlog = plan.full || plan.unseen_ms < plan.current_ms;
    put_current_last(&plan, news || windows->published.missed_events != missed ||
                                (windows->had_backlog && !backlog));
    const int64_t deadline_ms = es_now_ms() + ROUND_MS;
    size_t next = 0;
    bool sent = true;
    while (sent && next < plan.count && (!next || es_now_ms() < deadline_ms) &&
           !es_stopping(cache->store->context)) {
        sent = false;
        windows->had_backlog = true;
        if (!publish(windows, coverage, plan.due[next].start_ms, backlog || next + 1 < plan.count,
                     &sent, error)) {
            return false;
        }
        next += sent;
    }
    *finished = next == plan.count && !plan.full;
    windows->had_backlog = backlog || !*finished;
    windows->in_backlog = sent && !*finished;
    return !sent || close_round(windows, &plan, next, error);
}

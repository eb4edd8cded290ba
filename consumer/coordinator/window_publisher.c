#include "coordinator/window_publisher.h"

#include "coordinator/pane_expiry.h"
#include "coordinator/job_watermark.h"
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

typedef struct agenda {
    es_frontier frontier;
    int64_t current_ms; /* the start of the window that ends next after the job's event time */
    es_edition due[MOST_DUE + 1];
    size_t count;
    int64_t unseen_ms; /* the first window that was not looked at */
    bool full;
} agenda;

es_windows es_windows_of(es_store *store, es_holdings *holdings, es_report_sender *send,
                         void *context) {
    return (es_windows){{store, holdings, es_grid_of(&store->context->config)},
                        es_ledger_new(),
                        ES_DAWN_MS,
                        -1,
                        send,
                        context};
}

void es_windows_reset(es_windows *windows) {
    es_volumes_release(&windows->volumes);
    es_ledger_release(&windows->ledger);
    windows->ledger = es_ledger_new();
    windows->done_events = -1;
    windows->in_arrears = false;
}

/* A partition with records that no worker has counted is behind, however long it has been still.
 * One that keeps up with records that hold no event is idle. */
static bool find_standing(es_volumes *volumes, es_holding *holding, es_standing *standing,
                          es_error *error) {
    *standing = (es_standing){{ES_DAWN_MS}};
    if (!holding->snapshot.payload.size) {
        return true;
    }
    const int64_t still_ms = es_now_ms() - holding->moved_ms;
    const bool still = still_ms >= volumes->store->context->config.idle_timeout_ms;
    es_span span = {0};
    if (!es_volumes_clock(volumes, holding, &standing->clock, error) ||
        (still && !es_partition_span(volumes->store->client, holding->topic, holding->partition,
                                     &span, error))) {
        return false;
    }
    const int64_t next_offset = holding->snapshot.manifest.position.next_offset;
    if (still && next_offset >= holding->awaited_offset) {
        standing->idle_ms = holding->awaited_offset || next_offset >= span.end ? still_ms : 0;
        holding->awaited_offset = next_offset < span.end ? span.end : 0;
    }
    return true;
}

static bool find_frontier(es_windows *windows, agenda *plan, es_error *error) {
    es_volumes *volumes = &windows->volumes;
    const es_grid *grid = &volumes->grid;
    const size_t count = es_list_count(&volumes->holdings->list);
    es_standing *standings = es_allocate(count, sizeof *standings, error);
    bool done = standings != NULL;
    for (size_t i = 0; done && i < count; i++) {
        done = find_standing(volumes, &volumes->holdings->list.items[i], &standings[i], error);
    }
    if (done) {
        plan->frontier = es_frontier_of(
            standings, count, grid, volumes->store->context->config.revise_for_ms, es_epoch_ms());
        windows->ledger.final_before =
            es_later(windows->ledger.final_before, plan->frontier.final_before);
        const int64_t latest_ms = plan->frontier.latest_ms;
        plan->current_ms =
            es_first_window(grid, latest_ms == ES_DAWN_MS ? es_epoch_ms() : latest_ms);
        volumes->pinned_from_ms = plan->current_ms - grid->grace_ms - grid->hop_ms;
        volumes->pinned_to_ms = plan->current_ms + grid->window_ms;
    }
    free(standings);
    return done;
}

static es_edition edition_of(const es_windows *windows, int64_t start_ms, int64_t events) {
    const es_edition *last = es_ledger_find(&windows->ledger, start_ms);
    return (es_edition){start_ms, events,
                        last ? last->revision + (last->final && events != last->events) : 0,
                        start_ms + windows->volumes.grid.window_ms <= windows->ledger.final_before};
}

static bool is_news(const es_windows *windows, es_edition edition) {
    const es_edition *last = es_ledger_find(&windows->ledger, edition.start_ms);
    return !last || edition.events > last->events || (edition.final && !last->final);
}

/* A window is first published once its last hop has begun: by the job's event time, or by an event
 * of its own that is not in the future. */
static bool has_begun(const agenda *plan, const es_grid *grid, int64_t start_ms,
                      const es_window_contents *contents) {
    const int64_t last_hop_ms = start_ms + grid->window_ms - grid->hop_ms;
    return last_hop_ms <= plan->frontier.reach_ms ||
           (last_hop_ms <= contents->last_pane_ms && last_hop_ms <= es_epoch_ms());
}

/* The events of all windows that start before this one. */
static bool count_before(es_windows *windows, int64_t start_ms, int64_t *events, es_error *error) {
    const es_grid *grid = &windows->volumes.grid;
    return es_volumes_events_before(
        &windows->volumes,
        es_later(windows->ledger.expired_before, start_ms - grid->hop_ms + grid->window_ms), events,
        error);
}

static bool list_due(es_windows *windows, agenda *plan, es_error *error) {
    const es_grid *grid = &windows->volumes.grid;
    int64_t provisional_left = MOST_PROVISIONAL + (grid->grace_ms / grid->hop_ms);
    const int64_t last_ms = es_later(plan->frontier.reach_ms, es_epoch_ms());
    int64_t events = -1;
    if (windows->done_events >= 0 && !count_before(windows, windows->done_before, &events, error)) {
        return false;
    }
    const bool unrevised = events >= 0 && events == windows->done_events;
    for (int64_t start_ms = es_later(windows->ledger.expired_before,
                                     unrevised ? windows->done_before : ES_DAWN_MS);
         ; start_ms += grid->hop_ms) {
        int64_t pane_ms = 0;
        es_window_contents contents;
        if (!es_volumes_next_pane(&windows->volumes, start_ms, &pane_ms, error)) {
            return false;
        }
        plan->unseen_ms = start_ms = es_later(start_ms, es_first_window(grid, pane_ms));
        plan->full = plan->count == MOST_DUE;
        if (start_ms > last_ms || plan->full || !provisional_left) {
            return true;
        }
        if (!es_volumes_window(&windows->volumes, start_ms, &contents, NULL, error)) {
            return false;
        }
        const es_edition edition = edition_of(windows, start_ms, contents.events);
        if (edition.final || has_begun(plan, grid, start_ms, &contents)) {
            provisional_left -= !edition.final;
            plan->due[plan->count] = edition;
            plan->count += is_news(windows, edition);
        }
    }
}

/* The last report on the topic is the one that `show` prints. */
static void put_current_last(agenda *plan, bool news) {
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

static json_t *window_coverage(const es_windows *windows, const json_t *job, es_edition edition,
                               const es_window_contents *contents) {
    const int64_t missed = windows->ledger.missed_events;
    const int64_t end_ms = edition.start_ms + windows->volumes.grid.window_ms;
    json_t *coverage = es_json_with(json_deep_copy(job), "events", json_integer(contents->events));
    coverage =
        es_json_with(coverage, "window",
                     es_window_json(edition.start_ms, end_ms, edition.final, edition.revision));
    if (missed) {
        coverage =
            es_json_with(coverage, "late",
                         json_integer(json_integer_value(json_object_get(job, "late")) + missed));
        coverage = es_coverage_noting(
            coverage,
            es_json_format(
                "%" PRId64 " of the late events came from a partition that had been idle, "
                "for windows that had expired. They are not in the rejected topic; replay "
                "counts them, and a longer --revise-for waits for such events.",
                missed));
    }
    return contents->lacking
               ? es_coverage_lacking(coverage,
                                     json_string("Closed panes of this window were lost "
                                                 "from the state topic; replay gives it whole."))
               : coverage;
}

static bool publish(es_windows *windows, const json_t *job, int64_t start_ms, bool backlog,
                    bool *sent, es_error *error) {
    es_window_contents contents;
    es_sketch *sum = NULL;
    if (!es_volumes_window(&windows->volumes, start_ms, &contents, &sum, error)) {
        return false;
    }
    const es_edition edition = edition_of(windows, start_ms, contents.events);
    json_t *coverage = window_coverage(windows, job, edition, &contents);
    coverage = backlog ? es_json_with(coverage, "backlog", json_true()) : coverage;
    const bool done =
        windows->send(windows->context, sum, coverage, sent, error) &&
        (!*sent || !contents.events || es_ledger_enter(&windows->ledger, edition, error));
    es_sketch_free(sum);
    return done;
}

/* The first `published` of the windows that were due have gone out. */
static bool close_round(es_windows *windows, const agenda *plan, size_t published,
                        es_error *error) {
    int64_t done_before = es_earlier(
        plan->unseen_ms, es_first_window(&windows->volumes.grid, windows->ledger.final_before));
    for (size_t i = published; i < plan->count; i++) {
        done_before = es_earlier(done_before, plan->due[i].start_ms);
    }
    int64_t events = -1;
    const bool done = count_before(windows, done_before, &events, error);
    windows->done_before = done_before;
    windows->done_events = done ? events : -1;
    return done && es_expire_panes(&windows->ledger, &windows->volumes,
                                   es_earlier(done_before, plan->frontier.needed_from), error);
}

bool es_windows_round(es_windows *windows, const json_t *coverage, bool news, bool *finished,
                      es_error *error) {
    es_volumes *volumes = &windows->volumes;
    const int64_t missed = windows->ledger.missed_events;
    agenda plan = {0};
    if (!es_ledger_load(&windows->ledger, volumes->store, error)) {
        return false;
    }
    es_volumes_prune(volumes, windows->ledger.expired_before);
    if (!find_frontier(windows, &plan, error) ||
        !es_count_missed(&windows->ledger, volumes, error) || !list_due(windows, &plan, error)) {
        return false;
    }
    const bool backlog = plan.full || plan.unseen_ms < plan.current_ms;
    put_current_last(&plan, news || windows->ledger.missed_events != missed ||
                                (windows->had_backlog && !backlog));
    const int64_t deadline_ms = es_now_ms() + ROUND_MS;
    size_t next = 0;
    bool sent = true;
    while (sent && next < plan.count && (!next || es_now_ms() < deadline_ms) &&
           !es_stopping(volumes->store->context)) {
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
    windows->in_arrears = sent && !*finished;
    return !sent || close_round(windows, &plan, next, error);
}

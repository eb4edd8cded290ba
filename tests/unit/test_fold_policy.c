/* The fold policy on a model of one partition, in which a pane takes 8 bytes for each event until
 * its sketch is full. */
#include "graphs.h"
#include "state/fold_policy.h"

#include <inttypes.h>

enum { EVENT_BYTES = 8, PANE_BYTES = 24, ROUNDS = 3000, ROUNDS_PER_PANE = 20, KEPT_PANES = 12 };

typedef struct model {
    es_fold_policy policy;
    bool windowed;
    es_chain chain;
    int64_t events_before[ROUNDS + 1]; /* each round, which also serves as offset and time */
    int64_t written_bytes;
    size_t most_links;
    int64_t most_bytes;
} model;

static es_segment *segment_of(model *run, int64_t from, int64_t to) {
    es_position position = {.next_offset = to, .events = run->events_before[to]};
    es_segment *segment = es_segment_new(0, &position, NULL);
    const int64_t pane_rounds = run->windowed ? ROUNDS_PER_PANE : ROUNDS;
    const int64_t kept_from = es_max(from, run->policy.expired_before);
    int64_t bytes_up_to[ROUNDS / ROUNDS_PER_PANE];
    int64_t panes = 0;
    int64_t bytes = 0;
    const int64_t first = es_round_down(kept_from, pane_rounds);
    for (int64_t start = first; kept_from < to && start < to; start += pane_rounds) {
        const int64_t events = run->events_before[es_min(to, start + pane_rounds)] -
                               run->events_before[es_max(from, start)];
        bytes += PANE_BYTES + es_min(events * EVENT_BYTES, run->policy.sketch_bytes);
        bytes_up_to[panes++] = bytes;
        segment->panes = (es_time_range){first, start + 1};
    }
    while (panes && 2 * bytes_up_to[panes - 1] >= bytes) {
        segment->median_pane_ms = first + (--panes * pane_rounds);
    }
    segment->payload.size = (size_t)bytes;
    run->written_bytes += bytes;
    return segment;
}

static void fold(model *run, es_fold_plan plan) {
    es_segments *links = &run->chain.links;
    cr_assert_leq(plan.first + plan.count, es_list_count(links));
    es_segment *sum =
        segment_of(run, plan.first ? links->items[plan.first - 1]->position.next_offset : 0,
                   links->items[plan.first + plan.count - 1]->position.next_offset);
    for (size_t i = 0; i < plan.count; i++) {
        es_segment_free(links->items[plan.first]);
        es_list_erase(links, plan.first);
    }
    *(es_segment **)es_list_insert(links, plan.first, NULL) = sum;
}

/* Each round appends a segment, and folds until the policy is content, which it must soon be. */
static void run_model(model *run, int64_t events_per_round) {
    uint64_t state = (uint64_t)events_per_round;
    for (int64_t round = 0; round < ROUNDS; round++) {
        run->events_before[round + 1] =
            run->events_before[round] + 1 + random_below(&state, (2 * events_per_round) - 1);
        run->policy.expired_before =
            run->windowed ? es_round_down(round, ROUNDS_PER_PANE) - (KEPT_PANES * ROUNDS_PER_PANE)
                          : ES_TIME_MIN;
        *(es_segment **)es_list_add(&run->chain.links, NULL) = segment_of(run, round, round + 1);
        const size_t links = es_list_count(&run->chain.links);
        run->most_links = links > run->most_links ? links : run->most_links;
        int folds = 0;
        for (es_fold_plan plan; (plan = es_plan_fold(&run->chain, &run->policy)).count;) {
            cr_assert_lt(folds++, 8);
            fold(run, plan);
        }
        int64_t bytes = 0;
        for (size_t i = 0; i < es_list_count(&run->chain.links); i++) {
            bytes += (int64_t)run->chain.links.items[i]->payload.size;
        }
        run->most_bytes = es_max(run->most_bytes, bytes);
    }
    for (size_t i = 0; i < es_list_count(&run->chain.links); i++) {
        es_segment_free(run->chain.links.items[i]);
    }
    es_list_release(&run->chain.links);
}

Test(fold_policy, links_stay_in_the_tens_and_an_event_is_written_a_few_times) {
    static const int64_t sizes[] = {16 << 10, 1 << 20, 8 << 20};
    for (size_t i = 0; i < 4 * ES_COUNT_OF(sizes); i++) {
        for (int64_t rate = 1; rate <= 1000000; rate *= 10) {
            model run = {{sizes[i / 4], .lazy = i % 2}, .windowed = i / 2 % 2};
            run_model(&run, rate);
            const int64_t per_event = run.written_bytes / run.events_before[ROUNDS];
            cr_expect(run.most_links < 100 && per_event <= 100,
                      "case %zu at %" PRId64 ": %zu links, %" PRId64 " bytes an event", i, rate,
                      run.most_links, per_event);
        }
    }
}

Test(fold_policy, expiry_keeps_a_chain_near_the_size_of_the_panes_that_are_needed) {
    for (int64_t rate = 1; rate <= 100000; rate *= 10) {
        model run = {{64 << 20}, .windowed = true};
        run_model(&run, rate);
        const int64_t needed =
            (KEPT_PANES + 1) * ROUNDS_PER_PANE * (PANE_BYTES + (rate * EVENT_BYTES));
        cr_expect_leq(run.most_bytes, 2 * needed, "at %" PRId64, rate);
    }
}

#include "batch/replay.h"

#include "batch/batch_run.h"
#include "batch/range_reader.h"
#include "input/messages/decode_check.h"
#include "runtime/clock.h"
#include "runtime/progress.h"
#include "runtime/threads.h"

#include <stdlib.h>

enum { LEAST_SLICE_OFFSETS = 100000, PROGRESS_MS = 20 };

typedef struct replay {
    es_context *context;
    const es_config *config;
    es_client *client;
    es_replay_plan replay_plan;
    ES_LIST(es_replay_range) slices; /* none is empty */
    size_t threads;
    int64_t offsets;
    bool needs_order; /* the first records depend on those before them */
} replay;

typedef struct pass {
    const replay *plan;
    es_replay_progress progress;
    atomic_size_t next_slice;
    atomic_size_t ended_threads;
    es_error error; /* of the thread that gave up first */
} pass;

/* With fewer partitions than threads, each is read in several places at once; but not where events
 * can be late or be repeats, which depends on their order. */
static bool cut_slices(replay *plan, es_error *error) {
    const es_config *config = plan->config;
    const int64_t ranges = (int64_t)es_list_count(&plan->replay_plan.ranges);
    const int64_t threads = es_threads_of(config);
    const int64_t most =
        plan->needs_order || (config->windows.window_ms && config->windows.grace_ms >= 0)
            ? 1
            : threads / ranges;
    for (int64_t i = 0; i < ranges; i++) {
        const es_replay_range *range = &plan->replay_plan.ranges.items[i];
        const int64_t length = es_max(0, range->span.end - range->span.start);
        const int64_t count = es_max(1, es_min(most, length / LEAST_SLICE_OFFSETS));
        const int64_t step = (length + count - 1) / count;
        for (int64_t start = range->span.start; start < range->span.end; start += step) {
            es_replay_range *slice = es_list_add(&plan->slices, error);
            if (!slice) {
                return false;
            }
            *slice = *range;
            slice->cut &= start == range->span.start;
            slice->span = (es_offset_range){start, es_min(start + step, range->span.end)};
        }
        plan->offsets += length;
    }
    plan->threads = (size_t)es_min(threads, (int64_t)es_list_count(&plan->slices));
    return true;
}

static void *read_slices(void *argument) {
    pass *state = argument;
    const replay *plan = state->plan;
    es_error error;
    const es_context *context = state->progress.aggregation->context;
    es_decoder *decoder = es_decoder_new(context, &plan->config->input, &error);
    es_client *client =
        decoder ? es_client_connect_in_bulk(context, &plan->config->kafka, &error) : NULL;
    bool done = client != NULL;
    while (done && !atomic_load(&state->progress.given_up)) {
        const size_t next = atomic_fetch_add(&state->next_slice, 1);
        if (next >= es_list_count(&plan->slices)) {
            break;
        }
        done = es_read_range(&state->progress, &plan->slices.items[next], client, decoder, &error);
    }
    if (!done && !atomic_exchange(&state->progress.given_up, true)) {
        state->error = error;
    }
    es_client_free(client);
    es_decoder_free(decoder);
    atomic_fetch_add(&state->ended_threads, 1);
    return NULL;
}

static bool read_pass(void *source, es_aggregation *aggregation, es_error *error) {
    const replay *plan = source;
    pass state = {plan, {aggregation}};
    if (!aggregation->recount) {
        aggregation->open_from_ms = es_epoch_ms();
        aggregation->has_one_aggregator = es_list_count(&plan->slices) == 1;
        aggregation->coverage = es_replay_plan_describe(&plan->replay_plan, plan->client,
                                                        plan->config, aggregation->coverage);
        aggregation->cut_note = es_replay_plan_cut_note(&plan->replay_plan, plan->context);
        for (size_t i = 0; i < es_list_count(&plan->replay_plan.ranges); i++) {
            const es_replay_range *range = &plan->replay_plan.ranges.items[i];
            aggregation->cut_before_ms = range->cut && range->span.start >= range->span.end
                                             ? es_epoch_ms()
                                             : aggregation->cut_before_ms;
        }
    }
    pthread_t *threads = es_allocate(plan->threads, sizeof *threads, error);
    size_t started = 0;
    while (threads && started < plan->threads &&
           es_thread_start(&threads[started], read_slices, &state, NULL)) {
        started++;
    }
    es_progress progress = es_progress_start(aggregation->recount ? "recounting" : "replaying");
    while (progress.enabled && atomic_load(&state.ended_threads) < started) {
        es_progress_show(&progress, atomic_load(&state.progress.events),
                         (double)atomic_load(&state.progress.offsets_read) / (double)plan->offsets);
        es_sleep_ms(PROGRESS_MS);
    }
    es_progress_end(&progress);
    for (size_t i = 0; i < started; i++) {
        pthread_join(threads[i], NULL);
    }
    free(threads);
    if (atomic_load(&state.progress.given_up)) {
        *error = state.error;
        return false;
    }
    return started || !plan->threads || es_fail(error, ES_ERROR_SYSTEM, "cannot start a thread");
}

static bool check_fit(replay *plan, es_error *error) {
    const es_config *config = plan->config;
    es_decoder *decoder = es_decoder_new(plan->context, &plan->config->input, error);
    bool done = decoder != NULL;
    for (size_t i = 0; done && !config->input.keep_rejecting && i < config->job.topics.count; i++) {
        bool fits = false;
        done = es_check_topic_decodes(plan->client, decoder, config->job.topics.items[i], &fits,
                                      error);
    }
    plan->needs_order = config->input.keep_rejecting || (done && decoder->needs_order);
    es_decoder_free(decoder);
    return done;
}

bool es_replay(es_context *context, const es_config *config, es_error *error) {
    replay plan = {context, config, es_client_connect(context, &config->kafka, error)};
    const bool done =
        plan.client && es_replay_plan_make(&plan.replay_plan, plan.client, config, error) &&
        check_fit(&plan, error) && cut_slices(&plan, error) &&
        es_batch_run(context, config, plan.replay_plan.period, read_pass, &plan, error);
    es_list_release(&plan.replay_plan.ranges);
    es_list_release(&plan.slices);
    es_client_free(plan.client);
    return done;
}

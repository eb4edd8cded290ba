/* One schedule: choose a scenario, run the job under faults, and wait until it is at rest. */
#include "coordinator/coordinator.h"
#include "format1.h"
#include "group.h"
#include "input.h"
#include "input/formats/format.h"
#include "report_checks.h"
#include "state_checks.h"
#include "worker/worker.h"

enum { TICK_MS = 100, LONGEST_RECOVERY_MS = 60000, SMALL_MESSAGE_BYTES = 5 << 10 };

static int64_t some_rate(int64_t least, int64_t most) {
    return one_in(4) ? 0 : random_between(least, most);
}

/* Most schedules are short, since the rare orders of events are in the handovers. The long ones
 * have chains that the fold policy itself folds, and sketches that become full. */
static scenario choose_scenario(void) {
    const bool is_long = one_in(50);
    scenario plan = {.workers = (size_t)random_between(is_long ? 1 : 2, MOST_WORKERS)};
    plan.coordinators = one_in(3) ? 2 : 1;
    plan.partitions = one_in(2) ? 1 : (int32_t)random_between(2, MOST_PARTITIONS);
    plan.first_partitions = one_in(8) ? 1 : plan.partitions;
    plan.state_partitions = one_in(3) ? 1 : (int32_t)random_between(2, MOST_STATE_PARTITIONS);
    plan.duration_ms = is_long ? random_between(4000, 8000) : random_between(800, 2000);
    plan.records = is_long ? random_between(100, 1500) : random_between(10, 40);
    plan.long_id_rate = one_in(2) ? 0 : random_between(1, is_long ? 30 : 2);
    plan.max_message_bytes = one_in(8) ? 1 << 20 : SMALL_MESSAGE_BYTES;
    plan.hides_limit = one_in(10);
    plan.busy = one_in(5);
    plan.corrupts = plan.long_id_rate && one_in(4);
    plan.extra_fold_rate = is_long ? 0 : random_between(1, 3);
    const int64_t calm = is_long ? 5 : 1;
    plan.kill_rate = calm * some_rate(60, 400);
    plan.freeze_rate = calm * some_rate(20, 150);
    plan.failure_rate = calm * some_rate(15, 150);
    plan.compaction_rate = some_rate(4, 40);
    plan.unknown_offset_rate = some_rate(1, 8);
    plan.most_latency_ms = one_in(4) ? 60 : 12;
    return plan;
}

/* Chunks are written and removed in several steps, between which another process must come. Here
 * every segment has chunks, and nothing fails that could excuse an orphan. */
static void favour_chunk_races(scenario *plan) {
    plan->workers = MOST_WORKERS;
    plan->partitions = plan->first_partitions = MOST_PARTITIONS;
    plan->duration_ms = 3000;
    plan->records = 80;
    plan->long_id_rate = plan->extra_fold_rate = 1;
    plan->max_message_bytes = SMALL_MESSAGE_BYTES;
    plan->hides_limit = plan->corrupts = false;
    plan->kill_rate = plan->failure_rate = 0;
    plan->freeze_rate = 20;
    plan->compaction_rate = 2;
}

static es_window_settings choose_windows(void) {
    es_window_settings windows = {.hop_ms = sim.plan.duration_ms / random_between(2, 4)};
    windows.window_ms = windows.hop_ms * (one_in(2) ? 1 : random_between(2, 4));
    windows.grace_ms = random_between(0, 300);
    windows.idle_timeout_ms = one_in(3) ? 300 : 1000 * LONGEST_RECOVERY_MS;
    windows.revise_for_ms = one_in(2) ? windows.hop_ms : 0;
    sim.plan.may_revise =
        windows.idle_timeout_ms == 300 || sim.plan.first_partitions < sim.plan.partitions;
    return windows;
}

static void configure(void) {
    static char *topics[] = {INPUT_TOPIC};
    es_config *config = &sim.config;
    *config = (es_config){
        .job = {.name = "job",
                .topics = {topics, 1},
                .state_topic = STATE_TOPIC,
                .output_topic = OUTPUT_TOPIC,
                .rejected_topic = REJECTED_TOPIC,
                .publish_interval_ms = 200,
                .shutdown_timeout_ms = 3000},
        .sketch = {es_settings_new(NULL), 0, ES_MIN_SKETCH_BYTES},
        .input = {.delta_field = "3", .time_field = "4", .delimiter = ",", .keep_rejecting = true},
        .report.output_format = ES_OUTPUT_JSON};
    config->worker.memory_bytes = one_in(8) ? 16 << 10 : 256 << 20;
    require(es_settings_set_sketch_size(config->sketch.settings, ES_MIN_SKETCH_BYTES, NULL),
            "the sketch's size is refused");
    if (one_in(3)) {
        config->windows = choose_windows();
        config->input.needs_time = true;
    }
    sim.grid = es_window_grid_of(&config->windows);
    sim.plan.from_format1 = !sim.grid.window_ms && one_in(20);
}

static void *run_process(void *argument) {
    process *self = argument;
    trace("started");
    (self->is_worker ? es_worker_run : es_coordinator_run)(&self->context, &sim.config);
    return NULL;
}

/* Starts the processes that are missing, as a supervisor would. */
static void supervise(void) {
    for (size_t i = 0; i < sim.plan.workers + sim.plan.coordinators; i++) {
        process *slot = &sim.processes[i];
        if (slot->main && slot->main->finished) {
            fiber_join(slot->main);
            slot->main = NULL;
        }
        if (!slot->main && (i == 0 || !sim.faulty || one_in(2))) {
            *slot = (process){.context.log.level = -1, .is_worker = i < sim.plan.workers};
            slot->main = fiber_start(slot, run_process, slot);
        }
    }
}

static void disturb(void) {
    const int64_t passed_ms = now_ms() - sim.began_ms;
    if (sim.partitions < sim.plan.partitions && 2 * passed_ms > sim.plan.duration_ms) {
        sim.partitions = sim.plan.partitions;
        group_rebalance(true);
    }
    if (one_in(6)) {
        group_rebalance(!one_in(4));
    }
    if (one_in(20)) {
        sim.counts[SHUTDOWNS]++;
        es_stop(&sim.processes[random_between(0, MOST_PROCESSES - 1)].context);
    }
    if (sim.plan.corrupts && one_in(4)) {
        log_corrupt();
    }
}

static void await_rest(void) {
    const int64_t deadline_ms = now_ms() + LONGEST_RECOVERY_MS;
    for (;; fiber_sleep(TICK_MS)) {
        supervise();
        bool pending = log_deliver_delayed();
        for (size_t i = 0; i < MOST_PROCESSES; i++) {
            pending |= sim.processes[i].thaw_ms + TICK_MS > now_ms();
        }
        const char *unreported = pending ? "faults go on" : find_unreported();
        const char *unneeded = unreported ? NULL : find_unneeded();
        if (!unreported && !unneeded) {
            return;
        }
        require(now_ms() < deadline_ms, "a minute after the last fault, %s%s",
                unreported ? unreported : "the state topic still has ", unneeded ? unneeded : "");
    }
}

void run_schedule(void) {
    fibers_reset();
    state_checks_clear();
    sim.random = sim.seed;
    sim.began_ms = now_ms();
    sim.worker_failed_ms = 0;
    sim.plan = choose_scenario();
    if (one_in(16)) {
        favour_chunk_races(&sim.plan);
    }
    sim.partitions = sim.plan.first_partitions;
    configure();
    input_generate();
    /* Only now, since the input draws entropy for each edge that no earlier schedule has had. */
    sim.entropy = next_random(&sim.random);
    if (sim.plan.from_format1) {
        store_format1_snapshots();
    }
    for (sim.faulty = true; now_ms() < sim.began_ms + sim.plan.duration_ms; fiber_sleep(TICK_MS)) {
        supervise();
        log_deliver_delayed();
        disturb();
    }
    sim.faulty = false;
    await_rest();
    for (size_t i = 0; i < MOST_PROCESSES; i++) {
        es_stop(&sim.processes[i].context);
    }
    for (size_t i = 0; i < MOST_PROCESSES; i++) {
        if (sim.processes[i].main) {
            fiber_join(sim.processes[i].main);
        }
        sim.processes[i] = (process){0};
    }
    es_settings_free(sim.config.sketch.settings);
    report_checks_clear();
    state_checks_clear();
    input_release();
    log_clear();
}

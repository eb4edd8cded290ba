/* The simulator runs es_worker_run and es_coordinator_run as they are. It replaces what lies below
 * them: kafka/, threads, clocks and entropy. A schedule is one job from its start until it is at
 * rest, and depends on its seed alone.
 *
 * The replaced functions take no argument that could lead here, so the schedule is a global. */
#pragma once

#include "aggregate/window_grid.h"
#include "config/config.h"
#include "fibers.h"
#include "runtime/record.h"

#define INPUT_TOPIC "edges"
#define STATE_TOPIC "state"
#define OUTPUT_TOPIC "reports"
#define REJECTED_TOPIC "rejected"
/* What the wall clock is ahead of now_ms. */
#define EPOCH_MS INT64_C(1700000000000)

enum { MOST_WORKERS = 3, MOST_PROCESSES = MOST_WORKERS + 2, MOST_PARTITIONS = 3 };

/* The paths that the schedules are to reach. */
typedef enum counter {
    REPORTS,
    WINDOW_REPORTS,
    REVISIONS,
    SEGMENTS,
    SEGMENTS_OF_SEVERAL_CHUNKS,
    FOLDS,
    FOLDS_BY_POLICY,
    WHOLE_CHAIN_FOLDS,
    EXPIRING_FOLDS,
    REMOVALS,
    STALE_WRITES,
    STALE_REMOVALS,
    LATE_ARRIVALS,
    SUMS_AFRESH,
    KILLS,
    FREEZES,
    SHUTDOWNS,
    FAILED_CALLS,
    REBALANCES,
    COMPACTED_RECORDS,
    EXPIRED_TOMBSTONES,
    OVERSIZED_RECORDS,
    DISCARDED_SEGMENTS,
    FORMAT1_STARTS,
    LATE_EVENTS,
    REJECTED_RECORDS,
    DELETED_INPUT,
    COUNTERS,
} counter;

struct process {
    es_context context;
    bool is_worker;
    fiber *main; /* NULL while none runs */
    /* It has no effect on the cluster any more, and runs on only to free its memory. */
    bool killed;
    int64_t thaw_ms;
    struct es_member *member;
};

/* What the seed has chosen for a schedule. A rate is one in so many, or 0 for never. */
typedef struct scenario {
    size_t workers;
    size_t coordinators;
    int32_t partitions;
    int32_t first_partitions; /* the others are added on the way */
    int32_t state_partitions;
    int64_t duration_ms; /* of the input and of the faults */
    int64_t records;     /* in a partition, at most */
    int64_t long_id_rate;
    int64_t max_message_bytes;
    bool hides_limit; /* the state topic may not be described */
    bool busy;        /* the workers' threads seem short of time */
    bool corrupts;    /* chunks; all other schedules delete input as soon as it is stored */
    bool from_format1;
    bool may_revise; /* partitions go idle or are added, so a final window can gain events */
    int64_t most_latency_ms;
    int64_t extra_fold_rate; /* of the plans where the policy would not fold */
    int64_t kill_rate;       /* of the calls to the cluster, like the next four */
    int64_t freeze_rate;
    int64_t failure_rate;
    int64_t compaction_rate;
    int64_t unknown_offset_rate;
} scenario;

typedef struct simulation {
    uint64_t seed;
    uint64_t random;
    uint64_t entropy;
    bool verbose;
    bool breaks_removal;
    bool faulty; /* faults are still injected */
    scenario plan;
    es_config config;
    es_window_grid grid;
    int64_t began_ms;
    int64_t worker_failed_ms; /* when a worker last was killed, or a call of one failed */
    int32_t partitions;       /* of the input, by now */
    process processes[MOST_PROCESSES];
    int64_t *counts; /* one for each counter */
} simulation;

extern simulation sim;

uint64_t next_random(uint64_t *state);
/* From `least` to `most`, both included. */
int64_t random_between(int64_t least, int64_t most);
bool one_in(int64_t rate);

/* With --verbose, one line about the present fiber. */
void trace(const char *format, ...) ES_PRINTF(1);
/* Names the seed, and ends the program. */
_Noreturn void report_violation(const char *format, ...) ES_PRINTF(1);
#define require(condition, ...) ((condition) ? (void)0 : report_violation(__VA_ARGS__))

/* Every call to the cluster begins with this. It takes time, in which others run, and the process
 * can be frozen or killed. False where the call is to fail. */
bool reach_cluster(es_error *error);

/* Runs the schedule of `sim.seed`. */
void run_schedule(void);

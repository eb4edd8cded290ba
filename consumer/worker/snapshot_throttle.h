/* How soon one snapshot may follow another. A snapshot that comes later costs only freshness. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct es_snapshot_cost {
    int64_t began_ms;
    int64_t cpu_us;
    int64_t bytes; /* written */
} es_snapshot_cost;

typedef struct es_throttle {
    es_snapshot_cost last;
    bool busy; /* the polling thread has been, of late */
    int64_t sampled_ms;
    int64_t sampled_work_us;
} es_throttle;

/* Takes how long the polling thread has worked in all, or waited for the updater. */
void es_throttle_observe(es_throttle *throttle, int64_t now_ms, int64_t work_us);
/* A busy worker gives snapshots a tenth of its time. `bytes_per_second` is 0 for no cap. */
bool es_throttle_allows(const es_throttle *throttle, int64_t now_ms, int64_t bytes_per_second);

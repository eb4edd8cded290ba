#include "worker/snapshot_throttle.h"

enum { SAMPLE_MS = 200, BUSY_ONE_IN = 4 };
/* A little less than a tenth, since librdkafka's threads have a part that is not measured. */
enum { SNAPSHOTS_ONE_IN = 12 };

void es_pace_observe(es_pace *pace, int64_t now_ms, int64_t work_us) {
    const int64_t passed_ms = now_ms - pace->sampled_ms;
    if (passed_ms >= SAMPLE_MS) {
        pace->busy = (work_us - pace->sampled_work_us) * BUSY_ONE_IN > passed_ms * 1000;
        pace->sampled_ms = now_ms;
        pace->sampled_work_us = work_us;
    }
}

bool es_pace_allows(const es_pace *pace, int64_t now_ms, int64_t bytes_per_second) {
    const int64_t passed_ms = now_ms - pace->last.began_ms;
    return (!pace->busy || passed_ms >= pace->last.cpu_us * SNAPSHOTS_ONE_IN / 1000) &&
           (!bytes_per_second || passed_ms >= pace->last.bytes * 1000 / bytes_per_second);
}

#include "worker/snapshot_throttle.h"

enum { SAMPLE_MS = 200, BUSY_ONE_IN = 4 };
/* A little less than a tenth, since librdkafka's threads have a part that is not measured. */
enum { SNAPSHOTS_ONE_IN = 12 };

void es_throttle_observe(es_throttle *throttle, int64_t now_ms, int64_t work_us) {
    const int64_t passed_ms = now_ms - throttle->sampled_ms;
    if (passed_ms >= SAMPLE_MS) {
        throttle->busy = (work_us - throttle->sampled_work_us) * BUSY_ONE_IN > passed_ms * 1000;
        throttle->sampled_ms = now_ms;
        throttle->sampled_work_us = work_us;
    }
}

bool es_throttle_allows(const es_throttle *throttle, int64_t now_ms, int64_t bytes_per_second) {
    const int64_t passed_ms = now_ms - throttle->last.began_ms;
    return (!throttle->busy || passed_ms >= throttle->last.cpu_us * SNAPSHOTS_ONE_IN / 1000) &&
           (!bytes_per_second || passed_ms >= throttle->last.bytes * 1000 / bytes_per_second);
}

#include "worker/catch_up_stats.h"

#include "runtime/clock.h"

#include <inttypes.h>

void es_catch_up_count(es_catch_up *catch_up, int64_t began_us, int64_t events) {
    if (!catch_up->began_us) {
        *catch_up = (es_catch_up){.began_us = began_us};
    }
    catch_up->last_us = es_now_us();
    catch_up->events += events;
}

void es_catch_up_hold(es_catch_up *catch_up, int64_t began_us) {
    const int64_t held_us = es_now_us() - began_us;
    catch_up->held_up_us += held_us;
    catch_up->longest_hold_us =
        held_us > catch_up->longest_hold_us ? held_us : catch_up->longest_hold_us;
}

void es_catch_up_end(es_catch_up *catch_up, const es_context *context) {
    es_log(context, ES_LOG_DEBUG,
           "caught up: %" PRId64 " events in %.3f s; snapshots held up polling for %.3f s, at most "
           "%.3f s at a time, and took %.3f s of CPU",
           catch_up->events, (double)(catch_up->last_us - catch_up->began_us) / 1e6,
           (double)catch_up->held_up_us / 1e6, (double)catch_up->longest_hold_us / 1e6,
           (double)catch_up->snapshot_cpu_us / 1e6);
    catch_up->began_us = 0;
}

#include "runtime/context.h"

#include "runtime/clock.h"

enum { RETRY_MS = 250, RETRY_LOG_MS = 60000, STOP_CHECK_MS = 20 };

void es_stop(es_context *context) {
    atomic_store(&context->stopping, true);
}

void es_stop_for(es_context *context, const es_error *error) {
    const bool interrupted = error->status == ES_ERROR_UNAVAILABLE && es_stopping(context);
    if (!interrupted && !atomic_exchange(&context->failed, true)) {
        es_log(context, ES_LOG_ERROR, "%s", error->message);
    }
    es_stop(context);
}

bool es_pause(const es_context *context, int64_t duration_ms) {
    const int64_t end_ms = es_now_ms() + duration_ms;
    for (int64_t left = duration_ms; left > 0 && !es_stopping(context);
         left = end_ms - es_now_ms()) {
        es_sleep_ms(left < STOP_CHECK_MS ? left : STOP_CHECK_MS);
    }
    return !es_stopping(context);
}

bool es_retry_wait(const es_context *context, es_retry *retry, const es_error *error) {
    if (error->status != ES_ERROR_UNAVAILABLE) {
        return false;
    }
    const int64_t now_ms = es_now_ms();
    if (!retry->since_ms || now_ms - retry->logged_ms >= RETRY_LOG_MS) {
        es_log(context, ES_LOG_WARNING, "cannot %s, and will keep trying: %s", retry->activity,
               error->message);
        retry->since_ms = retry->since_ms ? retry->since_ms : now_ms;
        retry->logged_ms = now_ms;
    }
    es_sleep_ms(RETRY_MS);
    return true;
}

void es_retry_succeeded(const es_context *context, es_retry *retry) {
    if (retry->since_ms) {
        es_log(context, ES_LOG_INFO, "can %s again, after %.0f s", retry->activity,
               (double)(es_now_ms() - retry->since_ms) / 1000);
        retry->since_ms = 0;
    }
}

#include "coordinator/pane_expiry.h"

#include <inttypes.h>
#include <stdlib.h>

bool es_published_windows_load(es_published_windows *published, const es_state_topic *store,
                               es_error *error) {
    const es_buffer *bytes = &store->index.published;
    es_published_windows stored = es_published_windows_new();
    if (bytes->size &&
        !es_published_windows_decode(&stored, (es_bytes){bytes->data, bytes->size}, error)) {
        es_published_windows_release(&stored);
        if (error->status != ES_ERROR_INPUT) {
            return es_fail_at(error, "the ledger of windows");
        }
        es_log(store->context, ES_LOG_WARNING,
               "the ledger of windows is corrupt, and is written anew; windows may be repeated");
        published->unsaved = true;
        return true;
    }
    if (stored.sequence > published->sequence) {
        es_published_windows_release(published);
        *published = stored;
        return true;
    }
    /* A former leader can have written an older one. */
    published->unsaved |= stored.sequence < published->sequence;
    es_published_windows_release(&stored);
    return true;
}

bool es_count_missed(es_published_windows *published, es_pane_cache *cache, es_error *error) {
    int64_t events = 0;
    if (!es_pane_cache_events_before(cache, published->expired_before, &events, error)) {
        return false;
    }
    if (events <= published->expired_events) {
        return true;
    }
    if (published->expired_events >= 0) {
        es_log(cache->store->context, ES_LOG_WARNING,
               "%" PRId64 " events have come for windows that have expired, and count as late; a "
               "longer --revise-for waits for a partition that is idle for so long",
               events - published->expired_events);
        published->missed_events += events - published->expired_events;
    }
    published->expired_events = events;
    published->unsaved = true;
    return true;
}

static bool save(es_published_windows *published, es_state_topic *store, es_error *error) {
    published->sequence++;
    char *text = es_published_windows_encode(published, error);
    const bool done =
        text &&
        es_state_topic_put(store, &(es_key){ES_KEY_PUBLISHED_WINDOWS}, es_bytes_of(text), error) &&
        es_record_producer_flush(store->producer, error);
    free(text);
    published->unsaved = !done;
    return done;
}

bool es_expire_panes(es_published_windows *published, es_pane_cache *cache, int64_t before_ms,
                     es_error *error) {
    /* Before any event, the watermark is near the earliest time but not on it. */
    if (before_ms > es_later(published->expired_before, -ES_MAX_TIME_MS)) {
        int64_t events = 0;
        if (!es_pane_cache_events_before(cache, before_ms, &events, error)) {
            return false;
        }
        published->expired_events = events;
        es_published_windows_expire(published, before_ms);
    }
    return (!published->unsaved || save(published, cache->store, error)) &&
           es_state_topic_expire(cache->store, published->expired_before, error);
}

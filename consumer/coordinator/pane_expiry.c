#include "coordinator/pane_expiry.h"

#include <inttypes.h>
#include <stdlib.h>

bool es_ledger_load(es_ledger *ledger, const es_store *store, es_error *error) {
    const es_buffer *bytes = &store->index.ledger;
    es_ledger stored = es_ledger_new();
    if (bytes->size && !es_ledger_decode(&stored, (es_bytes){bytes->data, bytes->size}, error)) {
        es_ledger_release(&stored);
        if (error->status != ES_ERROR_INPUT) {
            return es_fail_at(error, "the ledger of windows");
        }
        es_log(store->context, ES_LOG_WARNING,
               "the ledger of windows is corrupt, and is written anew; windows may be repeated");
        ledger->unsaved = true;
        return true;
    }
    if (stored.sequence > ledger->sequence) {
        es_ledger_release(ledger);
        *ledger = stored;
        return true;
    }
    /* A former leader can have written an older one. */
    ledger->unsaved |= stored.sequence < ledger->sequence;
    es_ledger_release(&stored);
    return true;
}

bool es_count_missed(es_ledger *ledger, es_volumes *volumes, es_error *error) {
    int64_t events = 0;
    if (!es_volumes_events_before(volumes, ledger->expired_before, &events, error)) {
        return false;
    }
    if (events <= ledger->expired_events) {
        return true;
    }
    if (ledger->expired_events >= 0) {
        es_log(volumes->store->context, ES_LOG_WARNING,
               "%" PRId64 " events have come for windows that have expired, and count as late; a "
               "longer --revise-for waits for a partition that is idle for so long",
               events - ledger->expired_events);
        ledger->missed_events += events - ledger->expired_events;
    }
    ledger->expired_events = events;
    ledger->unsaved = true;
    return true;
}

static bool save(es_ledger *ledger, es_store *store, es_error *error) {
    ledger->sequence++;
    char *text = es_ledger_encode(ledger, error);
    const bool done = text &&
                      es_store_put(store, &(es_key){ES_KEY_LEDGER}, es_bytes_of(text), error) &&
                      es_sender_flush(store->sender, error);
    free(text);
    ledger->unsaved = !done;
    return done;
}

bool es_expire_panes(es_ledger *ledger, es_volumes *volumes, int64_t before_ms, es_error *error) {
    /* Before any event, the frontier is near the dawn but not on it. */
    if (before_ms > es_later(ledger->expired_before, -ES_MAX_TIME_MS)) {
        int64_t events = 0;
        if (!es_volumes_events_before(volumes, before_ms, &events, error)) {
            return false;
        }
        ledger->expired_events = events;
        es_ledger_expire(ledger, before_ms);
    }
    return (!ledger->unsaved || save(ledger, volumes->store, error)) &&
           es_store_expire(volumes->store, ledger->expired_before, error);
}

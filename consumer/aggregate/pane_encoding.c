#include "aggregate/pane_encoding.h"

static const char magic[] = "EDGEPANE";
enum { FORMAT_VERSION = 1, MAGIC_BYTES = sizeof magic - 1 };
/* So that the counts of many partitions can be added up. */
#define MAX_EVENTS (INT64_C(1) << 50)

static bool put_encoded_panes(es_pane_store *panes, size_t count, es_buffer *out, es_error *error) {
    es_put_bytes(out, magic, MAGIC_BYTES);
    es_put_varint(out, FORMAT_VERSION);
    es_put_varint(out, es_zigzag(panes->archived_before));
    es_put_varint(out, (uint64_t)panes->archived_events);
    es_put_varint(out, es_zigzag(panes->watermark.time_ms));
    es_put_varint(out, panes->watermark.jump_count);
    for (size_t i = 0; i < panes->watermark.jump_count; i++) {
        es_put_varint(out, es_zigzag(panes->watermark.jumps[i].time_ms));
        es_put_varint(out, panes->watermark.jumps[i].ahead_of_record);
    }
    es_put_varint(out, count);
    for (size_t i = 0; i < count; i++) {
        es_pane *pane = &panes->list.items[i];
        if (!es_pane_pack(pane, panes->sketching, error)) {
            return false;
        }
        es_put_varint(out, es_zigzag(pane->start_ms));
        es_put_varint(out, (uint64_t)pane->events);
        es_put_varint(out, pane->packed.size);
        es_put_bytes(out, pane->packed.data, pane->packed.size);
    }
    return es_buffer_check(out, error);
}

static void drop_first(es_pane_store *panes, size_t count) {
    for (size_t i = 0; i < count; i++) {
        panes->archived_before = panes->list.items[i].start_ms + panes->grid.pane_ms;
        panes->archived_events += panes->list.items[i].events;
        es_pane_release(&panes->list.items[i]);
    }
    panes->list.buffer.size -= count * sizeof(es_pane);
    memmove(panes->list.items, panes->list.items + count, panes->list.buffer.size);
}

bool es_pane_store_encode(es_pane_store *panes, es_buffer *archive, es_buffer *snapshot,
                          es_error *error) {
    const size_t closed = es_pane_store_closed(panes);
    if (closed) {
        if (!put_encoded_panes(panes, closed, archive, error)) {
            return false;
        }
        drop_first(panes, closed);
    }
    return put_encoded_panes(panes, es_list_count(&panes->list), snapshot, error);
}

static int64_t get_time(es_reader *in) {
    const int64_t time_ms = es_unzigzag(es_get_varint(in));
    in->failed |= time_ms < ES_TIME_MIN || time_ms > ES_TIME_MAX;
    return in->failed ? 0 : time_ms;
}

static int64_t get_count(es_reader *in, int64_t most) {
    const uint64_t count = es_get_varint(in);
    in->failed |= count > (uint64_t)most;
    return in->failed ? 0 : (int64_t)count;
}

static bool get_entries(es_encoded_panes *encoded_panes, es_reader *in, size_t size,
                        const es_window_grid *grid, es_error *error) {
    int64_t earliest_ms = encoded_panes->from_ms;
    int64_t events = encoded_panes->events_before;
    for (uint64_t left = es_get_varint(in); left && !in->failed; left--) {
        es_pane_entry *entry = es_list_add(&encoded_panes->entries, error);
        if (!entry) {
            return false;
        }
        entry->start_ms = get_time(in);
        entry->events = get_count(in, MAX_EVENTS - events);
        entry->size = es_get_varint(in);
        entry->offset = size - in->left;
        es_get_bytes(in, entry->size);
        in->failed |=
            entry->start_ms < earliest_ms || entry->start_ms % grid->pane_ms || !entry->size;
        earliest_ms = entry->start_ms + grid->pane_ms;
        events += entry->events;
    }
    return true;
}

bool es_encoded_panes_read(es_encoded_panes *encoded_panes, es_bytes bytes,
                           const es_window_grid *grid, es_error *error) {
    *encoded_panes = (es_encoded_panes){0};
    if (bytes.size < MAGIC_BYTES || memcmp(bytes.data, magic, MAGIC_BYTES) != 0) {
        return es_fail(error, ES_ERROR_INPUT, "it holds no panes");
    }
    es_reader in = {bytes.data + MAGIC_BYTES, bytes.size - MAGIC_BYTES, false};
    if (es_get_varint(&in) > FORMAT_VERSION) {
        return es_fail(error, ES_ERROR_VERSION, "its panes have the format of a later release");
    }
    encoded_panes->from_ms = get_time(&in);
    encoded_panes->events_before = get_count(&in, MAX_EVENTS);
    encoded_panes->watermark.time_ms = get_time(&in);
    encoded_panes->watermark.jump_count = (size_t)get_count(&in, ES_JUMPS_TO_ACCEPT - 1);
    for (size_t i = 0; i < encoded_panes->watermark.jump_count; i++) {
        encoded_panes->watermark.jumps[i].time_ms = get_time(&in);
        encoded_panes->watermark.jumps[i].ahead_of_record = get_count(&in, 1);
    }
    return get_entries(encoded_panes, &in, bytes.size, grid, error) &&
           (!(in.failed || in.left) || es_fail(error, ES_ERROR_INPUT, "its panes are malformed"));
}

es_pane_store *es_pane_store_decode(es_bytes bytes, const es_window_settings *windows,
                                    const es_sketching_settings *sketching, es_error *error) {
    es_encoded_panes encoded_panes = {0};
    es_pane_store *panes = es_pane_store_new(windows, sketching, error);
    bool done = panes && es_encoded_panes_read(&encoded_panes, bytes, &panes->grid, error);
    for (size_t i = 0; done && i < es_list_count(&encoded_panes.entries); i++) {
        const es_pane_entry *entry = &encoded_panes.entries.items[i];
        es_pane *pane = es_list_add(&panes->list, error);
        if (pane) {
            *pane = (es_pane){entry->start_ms, entry->events};
            es_put_bytes(&pane->packed, bytes.data + entry->offset, entry->size);
        }
        done = pane && es_buffer_check(&pane->packed, error);
    }
    es_list_release(&encoded_panes.entries);
    if (!done) {
        es_pane_store_free(panes);
        return NULL;
    }
    panes->watermark = encoded_panes.watermark;
    panes->archived_before = encoded_panes.from_ms;
    panes->archived_events = encoded_panes.events_before;
    return panes;
}

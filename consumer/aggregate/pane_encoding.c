#include "aggregate/pane_encoding.h"

static const char magic[] = "EDGEPANE";
enum { FORMAT_VERSION = 1, MAGIC_BYTES = sizeof magic - 1 };
/* So that the counts of many partitions can be added up. */
#define MAX_EVENTS (INT64_C(1) << 50)

static bool put_bundle(es_panes *panes, size_t count, es_buffer *out, es_error *error) {
    es_put_bytes(out, magic, MAGIC_BYTES);
    es_put_varint(out, FORMAT_VERSION);
    es_put_varint(out, es_zigzag(panes->archived_before));
    es_put_varint(out, (uint64_t)panes->archived_events);
    es_put_varint(out, es_zigzag(panes->clock.now_ms));
    es_put_varint(out, panes->clock.leap_count);
    for (size_t i = 0; i < panes->clock.leap_count; i++) {
        es_put_varint(out, es_zigzag(panes->clock.leaps[i].time_ms));
        es_put_varint(out, panes->clock.leaps[i].ahead_of_record);
    }
    es_put_varint(out, count);
    for (size_t i = 0; i < count; i++) {
        es_pane *pane = &panes->list.items[i];
        if (!es_pane_pack(pane, panes->config, error)) {
            return false;
        }
        es_put_varint(out, es_zigzag(pane->start_ms));
        es_put_varint(out, (uint64_t)pane->events);
        es_put_varint(out, pane->packed.size);
        es_put_bytes(out, pane->packed.data, pane->packed.size);
    }
    return es_buffer_check(out, error);
}

static void drop_first(es_panes *panes, size_t count) {
    for (size_t i = 0; i < count; i++) {
        panes->archived_before = panes->list.items[i].start_ms + panes->grid.pane_ms;
        panes->archived_events += panes->list.items[i].events;
        es_pane_release(&panes->list.items[i]);
    }
    panes->list.buffer.size -= count * sizeof(es_pane);
    memmove(panes->list.items, panes->list.items + count, panes->list.buffer.size);
}

bool es_panes_encode(es_panes *panes, es_buffer *archive, es_buffer *snapshot, es_error *error) {
    const size_t closed = es_panes_closed(panes);
    if (closed) {
        if (!put_bundle(panes, closed, archive, error)) {
            return false;
        }
        drop_first(panes, closed);
    }
    return put_bundle(panes, es_list_count(&panes->list), snapshot, error);
}

static int64_t get_time(es_reader *in) {
    const int64_t time_ms = es_unzigzag(es_get_varint(in));
    in->failed |= time_ms < ES_DAWN_MS || time_ms > ES_DUSK_MS;
    return in->failed ? 0 : time_ms;
}

static int64_t get_count(es_reader *in, int64_t most) {
    const uint64_t count = es_get_varint(in);
    in->failed |= count > (uint64_t)most;
    return in->failed ? 0 : (int64_t)count;
}

static bool get_pieces(es_bundle *bundle, es_reader *in, size_t size, const es_grid *grid,
                       es_error *error) {
    int64_t earliest_ms = bundle->from_ms;
    int64_t events = bundle->events_before;
    for (uint64_t left = es_get_varint(in); left && !in->failed; left--) {
        es_piece *piece = es_list_add(&bundle->pieces, error);
        if (!piece) {
            return false;
        }
        piece->start_ms = get_time(in);
        piece->events = get_count(in, MAX_EVENTS - events);
        piece->size = es_get_varint(in);
        piece->offset = size - in->left;
        es_get_bytes(in, piece->size);
        in->failed |=
            piece->start_ms < earliest_ms || piece->start_ms % grid->pane_ms || !piece->size;
        earliest_ms = piece->start_ms + grid->pane_ms;
        events += piece->events;
    }
    return true;
}

bool es_bundle_read(es_bundle *bundle, es_bytes bytes, const es_grid *grid, es_error *error) {
    *bundle = (es_bundle){0};
    if (bytes.size < MAGIC_BYTES || memcmp(bytes.data, magic, MAGIC_BYTES) != 0) {
        return es_fail(error, ES_ERROR_INPUT, "it holds no panes");
    }
    es_reader in = {bytes.data + MAGIC_BYTES, bytes.size - MAGIC_BYTES, false};
    if (es_get_varint(&in) > FORMAT_VERSION) {
        return es_fail(error, ES_ERROR_VERSION, "its panes have the format of a later release");
    }
    bundle->from_ms = get_time(&in);
    bundle->events_before = get_count(&in, MAX_EVENTS);
    bundle->clock.now_ms = get_time(&in);
    bundle->clock.leap_count = (size_t)get_count(&in, ES_LEAPS_TO_BELIEVE - 1);
    for (size_t i = 0; i < bundle->clock.leap_count; i++) {
        bundle->clock.leaps[i].time_ms = get_time(&in);
        bundle->clock.leaps[i].ahead_of_record = get_count(&in, 1);
    }
    return get_pieces(bundle, &in, bytes.size, grid, error) &&
           (!(in.failed || in.left) || es_fail(error, ES_ERROR_INPUT, "its panes are malformed"));
}

es_panes *es_panes_decode(es_bytes bytes, const es_config *config, es_error *error) {
    es_bundle bundle = {0};
    es_panes *panes = es_panes_new(config, error);
    bool done = panes && es_bundle_read(&bundle, bytes, &panes->grid, error);
    for (size_t i = 0; done && i < es_list_count(&bundle.pieces); i++) {
        const es_piece *piece = &bundle.pieces.items[i];
        es_pane *pane = es_list_add(&panes->list, error);
        if (pane) {
            *pane = (es_pane){piece->start_ms, piece->events};
            es_put_bytes(&pane->packed, bytes.data + piece->offset, piece->size);
        }
        done = pane && es_buffer_check(&pane->packed, error);
    }
    es_list_release(&bundle.pieces);
    if (!done) {
        es_panes_free(panes);
        return NULL;
    }
    panes->clock = bundle.clock;
    panes->archived_before = bundle.from_ms;
    panes->archived_events = bundle.events_before;
    return panes;
}

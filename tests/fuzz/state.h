/* What the fuzzers of the state topic share. */
#pragma once

#include "aggregate/pane_store.h"
#include "fuzz.h"

#include <zstd.h>

/* The windows of the golden files. */
static const es_window_grid golden_grid = {20000, 10000, 10000, 0};

/* Takes the bytes up to a zero byte, or all that are left. */
static inline es_bytes take_text(es_reader *in) {
    const es_bytes text = {in->at, strnlen((const char *)in->at, in->left)};
    es_get_bytes(in, text.size + (text.size < in->left));
    return text;
}

/* Adds the panes up as a coordinator does, and as a fold does. A frame may state up to 2 GiB, which
 * is more than libFuzzer lets a program allocate. */
static inline void add_payload(es_bytes payload, const es_window_grid *grid) {
    enum { LARGEST_BYTES = 1 << 20 };
    es_settings *settings = es_settings_new(NULL);
    require(es_settings_set_sketch_size(settings, ES_MIN_SKETCH_BYTES, NULL));
    es_pane_store store = {settings, *grid};
    es_reader in = {payload.data, payload.size, false};
    bool sound = true;
    for (es_encoded_pane encoded; sound && es_get_pane(&in, grid, &encoded);) {
        es_pane *pane = es_pane_store_get(&store, encoded.key, NULL);
        sound = ZSTD_getFrameContentSize(encoded.frame.data, encoded.frame.size) <= LARGEST_BYTES &&
                es_pane_add_frame(pane, encoded.frame, NULL);
    }
    es_pane_store_clear(&store);
    es_buffer folded = {0};
    if (sound && es_pane_store_decode(&store, payload, ES_ALL_TIME, NULL)) {
        const size_t panes = es_list_count(&store.panes);
        if (es_pane_store_encode(&store, &folded, NULL)) {
            require(es_pane_store_decode(&store, (es_bytes){folded.data, folded.size}, ES_ALL_TIME,
                                         NULL));
            require(es_list_count(&store.panes) == panes);
        }
    }
    es_buffer_release(&folded);
    es_pane_store_clear(&store);
    es_settings_free(settings);
}

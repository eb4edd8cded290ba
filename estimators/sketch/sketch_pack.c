/* Packing a sketch: the choice between its edge list and its saved form. */
#include "sketch/sketch.h"

#include <math.h>
#include <stdlib.h>

enum { ENTROPY_BLOCK_BYTES = 4096, SHORT_LIST_BYTES = 1024 };

/* What a fast compressor leaves of byte planes: about the entropy of the bytes, block by block. */
static double compressed_bits(const uint8_t *bytes, size_t size) {
    double bits = 0;
    for (size_t start = 0; start < size; start += ENTROPY_BLOCK_BYTES) {
        const size_t length =
            size - start < ENTROPY_BLOCK_BYTES ? size - start : ENTROPY_BLOCK_BYTES;
        uint32_t counts[UINT8_MAX + 1] = {0};
        for (size_t i = 0; i < length; i++) {
            counts[bytes[start + i]]++;
        }
        for (size_t byte = 0; byte <= UINT8_MAX; byte++) {
            bits += counts[byte] ? counts[byte] * log2((double)length / counts[byte]) : 0;
        }
    }
    return bits;
}

/* Whether to keep the list without a look at the saved form. That holds all of a short list and
 * more, unless its levels are pinned. And deletions in it would thin the samples of a sum. */
static bool prefers_list(const es_settings *settings, const es_edge_list *list, size_t size) {
    return settings->sample_level == ES_SAMPLE_LEVEL_AUTO
               ? list->negative || size <= settings->sketch_bytes / 4
               : size <= SHORT_LIST_BYTES;
}

uint8_t *es_sketch_pack(const es_sketch *sketch, size_t *size, es_error *error) {
    if (sketch->failed || es_sketch_is_full(sketch)) {
        return es_sketch_encode(sketch, size, error);
    }
    es_edge_list list;
    es_buffer out = {0};
    const bool done =
        es_edge_list_netted(&sketch->list, &list, error) && es_edge_list_encode(&list, &out, error);
    es_edge_list_release_edges(&list);
    if (!done) {
        es_buffer_release(&out);
    } else if (!prefers_list(&sketch->settings, &list, out.size)) {
        uint8_t *saved = es_sketch_encode(sketch, size, error);
        if (!saved || compressed_bits(saved, *size) < compressed_bits(out.data, out.size)) {
            es_buffer_release(&out);
            return saved;
        }
        free(saved);
    }
    *size = out.size;
    return out.data;
}

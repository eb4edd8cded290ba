/* Adding to counters with prefetching, and their dense and sparse encodings. */
#include "sketch/cell_array.h"

#include "base/huge_pages.h"

#include <stdlib.h>

/* Where fewer than one cell in so many is used, only those are listed, with the gaps between. */
enum { SPARSE_RATIO = 16 };

bool es_cells_init(es_cells *cells, size_t count, size_t cell_bytes, es_error *error) {
    *cells = (es_cells){es_huge_pages_new(count * cell_bytes, error), count, cell_bytes};
    return cells->data != NULL;
}

void es_cells_release(es_cells *cells) {
    free(cells->data);
    *cells = (es_cells){0};
}

/* The width comes as a constant, so that each gets a loop of its own. */
static inline size_t add_all(es_cells cells, const uint32_t *indices, const int64_t *deltas,
                             size_t count) {
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch((char *)cells.data + (indices[i + ES_PREFETCH_CELLS] * cells.cell_bytes),
                           1);
        if (!es_cell_add(&cells, indices[i], deltas[i])) {
            return i;
        }
    }
    return count;
}

size_t es_cells_add_all(const es_cells *cells, const uint32_t *indices, const int64_t *deltas,
                        size_t count) {
    switch (cells->cell_bytes) {
    case 2:
        return add_all((es_cells){cells->data, cells->count, 2}, indices, deltas, count);
    case 4:
        return add_all((es_cells){cells->data, cells->count, 4}, indices, deltas, count);
    default:
        return add_all((es_cells){cells->data, cells->count, 8}, indices, deltas, count);
    }
}

/* The first cell from `index` on that is not zero, or the count. A small graph leaves nearly all
 * empty, so they are passed over a cache line at a time. */
static inline size_t next_used(const es_cells *cells, size_t index) {
    static const uint8_t empty[64];
    const size_t line = sizeof empty >> __builtin_ctzll(cells->cell_bytes);
    while (index < cells->count && !es_cell(cells, index)) {
        const bool skip = !(index & (line - 1)) && index + line <= cells->count &&
                          memcmp((const uint8_t *)cells->data + (index * cells->cell_bytes), empty,
                                 sizeof empty) == 0;
        index += skip ? line : 1;
    }
    return index;
}

static void put_gaps(const es_cells *cells, size_t used, es_buffer *out) {
    const es_column gaps = es_put_column(out, used, cells->count);
    for (size_t listed = 0, next = 0; listed < used; listed++) {
        const size_t index = next_used(cells, next);
        es_column_set(gaps, listed, index - next);
        next = index + 1;
    }
}

/* For cells of 2 or 4 bytes. In 32 bits, the loops over it become vector code on any processor. */
static inline uint32_t narrow_zigzag(es_cells cells, size_t index) {
    const int32_t value = cells.cell_bytes == 2 ? ((const int16_t *)cells.data)[index]
                                                : ((const int32_t *)cells.data)[index];
    return ((uint32_t)value << 1) ^ (value < 0 ? UINT32_MAX : 0);
}

/* Returns the OR of the values, as they are written. */
static uint64_t scan_cells(es_cells cells, size_t *used) {
    uint64_t wide_bits = 0;
    uint32_t narrow_bits = 0;
    uint32_t count = 0;
    if (cells.cell_bytes == 8) {
        for (size_t index = 0; index < cells.count; index++) {
            wide_bits |= es_zigzag(es_cell(&cells, index));
            count += es_cell(&cells, index) != 0;
        }
    } else {
        for (size_t index = 0; index < cells.count; index++) {
            narrow_bits |= narrow_zigzag(cells, index);
            count += narrow_zigzag(cells, index) != 0;
        }
    }
    *used = count;
    return wide_bits | narrow_bits;
}

static void put_narrow_plane(es_cells cells, size_t plane, uint8_t *restrict bytes) {
    for (size_t index = 0; index < cells.count; index++) {
        bytes[index] = (uint8_t)(narrow_zigzag(cells, index) >> (8 * plane));
    }
}

void es_cells_encode(const es_cells *cells, es_buffer *out) {
    size_t used = 0;
    const uint64_t bits = scan_cells(*cells, &used);
    const bool sparse = used < cells->count / SPARSE_RATIO;
    const size_t count = sparse ? used : cells->count;
    es_put_varint(out, count);
    if (sparse) {
        put_gaps(cells, used, out);
    } else {
        es_put_column(out, count, 0);
    }
    const es_column values = es_put_column(out, count, bits);
    if (!sparse && cells->cell_bytes < 8) {
        for (size_t plane = 0; plane < values.width; plane++) {
            put_narrow_plane(*cells, plane, values.planes + (plane * count));
        }
        return;
    }
    for (size_t index = 0, listed = 0; listed < count; index++) {
        index = sparse ? next_used(cells, index) : index;
        es_column_set(values, listed++, es_zigzag(es_cell(cells, index)));
    }
}

es_cell_decoder es_cell_decoder_open(es_reader *in, size_t cell_count) {
    const uint64_t count = es_get_varint(in);
    in->failed |= count > cell_count;
    const es_column_view gaps = es_get_column(in, count);
    const es_column_view listed = es_get_column(in, count);
    return (es_cell_decoder){.in = in, .gaps = gaps, .listed = listed, .cell_count = cell_count};
}

static bool place_block(es_cell_decoder *decoder) {
    const size_t count = decoder->count;
    if (!decoder->gaps.width) {
        for (size_t i = 0; i < count; i++) {
            decoder->indices[i] = (uint32_t)decoder->position + (uint32_t)i;
        }
        return true;
    }
    for (size_t i = 0; i < count; i++) {
        const uint64_t gap = es_column_at(decoder->gaps, decoder->position + i);
        if (gap >= decoder->cell_count - decoder->next) {
            return false;
        }
        decoder->indices[i] = (uint32_t)(decoder->next + gap);
        decoder->next += gap + 1;
    }
    return true;
}

bool es_cell_decoder_next(es_cell_decoder *decoder) {
    const size_t left = decoder->listed.count - decoder->position;
    const size_t count = decoder->count = left < ES_DECODER_CELLS ? left : ES_DECODER_CELLS;
    decoder->in->failed = decoder->in->failed || !place_block(decoder);
    if (decoder->in->failed || !count) {
        return false;
    }
    uint64_t written[ES_DECODER_CELLS];
    uint64_t bits = 0;
    es_column_read(decoder->listed, decoder->position, count, written);
    for (size_t i = 0; i < count; i++) {
        bits |= written[i];
        decoder->values[i] = es_unzigzag(written[i]);
    }
    decoder->negative = bits & 1;
    decoder->position += count;
    return true;
}

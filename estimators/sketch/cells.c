#include "sketch/cells.h"

#include <stdlib.h>

/* Where fewer than one cell in so many is used, only those are listed, with the gaps between. */
enum { SPARSE_RATIO = 16 };

bool es_cells_init(es_cells *cells, size_t count, size_t cell_bytes, es_error *error) {
    *cells = (es_cells){es_allocate(count, cell_bytes, error), count, cell_bytes};
    return cells->data != NULL;
}

void es_cells_release(es_cells *cells) {
    free(cells->data);
    *cells = (es_cells){0};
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

void es_cells_encode(const es_cells *cells, es_buffer *out) {
    uint64_t bits = 0;
    size_t used = 0;
    for (size_t index = next_used(cells, 0); index < cells->count;
         index = next_used(cells, index + 1)) {
        bits |= es_zigzag(es_cell(cells, index));
        used++;
    }
    const bool sparse = used < cells->count / SPARSE_RATIO;
    const size_t count = sparse ? used : cells->count;
    es_put_varint(out, count);
    if (sparse) {
        put_gaps(cells, used, out);
    } else {
        es_put_column(out, count, 0);
    }
    const es_column values = es_put_column(out, count, bits);
    for (size_t index = 0, listed = 0; listed < count; index++) {
        index = sparse ? next_used(cells, index) : index;
        es_column_set(values, listed++, es_zigzag(es_cell(cells, index)));
    }
}

es_cell_walk es_cells_walk(es_reader *in, size_t cell_count) {
    const uint64_t count = es_get_varint(in);
    in->failed |= count > cell_count;
    const es_column_view gaps = es_get_column(in, count);
    const es_column_view values = es_get_column(in, count);
    return (es_cell_walk){.in = in, .gaps = gaps, .values = values, .cell_count = cell_count};
}

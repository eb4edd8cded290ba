/* The list form of a packed sketch, as docs/formats.md describes it.
 *
 * Vertices become small numbers that rise as their keys do. Sorted edges then differ by small
 * steps, which are stored in byte planes for a general compressor to work on. */
#include "sketch/edge_list.h"

#include "base/hash.h"
#include "base/huge_pages.h"

#include <stdlib.h>

enum { BLOCK_EDGES = 256 };

/* Text ids are numbered from 0, and the integers follow from the least at that end of an edge. */
typedef struct numbering {
    int64_t *text_keys; /* rising */
    size_t texts;
    int64_t least[2];
} numbering;

/* ---- Encoding ---- */

/* Lists the text keys in use. `numbers` gets each one's place in that list. */
static bool number_texts(const es_edge_list *list, numbering *ids, es_table *numbers,
                         es_error *error) {
    ids->text_keys = es_allocate(list->labels.table.count, sizeof(int64_t), error);
    if (!ids->text_keys) {
        return false;
    }
    for (size_t i = 0; list->labels.table.count && i < 2 * list->count; i++) {
        const int64_t *key = &list->edges[i / 2].key[i % 2];
        if (es_key_is_text(*key)) {
            if (!es_table_find_or_add(numbers, key, error)) {
                return false;
            }
            if (numbers->count > ids->texts) {
                ids->text_keys[ids->texts++] = *key;
            }
        }
    }
    const bool done = es_sort_records(ids->text_keys, ids->texts, 1, 0, error);
    for (size_t i = 0; done && i < ids->texts; i++) {
        *es_table_find(numbers, &ids->text_keys[i]) = (int64_t)i;
    }
    return done;
}

static int64_t least_integer(const es_edge_list *list, size_t end) {
    int64_t least = INT64_MAX;
    bool any = false;
    for (size_t i = 0; i < list->count; i++) {
        const int64_t key = list->edges[i].key[end];
        least = !es_key_is_text(key) && key < least ? key : least;
        any |= !es_key_is_text(key);
    }
    return any ? least : 0;
}

static void put_texts(const es_labels *labels, const numbering *ids, es_buffer *out) {
    es_put_varint(out, ids->texts);
    for (size_t i = 0; i < ids->texts; i++) {
        es_put_label(out, es_labels_find(labels, ids->text_keys[i]));
    }
}

/* Fills three columns of `count` numbers: the steps in src, the dst, and the counts less one. */
static void fill_columns(const es_edge_list *list, const numbering *ids, const es_table *numbers,
                         uint64_t *columns) {
    const size_t count = list->count;
    uint64_t previous[2] = {0};
    for (size_t i = 0; i < count; i++) {
        const es_edge *edge = &list->edges[i];
        uint64_t number[2];
        for (size_t end = 0; end < 2; end++) {
            number[end] = es_key_is_text(edge->key[end])
                              ? (uint64_t)*es_table_find(numbers, &edge->key[end])
                              : ids->texts + (uint64_t)edge->key[end] - (uint64_t)ids->least[end];
        }
        columns[i] = number[0] - previous[0];
        columns[count + i] = number[1] - (columns[i] ? 0 : previous[1]);
        columns[(2 * count) + i] = es_zigzag(edge->count - 1);
        previous[0] = number[0];
        previous[1] = number[1];
    }
}

static uint64_t bits_of(const uint64_t *values, size_t count) {
    uint64_t bits = 0;
    for (size_t i = 0; i < count; i++) {
        bits |= values[i];
    }
    return bits;
}

static void put_planes(es_buffer *out, const uint64_t *values, size_t count, uint64_t bits) {
    const es_column column = es_put_column(out, count, bits);
    for (size_t plane = 0; plane < column.width; plane++) {
        uint8_t *restrict bytes = column.planes + (plane * count);
        for (size_t i = 0; i < count; i++) {
            bytes[i] = (uint8_t)(values[i] >> (8 * plane));
        }
    }
}

/* The bits of dst that do not fill a byte go into the step's lowest byte. The column of dst is at
 * least one byte wide, so that the size of the input bounds the number of edges. */
static void put_columns(es_buffer *out, uint64_t *columns, size_t count) {
    uint64_t *steps = columns;
    const uint64_t *dst = columns + count;
    const uint64_t *counts = columns + (2 * count);
    uint64_t dst_bits = bits_of(dst, count) | UINT8_MAX;
    const unsigned length = 64 - (unsigned)__builtin_clzll(dst_bits);
    const unsigned moved = bits_of(steps, count) >> 56 ? 0 : length % 8;
    for (size_t i = 0; moved && i < count; i++) {
        steps[i] = (steps[i] << moved) | (dst[i] >> (length - moved));
    }
    es_put_varint(out, moved);
    put_planes(out, steps, count, bits_of(steps, count));
    put_planes(out, dst, count, dst_bits >> moved);
    put_planes(out, counts, count, bits_of(counts, count));
}

bool es_edge_list_encode(const es_edge_list *list, es_buffer *out, es_error *error) {
    numbering ids = {.least = {least_integer(list, 0), least_integer(list, 1)}};
    es_table numbers = {0};
    if (list->labels.table.count) {
        es_table_init(&numbers, 1);
    }
    uint64_t *columns = es_allocate_large(list->count, 3 * sizeof *columns, error);
    const bool done = columns && number_texts(list, &ids, &numbers, error);
    if (done) {
        es_put_varint(out, ES_LIST_FORMAT);
        es_put_varint(out, es_zigzag(list->self_loops));
        put_texts(&list->labels, &ids, out);
        es_put_varint(out, es_zigzag(ids.least[0]));
        es_put_varint(out, es_zigzag(ids.least[1]));
        es_put_varint(out, list->count);
        fill_columns(list, &ids, &numbers, columns);
        put_columns(out, columns, list->count);
    }
    free(columns);
    free(ids.text_keys);
    es_table_release(&numbers);
    return done && es_buffer_check(out, error);
}

/* ---- Decoding ---- */

static bool get_texts(es_reader *in, es_labels *labels, numbering *ids, es_error *error) {
    es_entries sorted = {0};
    if (!es_labels_decode(labels, in, error) ||
        (labels->table.count && !es_table_sorted(&labels->table, &sorted, error))) {
        return false;
    }
    ids->texts = sorted.count;
    ids->text_keys = es_allocate(sorted.count, sizeof(int64_t), error);
    for (size_t i = 0; ids->text_keys && i < sorted.count; i++) {
        ids->text_keys[i] = sorted.items[i].key[0];
    }
    free(sorted.items);
    return ids->text_keys != NULL;
}

/* False where the number is that of no id. */
static inline bool key_of(const numbering *ids, size_t end, uint64_t number, int64_t *key) {
    if (number < ids->texts) {
        *key = ids->text_keys[number];
        return true;
    }
    return !__builtin_add_overflow(ids->least[end], number - ids->texts, key);
}

/* False where an edge is malformed. Their order is not checked, since nothing relies on it. */
static bool read_edges(es_edge_list *list, numbering ids, const es_column_view columns[3],
                       unsigned moved) {
    const size_t dst_shift = (8 * columns[1].width) % 64;
    uint64_t src = 0;
    uint64_t dst = 0;
    int64_t signs = 0;
    bool valid = true;
    for (size_t start = 0; start < list->count; start += BLOCK_EDGES) {
        const size_t count = list->count - start < BLOCK_EDGES ? list->count - start : BLOCK_EDGES;
        uint64_t values[3][BLOCK_EDGES];
        for (size_t column = 0; column < 3; column++) {
            es_column_read(columns[column], start, count, values[column]);
        }
        for (size_t i = 0; i < count; i++) {
            const uint64_t step = values[0][i] >> moved;
            const uint64_t high = values[0][i] - (step << moved);
            src += step;
            dst = (dst & -(uint64_t)!step) + (values[1][i] | (high << dst_shift));
            es_edge edge = {.count = (int64_t)((uint64_t)es_unzigzag(values[2][i]) + 1)};
            valid &= key_of(&ids, 0, src, &edge.key[0]);
            valid &= key_of(&ids, 1, dst, &edge.key[1]);
            valid &= (edge.key[0] != edge.key[1]) &
                     ((uint64_t)edge.count + ES_MAX_DELTA <= 2 * ES_MAX_DELTA);
            signs |= edge.count;
            list->edges[start + i] = edge;
        }
    }
    list->negative = signs < 0;
    return valid;
}

static bool get_edges(es_reader *in, es_edge_list *list, numbering *ids, es_error *error) {
    for (size_t end = 0; end < 2; end++) {
        ids->least[end] = es_unzigzag(es_get_varint(in));
        in->failed |= es_key_is_text(ids->least[end]);
    }
    const uint64_t count = es_get_varint(in);
    const uint64_t moved = es_get_varint(in);
    es_column_view columns[3];
    for (size_t column = 0; column < 3; column++) {
        columns[column] = es_get_column(in, count);
    }
    in->failed |= in->left || !columns[1].width || moved > (columns[1].width < 8 ? 7 : 0);
    if (in->failed) {
        return true;
    }
    if (!es_edge_list_reserve(list, count, error)) {
        return false;
    }
    list->count = count;
    in->failed = !read_edges(list, *ids, columns, (unsigned)moved);
    return true;
}

bool es_edge_list_decode(es_edge_list *list, const uint8_t *bytes, size_t size, es_error *error) {
    if (size && bytes[0] != ES_LIST_FORMAT) {
        return es_fail(error, ES_ERROR_VERSION,
                       "the packed sketch has a form (number %d) of a later release", bytes[0]);
    }
    es_reader in = {bytes, size, false};
    es_get_bytes(&in, 1);
    list->self_loops = es_unzigzag(es_get_varint(&in));
    numbering ids = {0};
    const bool done =
        get_texts(&in, &list->labels, &ids, error) && get_edges(&in, list, &ids, error);
    free(ids.text_keys);
    return done &&
           (!in.failed || es_fail(error, ES_ERROR_INPUT, "the sketch's edge list is malformed"));
}

/* Parses a table's simple rows straight into a batch.
 *
 * Each step returns where it has got to, or NULL where the row is not simple. None needs to know
 * where the text ends, since zeros follow it, and a zero is never simple. */
#include "input/files/table_fast_path.h"

#include "base/hash.h"
#include "base/text.h"
#include "input/swar.h"

/* The columns of so many rows stay in the first-level cache. */
enum { RUN_ROWS = 512 };

/* Each can do less than the one before: begin a row, be in any cell, be within a delimited one. */
typedef enum byte_kind { LETTER, MARK, PADDING, DELIMITER, STOP } byte_kind;

typedef struct run {
    int64_t numbers[ES_FIELD_DELTA + 1][RUN_ROWS];
    es_id names[ES_FIELD_DST + 1]; /* of the last row */
} run;

/* False where an integer is among them, which only the general path looks for. */
static bool index_null_values(es_table_fast_path *fast) {
    bool only_words = true;
    for (const char *word = fast->null_values; word && *word;) {
        const size_t length = strcspn(word, ",");
        fast->null_lengths[(uint8_t)*word] |= (uint16_t)(1U << (length % 16));
        only_words &= !es_cell_is_integer(es_text_value(word, length));
        word += length + strspn(word + length, ", ");
    }
    return only_words;
}

bool es_table_fast_path_init(const es_dialect *dialect, const es_input_settings *settings,
                             es_table_fast_path *fast) {
    const es_columns *columns = &dialect->columns;
    const char delimiter = dialect->syntax.delimiter[0];
    const bool whitespace = es_splits_at(&dialect->syntax, ES_WHITESPACE);
    if (dialect->watched_column || dialect->bipartite || settings->bipartite ||
        columns->of[ES_FIELD_TIME] || columns->of[ES_FIELD_OP] ||
        columns->needed > ES_FAST_PATH_COLUMNS || dialect->syntax.delimiter[1] ||
        !strchr(" \t,;|", delimiter)) {
        return false;
    }
    /* EF begins a byte-order mark. */
    *fast = (es_table_fast_path){dialect, settings->null_values,
                                 .last_kind_in_cell = whitespace ? MARK : PADDING,
                                 .kinds = {['#'] = MARK,
                                           ['%'] = MARK,
                                           [0xef] = MARK,
                                           [' '] = PADDING,
                                           ['\t'] = PADDING,
                                           ['"'] = STOP,
                                           ['\n'] = STOP,
                                           ['\r'] = STOP,
                                           ['\0'] = STOP}};
    fast->kinds[(uint8_t)delimiter] = whitespace ? PADDING : DELIMITER;
    memset(fast->edge_fields, ES_EDGE_FIELDS, sizeof fast->edge_fields);
    for (es_edge_field edge_field = ES_FIELD_SRC; edge_field <= ES_FIELD_DELTA; edge_field++) {
        if (columns->of[edge_field]) {
            fast->edge_fields[columns->of[edge_field] - 1] = (uint8_t)edge_field;
        }
    }
    /* A repeated header that begins with a digit could pass for a pair of integers. */
    fast->has_integer_pairs = dialect->integer_ids && columns->of[ES_FIELD_SRC] == 1 &&
                              columns->of[ES_FIELD_DST] == 2 && columns->needed <= 3 &&
                              !(dialect->header.size && es_is_digit((char)dialect->header.data[0]));
    return columns->needed <= dialect->most_cells && index_null_values(fast);
}

static inline byte_kind kind_at(const es_table_fast_path *fast, const char *at) {
    return fast->kinds[(uint8_t)*at];
}

static inline const char *skip_padding(const es_table_fast_path *fast, const char *at) {
    while (kind_at(fast, at) == PADDING) {
        at++;
    }
    return at;
}

static inline const char *skip_cell(const es_table_fast_path *fast, const char *at) {
    while (kind_at(fast, at) <= fast->last_kind_in_cell) {
        at++;
    }
    return at;
}

static inline const char *skip_delimiter(const es_table_fast_path *fast, const char *at) {
    if (fast->last_kind_in_cell == MARK) {
        return kind_at(fast, at) == PADDING ? skip_padding(fast, at + 1) : NULL;
    }
    at = skip_padding(fast, at);
    return kind_at(fast, at) == DELIMITER ? skip_padding(fast, at + 1) : NULL;
}

/* From the end of the last cell that is used, to the end of the line's text. */
static inline const char *skip_rest(const es_table_fast_path *fast, const char *at) {
    size_t cells = fast->dialect->columns.needed;
    for (; *at != '\n'; cells++) {
        const char *next = cells < fast->dialect->most_cells ? skip_delimiter(fast, at) : NULL;
        if (!next || (fast->last_kind_in_cell == MARK && kind_at(fast, next) == STOP)) {
            at = skip_padding(fast, at);
            return at[*at == '\r'] == '\n' && cells >= fast->dialect->least_cells ? at : NULL;
        }
        at = skip_cell(fast, next);
    }
    return cells >= fast->dialect->least_cells ? at : NULL;
}

static inline const char *take_integer_id(const char *at, int64_t *id) {
    if (*at != '-') {
        return es_take_unsigned(at, id);
    }
    at = at[1] == '0' ? NULL : es_take_unsigned(at + 1, id);
    *id = at ? -*id : 0;
    return es_key_is_text(*id) ? NULL : at;
}

/* A missing value, or in a column of integers one that may have an exponent. */
static inline bool needs_a_look(const es_table_fast_path *fast, es_edge_field end, es_id id) {
    const es_value cell = es_text_value(id.text, id.length);
    return (fast->null_lengths[(uint8_t)*id.text] >> (id.length % 16) & 1 &&
            es_is_listed(fast->null_values, &cell, false)) ||
           (fast->dialect->integer_ends[end] &&
            (memchr(id.text, 'e', id.length) || memchr(id.text, 'E', id.length)));
}

static inline const char *take_name(const es_table_fast_path *fast, const char *at,
                                    es_edge_field edge_field, es_id *id) {
    const char *end = skip_cell(fast, at);
    while (end > at && kind_at(fast, end - 1) == PADDING) {
        end--;
    }
    *id = es_id_text(at, (size_t)(end - at));
    return id->length && id->length <= ES_MAX_ID_BYTES && !needs_a_look(fast, edge_field, *id)
               ? end
               : NULL;
}

/* Signs come in no order, so they are not branched on. */
static inline const char *take_delta(const char *at, int64_t *delta) {
    const int64_t minus = *at == '-';
    int64_t size = 0;
    at = es_take_unsigned(at + (minus | (*at == '+')), &size);
    *delta = size * (1 - (2 * minus));
    return size <= ES_MAX_DELTA ? at : NULL;
}

static inline const char *take_cells(const es_table_fast_path *fast, const char *at, run *rows,
                                     size_t row) {
    const es_dialect *dialect = fast->dialect;
    at = skip_padding(fast, at);
    at = kind_at(fast, at) == LETTER ? at : NULL;
    for (size_t column = 0; at; column++) {
        const es_edge_field edge_field = fast->edge_fields[column];
        if (edge_field < ES_FIELD_DELTA) {
            at = dialect->integer_ids ? take_integer_id(at, &rows->numbers[edge_field][row])
                                      : take_name(fast, at, edge_field, &rows->names[edge_field]);
        } else {
            at = edge_field == ES_FIELD_DELTA ? take_delta(at, &rows->numbers[edge_field][row])
                                              : skip_cell(fast, at);
        }
        if (!at || column + 1 == dialect->columns.needed) {
            break;
        }
        at = skip_delimiter(fast, at);
    }
    return at ? skip_rest(fast, at) : NULL;
}

static inline bool is_header(const es_buffer *header, const char *text, size_t length) {
    return header->size && header->data[0] == (uint8_t)text[0] && header->size == length &&
           memcmp(header->data, text, length) == 0;
}

/* Where the row ends is known by now. Finding that again from its start alone lets the processor
 * begin the next row while it still works on this one's cells, which saves a quarter of the time.
 */
static inline const char *row_after(const char *start) {
    return strchr(start, '\n') + 1;
}

/* The commonest rows have a loop of their own: ASCII, with ids that have no sign in the first two
 * columns, any delta in the third, and a single byte between these. */
static size_t take_integer_pairs(const es_table_fast_path *fast, es_buffered_text *buffered,
                                 run *rows, size_t limit) {
    const byte_kind gap = fast->last_kind_in_cell == MARK ? PADDING : DELIMITER;
    const bool has_delta = fast->dialect->columns.of[ES_FIELD_DELTA];
    const char *start = buffered->text;
    size_t count = 0;
    for (; count < limit; count++) {
        const char *at = es_take_unsigned(start, &rows->numbers[ES_FIELD_SRC][count]);
        if (!at || kind_at(fast, at) != gap) {
            break;
        }
        at = es_take_unsigned(at + 1, &rows->numbers[ES_FIELD_DST][count]);
        if (at && has_delta) {
            at = kind_at(fast, at) == gap
                     ? take_delta(at + 1, &rows->numbers[ES_FIELD_DELTA][count])
                     : NULL;
        }
        if (!at || !skip_rest(fast, at)) {
            break;
        }
        start = row_after(start);
    }
    buffered->text = start;
    return count;
}

/* Returns how many rows it has taken from `buffered`, which moves past them. */
static size_t take_rows(const es_table_fast_path *fast, es_buffered_text *buffered, run *rows,
                        size_t limit) {
    size_t count = fast->has_integer_pairs && buffered->ascii
                       ? take_integer_pairs(fast, buffered, rows, limit)
                       : 0;
    const char *at = buffered->text;
    for (; count < limit; count++) {
        const char *end = take_cells(fast, at, rows, count);
        if (!end || is_header(&fast->dialect->header, at, (size_t)(end - at)) ||
            !(buffered->ascii || es_is_utf8((const uint8_t *)at, (size_t)(end - at)))) {
            break;
        }
        at = row_after(at);
    }
    buffered->text = at;
    return count;
}

bool es_table_fast_path_read(const es_table_fast_path *fast, es_lines *lines,
                             es_batch_builder *builder, es_error *error) {
    const bool integers = fast->dialect->integer_ids;
    const size_t run_rows = integers ? RUN_ROWS : 1;
    run rows; /* too large to clear before each row that turns out not to be simple */
    memset(rows.names, 0, sizeof rows.names);
    rows.numbers[ES_FIELD_DELTA][0] = 1;
    const int64_t *deltas =
        fast->dialect->columns.of[ES_FIELD_DELTA] ? rows.numbers[ES_FIELD_DELTA] : NULL;
    es_buffered_text buffered = es_lines_buffered(lines);
    size_t taken = 0;
    bool done = true;
    for (size_t count = run_rows; done && count == run_rows; taken += count) {
        count = take_rows(fast, &buffered, &rows,
                          builder->remaining < run_rows ? builder->remaining : run_rows);
        if (count && integers) {
            done = es_batch_add_integers(builder->batch, rows.numbers[ES_FIELD_SRC],
                                         rows.numbers[ES_FIELD_DST], deltas, count, error);
            builder->remaining -= count;
        } else if (count) {
            done = es_batch_builder_add(builder, rows.names[ES_FIELD_SRC], rows.names[ES_FIELD_DST],
                                        rows.numbers[ES_FIELD_DELTA][0], error);
        }
    }
    es_lines_advance(lines, buffered.text, taken);
    return done;
}

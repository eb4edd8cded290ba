/* Each step returns where it has got to, or NULL where the row is not plain. None needs to know
 * where the text ends, since zeros follow it, and a zero is never plain. */
#include "input/files/table_fast_path.h"

#include "base/hash.h"
#include "base/text.h"
#include "input/files/digits.h"

/* The columns of so many rows stay in the first-level cache. */
enum { RUN_ROWS = 512 };

/* Each can do less than the one before: begin a row, be in any cell, be within a delimited one. */
typedef enum byte_kind { LETTER, MARK, PADDING, DELIMITER, STOP } byte_kind;

typedef struct run {
    int64_t numbers[ES_DELTA + 1][RUN_ROWS];
    es_id names[ES_DST + 1]; /* of the last row */
} run;

bool es_plain_layout_of(const es_dialect *dialect, es_plain_layout *layout) {
    const es_columns *columns = &dialect->columns;
    const bool blanks = dialect->delimiter == ES_BLANKS;
    if (dialect->bipartite || columns->of[ES_TIME] || columns->of[ES_OPERATION] ||
        columns->needed > ES_PLAIN_COLUMNS || !strchr(" \t,;|", dialect->delimiter)) {
        return false;
    }
    /* EF begins a byte-order mark. */
    *layout = (es_plain_layout){dialect, es_most_cells(dialect), blanks ? MARK : PADDING,
                                .kinds = {['#'] = MARK,
                                          ['%'] = MARK,
                                          [0xef] = MARK,
                                          [' '] = PADDING,
                                          ['\t'] = PADDING,
                                          ['"'] = STOP,
                                          ['\n'] = STOP,
                                          ['\r'] = STOP,
                                          ['\0'] = STOP}};
    layout->kinds[(uint8_t)dialect->delimiter] = blanks ? PADDING : DELIMITER;
    memset(layout->roles, ES_ROLES, sizeof layout->roles);
    for (es_role role = ES_SRC; role <= ES_DELTA; role++) {
        if (columns->of[role]) {
            layout->roles[columns->of[role] - 1] = (uint8_t)role;
        }
    }
    /* A header that begins with a digit might be repeated in a row that looks tidy. */
    layout->tidy = dialect->integer_ids && columns->of[ES_SRC] == 1 && columns->of[ES_DST] == 2 &&
                   columns->needed <= 3 &&
                   !(dialect->header.size && es_is_digit((char)dialect->header.data[0]));
    return columns->needed <= layout->most_cells;
}

static inline byte_kind kind_at(const es_plain_layout *layout, const char *at) {
    return layout->kinds[(uint8_t)*at];
}

static inline const char *pass_padding(const es_plain_layout *layout, const char *at) {
    while (kind_at(layout, at) == PADDING) {
        at++;
    }
    return at;
}

static inline const char *pass_cell(const es_plain_layout *layout, const char *at) {
    while (kind_at(layout, at) <= layout->last_kind_in_cell) {
        at++;
    }
    return at;
}

static inline const char *pass_delimiter(const es_plain_layout *layout, const char *at) {
    if (layout->last_kind_in_cell == MARK) {
        return kind_at(layout, at) == PADDING ? pass_padding(layout, at + 1) : NULL;
    }
    at = pass_padding(layout, at);
    return kind_at(layout, at) == DELIMITER ? pass_padding(layout, at + 1) : NULL;
}

/* From the end of the last cell that is used, to the end of the line's text. */
static inline const char *pass_rest(const es_plain_layout *layout, const char *at) {
    for (size_t cells = layout->dialect->columns.needed; *at != '\n'; cells++) {
        const char *next = cells < layout->most_cells ? pass_delimiter(layout, at) : NULL;
        if (!next) {
            at = pass_padding(layout, at);
            return at[*at == '\r'] == '\n' ? at : NULL;
        }
        at = pass_cell(layout, next);
    }
    return at;
}

static inline const char *take_integer_id(const char *at, int64_t *id) {
    if (*at != '-') {
        return es_take_natural(at, id);
    }
    at = at[1] == '0' ? NULL : es_take_natural(at + 1, id);
    *id = at ? -*id : 0;
    return es_key_is_text(*id) ? NULL : at;
}

static inline const char *take_name(const es_plain_layout *layout, const char *at, es_id *id) {
    const char *end = pass_cell(layout, at);
    while (end > at && kind_at(layout, end - 1) == PADDING) {
        end--;
    }
    *id = es_id_text(at, (size_t)(end - at));
    return id->length && id->length <= ES_MAX_ID_BYTES ? end : NULL;
}

/* Signs come in no order, so they are not branched on. */
static inline const char *take_delta(const char *at, int64_t *delta) {
    const int64_t minus = *at == '-';
    int64_t size = 0;
    at = es_take_natural(at + (minus | (*at == '+')), &size);
    *delta = size * (1 - (2 * minus));
    return size <= ES_MAX_DELTA ? at : NULL;
}

static inline const char *take_cells(const es_plain_layout *layout, const char *at, run *rows,
                                     size_t row) {
    const es_dialect *dialect = layout->dialect;
    at = pass_padding(layout, at);
    at = kind_at(layout, at) == LETTER ? at : NULL;
    for (size_t column = 0; at; column++) {
        const es_role role = layout->roles[column];
        if (role < ES_DELTA) {
            at = dialect->integer_ids ? take_integer_id(at, &rows->numbers[role][row])
                                      : take_name(layout, at, &rows->names[role]);
        } else {
            at = role == ES_DELTA ? take_delta(at, &rows->numbers[role][row])
                                  : pass_cell(layout, at);
        }
        if (!at || column + 1 == dialect->columns.needed) {
            break;
        }
        at = pass_delimiter(layout, at);
    }
    return at ? pass_rest(layout, at) : NULL;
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
static size_t take_tidy_rows(const es_plain_layout *layout, es_text_ahead *ahead, run *rows,
                             size_t most) {
    const byte_kind gap = layout->dialect->delimiter == ES_BLANKS ? PADDING : DELIMITER;
    const bool has_delta = layout->dialect->columns.of[ES_DELTA];
    const char *start = ahead->text;
    size_t count = 0;
    for (; count < most; count++) {
        const char *at = es_take_natural(start, &rows->numbers[ES_SRC][count]);
        if (!at || kind_at(layout, at) != gap) {
            break;
        }
        at = es_take_natural(at + 1, &rows->numbers[ES_DST][count]);
        if (at && has_delta) {
            at = kind_at(layout, at) == gap ? take_delta(at + 1, &rows->numbers[ES_DELTA][count])
                                            : NULL;
        }
        if (!at || !pass_rest(layout, at)) {
            break;
        }
        start = row_after(start);
    }
    ahead->text = start;
    return count;
}

/* Returns how many rows it has taken from `ahead`, which moves past them. */
static size_t take_rows(const es_plain_layout *layout, es_text_ahead *ahead, run *rows,
                        size_t most) {
    size_t count = layout->tidy && ahead->ascii ? take_tidy_rows(layout, ahead, rows, most) : 0;
    const char *at = ahead->text;
    for (; count < most; count++) {
        const char *end = take_cells(layout, at, rows, count);
        if (!end || is_header(&layout->dialect->header, at, (size_t)(end - at)) ||
            !(ahead->ascii || es_is_utf8((const uint8_t *)at, (size_t)(end - at)))) {
            break;
        }
        at = row_after(at);
    }
    ahead->text = at;
    return count;
}

bool es_plain_load(const es_plain_layout *layout, es_lines *lines, es_load *load, es_error *error) {
    const bool integers = layout->dialect->integer_ids;
    const size_t run_rows = integers ? RUN_ROWS : 1;
    run rows; /* too large to clear before each row that turns out not to be plain */
    memset(rows.names, 0, sizeof rows.names);
    rows.numbers[ES_DELTA][0] = 1;
    const int64_t *deltas = layout->dialect->columns.of[ES_DELTA] ? rows.numbers[ES_DELTA] : NULL;
    es_text_ahead ahead = es_lines_ahead(lines);
    size_t taken = 0;
    bool done = true;
    for (size_t count = run_rows; done && count == run_rows; taken += count) {
        count = take_rows(layout, &ahead, &rows, load->room < run_rows ? load->room : run_rows);
        if (count && integers) {
            done = es_batch_add_integers(load->batch, rows.numbers[ES_SRC], rows.numbers[ES_DST],
                                         deltas, count, error);
            load->room -= count;
        } else if (count) {
            done = es_load_add(load, rows.names[ES_SRC], rows.names[ES_DST],
                               rows.numbers[ES_DELTA][0], error);
        }
    }
    es_lines_pass(lines, ahead.text, taken);
    return done;
}

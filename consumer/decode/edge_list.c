#include "decode/edge_list.h"

#include "base/text.h"
#include "decode/lines.h"
#include "support/files.h"

#include <errno.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

enum { SRC, DST, DELTA, FIELDS };
enum { MAX_COLUMNS = 64, QUOTED_BYTES = 60 };

typedef struct edge_list {
    es_stream stream;
    const es_context *context;
    size_t columns[FIELDS]; /* from 1; 0 for none */
    size_t needed;          /* columns in a row */
    size_t files_opened;
    es_lines *lines;
    bool past_first_row;
    bool mentioned_third;
} edge_list;

typedef struct row {
    es_id cells[MAX_COLUMNS + 1];
    size_t count;
} row;

static bool is_blank(char character) {
    return character == ' ' || character == '\t';
}

static void split(const char *line, size_t length, size_t most, row *cells) {
    cells->count = 0;
    for (size_t at = 0; cells->count < most;) {
        while (at < length && is_blank(line[at])) {
            at++;
        }
        const size_t start = at;
        while (at < length && !is_blank(line[at])) {
            at++;
        }
        if (at == start) {
            return;
        }
        cells->cells[cells->count++] = es_id_text(line + start, at - start);
    }
}

static int quoted_length(es_id cell) {
    return cell.length < QUOTED_BYTES ? (int)cell.length : QUOTED_BYTES;
}

static bool read_delta(es_id cell, int64_t *delta, es_error *error) {
    const size_t plus = cell.length > 1 && cell.text[0] == '+' && cell.text[1] != '-';
    if (!es_parse_integer(cell.text + plus, cell.length - plus, delta) || *delta > ES_MAX_DELTA ||
        *delta < -ES_MAX_DELTA) {
        return es_fail(error, ES_ERROR_INPUT,
                       "the change '%.*s' is not a whole number from -10^12 to 10^12",
                       quoted_length(cell), cell.text);
    }
    return true;
}

static bool read_event(const edge_list *list, const row *cells, es_event *event, es_error *error) {
    if (cells->count < list->needed) {
        return es_fail(error, ES_ERROR_INPUT,
                       "expected %zu columns split by blanks, and found %zu, beginning with '%.*s'",
                       list->needed, cells->count, quoted_length(cells->cells[0]),
                       cells->cells[0].text);
    }
    event->src = cells->cells[list->columns[SRC] - 1];
    event->dst = cells->cells[list->columns[DST] - 1];
    event->delta = 1;
    if (event->src.length > ES_MAX_ID_BYTES || event->dst.length > ES_MAX_ID_BYTES) {
        return es_fail(error, ES_ERROR_LIMIT, "an id is longer than the limit of %d bytes",
                       ES_MAX_ID_BYTES);
    }
    return !list->columns[DELTA] ||
           read_delta(cells->cells[list->columns[DELTA] - 1], &event->delta, error);
}

static bool is_one_of(es_id cell, const char *const *words) {
    for (; *words; words++) {
        if (strlen(*words) == cell.length && strncasecmp(cell.text, *words, cell.length) == 0) {
            return true;
        }
    }
    return false;
}

static bool is_header(const edge_list *list, const row *cells) {
    static const char *const sources[] = {"src", "source", "from", "fromnodeid", NULL};
    static const char *const targets[] = {"dst", "target", "to", "tonodeid", "destination", NULL};
    return cells->count >= list->needed &&
           is_one_of(cells->cells[list->columns[SRC] - 1], sources) &&
           is_one_of(cells->cells[list->columns[DST] - 1], targets);
}

/* Looks at what comes up to the first row, for signs of a file that would be misread. */
static bool check_opening(edge_list *list, const row *cells, bool comment, es_error *error) {
    static const char *const banners[] = {"%%MatrixMarket", NULL};
    const es_id first = cells->cells[0];
    if (is_one_of(first, banners)) {
        return es_fail(error, ES_ERROR_INPUT, "this is a Matrix Market file, and not an edge list");
    }
    if (!comment &&
        (memchr(first.text, ',', first.length) || memchr(first.text, ';', first.length))) {
        return es_fail(error, ES_ERROR_INPUT,
                       "'%.*s' has a comma or semicolon, and columns must be split by blanks",
                       quoted_length(first), first.text);
    }
    if (!comment && cells->count > 2 && list->needed == 2 && !list->mentioned_third) {
        es_log(list->context, ES_LOG_INFO,
               "%s: the third column is not used; --delta-field 3 would read it as a change",
               es_lines_name(list->lines));
        list->mentioned_third = true;
    }
    return true;
}

static es_step next_in_file(edge_list *list, es_event *event, es_error *error) {
    const char *line = NULL;
    size_t length = 0;
    es_step step = ES_STEP_END;
    row cells;
    while ((step = es_lines_next(list->lines, &line, &length, error)) == ES_STEP_EVENT) {
        const bool opening = !list->past_first_row;
        split(line, length, list->needed + opening, &cells);
        if (!cells.count) {
            continue;
        }
        const bool comment = cells.cells[0].text[0] == '#' || cells.cells[0].text[0] == '%';
        const bool skipped = comment || (opening && is_header(list, &cells));
        list->past_first_row |= !comment;
        if ((opening && !check_opening(list, &cells, comment, error)) ||
            (!skipped && !read_event(list, &cells, event, error))) {
            es_lines_blame(list->lines, error);
            return ES_STEP_FAILED;
        }
        if (!skipped) {
            break;
        }
    }
    return step;
}

static es_step next_event(es_stream *stream, es_event *event, es_error *error) {
    edge_list *list = (edge_list *)stream;
    const es_names *paths = &list->context->config.operands;
    while (true) {
        const es_step step = list->lines ? next_in_file(list, event, error) : ES_STEP_END;
        if (step != ES_STEP_END || list->files_opened == paths->count) {
            return step;
        }
        es_lines_close(list->lines);
        list->lines = es_lines_open(paths->items[list->files_opened++], error);
        list->past_first_row = false;
        if (!list->lines) {
            return ES_STEP_FAILED;
        }
    }
}

static double share_read(const es_stream *stream) {
    const edge_list *list = (const edge_list *)stream;
    const double share = list->lines ? es_lines_share_read(list->lines) : -1;
    const double files = (double)list->context->config.operands.count;
    return share < 0 ? share : ((double)list->files_opened - 1 + share) / files;
}

static void close_list(es_stream *stream) {
    edge_list *list = (edge_list *)stream;
    es_lines_close(list->lines);
    free(list);
}

static bool choose_columns(edge_list *list, const es_config *config, es_error *error) {
    static const char *const flags[] = {"--src-field", "--dst-field", "--delta-field"};
    const char *const chosen[] = {config->src_field, config->dst_field, config->delta_field};
    for (size_t field = 0; field < FIELDS; field++) {
        int64_t column = field == DELTA ? 0 : (int64_t)field + 1;
        if (chosen[field] && (!es_parse_integer(chosen[field], strlen(chosen[field]), &column) ||
                              column < 1 || column > MAX_COLUMNS)) {
            return es_fail(error, ES_ERROR_ARGUMENT, "%s takes a column from 1 to %d, not '%s'",
                           flags[field], MAX_COLUMNS, chosen[field]);
        }
        list->columns[field] = (size_t)column;
        list->needed = list->columns[field] > list->needed ? list->columns[field] : list->needed;
        for (size_t other = 0; other < field; other++) {
            if (list->columns[other] == list->columns[field]) {
                return es_fail(error, ES_ERROR_ARGUMENT, "%s and %s are both column %zu",
                               flags[other], flags[field], list->columns[field]);
            }
        }
    }
    return true;
}

/* A mistyped last name should not come to light after the other files have been read or sent. */
static bool check_readable(const es_names *paths, es_error *error) {
    for (size_t i = 0; i < paths->count; i++) {
        if (strcmp(paths->items[i], "-") != 0 && access(paths->items[i], R_OK) != 0) {
            return es_fail_errno(error, "open", paths->items[i]);
        }
    }
    return true;
}

es_stream *es_edge_list_open(const es_context *context, es_error *error) {
    edge_list *list = es_allocate(1, sizeof *list, error);
    if (!list || !choose_columns(list, &context->config, error) ||
        !check_readable(&context->config.operands, error)) {
        free(list);
        return NULL;
    }
    list->stream = (es_stream){next_event, share_read, close_list};
    list->context = context;
    return &list->stream;
}

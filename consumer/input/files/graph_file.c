#include "input/files/graph_file.h"

#include <inttypes.h>
#include <stdlib.h>

enum { MOST_VERTEX_WEIGHTS = 100 };

typedef enum pajek_section { VERTICES, EDGES, LISTS } pajek_section;

typedef struct graph_file {
    es_file_reader reader;
    es_lines *lines;
    const es_dialect *dialect;
    const es_input_settings *settings;
    es_row row;
    bool has_sizes;
    es_metis_sizes sizes; /* of DIMACS too, which has only `vertices` and `edges` */
    int64_t vertex;       /* of METIS's last row */
    int64_t entries;      /* DIMACS's edges, or METIS's neighbours */
    pajek_section section;
} graph_file;

bool es_read_metis_sizes(const es_row *row, es_metis_sizes *sizes) {
    const size_t width = es_row_width(row);
    const es_value format = es_row_cell(row, 3);
    unsigned flags = 0; /* the vertex's size, its weights, and the edges' weights */
    for (size_t i = 0; i < format.length; i++) {
        flags = i < 3 && (format.text[i] | 1) == '1' ? (2 * flags) + (format.text[i] == '1') : 8;
    }
    const int64_t weights = width > 3 ? es_row_integer(row, 4) : flags >> 1 & 1;
    *sizes = (es_metis_sizes){es_row_integer(row, 1), es_row_integer(row, 2),
                              (flags >> 2 & 1) + (size_t)weights, 1 + (flags & 1)};
    return width <= 4 && flags < 8 && sizes->vertices > 0 && sizes->edges >= 0 &&
           sizes->edges < INT64_MAX / 2 && weights >= 0 && weights <= MOST_VERTEX_WEIGHTS;
}

static bool is(const graph_file *file, const char *word) {
    const es_value first = es_row_cell(&file->row, 1);
    return es_value_is(&first, word, strlen(word));
}

/* Adds an edge from one column to each of the columns from `first` to `last`. */
static bool add_edges(graph_file *file, size_t from, size_t first, size_t last, es_events *events,
                      es_error *error) {
    for (size_t column = first; column <= last; column++) {
        es_event *event = es_list_add(events, error);
        const es_columns columns = {{from, column}, column};
        if (!event || !es_row_to_event(file->settings, &file->row, &columns, &file->dialect->syntax,
                                       event, error)) {
            return false;
        }
    }
    return true;
}

static bool check_integers(const graph_file *file, size_t first, size_t last, es_error *error) {
    for (size_t column = first; column <= last; column++) {
        const es_value cell = es_row_cell(&file->row, column);
        if (es_row_integer(&file->row, column) < 0) {
            return es_fail_value(&cell, "is not the number of a vertex", error);
        }
    }
    return true;
}

static void drop_last(es_value *cell, char character) {
    cell->length -= cell->length > 1 && cell->text[cell->length - 1] == character;
}

static bool read_adjacency(graph_file *file, es_line line, es_events *events, es_error *error) {
    if (file->dialect->integer_ids) {
        if (!es_row_split_integers(&file->row, line.text, line.length)) {
            return es_fail(error, ES_ERROR_INPUT, "expected integers, as in the first rows");
        }
    } else if (es_row_width(&file->row)) {
        /* As in "ann: bob, cy". */
        es_value *cells = file->row.cells.items;
        const bool listed = cells[0].length > 1 && cells[0].text[cells[0].length - 1] == ':';
        for (size_t i = 0; listed && i < es_row_width(&file->row); i++) {
            drop_last(&cells[i], i ? ',' : ':');
        }
    }
    return add_edges(file, 1, 2, es_row_width(&file->row), events, error);
}

static bool read_sif(graph_file *file, es_events *events, es_error *error) {
    const size_t width = es_row_width(&file->row);
    return width == 2 ? es_fail(error, ES_ERROR_INPUT, "the relation leads to no vertex")
                      : add_edges(file, 1, 3, width, events, error);
}

/* An edge is listed at both ends, and counts at the lesser. */
static bool read_metis(graph_file *file, es_events *events, es_error *error) {
    const size_t width = es_row_width(&file->row);
    if (!file->has_sizes) {
        file->has_sizes = width > 0;
        return !width || es_read_metis_sizes(&file->row, &file->sizes) ||
               es_fail(error, ES_ERROR_SYSTEM, "expected METIS's counts of vertices and edges");
    }
    file->vertex++;
    for (size_t column = file->sizes.skipped + 1; column <= width; column += file->sizes.step) {
        const int64_t other = es_row_integer(&file->row, column);
        if (other < 1 || other > file->sizes.vertices || file->vertex > file->sizes.vertices) {
            return es_fail(error, ES_ERROR_SYSTEM,
                           "METIS's vertices are numbered from 1 to %" PRId64
                           ", and this line goes past that",
                           file->sizes.vertices);
        }
        file->entries++;
        const es_event event = {es_id_integer(file->vertex), es_id_integer(other), 1, ES_NO_TIME};
        es_put_bytes(&events->buffer, &event, other > file->vertex ? sizeof event : 0);
    }
    return es_buffer_check(&events->buffer, error);
}

/* The PACE challenges write an edge with no letter before it. */
static bool read_dimacs(graph_file *file, es_events *events, es_error *error) {
    if (is(file, "c") || is(file, "n") || is(file, "v") || is(file, "d") || is(file, "x")) {
        return true;
    }
    if (is(file, "p")) {
        const es_value problem = es_row_cell(&file->row, 2);
        file->has_sizes = true;
        file->sizes.edges = es_row_integer(&file->row, 4);
        return !es_is_listed("cnf,wcnf,sat,aux", &problem, true) ||
               es_fail(error, ES_ERROR_SYSTEM,
                       "this DIMACS file holds a formula or coordinates, and no edges");
    }
    const size_t from = is(file, "a") || is(file, "e") ? 2 : 1;
    file->entries++;
    return check_integers(file, from, from + 1, error) &&
           add_edges(file, from, from + 1, from + 1, events, error);
}

static bool read_pajek(graph_file *file, es_events *events, es_error *error) {
    const es_value first = es_row_cell(&file->row, 1);
    if (first.length && first.text[0] == '*') {
        file->section = is(file, "*arcs") || is(file, "*edges") ? EDGES : VERTICES;
        file->section = is(file, "*arcslist") || is(file, "*edgeslist") ? LISTS : file->section;
        return !is(file, "*matrix") ||
               es_fail(error, ES_ERROR_SYSTEM,
                       "Pajek's matrices are not read; save the network with *Arcs or *Edges");
    }
    const size_t last = file->section == LISTS ? es_row_width(&file->row) : 2;
    return file->section == VERTICES ||
           (check_integers(file, 1, last, error) && add_edges(file, 1, 2, last, events, error));
}

static bool read_line(graph_file *file, es_line line, es_events *events, es_error *error) {
    static const es_syntax whitespace = {" "};
    const es_layout layout = file->dialect->layout;
    const bool delimited = layout == ES_LAYOUT_ADJACENCY || layout == ES_LAYOUT_SIF;
    const size_t indent = es_indent_of(line);
    const bool blank = indent == line.length;
    if (es_lines_number(file->lines) < file->dialect->first_line ||
        (blank && layout != ES_LAYOUT_METIS) ||
        (!blank && strchr("#%", line.text[indent]) && file->dialect->comments != ES_NO)) {
        return true;
    }
    if (!es_row_split(&file->row, line.text, line.length,
                      delimited ? &file->dialect->syntax : &whitespace, SIZE_MAX, error)) {
        return false;
    }
    switch (layout) {
    case ES_LAYOUT_ADJACENCY:
        return read_adjacency(file, line, events, error);
    case ES_LAYOUT_SIF:
        return read_sif(file, events, error);
    case ES_LAYOUT_METIS:
        return read_metis(file, events, error);
    case ES_LAYOUT_DIMACS:
        return read_dimacs(file, events, error);
    default:
        return read_pajek(file, events, error);
    }
}

/* Some DIMACS files count an undirected edge twice and list it once, or the other way round. */
static bool check_count(const graph_file *file, es_error *error) {
    const bool metis = file->dialect->layout == ES_LAYOUT_METIS;
    const int64_t stated = file->sizes.edges;
    const bool doubled = file->entries % 2 == 0 && file->entries / 2 == stated;
    const bool agrees =
        doubled || (!metis && (file->entries == stated || 2 * file->entries == stated));
    return !file->has_sizes || agrees ||
           es_fail(error, ES_ERROR_SYSTEM,
                   "the file ends after %" PRId64 " edges, and says that it has %" PRId64,
                   metis ? file->entries / 2 : file->entries, stated);
}

static es_read_status next_edges(es_file_reader *reader, es_events *events, es_error *error) {
    graph_file *file = (graph_file *)reader;
    es_line line;
    es_read_status step = ES_READ_OK;
    while (!es_list_count(events) &&
           (step = es_lines_next(file->lines, &line, error)) == ES_READ_OK) {
        reader->position = es_lines_number(file->lines);
        if (!read_line(file, line, events, error)) {
            return ES_READ_FAILED;
        }
    }
    return step != ES_READ_END || check_count(file, error) ? step : ES_READ_FAILED;
}

static void close_file(es_file_reader *reader) {
    es_row_release(&((graph_file *)reader)->row);
    free(reader);
}

es_file_reader *es_graph_file_open(es_lines *lines, const es_dialect *dialect,
                                   const es_input_settings *settings, es_error *error) {
    graph_file *file = es_allocate(1, sizeof *file, error);
    if (!file) {
        return NULL;
    }
    *file = (graph_file){{next_edges, close_file, "line"}, lines, dialect, settings};
    return &file->reader;
}

/* The estimates in a terminal: a section for each estimator. It has the rows of the figure table,
 * and before or after them whatever plot or list is drawn by hand. */
#include "report/figure_table.h"
#include "report/terminal.h"

#include <math.h>
#include <stdio.h>

/* ---- The degree curve, drawn in characters ---- */

enum { WIDTH = 64, HEIGHT = 16, MARGIN = 8 };
enum { EMPTY, BAND, CURVE };

typedef struct axis {
    double decades; /* from 1 to its end */
    int cells;
} axis;

static axis axis_up_to(double most, int cells) {
    return (axis){log10(fmin(fmax(most, 10), 1e19)), cells};
}

static int cell_of(axis scale, double value) {
    const double share = fmin(1, log10(fmax(value, 1)) / scale.decades);
    return (int)lround(share * (scale.cells - 1));
}

/* The power of ten that falls in a cell, or 0. */
static double mark_at(axis scale, int cell, int decades_apart) {
    for (int decade = 0; decade <= (int)(scale.decades + 1e-9); decade += decades_apart) {
        if (cell_of(scale, pow(10, decade)) == cell) {
            return pow(10, decade);
        }
    }
    return 0;
}

static es_figure count_of(const json_t *ccdh, size_t index) {
    es_figure count;
    es_json_figure(json_object_get(json_array_get(ccdh, index), "vertices"), &count);
    return count;
}

static double degree_of(const json_t *ccdh, size_t index) {
    return json_number_value(json_object_get(json_array_get(ccdh, index), "degree"));
}

static void paint(const json_t *ccdh, axis across, axis up, char grid[HEIGHT][WIDTH]) {
    for (size_t i = 0; i < json_array_size(ccdh); i++) {
        const es_figure count = count_of(ccdh, i);
        const int column = cell_of(across, degree_of(ccdh, i));
        for (int row = cell_of(up, count.low); row <= cell_of(up, count.high); row++) {
            grid[row][column] = grid[row][column] == CURVE ? CURVE : BAND;
        }
        grid[cell_of(up, count.value)][column] = CURVE;
    }
}

static void put_rows(es_terminal *terminal, axis up, char grid[HEIGHT][WIDTH]) {
    static const char *const symbols[2][5] = {{" ", ":", "*", "|", "+"}, {" ", "░", "•", "│", "┤"}};
    const char *const *symbol = symbols[terminal->unicode];
    for (int row = HEIGHT; row-- > 0;) {
        const double mark = mark_at(up, row, 1);
        es_put_format(&terminal->text, "%*s %s", MARGIN - 1,
                      mark > 0 ? es_short_number_text(mark).text : "", symbol[mark > 0 ? 4 : 3]);
        int end = WIDTH;
        while (end > 0 && grid[row][end - 1] == EMPTY) {
            end--;
        }
        for (int column = 0; column < end; column++) {
            es_put_format(&terminal->text, "%s", symbol[(int)grid[row][column]]);
        }
        es_put_format(&terminal->text, "\n");
    }
}

static void put_scale(es_terminal *terminal, axis across) {
    static const char *const symbols[2][3] = {{"+", "-", "+"}, {"└", "─", "┬"}};
    const char *const *symbol = symbols[terminal->unicode];
    const int apart = across.decades > 10 ? 3 : 1;
    es_put_format(&terminal->text, "%*s%s", MARGIN, "", symbol[0]);
    for (int column = 0; column < WIDTH; column++) {
        es_put_format(&terminal->text, "%s", symbol[mark_at(across, column, apart) > 0 ? 2 : 1]);
    }
    es_put_format(&terminal->text, "\n");
    for (int column = 0, written = -MARGIN - 1; column < WIDTH; column++) {
        const double mark = mark_at(across, column, apart);
        if (mark > 0) {
            const es_short_text label = es_short_number_text(mark);
            es_put_format(&terminal->text, "%*s%s", column - written, "", label.text);
            written = column + (int)strlen(label.text);
        }
    }
    es_put_format(&terminal->text, "\n");
}

/* A ccdh on log-log axes, with its intervals as a band. */
static void put_curve(es_terminal *terminal, const json_t *branch) {
    const json_t *ccdh = json_object_get(branch, "ccdh");
    const axis across = axis_up_to(degree_of(ccdh, json_array_size(ccdh) - 1), WIDTH);
    const axis up = axis_up_to(count_of(ccdh, 0).high, HEIGHT);
    char grid[HEIGHT][WIDTH] = {{EMPTY}};
    paint(ccdh, across, up, grid);
    put_rows(terminal, up, grid);
    put_scale(terminal, across);
    es_put_format(&terminal->text, "\n");
}

/* ---- Lists and matrices ---- */

enum { NAME_COLUMNS = 24, WIDEST_NAME_COLUMNS = 40 };

static const char *name_of(const json_t *hub) {
    const char *name = json_string_value(json_object_get(hub, "vertex"));
    return name ? name : "(name not kept)";
}

static void put_hubs(es_terminal *terminal, const char *title, const json_t *hubs, size_t most) {
    const size_t count = json_array_size(hubs) < most ? json_array_size(hubs) : most;
    size_t columns = NAME_COLUMNS;
    for (size_t i = 0; i < count; i++) {
        const size_t length = strlen(name_of(json_array_get(hubs, i)));
        columns = length > columns ? length : columns;
    }
    if (count) {
        es_terminal_heading(terminal, title, NULL);
    }
    for (size_t i = 0; i < count; i++) {
        const json_t *hub = json_array_get(hubs, i);
        es_figure degree;
        es_json_figure(json_object_get(hub, "degree"), &degree);
        es_put_format(&terminal->text, "  ");
        es_terminal_text(terminal, name_of(hub),
                         columns < WIDEST_NAME_COLUMNS ? columns : WIDEST_NAME_COLUMNS);
        es_put_format(&terminal->text, " %16s   %s\n", es_number_text(degree.value).text,
                      es_interval_text(degree).text);
    }
}

static void put_degree_hubs(es_terminal *terminal, const json_t *degree) {
    const json_t *hubs = es_json_at(degree, "hubs");
    const size_t half = (json_array_size(hubs) + 1) / 2;
    put_hubs(terminal, "Hubs, by degree", hubs, SIZE_MAX);
    put_hubs(terminal, "Hubs, by in-degree", es_json_at(degree, "in.hubs"), half);
    put_hubs(terminal, "Hubs, by out-degree", es_json_at(degree, "out.hubs"), half);
}

static void put_distinct_hubs(es_terminal *terminal, const json_t *distinct) {
    put_hubs(terminal, "Hubs, by distinct degree", es_json_at(distinct, "hubs"), SIZE_MAX);
}

static void put_power_sums(es_terminal *terminal, const json_t *moments) {
    const json_t *sums = es_json_at(moments, "sums");
    for (size_t i = 0; i < json_array_size(sums); i++) {
        char name[40];
        snprintf(name, sizeof name, "sum of degree^%g",
                 json_number_value(es_json_at(json_array_get(sums, i), "t")));
        es_terminal_figure(terminal, name, es_json_at(json_array_get(sums, i), "sum"));
        if (json_is_object(es_json_at(json_array_get(sums, i), "density"))) {
            es_terminal_figure(terminal, "  moment density",
                               es_json_at(json_array_get(sums, i), "density"));
        }
    }
}

static void put_best_split(es_terminal *terminal, const json_t *dicut) {
    if (json_is_number(es_json_at(dicut, "optimum"))) {
        es_terminal_figure(terminal, "the best split", es_json_at(dicut, "optimum"));
    } else {
        es_terminal_row(
            terminal, "at least",
            es_number_text(floor(1e3 * json_number_value(es_json_at(dicut, "at_least"))) / 1e3)
                .text,
            NULL);
        es_terminal_row(
            terminal, "at most",
            es_number_text(ceil(1e3 * json_number_value(es_json_at(dicut, "at_most"))) / 1e3).text,
            NULL);
    }
}

static void put_matrix(es_terminal *terminal, const json_t *dicut) {
    const json_t *bounds = es_json_at(dicut, "matrix.bounds");
    const json_t *rows = es_json_at(dicut, "matrix.shares");
    es_put_format(
        &terminal->text,
        "\n  Shares of the edges by their ends' bias, from -1 (all in) to 1 (all out):\n  %-14s",
        "from \\ to");
    for (size_t i = 0; i < json_array_size(rows); i++) {
        es_put_format(&terminal->text, " %+4.1f..%+4.1f",
                      json_number_value(json_array_get(bounds, i)),
                      json_number_value(json_array_get(bounds, i + 1)));
    }
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        es_put_format(&terminal->text, "\n  %+4.1f..%+4.1f    ",
                      json_number_value(json_array_get(bounds, i)),
                      json_number_value(json_array_get(bounds, i + 1)));
        for (size_t j = 0; j < json_array_size(row); j++) {
            es_put_format(&terminal->text, " %9.1f%%",
                          100 * json_number_value(json_array_get(row, j)));
        }
    }
    es_put_format(&terminal->text, "\n");
}

static void put_eigenvalues(es_terminal *terminal, const json_t *spectrum) {
    const json_t *values = es_json_at(spectrum, "eigenvalues");
    for (size_t i = 0; i < json_array_size(values); i++) {
        char name[40];
        snprintf(name, sizeof name, "eigenvalue %zu", i + 1);
        es_terminal_figure(terminal, name, json_array_get(values, i));
    }
    es_terminal_row(terminal, "noise floor",
                    es_number_text(json_number_value(es_json_at(spectrum, "noise_floor"))).text,
                    NULL);
}

typedef struct drawings {
    const char *estimator;
    void (*before)(es_terminal *terminal, const json_t *branch); /* the section's rows */
    void (*after)(es_terminal *terminal, const json_t *branch);
} drawings;

static drawings drawings_of(const char *estimator) {
    static const drawings all[] = {
        {"degree", put_curve, put_degree_hubs}, {"distinct_degree", put_curve, put_distinct_hubs},
        {"moments", NULL, put_power_sums},      {"dicut", put_best_split, put_matrix},
        {"spectrum", put_eigenvalues, NULL},
    };
    for (size_t i = 0; i < ES_COUNT_OF(all); i++) {
        if (strcmp(all[i].estimator, estimator) == 0) {
            return all[i];
        }
    }
    return (drawings){0};
}

/* ---- The rows of the figure table ---- */

static void put_verdict(es_terminal *terminal, const char *label, bool verdict,
                        const json_t *sides) {
    char remark[128];
    snprintf(remark, sizeof remark, "sides of %s and %s",
             es_number_text(json_number_value(json_array_get(sides, 0))).text,
             es_number_text(json_number_value(json_array_get(sides, 1))).text);
    es_terminal_row(terminal, label, verdict ? "yes" : "no",
                    json_array_size(sides) ? remark : NULL);
}

static void put_vertex(es_terminal *terminal, const char *label, const char *id) {
    if (id) {
        es_put_format(&terminal->text, "  %-24s %*s", label,
                      strlen(id) < 16 ? 16 - (int)strlen(id) : 0, "");
        es_terminal_text(terminal, id, 0);
        es_put_format(&terminal->text, "\n");
    }
}

/* A report of an earlier release lacks the figures that came later, and they get no row. */
static void put_figure(es_terminal *terminal, const es_figure_row *row, const json_t *estimates) {
    const json_t *value = es_json_at(estimates, row->path);
    if (row->type == ES_FIGURE_VERTEX) {
        put_vertex(terminal, row->label, json_string_value(value));
    } else if (json_is_boolean(value)) {
        put_verdict(terminal, row->label, json_is_true(value),
                    row->sides_path ? es_json_at(estimates, row->sides_path) : NULL);
    } else if (value) {
        es_terminal_figure(terminal, row->label, value);
    }
}

static void put_section(es_terminal *terminal, const es_section_row *section,
                        const json_t *estimates) {
    const json_t *branch = json_object_get(estimates, section->estimator);
    const drawings drawn = drawings_of(section->estimator);
    if (drawn.before == put_curve && !json_array_size(json_object_get(branch, "ccdh"))) {
        const bool exact = json_is_true(es_json_at(branch, "max.exact"));
        es_terminal_heading(terminal, section->title,
                            exact ? "no vertex has an edge" : "unresolved; see the notes");
        return;
    }
    es_terminal_heading(terminal, section->title, section->remark);
    if (drawn.before) {
        drawn.before(terminal, branch);
    }
    const size_t length = strlen(section->estimator);
    for (size_t i = 0; es_figure_row_at(i); i++) {
        const es_figure_row *row = es_figure_row_at(i);
        if (row->label && strncmp(row->path, section->estimator, length) == 0 &&
            row->path[length] == '.') {
            put_figure(terminal, row, estimates);
        }
    }
    if (drawn.after) {
        drawn.after(terminal, branch);
    }
}

void es_terminal_estimates(es_terminal *terminal, const json_t *estimates) {
    for (size_t i = 0; es_section_row_at(i); i++) {
        if (json_is_object(json_object_get(estimates, es_section_row_at(i)->estimator))) {
            put_section(terminal, es_section_row_at(i), estimates);
        }
    }
}

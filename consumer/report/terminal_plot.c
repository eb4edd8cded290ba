/* The degree curve, drawn in characters. */
#include "report/terminal.h"

#include <math.h>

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

static void put_rows(es_terminal *page, axis up, char grid[HEIGHT][WIDTH]) {
    static const char *const symbols[2][5] = {{" ", ":", "*", "|", "+"}, {" ", "░", "•", "│", "┤"}};
    const char *const *symbol = symbols[page->unicode];
    for (int row = HEIGHT; row-- > 0;) {
        const double mark = mark_at(up, row, 1);
        es_put_format(&page->text, "%*s %s", MARGIN - 1,
                      mark > 0 ? es_short_number_text(mark).text : "", symbol[mark > 0 ? 4 : 3]);
        int end = WIDTH;
        while (end > 0 && grid[row][end - 1] == EMPTY) {
            end--;
        }
        for (int column = 0; column < end; column++) {
            es_put_format(&page->text, "%s", symbol[(int)grid[row][column]]);
        }
        es_put_format(&page->text, "\n");
    }
}

static void put_scale(es_terminal *page, axis across) {
    static const char *const symbols[2][3] = {{"+", "-", "+"}, {"└", "─", "┬"}};
    const char *const *symbol = symbols[page->unicode];
    const int apart = across.decades > 10 ? 3 : 1;
    es_put_format(&page->text, "%*s%s", MARGIN, "", symbol[0]);
    for (int column = 0; column < WIDTH; column++) {
        es_put_format(&page->text, "%s", symbol[mark_at(across, column, apart) > 0 ? 2 : 1]);
    }
    es_put_format(&page->text, "\n");
    for (int column = 0, written = -MARGIN - 1; column < WIDTH; column++) {
        const double mark = mark_at(across, column, apart);
        if (mark > 0) {
            const es_short_text label = es_short_number_text(mark);
            es_put_format(&page->text, "%*s%s", column - written, "", label.text);
            written = column + (int)strlen(label.text);
        }
    }
    es_put_format(&page->text, "\n");
}

void es_terminal_plot(es_terminal *page, const json_t *ccdh) {
    const axis across = axis_up_to(degree_of(ccdh, json_array_size(ccdh) - 1), WIDTH);
    const axis up = axis_up_to(count_of(ccdh, 0).high, HEIGHT);
    char grid[HEIGHT][WIDTH] = {{EMPTY}};
    paint(ccdh, across, up, grid);
    put_rows(page, up, grid);
    put_scale(page, across);
}

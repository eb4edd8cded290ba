/* The one description of each scalar figure in a report. The terminal, the page and the metrics
 * show whatever the table lists, and a unit test holds schemas/report.avsc to it. Plots, lists and
 * matrices are drawn by hand. docs/extending.md shows how to add a figure. */
#pragma once

#include <stddef.h>

typedef enum es_figure_type {
    ES_FIGURE_ESTIMATE, /* {value, low, high, exact} */
    ES_FIGURE_COUNT,    /* an exact integer */
    ES_FIGURE_VERDICT,  /* true or false */
    ES_FIGURE_VERTEX,   /* an id, or null where there is none */
} es_figure_type;

/* How the page writes a number. */
typedef enum es_figure_format {
    ES_AS_NUMBER,
    ES_AS_PERCENT,    /* of a share from 0 to 1 */
    ES_AS_SCIENTIFIC, /* from 10^8 on */
} es_figure_format;

typedef enum es_page_card {
    ES_CARD_HEADLINES, /* the tiles at the top */
    ES_CARD_DEGREES,
    ES_CARD_MOMENTS,
    ES_CARD_SHAPE,
} es_page_card;

/* An output leaves a figure out where its label or name for that output is NULL. */
typedef struct es_figure_row {
    const char *path; /* below "estimates"; its first name is the estimator's */
    es_figure_type type;
    const char *label; /* in the terminal, of up to 24 characters */
    struct {
        const char *label;
        es_page_card card;
        int position; /* in the card; of equal ones, the earlier row comes first */
        es_figure_format format;
    } page;
    struct {
        const char *name; /* of a Prometheus gauge */
        const char *help;
    } metric;
    /* For a verdict, the path of a pair of numbers that are shown with it as "sides of A and B". */
    const char *sides_path;
} es_figure_row;

/* An estimator's heading in the terminal. */
typedef struct es_section_row {
    const char *estimator;
    const char *title;
    const char *remark;
} es_section_row;

/* Both are in the order in which the terminal shows them, and give NULL past the last. */
const es_figure_row *es_figure_row_at(size_t index);
const es_section_row *es_section_row_at(size_t index);

/* A report laid out for a terminal. It may have come from a topic, so nothing in it is trusted. */
#pragma once

#include "base/bytes.h"
#include "base/json.h"
#include "runtime/number_text.h"

enum { ES_TERMINAL_COLUMNS = 78 };

typedef struct es_terminal {
    es_buffer text;
    bool unicode;
    bool styled;
} es_terminal;

/* An empty writer that suits standard output. */
es_terminal es_terminal_for_output(void);
void es_terminal_report(es_terminal *terminal, const json_t *report);

/* For terminal_estimates.c. */

void es_terminal_heading(es_terminal *terminal, const char *title, const char *remark);
/* Users' text, escaped, and cut or padded to `columns` where that is not 0. */
void es_terminal_text(es_terminal *terminal, const char *text, size_t columns);
/* "exact", or "1,200 to 1,300". */
es_short_text es_interval_text(es_figure figure);
/* A line with a name, a value and a remark, which may be NULL. */
void es_terminal_row(es_terminal *terminal, const char *name, const char *value,
                     const char *remark);
/* The same for a figure and its interval. */
void es_terminal_figure(es_terminal *terminal, const char *name, const json_t *figure);

/* A section for each estimator that has a branch in `estimates`. */
void es_terminal_estimates(es_terminal *terminal, const json_t *estimates);

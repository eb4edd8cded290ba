/* A report laid out for a browser: one file that holds its style, its script and a view.
 *
 * A view is {"live", "version", "now", "problems", "report", "history", "partitions"}. The page of
 * a live one goes on to fetch newer views from the relative URL view.json. */
#pragma once

#include "base/bytes.h"
#include "base/json.h"

/* A view that is not live, with no problems, history or partitions. It holds a reference to
 * `report`, which may be NULL. NULL where memory runs out. */
json_t *es_html_view_new(const json_t *report);

/* Appends the page. A view of NULL fails, as a lack of memory. */
bool es_html_render(const json_t *view, es_buffer *out, es_error *error);
/* Replaces the file with the report's page, whole or not at all. */
bool es_html_save(const json_t *report, const char *path, es_error *error);

/* The page before the figure table, between that and the view, and after the view. The build makes
 * these from assets/. */
extern const char es_html_opening[];
extern const char es_html_middle[];
extern const char es_html_closing[];

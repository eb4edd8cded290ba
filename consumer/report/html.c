/* Puts a view into the page that the build has made from assets/. */
#include "report/html.h"

#include "report/figure_table.h"
#include "runtime/clock.h"
#include "runtime/file_io.h"

#include <stdlib.h>

json_t *es_html_view_new(const json_t *report) {
    return json_pack("{sb ss sI s[] sO? s[] s[]}", "live", false, "version", es_version(), "now",
                     (json_int_t)es_epoch_ms(), "problems", "report", report, "history",
                     "partitions");
}

/* The rows of the figure table that the page shows, as assets/figures.js reads them. */
static json_t *figures_json(void) {
    static const char *const types[] = {[ES_FIGURE_ESTIMATE] = "estimate",
                                        [ES_FIGURE_COUNT] = "count",
                                        [ES_FIGURE_VERDICT] = "verdict",
                                        [ES_FIGURE_VERTEX] = "vertex"};
    static const char *const cards[] = {[ES_CARD_HEADLINES] = "headlines",
                                        [ES_CARD_DEGREES] = "degrees",
                                        [ES_CARD_MOMENTS] = "moments",
                                        [ES_CARD_SHAPE] = "shape"};
    static const char *const formats[] = {
        [ES_AS_NUMBER] = "number", [ES_AS_PERCENT] = "percent", [ES_AS_SCIENTIFIC] = "scientific"};
    json_t *list = json_array();
    for (size_t i = 0; es_figure_row_at(i); i++) {
        const es_figure_row *row = es_figure_row_at(i);
        if (row->page.label) {
            list = es_json_append(
                list, json_pack("{ss ss ss ss si ss ss*}", "path", row->path, "type",
                                types[row->type], "label", row->page.label, "card",
                                cards[row->page.card], "position", row->page.position, "format",
                                formats[row->page.format], "sidesPath", row->sides_path));
        }
    }
    return list;
}

/* Writes JSON as the text of an element. Only a "<" can end the element or change how it is parsed,
 * and JSON has one only within a string, where an escape can stand for it. */
static bool put_element_data(es_buffer *out, const json_t *data, es_error *error) {
    char *json = es_json_dump(data, error);
    if (!json) {
        return false;
    }
    const char *rest = json;
    for (const char *next = strchr(rest, '<'); next; next = strchr(rest, '<')) {
        es_put_bytes(out, rest, (size_t)(next - rest));
        es_put_format(out, "\\u003c");
        rest = next + 1;
    }
    es_put_format(out, "%s", rest);
    free(json);
    return true;
}

bool es_html_render(const json_t *view, es_buffer *out, es_error *error) {
    json_t *figures = figures_json();
    es_put_format(out, "%s", es_html_opening);
    bool done = put_element_data(out, figures, error);
    es_put_format(out, "%s", es_html_middle);
    done = done && put_element_data(out, view, error);
    es_put_format(out, "%s", es_html_closing);
    json_decref(figures);
    return done && es_buffer_check(out, error);
}

bool es_html_save(const json_t *report, const char *path, es_error *error) {
    json_t *view = es_html_view_new(report);
    es_buffer page = {0};
    const bool done =
        es_html_render(view, &page, error) && es_file_write(path, page.data, page.size, error);
    es_buffer_release(&page);
    json_decref(view);
    return done;
}

/* Puts a view into the page that the build has made from assets/. */
#include "report/html.h"

#include "runtime/clock.h"
#include "runtime/file_io.h"

#include <stdlib.h>

json_t *es_html_view_new(const json_t *report) {
    return json_pack("{sb ss sI s[] sO? s[] s[]}", "live", false, "version", es_version(), "now",
                     (json_int_t)es_epoch_ms(), "problems", "report", report, "history",
                     "partitions");
}

/* Only a "<" can end a script element or change how it is parsed, and JSON has one only within a
 * string, where an escape can stand for it. */
static void put_script_data(es_buffer *out, const char *json) {
    for (const char *next = strchr(json, '<'); next; next = strchr(json, '<')) {
        es_put_bytes(out, json, (size_t)(next - json));
        es_put_format(out, "\\u003c");
        json = next + 1;
    }
    es_put_format(out, "%s", json);
}

bool es_html_render(const json_t *view, es_buffer *out, es_error *error) {
    char *json = es_json_dump(view, error);
    if (!json) {
        return false;
    }
    es_put_format(out, "%s", es_html_opening);
    put_script_data(out, json);
    es_put_format(out, "%s", es_html_closing);
    free(json);
    return es_buffer_check(out, error);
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

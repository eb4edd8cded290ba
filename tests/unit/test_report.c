/* The figure table, the estimators and the Avro schema agree, and old reports stay readable. */
#include "graphs.h"
#include "input/formats/avro/avro_json.h"
#include "report/figure_table.h"
#include "report/report.h"
#include "report/report_encoding.h"
#include "report/terminal.h"

#include <stdio.h>
#include <stdlib.h>

/* Of a graph that is too large for its sketch, with a dense core and an isolated vertex. */
static json_t *full_report(void) {
    graph g = skewed_graph(1, 20000, 60000);
    for (int64_t i = 0; i < 200 * 200; i++) {
        add_arc(&g, i / 200, i % 200, 3);
    }
    add_arc(&g, 30000, 1, 1);
    add_arc(&g, 30000, 1, -1);
    es_sketch *sketch = sketch_of(&g, (recipe){1, 256, "all"});
    json_t *report = es_report_with_coverage(es_report_new(sketch, NULL, NULL, NULL),
                                             json_pack("{s[]}", "notes"), NULL);
    cr_assert(report);
    es_sketch_free(sketch);
    release(&g);
    return report;
}

static es_buffer avro_of(const json_t *report, const char *schema, bool confluent) {
    es_avro_frame frame = es_confluent_frame(7);
    cr_assert(confluent || es_single_object_frame(schema, &frame, NULL));
    es_buffer bytes = {0};
    es_put_bytes(&bytes, frame.bytes, frame.size);
    cr_assert(es_avro_from_json(schema, report, &bytes, NULL));
    return bytes;
}

static void check_reads_back(const json_t *report, const char *written_in,
                             const char *const *known) {
    for (int confluent = 0; confluent < 2; confluent++) {
        es_buffer bytes = avro_of(report, written_in, confluent);
        json_t *read = es_report_decode(known, bytes.data, bytes.size);
        cr_assert(json_equal(read, report), "schemas/report.avsc lacks a field, or mistypes one");
        json_decref(read);
        es_buffer_release(&bytes);
    }
}

/* The current schema with a field put before the one whose JSON begins with `next`. */
static es_buffer schema_with(const char *field, const char *next) {
    const char *place = strstr(es_report_schema, next);
    cr_assert(place);
    es_buffer schema = {0};
    es_put_format(&schema,
                  "%.*s{\"name\": \"%s\", \"type\": [\"null\", \"long\"], \"default\": null}, %s",
                  (int)(place - es_report_schema), es_report_schema, field, place);
    return schema;
}

static bool has_type(const json_t *value, es_figure_type type) {
    const bool is[] = {[ES_FIGURE_ESTIMATE] = json_is_number(json_object_get(value, "low")),
                       [ES_FIGURE_COUNT] = json_is_integer(value),
                       [ES_FIGURE_VERDICT] = json_is_boolean(value),
                       [ES_FIGURE_VERTEX] = json_is_string(value)};
    return is[type];
}

Test(figure_table, each_row_is_in_the_report_and_in_the_terminal) {
    json_t *report = full_report();
    es_terminal terminal = {0};
    es_terminal_report(&terminal, report);
    for (size_t i = 0; es_figure_row_at(i); i++) {
        const es_figure_row *row = es_figure_row_at(i);
        const json_t *value = es_json_at(json_object_get(report, "estimates"), row->path);
        cr_assert(has_type(value, row->type), "%s is not of its row's type", row->path);
        char line[64];
        snprintf(line, sizeof line, "\n  %-24.24s ", row->label ? row->label : "");
        cr_assert(!row->label || strstr(es_buffer_text(&terminal.text), line),
                  "%s has no section, or its label is too long", row->path);
    }
    es_buffer_release(&terminal.text);
    json_decref(report);
}

Test(figure_table, a_figure_that_a_report_lacks_gets_no_row_and_a_null_one_does) {
    json_t *estimates = json_pack("{s{si sn}}", "summary", "edges", 3, "vertices");
    es_terminal terminal = {0};
    es_terminal_estimates(&terminal, estimates);
    cr_assert_str_eq(es_buffer_text(&terminal.text),
                     "Size: each figure is exact, or has a 95% interval\n"
                     "  edges                                   3   exact\n"
                     "  vertices                       unresolved   see the notes\n");
    es_buffer_release(&terminal.text);
    json_decref(estimates);
}

Test(avro_report, holds_all_that_the_json_does_to_the_last_digit) {
    json_t *report = full_report();
    check_reads_back(report, es_report_schema, es_report_schemas);
    char *text = es_json_dump(report, NULL);
    json_t *printed = json_loads(text, 0, NULL);
    cr_assert(json_equal(printed, report));
    json_decref(printed);
    free(text);
    json_decref(report);
}

Test(avro_report, stays_readable_after_the_schema_gains_a_field) {
    static const char *const places[] = {"{\"name\": \"job\"", "{\"name\": \"self_loops\"",
                                         "{\"name\": \"density\"", "{\"name\": \"backlog\""};
    json_t *report = full_report();
    for (size_t i = 0; i < ES_COUNT_OF(places); i++) {
        es_buffer later = schema_with("added", places[i]);
        const char *const known[] = {es_buffer_text(&later), es_report_schema, NULL};
        check_reads_back(report, known[0], known);
        check_reads_back(report, known[1], known);
        es_buffer unknown = avro_of(report, known[0], false);
        cr_assert_null(es_report_decode(es_report_schemas, unknown.data, unknown.size));
        es_buffer_release(&unknown);
        es_buffer_release(&later);
    }
    json_decref(report);
}

Test(avro_report, keeps_an_unresolved_figure_whose_field_has_a_default) {
    json_t *schema = json_loads(es_report_schema, 0, NULL);
    json_t *field = NULL;
    size_t index = 0;
    json_array_foreach(json_object_get(schema, "fields"), index, field) {
        if (strcmp(json_string_value(json_object_get(field, "name")), "estimates") == 0) {
            json_t *edges = es_json_at(field, "type.fields.0.type.fields.0");
            json_object_update_new(edges,
                                   json_pack("{s[ss] sn}", "type", "null", "long", "default"));
        }
    }
    char *text = es_json_dump(schema, NULL);
    json_t *report = full_report();
    json_object_set_new(es_json_at(report, "estimates.summary"), "edges", json_null());
    check_reads_back(report, text, (const char *const[]){text, NULL});
    json_decref(report);
    free(text);
    json_decref(schema);
}

Test(avro_report, of_release_1_is_read_by_a_released_schema_in_either_frame) {
    static uint8_t bytes[1 << 17];
    FILE *file = fopen(GOLDEN "/report1.avro", "rb");
    cr_assert(file);
    const size_t size = fread(bytes, 1, sizeof bytes, file);
    fclose(file);
    json_t *single = es_report_decode(es_report_schemas + 1, bytes, size);
    cr_assert_eq(json_integer_value(json_object_get(single, "events")), 1302);
    json_decref(single);
    single = es_report_decode(es_report_schemas, bytes, size);
    memcpy(bytes + 5, es_confluent_frame(7).bytes, 5);
    json_t *confluent = es_report_decode(es_report_schemas, bytes + 5, size - 5);
    cr_assert(json_equal(single, confluent));
    json_decref(single);
    json_decref(confluent);
}

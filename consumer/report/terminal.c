/* What surrounds the estimates on a page: what the report covers, and its notes. */
#include "base/text.h"
#include "report/terminal_sections.h"
#include "runtime/clock.h"

static void put_count(es_terminal *page, const json_t *report, const char *field,
                      const char *name) {
    const double count = json_number_value(json_object_get(report, field));
    if (count > 0) {
        es_put_format(&page->text, ", %s %s", es_number_text(count).text, name);
    }
}

static void put_window(es_terminal *page, const json_t *window) {
    const bool final = json_is_true(json_object_get(window, "final"));
    es_put_format(&page->text, "Window %s to %s, %s%s\n",
                  es_time_text(json_integer_value(json_object_get(window, "start"))).text,
                  es_time_text(json_integer_value(json_object_get(window, "end"))).text,
                  final ? "final" : "provisional",
                  json_object_get(window, "revision") ? ", revised" : "");
}

static void put_coverage(es_terminal *page, const json_t *report) {
    const char *job = json_string_value(json_object_get(report, "job"));
    const json_t *events = json_object_get(report, "events");
    const json_int_t published = json_integer_value(json_object_get(report, "published_at"));
    if (job) {
        const size_t partitions = json_array_size(json_object_get(report, "offsets"));
        const int64_t age_ms = published > 0 ? es_epoch_ms() - published : 0;
        es_put_format(&page->text, "Job ");
        es_terminal_text(page, job, 0);
        es_put_format(&page->text, ": %zu partition%s, %s, published %s ago\n", partitions,
                      partitions == 1 ? "" : "s",
                      json_is_true(json_object_get(report, "complete")) ? "complete"
                                                                        : "NOT COMPLETE",
                      es_duration_text(age_ms > 0 ? age_ms : 0).text);
    }
    if (json_is_object(json_object_get(report, "window"))) {
        put_window(page, json_object_get(report, "window"));
    }
    if (json_is_number(events)) {
        es_put_format(&page->text, "%s event%s", es_number_text(json_number_value(events)).text,
                      json_integer_value(events) == 1 ? "" : "s");
    } else {
        es_put_format(&page->text, "A saved sketch");
    }
    put_count(page, report, "rejected", "rejected");
    put_count(page, report, "skipped", "skipped");
    put_count(page, report, "late", "late");
    const bool partial = !job && json_is_false(json_object_get(report, "complete"));
    es_put_format(&page->text, "%s, fingerprint ", partial ? ", NOT COMPLETE" : "");
    es_terminal_text(page, json_string_value(json_object_get(report, "fingerprint")), 0);
    es_put_format(&page->text, "\n");
}

static void put_note(es_terminal *page, const char *note) {
    es_put_format(&page->text, "  -");
    for (size_t column = 3; *note; note += strspn(note, " ")) {
        const size_t length = strcspn(note, " ");
        if (column > 3 && column + 1 + length > ES_TERMINAL_COLUMNS) {
            es_put_format(&page->text, "\n   ");
            column = 3;
        }
        es_put_format(&page->text, " ");
        es_put_escaped(&page->text, note, length, ES_FOR_TERMINAL);
        column += 1 + length;
        note += length;
    }
    es_put_format(&page->text, "\n");
}

void es_terminal_report(es_terminal *page, const json_t *report) {
    put_coverage(page, report);
    es_terminal_estimates(page, json_object_get(report, "estimates"));
    const json_t *notes = json_object_get(report, "notes");
    if (json_array_size(notes)) {
        es_terminal_heading(page, "Notes", NULL);
    }
    for (size_t i = 0; i < json_array_size(notes); i++) {
        const char *note = json_string_value(json_array_get(notes, i));
        put_note(page, note ? note : "");
    }
}

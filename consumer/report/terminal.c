/* Headings, rows and escaped text for a terminal, and what surrounds the estimates: what the report
 * covers, and its notes. */
#include "report/terminal.h"

#include "base/text.h"
#include "runtime/clock.h"

#include <langinfo.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#include <wchar.h>

es_terminal es_terminal_for_output(void) {
    const char *term = getenv("TERM");
    return (es_terminal){
        .unicode = strcmp(nl_langinfo(CODESET), "UTF-8") == 0,
        .styled = isatty(STDOUT_FILENO) && !getenv("NO_COLOR") && term && strcmp(term, "dumb") != 0,
    };
}

void es_terminal_heading(es_terminal *terminal, const char *title, const char *remark) {
    es_put_format(&terminal->text, "%s%s%s%s%s%s\n", terminal->text.size ? "\n" : "",
                  terminal->styled ? "\033[1m" : "", title, terminal->styled ? "\033[0m" : "",
                  remark ? ": " : "", remark ? remark : "");
}

/* How many bytes of valid UTF-8 fit in `columns`, and how many columns they take. */
static size_t fit(const char *text, size_t columns, size_t *used) {
    const size_t length = strlen(text);
    size_t at = 0;
    for (*used = 0; at < length;) {
        uint32_t character = 0;
        const size_t size = es_utf8_next((const uint8_t *)text + at, length - at, &character);
        const int known = wcwidth((wchar_t)character);
        const size_t width = known < 0 ? 1 : (size_t)known;
        if (*used + width > columns) {
            break;
        }
        *used += width;
        at += size;
    }
    return at;
}

void es_terminal_text(es_terminal *terminal, const char *text, size_t columns) {
    es_buffer escaped = {0};
    es_put_escaped(&escaped, text, text ? strlen(text) : 0, ES_FOR_TERMINAL);
    const char *safe = es_buffer_text(&escaped);
    size_t used = 0;
    size_t bytes = fit(safe, columns ? columns : SIZE_MAX, &used);
    const bool cut = safe[bytes] != '\0';
    if (cut) {
        bytes = fit(safe, columns - 3, &used);
        used += 3;
    }
    es_put_format(&terminal->text, "%.*s%s%*s", (int)bytes, safe, cut ? "..." : "",
                  columns ? (int)(columns - used) : 0, "");
    terminal->text.failed |= escaped.failed;
    es_buffer_release(&escaped);
}

es_short_text es_interval_text(es_figure figure) {
    es_short_text result = {"exact"};
    if (!figure.exact) {
        snprintf(result.text, sizeof result.text, "%.21s to %.21s", es_number_text(figure.low).text,
                 es_number_text(figure.high).text);
    }
    return result;
}

void es_terminal_row(es_terminal *terminal, const char *name, const char *value,
                     const char *remark) {
    es_put_format(&terminal->text, "  %-24s %16s%s%s\n", name, value, remark ? "   " : "",
                  remark ? remark : "");
}

/* With no remark, the figure's interval. */
static void put_value(es_terminal *terminal, const char *name, const json_t *figure,
                      const char *remark) {
    es_figure read;
    if (es_json_figure(figure, &read)) {
        es_terminal_row(terminal, name, es_number_text(read.value).text,
                        remark ? remark : es_interval_text(read).text);
    } else {
        es_terminal_row(terminal, name, "unresolved", "see the notes");
    }
}

void es_terminal_figure(es_terminal *terminal, const char *name, const json_t *figure) {
    const json_t *canonical = json_object_get(figure, "canonical");
    const json_t *promised = json_object_get(figure, "promised");
    put_value(terminal, name, figure, NULL);
    if (canonical) {
        const bool settled = json_is_true(json_object_get(figure, "settled"));
        put_value(terminal, "  canonical", canonical,
                  settled ? "settled" : "other seeds may differ by a step");
    }
    if (promised) {
        put_value(terminal, "  promised", promised, "the same for any seed");
    }
}

static void put_count(es_terminal *terminal, const json_t *report, const char *field,
                      const char *name) {
    const double count = json_number_value(json_object_get(report, field));
    if (count > 0) {
        es_put_format(&terminal->text, ", %s %s", es_number_text(count).text, name);
    }
}

static void put_window(es_terminal *terminal, const json_t *window) {
    const bool final = json_is_true(json_object_get(window, "final"));
    es_put_format(&terminal->text, "Window %s to %s, %s%s\n",
                  es_time_text(json_integer_value(json_object_get(window, "start"))).text,
                  es_time_text(json_integer_value(json_object_get(window, "end"))).text,
                  final ? "final" : "provisional",
                  json_object_get(window, "revision") ? ", revised" : "");
}

static void put_coverage(es_terminal *terminal, const json_t *report) {
    const char *job = json_string_value(json_object_get(report, "job"));
    const json_t *events = json_object_get(report, "events");
    const json_int_t published = json_integer_value(json_object_get(report, "published_at"));
    if (job) {
        const size_t partitions = json_array_size(json_object_get(report, "offsets"));
        const int64_t age_ms = published > 0 ? es_epoch_ms() - published : 0;
        es_put_format(&terminal->text, "Job ");
        es_terminal_text(terminal, job, 0);
        es_put_format(&terminal->text, ": %zu partition%s, %s, published %s ago\n", partitions,
                      partitions == 1 ? "" : "s",
                      json_is_true(json_object_get(report, "complete")) ? "complete"
                                                                        : "NOT COMPLETE",
                      es_duration_text(age_ms > 0 ? age_ms : 0).text);
    }
    if (json_is_object(json_object_get(report, "window"))) {
        put_window(terminal, json_object_get(report, "window"));
    }
    if (json_is_number(events)) {
        es_put_format(&terminal->text, "%s event%s", es_number_text(json_number_value(events)).text,
                      json_integer_value(events) == 1 ? "" : "s");
    } else {
        es_put_format(&terminal->text, "A saved sketch");
    }
    put_count(terminal, report, "rejected", "rejected");
    put_count(terminal, report, "skipped", "skipped");
    put_count(terminal, report, "late", "late");
    const bool partial = !job && json_is_false(json_object_get(report, "complete"));
    es_put_format(&terminal->text, "%s, fingerprint ", partial ? ", NOT COMPLETE" : "");
    es_terminal_text(terminal, json_string_value(json_object_get(report, "fingerprint")), 0);
    es_put_format(&terminal->text, "\n");
}

static void put_note(es_terminal *terminal, const char *note) {
    es_put_format(&terminal->text, "  -");
    for (size_t column = 3; *note; note += strspn(note, " ")) {
        const size_t length = strcspn(note, " ");
        if (column > 3 && column + 1 + length > ES_TERMINAL_COLUMNS) {
            es_put_format(&terminal->text, "\n   ");
            column = 3;
        }
        es_put_format(&terminal->text, " ");
        es_put_escaped(&terminal->text, note, length, ES_FOR_TERMINAL);
        column += 1 + length;
        note += length;
    }
    es_put_format(&terminal->text, "\n");
}

void es_terminal_report(es_terminal *terminal, const json_t *report) {
    put_coverage(terminal, report);
    es_terminal_estimates(terminal, json_object_get(report, "estimates"));
    const json_t *notes = json_object_get(report, "notes");
    if (json_array_size(notes)) {
        es_terminal_heading(terminal, "Notes", NULL);
    }
    for (size_t i = 0; i < json_array_size(notes); i++) {
        const char *note = json_string_value(json_array_get(notes, i));
        put_note(terminal, note ? note : "");
    }
}

#include "state/published_windows.h"

#include "aggregate/window_grid.h"
#include "base/json.h"

enum { FORMAT_VERSION = 1 };
#define FIELDS "{si sI sI sI sI sI so}"

es_published_windows es_published_windows_new(void) {
    return (es_published_windows){.final_before = ES_TIME_MIN, .expired_before = ES_TIME_MIN};
}

void es_published_windows_release(es_published_windows *published) {
    es_list_release(&published->revisions);
    *published = es_published_windows_new();
}

bool es_published_windows_copy(es_published_windows *into, const es_published_windows *from,
                               es_error *error) {
    es_list_release(&into->revisions);
    *into = *from;
    into->revisions.buffer = (es_buffer){0};
    es_put_bytes(&into->revisions.buffer, from->revisions.items, from->revisions.buffer.size);
    return es_buffer_check(&into->revisions.buffer, error);
}

es_window_revision *es_published_windows_find(const es_published_windows *published,
                                              int64_t start_ms) {
    for (size_t i = 0; i < es_list_count(&published->revisions); i++) {
        if (published->revisions.items[i].start_ms == start_ms) {
            return &published->revisions.items[i];
        }
    }
    return NULL;
}

bool es_published_windows_put(es_published_windows *published, es_window_revision window,
                              es_error *error) {
    es_window_revision *entry = es_published_windows_find(published, window.start_ms);
    entry = entry ? entry : es_list_add(&published->revisions, error);
    if (entry) {
        published->unsaved |= window.final && !(entry->final && entry->events == window.events);
        *entry = window;
    }
    return entry != NULL;
}

void es_published_windows_expire(es_published_windows *published, int64_t before_ms) {
    for (size_t i = es_list_count(&published->revisions); i-- > 0;) {
        if (published->revisions.items[i].start_ms < before_ms) {
            es_list_remove(&published->revisions, i);
        }
    }
    published->expired_before = before_ms;
    published->unsaved = true;
}

char *es_published_windows_encode(const es_published_windows *published, es_error *error) {
    json_t *windows = json_array();
    for (size_t i = 0; i < es_list_count(&published->revisions); i++) {
        const es_window_revision *window = &published->revisions.items[i];
        if (window->final) {
            windows = es_json_append(windows, json_pack("[III]", (json_int_t)window->start_ms,
                                                        (json_int_t)window->events,
                                                        (json_int_t)window->revision));
        }
    }
    json_t *json =
        json_pack(FIELDS, "format", FORMAT_VERSION, "sequence", (json_int_t)published->sequence,
                  "final_before", (json_int_t)published->final_before, "expired_before",
                  (json_int_t)published->expired_before, "expired_events",
                  (json_int_t)published->expired_events, "missed_events",
                  (json_int_t)published->missed_events, "windows", windows);
    char *text = es_json_dump(json, error);
    json_decref(json);
    return text;
}

static bool are_in_range(const json_int_t *numbers, size_t count) {
    bool valid = true;
    for (size_t i = 0; i < count; i++) {
        valid &= numbers[i] >= ES_TIME_MIN && numbers[i] <= ES_TIME_MAX;
    }
    return valid;
}

static bool read_published(es_published_windows *published, json_t *json, es_error *error) {
    if (json_integer_value(json_object_get(json, "format")) > FORMAT_VERSION) {
        return es_fail(error, ES_ERROR_VERSION, "it has the format of a later release");
    }
    int format = 0;
    json_int_t values[5] = {0};
    json_t *windows = NULL;
    bool valid =
        json_unpack(json, FIELDS, "format", &format, "sequence", &values[0], "final_before",
                    &values[1], "expired_before", &values[2], "expired_events", &values[3],
                    "missed_events", &values[4], "windows", &windows) == 0 &&
        are_in_range(values, ES_COUNT_OF(values));
    *published = (es_published_windows){values[0], values[1], values[2], values[3], values[4]};
    for (size_t i = 0; valid && i < json_array_size(windows); i++) {
        valid = json_unpack(json_array_get(windows, i), "[III]", &values[0], &values[1],
                            &values[2]) == 0 &&
                are_in_range(values, 3);
        es_window_revision *window = es_list_add(&published->revisions, error);
        if (!window) {
            return false;
        }
        *window = (es_window_revision){values[0], values[1], values[2], true};
    }
    return valid || es_fail(error, ES_ERROR_INPUT, "it is malformed");
}

bool es_published_windows_decode(es_published_windows *published, es_bytes bytes, es_error *error) {
    *published = es_published_windows_new();
    json_t *json = json_loadb((const char *)bytes.data, bytes.size, 0, NULL);
    const bool done = read_published(published, json, error);
    json_decref(json);
    return done;
}

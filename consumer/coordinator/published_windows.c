#include "coordinator/published_windows.h"

#include "base/json.h"
#include "aggregate/window_grid.h"

enum { FORMAT_VERSION = 1 };
#define FIELDS "{si sI sI sI sI sI so}"

es_ledger es_ledger_new(void) {
    return (es_ledger){.final_before = ES_DAWN_MS, .expired_before = ES_DAWN_MS};
}

void es_ledger_release(es_ledger *ledger) {
    es_list_release(&ledger->editions);
}

es_edition *es_ledger_find(const es_ledger *ledger, int64_t start_ms) {
    for (size_t i = 0; i < es_list_count(&ledger->editions); i++) {
        if (ledger->editions.items[i].start_ms == start_ms) {
            return &ledger->editions.items[i];
        }
    }
    return NULL;
}

bool es_ledger_enter(es_ledger *ledger, es_edition edition, es_error *error) {
    es_edition *entry = es_ledger_find(ledger, edition.start_ms);
    entry = entry ? entry : es_list_add(&ledger->editions, error);
    if (entry) {
        ledger->unsaved |= edition.final && !(entry->final && entry->events == edition.events);
        *entry = edition;
    }
    return entry != NULL;
}

void es_ledger_expire(es_ledger *ledger, int64_t before_ms) {
    for (size_t i = es_list_count(&ledger->editions); i-- > 0;) {
        if (ledger->editions.items[i].start_ms < before_ms) {
            es_list_remove(&ledger->editions, i);
        }
    }
    ledger->expired_before = before_ms;
    ledger->unsaved = true;
}

char *es_ledger_encode(const es_ledger *ledger, es_error *error) {
    json_t *windows = json_array();
    for (size_t i = 0; i < es_list_count(&ledger->editions); i++) {
        const es_edition *edition = &ledger->editions.items[i];
        if (edition->final) {
            windows = es_json_append(windows, json_pack("[III]", (json_int_t)edition->start_ms,
                                                        (json_int_t)edition->events,
                                                        (json_int_t)edition->revision));
        }
    }
    json_t *json = json_pack(
        FIELDS, "format", FORMAT_VERSION, "sequence", (json_int_t)ledger->sequence, "final_before",
        (json_int_t)ledger->final_before, "expired_before", (json_int_t)ledger->expired_before,
        "expired_events", (json_int_t)ledger->expired_events, "missed_events",
        (json_int_t)ledger->missed_events, "windows", windows);
    char *text = es_json_dump(json, error);
    json_decref(json);
    return text;
}

static bool are_in_range(const json_int_t *numbers, size_t count) {
    bool valid = true;
    for (size_t i = 0; i < count; i++) {
        valid &= numbers[i] >= ES_DAWN_MS && numbers[i] <= ES_DUSK_MS;
    }
    return valid;
}

static bool read_ledger(es_ledger *ledger, json_t *json, es_error *error) {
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
    *ledger = (es_ledger){values[0], values[1], values[2], values[3], values[4]};
    for (size_t i = 0; valid && i < json_array_size(windows); i++) {
        valid = json_unpack(json_array_get(windows, i), "[III]", &values[0], &values[1],
                            &values[2]) == 0 &&
                are_in_range(values, 3);
        es_edition *edition = es_list_add(&ledger->editions, error);
        if (!edition) {
            return false;
        }
        *edition = (es_edition){values[0], values[1], values[2], true};
    }
    return valid || es_fail(error, ES_ERROR_INPUT, "it is malformed");
}

bool es_ledger_decode(es_ledger *ledger, es_bytes bytes, es_error *error) {
    *ledger = es_ledger_new();
    json_t *json = json_loadb((const char *)bytes.data, bytes.size, 0, NULL);
    const bool done = read_ledger(ledger, json, error);
    json_decref(json);
    return done;
}

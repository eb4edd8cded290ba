/* A reader that remembers templates gives what one gives that forgets them, on runs of like
 * records.
 */
#include "fast_paths.h"
#include "input/formats/json/json_format.h"

#include <inttypes.h>
#include <stdlib.h>

static void put_value(uint64_t *state, es_buffer *out) {
    static const char *const odd[] = {"null",
                                      "true",
                                      "false",
                                      "NaN",
                                      "-Infinity",
                                      "7.0",
                                      "1.5",
                                      "1e3",
                                      "2E+2",
                                      "0",
                                      "-0",
                                      "01",
                                      " 5",
                                      "123456789012345678901234567890",
                                      "\"a\\nb\"",
                                      "\"\\u0064\"",
                                      "\"\\\"\"",
                                      "[]",
                                      "[1,{\"src\":2}]",
                                      "{}",
                                      " {\"op\":\"d\"}",
                                      "{\"src\":1,\"dst\":2}",
                                      "{\"op\":\"d\",\"before\":{\"src\":1,\"dst\":2}}"};
    const int64_t kind = random_below(state, 200);
    if (kind == 0) {
        const int64_t depth = ES_MAX_NESTING - 2 + random_below(state, 5);
        for (int64_t i = 0; i < 2 * depth; i++) {
            es_put_bytes(out, i < depth ? "[" : "]", 1);
        }
    } else if (kind < 30) {
        es_put_format(out, "%s", pick(state, odd));
    } else if (kind < 90) {
        es_put_bytes(out, "\"", 1);
        put_random_text(state, out);
        es_put_bytes(out, "\"", 1);
    } else {
        es_put_format(out, "%" PRId64, random_number(state));
    }
}

/* One `form` gives the same names and whitespace each time, around other values. */
static void put_object(uint64_t *form, uint64_t *state, int depth, es_buffer *out) {
    static const char *const whitespace[] = {"", "", " ", "\n\t  "};
    const char *blank = pick(form, whitespace);
    const int64_t named = 2 + random_below(form, 4);
    const int64_t count = named + (random_below(form, 40) ? 0 : ES_JSON_MAX_SPANS - 4);
    const int name_bytes = random_below(form, 2) ? 1 : 24 + (int)random_below(form, 8);
    for (int64_t i = 0; i < count; i++) {
        es_put_format(out, "%c%s\"%*s\":%s", i ? ',' : '{', blank, i < named ? 1 : name_bytes,
                      i < named ? random_name(form, i) : "x", blank);
        if (i >= 2 && depth < 2 && !random_below(form, 6)) {
            put_object(form, state, depth + 1, out);
        } else {
            put_value(state, out);
        }
    }
    es_put_format(out, "%s}", blank);
}

/* One record, or two in a row or in a list. */
static void put_message(uint64_t form, uint64_t *state, es_buffer *out) {
    const int64_t kind = random_below(state, 12);
    es_put_format(out, "%s", kind == 0 ? "[ " : "");
    put_object(&(uint64_t){form + (kind == 2)}, state, 0, out);
    if (kind < 3) {
        es_put_format(out, "%s", kind == 0 ? " ," : "\n");
        put_object(&form, state, 0, out);
    }
    es_put_format(out, "%s", kind == 0 ? "]" : "");
}

typedef struct json_reader {
    es_mapping mapping;
    es_json_template template;
} json_reader;

/* Returns whether the fast path took the first record. */
static bool compare_message(uint64_t form, uint64_t *state, json_reader *with_template,
                            json_reader *without_template) {
    es_buffer message = {0};
    put_message(form, state, &message);
    size_t size = 0;
    uint8_t *bytes = copy_with_damage(state, &message, &size);
    outcome fast = {0};
    outcome general = {0};
    const bool taken =
        es_json_template_read(&with_template->template, &(es_reader){bytes, size}, &fast.events);
    fast.events.buffer.size = 0;
    /* It has no template, and is not due to learn one within a message. */
    without_template->template.misses = 1;
    with_template->mapping.key_is_read = without_template->mapping.key_is_read = false;
    fast.read = es_json_read_events(&with_template->mapping, &with_template->template, bytes, size,
                                    &fast.events, &fast.error);
    general.read = es_json_read_events(&without_template->mapping, &without_template->template,
                                       bytes, size, &general.events, &general.error);
    if (!same_outcome(&fast, &general) ||
        !same_flags(&with_template->mapping, &without_template->mapping) ||
        without_template->template.count) {
        cr_assert_fail("%.*s: '%s' against '%s'", (int)size, (const char *)bytes,
                       fast.error.message, general.error.message);
    }
    es_list_release(&fast.events);
    es_list_release(&general.events);
    es_buffer_release(&message);
    free(bytes);
    return taken;
}

Test(json_template, agrees_with_the_general_reader) {
    uint64_t state = 3;
    int taken = 0;
    for (int round = 0; round < 1600; round++) {
        const es_input_settings settings = random_fields(&state);
        json_reader readers[2] = {0};
        cr_assert(es_mapping_init(&readers[0].mapping, &settings, NULL) &&
                  es_mapping_init(&readers[1].mapping, &settings, NULL));
        const uint64_t form = next_random(&state);
        for (int i = 0; i < 50; i++) {
            taken += compare_message(form, &state, &readers[0], &readers[1]);
        }
        es_mapping_release(&readers[0].mapping);
        es_mapping_release(&readers[1].mapping);
    }
    cr_assert_gt(taken, 5000, "only %d took the fast path", taken);
}

static bool read_text(json_reader *reader, const char *text, es_events *events) {
    return es_json_read_events(&reader->mapping, &reader->template, (const uint8_t *)text,
                               strlen(text), events, NULL);
}

Test(json_template, follows_a_producer_that_changes_its_fields) {
    static const char later[] = "{\"from\": \"a\", \"to\": \"b\", \"weight\": 0.5}";
    const es_input_settings settings = {0};
    json_reader reader = {0};
    es_events events = {0};
    bool read = es_mapping_init(&reader.mapping, &settings, NULL) &&
                read_text(&reader, "{\"src\":1,\"dst\":2}", &events);
    for (int i = 0; i < 100; i++) {
        read = read && read_text(&reader, later, &events);
    }
    es_reader in = {(const uint8_t *)later, strlen(later)};
    cr_assert(read && es_json_template_read(&reader.template, &in, &events) && !in.left);
    cr_assert_eq(es_list_count(&events), 102);
    es_list_release(&events);
    es_mapping_release(&reader.mapping);
}

/* Each pair has one template, and ends where a simple edge would have them. The second deletes. */
Test(json_template, is_not_learnt_from_what_can_be_a_change) {
    static const char *const pairs[][3] = {
        {"\"__op\":", "\"c\"", "\"d\""},
        {"\"__deleted\":", "false", "true"},
        {"\"before\":{\"src\":3,\"dst\":4},\"op\":", "\"x\"", "\"d\""},
        {"\"payload.before\":{\"src\":3,\"dst\":4},\"payload\":[],\"payload.op\":", "\"x\"",
         "\"d\""},
    };
    const es_input_settings settings = {0};
    for (size_t i = 0; i < ES_COUNT_OF(pairs); i++) {
        json_reader reader = {0};
        es_events events = {0};
        es_buffer text = {0};
        for (size_t value = 1; value <= 2; value++) {
            es_put_format(&text, "{\"src\":1,\"dst\":2,%s%s}", pairs[i][0], pairs[i][value]);
        }
        cr_assert(es_mapping_init(&reader.mapping, &settings, NULL) &&
                  read_text(&reader, es_buffer_text(&text), &events));
        cr_assert(es_list_count(&events) == 2 && events.items[0].delta == 1 &&
                      events.items[1].delta == -1,
                  "%s", pairs[i][0]);
        es_buffer_release(&text);
        es_list_release(&events);
        es_mapping_release(&reader.mapping);
    }
}

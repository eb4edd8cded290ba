#include "state/input_record.h"

#include "input/formats/format.h"
#include "input/mapping/edge_fields.h"
#include "runtime/clock.h"
#include "runtime/number_text.h"

#include <stdlib.h>
#include <strings.h>

enum { KEPT_CHANGES = 8 };

static const char *unless_default(const char *value, const char *default_value) {
    return value && strcmp(value, default_value) != 0 ? value : NULL;
}

/* The word at this position among those split by bars; NULL for the first, which is the default. */
static json_t *choice_json(const char *words, int64_t position) {
    for (int64_t i = 0; i < position; i++) {
        words = strchr(words, '|') + 1;
    }
    return position ? json_stringn(words, strcspn(words, "|")) : NULL;
}

/* Only what is not the default is listed, so a later release can add flags. */
static json_t *flags_of(const es_input_settings *input) {
    const char *const texts[][2] = {
        {"src-field", input->src_field},
        {"dst-field", input->dst_field},
        {"delta-field", input->delta_field},
        {"time-field", input->time_field},
        {"op-field", input->op_field},
        {"delete-values",
         input->op_field ? unless_default(input->delete_values, ES_DEFAULT_DELETE_VALUES) : NULL},
        {"time-format", input->time_format},
        {"null-values", unless_default(input->null_values, ES_DEFAULT_NULL_VALUES)},
        {"delimiter", input->delimiter},
        {"bipartite", input->bipartite ? "true" : NULL},
        {"integer-keys", input->integer_keys ? "true" : NULL},
        {"tombstones", input->tombstones == ES_TOMBSTONES_DELETE ? "delete" : NULL},
        {"repeated-changes", input->repeated_changes == ES_REPEATS_COUNT ? "count" : NULL},
    };
    json_t *flags =
        json_pack("{so* so*}", "input-format", choice_json(ES_FORMAT_CHOICES, input->format),
                  "quoting", choice_json(ES_QUOTING_CHOICES, input->quoting));
    for (size_t i = 0; i < ES_COUNT_OF(texts); i++) {
        flags = texts[i][1] ? es_json_with(flags, texts[i][0],
                                           es_json_text(texts[i][1], strlen(texts[i][1])))
                            : flags;
    }
    return flags;
}

static int compare_names(const void *one, const void *other) {
    return strcmp(*(char *const *)one, *(char *const *)other);
}

static json_t *topics_of(const es_names *topics) {
    char **sorted = (char **)es_allocate(topics->count, sizeof *sorted, NULL);
    es_buffer text = {0};
    if (sorted) {
        memcpy((void *)sorted, (const void *)topics->items, topics->count * sizeof *sorted);
        qsort((void *)sorted, topics->count, sizeof *sorted, compare_names);
    }
    for (size_t i = 0; sorted && i < topics->count; i++) {
        es_put_format(&text, "%s%s", i ? "," : "", sorted[i]);
    }
    json_t *json = sorted && !text.failed ? json_string(es_buffer_text(&text)) : NULL;
    es_buffer_release(&text);
    free((void *)sorted);
    return json;
}

json_t *es_input_record_of(const es_config *config, bool with_flags) {
    json_t *record =
        json_pack("{si s{so ss} s[]}", "revision", 1, "job", "topics",
                  topics_of(&config->job.topics), "group-id", es_group_of(&config->job), "changes");
    return with_flags ? es_json_with(record, "flags", flags_of(&config->input)) : record;
}

json_t *es_input_record_decode(const es_buffer *bytes) {
    json_t *record =
        bytes->size ? json_loadb((const char *)bytes->data, bytes->size, 0, NULL) : NULL;
    const json_int_t revision = json_integer_value(json_object_get(record, "revision"));
    if (revision < 1 || revision >= INT32_MAX || !json_is_object(json_object_get(record, "job")) ||
        !json_is_array(json_object_get(record, "changes"))) {
        json_decref(record);
        return NULL;
    }
    return record;
}

const char *es_recorded_flag(const json_t *record, const char *name) {
    return json_string_value(json_object_get(json_object_get(record, "flags"), name));
}

typedef struct comparison {
    const char *accepted;
    json_t *changes; /* a sentence for each difference that is accepted */
    es_buffer refused;
    es_buffer names; /* of those */
} comparison;

static void put_value(es_buffer *out, const char *value) {
    es_put_format(out, value ? "'%.200s'" : "%s", value ? value : "not set");
}

static void compare_setting(comparison *state, const char *name, const json_t *recorded,
                            const json_t *own) {
    const char *old = json_string_value(json_object_get(recorded, name));
    const char *new = json_string_value(json_object_get(own, name));
    const bool any_case = strstr(name, "-field") || strcmp(name, "delete-values") == 0;
    if (old && new ? (any_case ? strcasecmp(old, new) : strcmp(old, new)) == 0 : old == new) {
        return;
    }
    const es_value word = es_text_value(name, strlen(name));
    const bool accepted = es_is_listed(state->accepted, &word, true);
    es_buffer change = {0};
    es_buffer *out = accepted ? &change : &state->refused;
    es_put_format(out, accepted ? "%s--%s was " : "%s--%s is ", out->size ? "; " : "", name);
    put_value(out, old);
    es_put_format(out, accepted ? " until %s, and is " : " in the job, and %s",
                  accepted ? es_time_text(es_epoch_ms()).text : "");
    put_value(out, new);
    es_put_format(out, accepted ? " since. What had been counted by then stays as it was read."
                                : " here");
    if (accepted) {
        state->changes =
            es_json_append(state->changes, es_json_format("%s", es_buffer_text(&change)));
    } else {
        es_put_format(&state->names, "%s%s", state->names.size ? "," : "", name);
    }
    es_buffer_release(&change);
}

static void compare_settings(comparison *state, json_t *recorded, json_t *own) {
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(recorded, name, value) {
        compare_setting(state, name, recorded, own);
    }
    json_object_foreach(own, name, value) {
        if (!json_object_get(recorded, name)) {
            compare_setting(state, name, recorded, own);
        }
    }
}

static json_t *revised(const json_t *recorded, const json_t *own, const json_t *changes) {
    json_t *next = json_deep_copy(recorded);
    json_t *all = json_object_get(next, "changes");
    json_array_extend(all, (json_t *)changes);
    while (json_array_size(all) > KEPT_CHANGES) {
        json_array_remove(all, 0);
    }
    next =
        es_json_with(next, "revision",
                     json_integer(json_integer_value(json_object_get(recorded, "revision")) + 1));
    next = es_json_with(next, "job", json_incref(json_object_get(own, "job")));
    json_t *flags = json_object_get(own, "flags");
    return flags ? es_json_with(next, "flags", json_incref(flags)) : next;
}

bool es_input_record_reconcile(const json_t *recorded, const json_t *own, const char *accepted,
                               json_t **next, es_error *error) {
    comparison state = {accepted, json_array()};
    json_t *recorded_flags = json_object_get(recorded, "flags");
    json_t *own_flags = json_object_get(own, "flags");
    compare_settings(&state, json_object_get(recorded, "job"), json_object_get(own, "job"));
    if (recorded_flags && own_flags) {
        compare_settings(&state, recorded_flags, own_flags);
    }
    bool done =
        !state.refused.size ||
        es_fail(
            error, ES_ERROR_MISMATCH,
            "%s. Use the job's settings, or start a new job under another --job. If the same graph "
            "goes on, as after a field was renamed or a topic added, pass --accept-change %s",
            es_buffer_text(&state.refused), es_buffer_text(&state.names));
    const bool changes = done && (json_array_size(state.changes) || (own_flags && !recorded_flags));
    *next = changes ? revised(recorded, own, state.changes) : NULL;
    done = done && ((state.changes && (*next || !changes)) || es_fail_memory(error));
    json_decref(state.changes);
    es_buffer_release(&state.refused);
    es_buffer_release(&state.names);
    return done;
}

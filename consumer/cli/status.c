/* The command status: prints how far each partition has been counted. */
#include "cli/commands.h"
#include "report/offsets.h"
#include "runtime/clock.h"
#include "runtime/names.h"
#include "runtime/number_text.h"
#include "state/state_topic.h"

#include <stdio.h>
#include <stdlib.h>

static bool add_topic(es_names *topics, const char *topic, es_error *error) {
    return es_names_find(topics, topic) || es_names_add(topics, topic, strlen(topic), error);
}

static bool find_ends(const es_state_topic *state, es_client *client, es_end_offsets *ends,
                      es_error *error) {
    const es_config *config = state->config;
    es_names listed = {0};
    bool done = true;
    for (size_t i = 0; done && i < es_list_count(&state->index.partitions); i++) {
        const es_partition_index *input = state->index.partitions.items[i];
        done = !es_stored_extent_of(input).position || add_topic(&listed, input->topic, error);
    }

    const es_names *topics = config->job.topics.count ? &config->job.topics : &listed;
    for (size_t i = 0; done && i < topics->count; i++) {
        done = es_end_offsets_add(ends, client, topics->items[i], error);
    }
    es_names_release(&listed);
    return done;
}

/* The ends beyond any open transaction. They are asked for first, so that records which merely
 * arrive in between do not pass for uncommitted ones. */
static bool find_both_ends(es_state_topic *state, es_end_offsets *written, es_end_offsets *ends,
                           es_error *error) {
    es_client *client = es_client_connect_uncommitted(state->context, &state->config->kafka, error);
    const bool done = client && find_ends(state, client, written, error) &&
                      find_ends(state, state->client, ends, error);
    es_client_free(client);
    return done;
}

static int64_t uncommitted_of(const es_end_offsets *written, const es_position *end) {
    for (size_t i = 0; i < es_list_count(written); i++) {
        if (es_position_is_of(&written->items[i], end->topic, end->partition)) {
            return es_max(0, written->items[i].next_offset - end->next_offset);
        }
    }
    return 0;
}

static json_t *row_json(const es_state_topic *state, const es_position *end) {
    const es_stored_extent stored =
        es_stored_extent_of(es_index_find(&state->index, end->topic, end->partition));
    json_t *row = json_pack("{ss si sI sn sI sn sn sI}", "topic", end->topic, "partition",
                            end->partition, "end_offset", (json_int_t)end->next_offset,
                            "snapshot_offset", "lag", (json_int_t)end->next_offset, "age_ms",
                            "snapshot_bytes", "segments", (json_int_t)stored.segments);
    if (!stored.position) {
        return row;
    }
    row = es_json_with(row, "snapshot_offset", json_integer(stored.position->next_offset));
    row = es_json_with(row, "lag", json_integer(end->next_offset - stored.position->next_offset));
    row = es_json_with(row, "age_ms", json_integer(es_max(0, es_epoch_ms() - stored.written_ms)));
    return es_json_with(row, "snapshot_bytes", json_integer(stored.bytes));
}

static es_short_text cell(const json_t *row, const char *name) {
    const json_t *number = json_object_get(row, name);
    return json_is_number(number) ? es_number_text(json_number_value(number))
                                  : (es_short_text){"none"};
}

static void print_table(const json_t *rows) {
    int width = (int)strlen("topic");
    double lag = 0;
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const int length =
            (int)json_string_length(json_object_get(json_array_get(rows, i), "topic"));
        width = length > width ? length : width;
        lag += json_number_value(json_object_get(json_array_get(rows, i), "lag"));
    }
    printf("%-*s %9s %15s %15s %13s %7s\n", width, "topic", "partition", "end offset",
           "snapshot offset", "lag", "age");
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        const json_t *age = json_object_get(row, "age_ms");
        printf("%-*s %9s %15s %15s %13s %7s\n", width,
               json_string_value(json_object_get(row, "topic")), cell(row, "partition").text,
               cell(row, "end_offset").text, cell(row, "snapshot_offset").text,
               cell(row, "lag").text,
               json_is_null(age) ? "-" : es_duration_text(json_integer_value(age)).text);
    }
    printf("%-*s %55s\n", width, "all", es_number_text(lag).text);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        if (json_integer_value(json_object_get(row, "uncommitted"))) {
            printf("%s/%s has %s more records behind an open transaction, which cannot be read "
                   "until that ends.\n",
                   json_string_value(json_object_get(row, "topic")), cell(row, "partition").text,
                   cell(row, "uncommitted").text);
        }
    }
}

static bool print_status(const es_state_topic *state, const es_end_offsets *written,
                         const es_end_offsets *ends, es_error *error) {
    const es_config *config = state->config;
    json_t *rows = json_array();
    for (size_t i = 0; i < es_list_count(ends); i++) {
        rows = es_json_append(rows,
                              es_json_with(row_json(state, &ends->items[i]), "uncommitted",
                                           json_integer(uncommitted_of(written, &ends->items[i]))));
    }
    json_t *status = json_pack("{ss so}", "job", config->job.name, "partitions", rows);
    char *text = es_json_dump(status, error);
    const bool done = text != NULL;
    if (done && config->report.json) {
        puts(text);
    } else if (done && es_list_count(ends)) {
        print_table(json_object_get(status, "partitions"));
    } else if (done) {
        printf("The job %s has stored nothing yet.\n", config->job.name);
    }
    free(text);
    json_decref(status);
    return done;
}

bool es_command_status(es_context *context, const es_config *config, es_error *error) {
    es_state_topic state;
    es_end_offsets written = {0};
    es_end_offsets ends = {0};
    const bool done =
        es_state_topic_open(&state, context, config, ES_STATE_OBSERVER, error) &&
        es_partition_count(state.client, config->job.state_topic, &state.partitions, error) &&
        (state.partitions ||
         es_fail(error, ES_ERROR_SYSTEM, "there is no job %s: the topic %s does not exist",
                 config->job.name, config->job.state_topic)) &&
        es_state_topic_refresh(&state, error) && find_both_ends(&state, &written, &ends, error) &&
        print_status(&state, &written, &ends, error);
    es_list_release(&written);
    es_list_release(&ends);
    es_state_topic_close(&state);
    return done;
}

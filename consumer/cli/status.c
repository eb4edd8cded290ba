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

static int compare_names(const void *left, const void *right) {
    return strcmp(*(char *const *)left, *(char *const *)right);
}

static bool find_ends(es_state_topic *store, es_end_offsets *ends, es_error *error) {
    const es_config *config = store->config;
    es_names listed = {0};
    bool done = true;
    for (size_t i = 0; done && i < es_list_count(&store->index.entries); i++) {
        done = add_topic(&listed, store->index.entries.items[i].manifest.position.topic, error);
    }
    if (listed.count) {
        qsort((void *)listed.items, listed.count, sizeof *listed.items, compare_names);
    }
    const es_names *topics = config->job.topics.count ? &config->job.topics : &listed;
    for (size_t i = 0; done && i < topics->count; i++) {
        done = es_end_offsets_add(ends, store->client, topics->items[i], error);
    }
    es_names_release(&listed);
    return done;
}

static json_t *row_json(const es_state_topic *store, const es_position *end) {
    const es_index_entry *entry =
        es_index_furthest(&store->index, end->topic, end->partition, NULL);
    json_t *row =
        json_pack("{ss si sI sn sI sn sn}", "topic", end->topic, "partition", end->partition,
                  "end_offset", (json_int_t)end->next_offset, "snapshot_offset", "lag",
                  (json_int_t)end->next_offset, "age_ms", "snapshot_bytes");
    if (!entry) {
        return row;
    }
    const es_manifest *manifest = &entry->manifest;
    const int64_t age_ms = es_epoch_ms() - manifest->written_ms;
    row = es_json_with(row, "snapshot_offset", json_integer(manifest->position.next_offset));
    row = es_json_with(row, "lag", json_integer(end->next_offset - manifest->position.next_offset));
    row = es_json_with(row, "age_ms", json_integer(age_ms > 0 ? age_ms : 0));
    return es_json_with(row, "snapshot_bytes", json_integer((json_int_t)manifest->payload_bytes));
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
}

static bool print_status(const es_state_topic *store, const es_end_offsets *ends, es_error *error) {
    const es_config *config = store->config;
    json_t *rows = json_array();
    for (size_t i = 0; i < es_list_count(ends); i++) {
        rows = es_json_append(rows, row_json(store, &ends->items[i]));
    }
    json_t *status = json_pack("{ss so}", "job", config->job.name, "partitions", rows);
    char *text = es_json_dump(status, error);
    const bool done = text != NULL;
    if (done && config->report.json) {
        puts(text);
    } else if (done && es_list_count(ends)) {
        print_table(json_object_get(status, "partitions"));
    } else if (done) {
        printf("The job %s has no snapshots yet.\n", config->job.name);
    }
    free(text);
    json_decref(status);
    return done;
}

bool es_command_status(es_context *context, const es_config *config, es_error *error) {
    es_state_topic store;
    es_end_offsets ends = {0};
    const bool done =
        es_state_topic_open(&store, context, config, false, error) &&
        es_partition_count(store.client, config->job.state_topic, &store.partitions, error) &&
        (store.partitions ||
         es_fail(error, ES_ERROR_SYSTEM, "there is no job %s: the topic %s does not exist",
                 config->job.name, config->job.state_topic)) &&
        es_state_topic_refresh(&store, error) && find_ends(&store, &ends, error) &&
        print_status(&store, &ends, error);
    es_list_release(&ends);
    es_state_topic_close(&store);
    return done;
}

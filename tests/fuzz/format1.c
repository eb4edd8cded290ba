/* The input is read as each of what a job stores beside its segments: a manifest of format 1, whose
 * digest and key are put right, panes of format 1, a record of published windows, and a job record.
 */
#include "base/hash.h"
#include "base/json.h"
#include "state.h"
#include "state/format1_migration.h"
#include "state/job_record.h"

#include <inttypes.h>

static char *resealed(es_bytes text) {
    json_t *json = json_loadb((const char *)text.data, text.size, 0, NULL);
    char *facts = json_dumps(json_object_get(json, "facts"), JSON_COMPACT | JSON_SORT_KEYS);
    char *sealed = NULL;
    if (facts) {
        json_object_set_new(json, "digest",
                            es_json_format("%016" PRIx64, XXH3_64bits(facts, strlen(facts))));
        sealed = json_dumps(json, JSON_COMPACT);
    }
    free(facts);
    json_decref(json);
    return sealed;
}

static void read_manifest(es_bytes bytes) {
    char *text = resealed(bytes);
    if (!text) {
        return;
    }
    /* A manifest is filled in before its key is compared. */
    es_format1_manifest manifest;
    es_parsed_key key = {{ES_KEY_FORMAT1_SNAPSHOT}};
    es_format1_manifest_decode(&manifest, &key, es_bytes_of(text), NULL);
    const es_position *at = &manifest.position;
    snprintf(key.key.text, sizeof key.key.text,
             ES_KEY_FORMAT1_SNAPSHOT "%s/%d/%" PRId64 "/%" PRId64 "/%016" PRIx64, at->topic,
             at->partition, at->generation, at->next_offset, manifest.digest);
    es_index index = es_index_new(false);
    if (es_index_apply(&index, es_bytes_of(key.key.text), es_bytes_of(text), NULL)) {
        const es_partition_index *input = index.partitions.items[0];
        require(es_is_archive(&manifest) == !es_furthest_format1(input));
        require(es_index_apply(&index, es_bytes_of(key.key.text), (es_bytes){0}, NULL));
        require(!es_list_count(&input->format1));
    }
    es_index_release(&index);
    es_payload_release(&manifest.payload);
    free(text);
}

static void read_panes(es_bytes bytes) {
    es_buffer payload = {0};
    es_buffer encoded = {0};
    es_watermark watermark;
    int64_t from_ms = 0;
    if (es_convert_format1_panes(bytes, &golden_grid, ES_ALL_TIME, &payload, &watermark, &from_ms,
                                 NULL)) {
        add_payload((es_bytes){payload.data, payload.size}, &golden_grid);
        es_watermark_encode(&watermark, &encoded);
        require(es_watermark_decode(&watermark, (es_bytes){encoded.data, encoded.size}));
        es_watermark_admit(&watermark, &golden_grid, ES_MAX_TIME_MS, -1, ES_MAX_TIME_MS);
    }
    es_buffer_release(&payload);
    es_buffer_release(&encoded);
}

static void read_published_windows(es_bytes bytes) {
    es_published_windows published;
    if (es_published_windows_decode(&published, bytes, NULL)) {
        char *text = es_published_windows_encode(&published, NULL);
        es_published_windows_release(&published);
        require(text && es_published_windows_decode(&published, es_bytes_of(text), NULL));
        free(text);
    }
    es_published_windows_release(&published);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const es_bytes bytes = {data, size};
    const es_config config = {.windows = {golden_grid.window_ms, golden_grid.hop_ms},
                              .sketch.settings = es_settings_new(NULL)};
    read_manifest(bytes);
    read_panes(bytes);
    read_published_windows(bytes);
    es_check_format_record(bytes, NULL);
    es_job_record_match(&config, bytes, NULL);
    es_settings_free(config.sketch.settings);
    return 0;
}

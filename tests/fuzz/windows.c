/* The input is read as each of what a job with windows stores: panes, a record of published
 * windows, and a job record. */
#include "aggregate/pane_encoding.h"
#include "coordinator/published_windows.h"
#include "fuzz.h"
#include "state/job_record.h"

static void read_panes(es_bytes bytes, const es_config *config) {
    es_pane_store *panes = es_pane_store_decode(bytes, &config->windows, &config->sketch, NULL);
    es_buffer archive = {0};
    es_buffer snapshot = {0};
    if (panes) {
        es_pane_store_admit(panes, ES_MAX_TIME_MS, -1);
        require(es_pane_store_encode(panes, &archive, &snapshot, NULL));
        es_pane_store *again = es_pane_store_decode((es_bytes){snapshot.data, snapshot.size},
                                                    &config->windows, &config->sketch, NULL);
        require(again && es_list_count(&again->list) == es_list_count(&panes->list));
        es_pane_store_free(again);
    }
    es_buffer_release(&archive);
    es_buffer_release(&snapshot);
    es_pane_store_free(panes);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const es_bytes bytes = {data, size};
    const es_config config = {.windows = {.window_ms = 20000, .hop_ms = 10000},
                              .sketch.settings = es_settings_new(NULL)};
    read_panes(bytes, &config);
    es_job_record_match(&config, bytes, NULL);
    es_published_windows published;
    if (es_published_windows_decode(&published, bytes, NULL)) {
        char *text = es_published_windows_encode(&published, NULL);
        require(text);
        free(text);
    }
    es_published_windows_release(&published);
    es_settings_free(config.sketch.settings);
    return 0;
}

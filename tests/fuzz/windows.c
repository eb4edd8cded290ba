/* The input is read as each of what a job with windows stores: panes, a ledger, and a claim. */
#include "coordinator/published_windows.h"
#include "fuzz.h"
#include "state/job_record.h"
#include "aggregate/pane_encoding.h"

static void read_panes(es_bytes bytes, const es_config *config) {
    es_panes *panes = es_panes_decode(bytes, config, NULL);
    es_buffer archive = {0};
    es_buffer snapshot = {0};
    if (panes) {
        es_panes_admit(panes, ES_MAX_TIME_MS, -1);
        require(es_panes_encode(panes, &archive, &snapshot, NULL));
        es_panes *again = es_panes_decode((es_bytes){snapshot.data, snapshot.size}, config, NULL);
        require(again && es_list_count(&again->list) == es_list_count(&panes->list));
        es_panes_free(again);
    }
    es_buffer_release(&archive);
    es_buffer_release(&snapshot);
    es_panes_free(panes);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const es_bytes bytes = {data, size};
    const es_config config = {.window_ms = 20000, .hop_ms = 10000, .sketch = es_settings_new(NULL)};
    read_panes(bytes, &config);
    es_claim_match(&config, bytes, NULL);
    es_ledger ledger;
    if (es_ledger_decode(&ledger, bytes, NULL)) {
        char *text = es_ledger_encode(&ledger, NULL);
        require(text);
        free(text);
    }
    es_ledger_release(&ledger);
    es_settings_free(config.sketch);
    return 0;
}

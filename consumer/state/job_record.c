#include "state/job_record.h"

#include "aggregate/window_grid.h"

#include <inttypes.h>
#include <stdlib.h>

static const char magic[] = "EDGEWNDW";
enum { MAGIC_BYTES = sizeof magic - 1 };

bool es_job_record_encode(const es_config *config, es_buffer *out, es_error *error) {
    const es_window_grid grid = es_window_grid_of(&config->windows);
    if (grid.window_ms) {
        es_put_bytes(out, magic, MAGIC_BYTES);
        es_put_varint(out, (uint64_t)grid.window_ms);
        es_put_varint(out, (uint64_t)grid.hop_ms);
        es_put_varint(out, (uint64_t)grid.grace_ms);
    }
    size_t size = 0;
    es_sketch *empty = es_sketch_new(config->sketch.settings, error);
    uint8_t *bytes = empty ? es_sketch_encode(empty, &size, error) : NULL;
    const bool encoded = bytes != NULL;
    es_put_bytes(out, bytes, encoded ? size : 0);
    free(bytes);
    es_sketch_free(empty);
    return encoded && es_buffer_check(out, error);
}

static bool match_windows(const es_config *config, es_reader *in, es_error *error) {
    static const char *const names[] = {"window", "hop", "grace"};
    const es_window_grid grid = es_window_grid_of(&config->windows);
    const int64_t own[] = {grid.window_ms, grid.hop_ms, grid.grace_ms};
    const bool windowed = in->left >= MAGIC_BYTES && memcmp(in->at, magic, MAGIC_BYTES) == 0;
    if (windowed != (grid.window_ms > 0)) {
        return es_fail(error, ES_ERROR_MISMATCH, "the job has %s --window, and this process has %s",
                       windowed ? "a" : "no", windowed ? "none" : "one");
    }
    es_get_bytes(in, windowed ? MAGIC_BYTES : 0);
    for (size_t i = 0; windowed && i < ES_COUNT_OF(own); i++) {
        const uint64_t recorded = es_get_varint(in);
        if (recorded != (uint64_t)own[i]) {
            return es_fail(error, ES_ERROR_MISMATCH,
                           "%s differs: %" PRId64 "ms here, and %" PRIu64 "ms in the job", names[i],
                           own[i], recorded);
        }
    }
    return true;
}

bool es_job_record_match(const es_config *config, es_bytes job_record, es_error *error) {
    es_reader in = {job_record.data, job_record.size, false};
    es_sketch *empty =
        match_windows(config, &in, error) ? es_sketch_decode(in.at, in.left, error) : NULL;
    const bool same =
        empty && es_settings_match(config->sketch.settings, es_sketch_settings(empty), error);
    es_sketch_free(empty);
    return same;
}

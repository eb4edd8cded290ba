/* The manifests of format 1, in which a worker wrote a partition's whole sketch as a snapshot, and
 * closed panes as archives. They are only read, and removed once a segment has replaced them. */
#pragma once

#include "state/records.h"

#define ES_KEY_FORMAT1_WRITING "writing/"
#define ES_KEY_FORMAT1_SNAPSHOT "snapshot/"

typedef struct es_format1_manifest {
    es_key key;
    bool usable; /* it is listed as whole, and this process has not failed to read it */
    es_position position;
    es_time_range archived; /* an archive has all of the partition's panes there; else empty */
    size_t unpacked_bytes;
    uint64_t digest;
    int64_t written_ms;
    es_payload payload;
} es_format1_manifest;

static inline bool es_is_archive(const es_format1_manifest *manifest) {
    return manifest->archived.from_ms < manifest->archived.to_ms;
}

/* The bytes need not be trusted. Release `payload` also after a failure. */
bool es_format1_manifest_decode(es_format1_manifest *manifest, const es_parsed_key *key,
                                es_bytes bytes, es_error *error);
/* Checks the value of ES_KEY_FORMAT, which is JSON as such a manifest is. */
bool es_check_format_record(es_bytes bytes, es_error *error);

/* The state topic's records, and the decisions about them that need no broker. */
#include "graphs.h"
#include "state/index.h"
#include "state/manifest.h"

#include <stdlib.h>

static es_manifest manifest_at(int32_t partition, int64_t generation, int64_t offset) {
    es_manifest manifest = {.position = es_position_at_start("edges", partition)};
    manifest.position.generation = generation;
    manifest.position.next_offset = offset;
    es_buffer payload = {0};
    cr_assert(es_payload_pack(es_bytes_of("a sketch"), &payload, &manifest, NULL));
    es_buffer_release(&payload);
    return manifest;
}

static void put(es_index *index, const char *prefix, es_manifest manifest, int64_t chunk_offset) {
    manifest.chunks = &(es_chunk){1, chunk_offset};
    char *text = es_manifest_encode(&manifest, NULL);
    const es_key key = es_manifest_key(&manifest, prefix);
    cr_assert(es_index_apply(index, es_bytes_of(key.text), es_bytes_of(text), NULL));
    free(text);
}

static void take_away(es_index *index, const char *prefix, es_manifest manifest) {
    const es_key key = es_manifest_key(&manifest, prefix);
    cr_assert(es_index_apply(index, es_bytes_of(key.text), (es_bytes){0}, NULL));
}

static int64_t furthest_offset(const es_index *index) {
    const es_index_entry *entry = es_index_furthest(index, "edges", 0, NULL);
    return entry ? entry->manifest.position.next_offset : -1;
}

Test(index, the_furthest_whole_snapshot_wins_in_any_order) {
    es_index index = {0};
    put(&index, ES_KEY_WRITING, manifest_at(0, 0, 900), -1);
    cr_assert_eq(furthest_offset(&index), -1);
    put(&index, ES_KEY_SNAPSHOT, manifest_at(0, 0, 500), 7);
    put(&index, ES_KEY_SNAPSHOT, manifest_at(0, 0, 100), 8);
    put(&index, ES_KEY_SNAPSHOT, manifest_at(1, 0, 999), 9);
    cr_assert_eq(furthest_offset(&index), 500);

    put(&index, ES_KEY_WRITING, manifest_at(0, 0, 500), -1);
    take_away(&index, ES_KEY_WRITING, manifest_at(0, 0, 500));
    cr_assert_eq(es_index_furthest(&index, "edges", 0, NULL)->manifest.chunks[0].offset, 7);

    put(&index, ES_KEY_SNAPSHOT, manifest_at(0, 1, 3), 10);
    cr_assert_eq(furthest_offset(&index), 3);
    take_away(&index, ES_KEY_SNAPSHOT, manifest_at(0, 1, 3));
    cr_assert_eq(furthest_offset(&index), 500);
    es_index_release(&index);
}

Test(index, a_stale_writer_removes_nothing_ahead_of_it_and_a_spare_stays) {
    static const struct {
        const char *prefix;
        int64_t offset;
        bool obsolete;
    } cases[] = {
        {ES_KEY_SNAPSHOT, 100, true},  {ES_KEY_SNAPSHOT, 200, false}, {ES_KEY_WRITING, 250, true},
        {ES_KEY_SNAPSHOT, 300, false}, {ES_KEY_WRITING, 350, false},  {ES_KEY_SNAPSHOT, 400, false},
    };
    es_index index = {0};
    for (size_t i = 0; i < ES_COUNT_OF(cases); i++) {
        put(&index, cases[i].prefix, manifest_at(0, 0, cases[i].offset), 0);
    }
    const es_position stored = manifest_at(0, 0, 300).position;
    const es_position elsewhere = manifest_at(1, 0, 999).position;
    for (size_t i = 0; i < ES_COUNT_OF(cases); i++) {
        const es_index_entry *entry = &index.entries.items[i];
        cr_assert_eq(es_index_is_obsolete(&index, entry, &stored), cases[i].obsolete, "%zu", i);
        cr_assert_not(es_index_is_obsolete(&index, entry, &elsewhere));
    }
    es_index_release(&index);
}

Test(manifest, no_changed_byte_changes_what_it_says_of_the_partition) {
    es_manifest manifest = manifest_at(3, 1, 123456);
    manifest.chunks = &(es_chunk){1, 5};
    char *text = es_manifest_encode(&manifest, NULL);
    size_t refused = 0;
    for (char *at = text; *at; at++) {
        es_manifest read;
        *at ^= 1;
        if (es_manifest_decode(&read, es_bytes_of(text), NULL)) {
            cr_assert(read.digest == manifest.digest && read.position.next_offset == 123456);
            es_manifest_release(&read);
        } else {
            refused++;
        }
        *at ^= 1;
    }
    cr_assert_geq(refused, strlen(text) - 4);
    free(text);
}

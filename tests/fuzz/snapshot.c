/* The input is a manifest, a zero byte, and a payload. It goes in once as it is, and once with its
 * digest and its key put right, so that the fuzzer gets past them. */
#include "base/hash.h"
#include "fuzz.h"
#include "state/index.h"
#include "state/manifest.h"

#include <inttypes.h>

enum { LARGEST_BYTES = 1 << 20 };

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

static void list_and_remove(es_index *index, const es_manifest *manifest, es_bytes value) {
    const es_key keys[] = {es_manifest_key(manifest, ES_KEY_WRITING),
                           es_manifest_key(manifest, ES_KEY_SNAPSHOT)};
    for (size_t i = 0; i < 2; i++) {
        require(es_index_apply(index, es_bytes_of(keys[i].text), value, NULL));
    }
    const es_position *at = &manifest->position;
    require(es_is_archive(manifest) ? es_index_archive(index, at, manifest->panes.from_ms)
                                    : es_index_furthest(index, at->topic, at->partition, NULL));
    for (size_t i = 0; i < 2; i++) {
        require(es_index_apply(index, es_bytes_of(keys[i].text), (es_bytes){0}, NULL));
    }
    require(!es_index_find(index, manifest->digest));
}

static void unpack(const es_manifest *manifest, es_bytes bytes) {
    es_buffer payload = {0};
    es_buffer sketch = {0};
    es_put_bytes(&payload, bytes.data, bytes.size);
    es_payload_check(&payload, manifest, NULL);
    if (manifest->sketch_bytes <= LARGEST_BYTES &&
        es_payload_unpack(&payload, manifest, &sketch, NULL)) {
        require(sketch.size == manifest->sketch_bytes);
    }
    es_buffer_release(&payload);
    es_buffer_release(&sketch);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const es_bytes first = {data, strnlen((const char *)data, size)};
    const size_t used = first.size + (first.size < size);
    const es_bytes second = {data + used, size - used};
    es_index index = {0};
    es_index_apply(&index, first, second, NULL);
    es_index_apply(&index, first, (es_bytes){0}, NULL);

    char *text = resealed(first);
    es_manifest manifest;
    if (text && es_manifest_decode(&manifest, es_bytes_of(text), NULL)) {
        list_and_remove(&index, &manifest, es_bytes_of(text));
        unpack(&manifest, second);
        es_manifest_release(&manifest);
    }
    free(text);
    es_index_release(&index);
    return 0;
}

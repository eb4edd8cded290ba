/* The writers' schemas that a decoder knows: ours, those of --schema-file, and a bounded cache of
 * the registry's. */
#pragma once

#include "input/formats/avro/avro_format.h"
#include "input/messages/registry.h"

enum { ES_CACHED_SCHEMAS = 256, ES_OWN_LAYOUTS = 2 };

/* An id as it is on the wire: 00 and four bytes, or 01 and the sixteen of a GUID. */
typedef struct es_schema_id {
    uint8_t bytes[17];
} es_schema_id;

typedef struct es_cached_layout {
    es_schema_id id;
    es_avro_layout layout;
    bool is_json;
    char *refusal;    /* why messages of this id are rejected, or NULL */
    int64_t asked_ms; /* when the registry was; 0 for an empty place */
    uint64_t used;
} es_cached_layout;

typedef struct es_layouts {
    const es_context *context;
    const es_mapping *mapping;
    ES_LIST(es_avro_layout) known; /* ours, then the files' */
    es_registry *registry;
    es_cached_layout cache[ES_CACHED_SCHEMAS];
    es_cached_layout *last;
    uint64_t clock;
    int64_t waited_ms;
} es_layouts;

/* Release them also after a failure. */
bool es_layouts_init(es_layouts *layouts, const es_context *context, const es_mapping *mapping,
                     es_error *error);
void es_layouts_release(es_layouts *layouts);

/* These give NULL where there is none. */
static inline const es_avro_layout *es_layout_by_fingerprint(const es_layouts *layouts,
                                                             uint64_t fingerprint) {
    for (size_t i = 0; i < es_list_count(&layouts->known); i++) {
        if (layouts->known.items[i].fingerprint == fingerprint) {
            return &layouts->known.items[i];
        }
    }
    return NULL;
}

static inline const es_avro_layout *es_layout_of_first_file(const es_layouts *layouts) {
    return es_list_count(&layouts->known) > ES_OWN_LAYOUTS ? &layouts->known.items[ES_OWN_LAYOUTS]
                                                           : NULL;
}

/* Valid until the next call but one, so that a key's can be asked for while a value's is in use. */
const es_cached_layout *es_layout_by_id(es_layouts *layouts, const es_schema_id *id,
                                        es_error *error);

/* What es_layout_by_id gave last, if that was for this id on the wire; else NULL. Being the most
 * recently used already, it needs no bookkeeping. */
static inline const es_cached_layout *es_layout_if_last(const es_layouts *layouts,
                                                        const uint8_t *id) {
    const es_cached_layout *last = layouts->last;
    return last && last->asked_ms && !last->refusal && memcmp(last->id.bytes, id, 5) == 0 &&
                   (!id[0] || memcmp(last->id.bytes, id, sizeof last->id.bytes) == 0)
               ? last
               : NULL;
}

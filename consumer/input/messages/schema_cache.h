/* The writers' schemas that a decoder knows: the built-in ones, those of --schema-file, and a
 * bounded cache of the registry's. */
#pragma once

#include "input/messages/registry.h"

enum { ES_CACHED_SCHEMAS = 256 };

/* An id as it is on the wire: 00 and four bytes, or 01 and the sixteen of a GUID. Each context of a
 * registry has its own ids, and the subject tells the registry which is meant. */
typedef struct es_schema_id {
    uint8_t bytes[17];
    bool is_key;
    char topic[ES_MAX_TOPIC_BYTES + 1];
} es_schema_id;

typedef struct es_cached_schema {
    es_schema_id id;
    es_deserializer *deserializer; /* NULL where there is a rejection */
    char *rejection;               /* why messages of this id are rejected, or NULL */
    int64_t fetched_ms;            /* when the registry was asked; 0 for an empty entry */
    uint64_t last_used;
} es_cached_schema;

typedef struct es_schema_cache {
    es_mapping *mapping;
    ES_LIST(es_deserializer *) local; /* the built-in ones, then those of --schema-file */
    es_deserializer *first_file;      /* among `local`, or NULL */
    es_registry *registry;
    es_cached_schema cache[ES_CACHED_SCHEMAS];
    es_cached_schema *last;
    uint64_t use_count;
    int64_t waited_ms;
} es_schema_cache;

/* Release the cache also after a failure. */
bool es_schema_cache_init(es_schema_cache *schemas, const es_context *context, es_mapping *mapping,
                          es_error *error);
void es_schema_cache_release(es_schema_cache *schemas);

/* NULL where no built-in schema and no schema file has it. */
static inline es_deserializer *es_schema_by_fingerprint(const es_schema_cache *schemas,
                                                        uint64_t fingerprint) {
    for (size_t i = 0; fingerprint && i < es_list_count(&schemas->local); i++) {
        if (schemas->local.items[i]->fingerprint == fingerprint) {
            return schemas->local.items[i];
        }
    }
    return NULL;
}

/* Asks the registry unless the id is cached. The result is valid until the next call but one, so
 * that a key's schema can be looked up while the value's is in use. */
es_deserializer *es_schema_by_id(es_schema_cache *schemas, const es_schema_id *id, es_error *error);

/* What es_schema_by_id gave last, if that was for this id on the wire; else NULL. It is already the
 * most recently used entry, so the cache need not be updated. */
static inline es_deserializer *es_schema_if_last(const es_schema_cache *schemas, const uint8_t *id,
                                                 const char *topic, bool is_key) {
    const es_cached_schema *last = schemas->last;
    return last && memcmp(last->id.bytes, id, 5) == 0 && last->id.is_key == is_key &&
                   strcmp(last->id.topic, topic) == 0 &&
                   (!id[0] || memcmp(last->id.bytes, id, sizeof last->id.bytes) == 0)
               ? last->deserializer
               : NULL;
}

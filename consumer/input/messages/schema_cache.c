/* Loads the local schemas, and keeps the registry's in a least-recently-used cache. */
#include "input/messages/schema_cache.h"

#include "runtime/clock.h"
#include "runtime/file_io.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    /* A failed look-up is cached, so that junk with a leading zero byte cannot flood the registry.
     */
    NEGATIVE_CACHE_MS = 30000,
    /* A replica of the registry may not have a schema that was only just registered. */
    RETRY_DELAY_MS = 500,
};

static es_deserializer *add_local(es_schema_cache *schemas, const es_format *format, es_bytes text,
                                  es_error *error) {
    es_deserializer **entry = (es_deserializer **)es_list_add(&schemas->local, error);
    if (!entry) {
        return NULL;
    }
    *entry = es_deserializer_new(format, schemas->mapping, error);
    return *entry && format->add_schema(*entry, NULL, text, error) && format->compile(*entry, error)
               ? *entry
               : NULL;
}

/* They hold Avro schemas, unless --input-format names another format that has schemas. */
static bool add_files(es_schema_cache *schemas, const es_input_settings *settings,
                      es_error *error) {
    const es_format *chosen = es_formats[settings->format];
    const es_format *format = chosen && chosen->add_schema ? chosen : &es_format_avro;
    es_buffer text = {0};
    bool done = true;
    for (size_t i = 0; done && i < settings->schema_files.count; i++) {
        const char *path = settings->schema_files.items[i];
        done = es_file_read(path, NULL, &text, error);
        es_deserializer *added =
            done ? add_local(schemas, format, (es_bytes){text.data, text.size}, error) : NULL;
        done = done && (added || es_fail_at(error, "%s", path));
        schemas->first_file = i ? schemas->first_file : added;
    }
    es_buffer_release(&text);
    return done;
}

bool es_schema_cache_init(es_schema_cache *schemas, const es_context *context, es_mapping *mapping,
                          es_error *error) {
    const es_input_settings *settings = mapping->settings;
    schemas->mapping = mapping;
    const bool done =
        add_local(schemas, &es_format_avro, es_bytes_of(es_edge_schema), error) &&
        add_local(schemas, &es_format_avro, es_bytes_of(es_edge_batch_schema), error) &&
        add_files(schemas, settings, error);
    if (done && settings->registry.addresses.count) {
        schemas->registry = es_registry_new(context, &settings->registry, error);
        return schemas->registry != NULL;
    }
    return done;
}

static void evict(es_cached_schema *cached) {
    es_deserializer_free(cached->deserializer);
    free(cached->rejection);
    *cached = (es_cached_schema){0};
}

void es_schema_cache_release(es_schema_cache *schemas) {
    for (size_t i = 0; i < es_list_count(&schemas->local); i++) {
        es_deserializer_free(schemas->local.items[i]);
    }
    for (size_t i = 0; i < ES_CACHED_SCHEMAS; i++) {
        evict(&schemas->cache[i]);
    }
    es_list_release(&schemas->local);
    es_registry_free(schemas->registry);
}

static bool fetch(es_schema_cache *schemas, const es_schema_id *id, es_cached_schema *cached,
                  es_error *error) {
    const uint8_t *bytes = id->bytes + 1;
    char name[48];
    if (id->bytes[0]) {
        snprintf(name, sizeof name, "guids/%s", es_uuid_text(bytes).text);
    } else {
        snprintf(name, sizeof name, "ids/%u",
                 (unsigned)bytes[0] << 24 | (unsigned)bytes[1] << 16 | (unsigned)bytes[2] << 8 |
                     bytes[3]);
    }
    evict(cached);
    if (!schemas->registry) {
        return es_fail(
            error, ES_ERROR_INPUT,
            "it has Confluent's framing, for the schema %s, and no --schema-registry is set", name);
    }
    /* A registry's ids are positive 32-bit integers. */
    if (!id->bytes[0] && bytes[0] >= 0x80) {
        return es_fail(error, ES_ERROR_INPUT,
                       "it begins with a zero byte, but not with a schema's id");
    }
    char subject[ES_MAX_TOPIC_BYTES + 8];
    snprintf(subject, sizeof subject, "%s-%s", id->topic, id->is_key ? "key" : "value");
    cached->deserializer = es_registry_fetch(schemas->registry, name, id->bytes[0] ? NULL : subject,
                                             schemas->mapping, error);
    return cached->deserializer != NULL;
}

static bool refresh(es_schema_cache *schemas, const es_schema_id *id, es_cached_schema *cached,
                    es_error *error) {
    bool done = fetch(schemas, id, cached, error);
    /* One wait serves for any number of unknown ids that come soon after it. */
    if (!done && es_is_rejection(error) && schemas->registry &&
        es_now_ms() - schemas->waited_ms > NEGATIVE_CACHE_MS) {
        es_sleep_ms(RETRY_DELAY_MS);
        schemas->waited_ms = es_now_ms();
        done = fetch(schemas, id, cached, error);
    }
    if (!done) {
        evict(cached);
        if (!es_is_rejection(error)) {
            return false;
        }
    }
    cached->rejection = done ? NULL : strdup(error->message);
    cached->id = *id;
    cached->fetched_ms = done || cached->rejection ? es_now_ms() : 0;
    return cached->fetched_ms || es_fail_memory(error);
}

static bool holds(const es_cached_schema *cached, const es_schema_id *id) {
    return cached && cached->fetched_ms && memcmp(&cached->id, id, sizeof *id) == 0;
}

es_deserializer *es_schema_by_id(es_schema_cache *schemas, const es_schema_id *id,
                                 es_error *error) {
    es_cached_schema *cached = holds(schemas->last, id) ? schemas->last : schemas->cache;
    for (size_t i = 1; i < ES_CACHED_SCHEMAS && !holds(cached, id); i++) {
        cached = holds(&schemas->cache[i], id) || schemas->cache[i].last_used < cached->last_used
                     ? &schemas->cache[i]
                     : cached;
    }
    const bool fresh = holds(cached, id) &&
                       !(cached->rejection && es_now_ms() - cached->fetched_ms > NEGATIVE_CACHE_MS);
    if (!fresh && !refresh(schemas, id, cached, error)) {
        return NULL;
    }
    cached->last_used = ++schemas->use_count;
    schemas->last = cached;
    if (cached->rejection) {
        es_fail(error, ES_ERROR_INPUT, "%s", cached->rejection);
    }
    return cached->deserializer;
}

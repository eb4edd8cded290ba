#include "input/messages/schema_cache.h"

#include "runtime/clock.h"
#include "runtime/file_io.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    /* A refusal is remembered, so that junk which begins with a zero byte cannot flood the
       registry. */
    REFUSAL_MS = 30000,
    /* A replica of the registry may not have a schema that was only just registered. */
    SECOND_ASKING_MS = 500,
};

static bool add_known(es_layouts *layouts, const char *text, size_t length, es_error *error) {
    es_avro_layout *layout = es_list_add(&layouts->known, error);
    return layout && es_avro_schema_add(&layout->schema, text, length, error) &&
           es_avro_layout_compile(layout, layouts->mapping, error);
}

bool es_layouts_init(es_layouts *layouts, const es_context *context, const es_mapping *mapping,
                     es_error *error) {
    const es_config *config = &context->config;
    layouts->context = context;
    layouts->mapping = mapping;
    bool done = add_known(layouts, es_edge_schema, strlen(es_edge_schema), error) &&
                add_known(layouts, es_edge_batch_schema, strlen(es_edge_batch_schema), error);
    es_buffer text = {0};
    for (size_t i = 0; done && i < config->schema_files.count; i++) {
        const char *path = config->schema_files.items[i];
        done = es_file_read(path, NULL, &text, error) &&
               (add_known(layouts, (const char *)text.data, text.size, error) ||
                es_fail_at(error, "%s", path));
    }
    es_buffer_release(&text);
    if (done && config->registry.addresses.count) {
        layouts->registry = es_registry_new(context, error);
        return layouts->registry != NULL;
    }
    return done;
}

static void forget(es_cached_layout *cached) {
    es_avro_layout_release(&cached->layout);
    free(cached->refusal);
    *cached = (es_cached_layout){0};
}

void es_layouts_release(es_layouts *layouts) {
    for (size_t i = 0; i < es_list_count(&layouts->known); i++) {
        es_avro_layout_release(&layouts->known.items[i]);
    }
    for (size_t i = 0; i < ES_CACHED_SCHEMAS; i++) {
        forget(&layouts->cache[i]);
    }
    es_list_release(&layouts->known);
    es_registry_free(layouts->registry);
}

static bool fetch(es_layouts *layouts, const es_schema_id *id, es_cached_layout *cached,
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
    forget(cached);
    if (!layouts->registry) {
        return es_fail(
            error, ES_ERROR_INPUT,
            "it has Confluent's framing, for the schema %s, and no --schema-registry is set", name);
    }
    /* A registry's ids are positive 32-bit integers. */
    if (!id->bytes[0] && bytes[0] >= 0x80) {
        return es_fail(error, ES_ERROR_INPUT,
                       "it begins with a zero byte, but not with a schema's id");
    }
    return es_registry_fetch(layouts->registry, name, &cached->layout.schema, &cached->is_json,
                             error) &&
           (cached->is_json || es_avro_layout_compile(&cached->layout, layouts->mapping, error));
}

static bool refresh(es_layouts *layouts, const es_schema_id *id, es_cached_layout *cached,
                    es_error *error) {
    bool done = fetch(layouts, id, cached, error);
    /* One wait serves for any number of unknown ids that come soon after it. */
    if (!done && es_is_rejection(error) && layouts->registry &&
        es_now_ms() - layouts->waited_ms > REFUSAL_MS) {
        es_sleep_ms(SECOND_ASKING_MS);
        layouts->waited_ms = es_now_ms();
        done = fetch(layouts, id, cached, error);
    }
    if (!done) {
        forget(cached);
        if (!es_is_rejection(error)) {
            return false;
        }
        cached->refusal = strdup(error->message);
    }
    cached->id = *id;
    cached->asked_ms = done || cached->refusal ? es_now_ms() : 0;
    return cached->asked_ms || es_fail_memory(error);
}

static bool holds(const es_cached_layout *cached, const es_schema_id *id) {
    return cached && cached->asked_ms && memcmp(&cached->id, id, sizeof *id) == 0;
}

const es_cached_layout *es_layout_by_id(es_layouts *layouts, const es_schema_id *id,
                                        es_error *error) {
    es_cached_layout *cached = holds(layouts->last, id) ? layouts->last : layouts->cache;
    for (size_t i = 1; i < ES_CACHED_SCHEMAS && !holds(cached, id); i++) {
        cached = holds(&layouts->cache[i], id) || layouts->cache[i].used < cached->used
                     ? &layouts->cache[i]
                     : cached;
    }
    const bool fresh =
        holds(cached, id) && !(cached->refusal && es_now_ms() - cached->asked_ms > REFUSAL_MS);
    if (!fresh && !refresh(layouts, id, cached, error)) {
        return NULL;
    }
    cached->used = ++layouts->clock;
    layouts->last = cached;
    if (cached->refusal) {
        es_fail(error, ES_ERROR_INPUT, "%s", cached->refusal);
        return NULL;
    }
    return cached;
}

#include "input/messages/registry.h"

#include "input/messages/registry_http.h"

#include <ctype.h>
#include <stdlib.h>

enum {
    MAX_REFERENCES = 256,
    MAX_REFERENCE_DEPTH = 32,
    NOT_FOUND_FIRST = 40401,
    NOT_FOUND_LAST = 40499
};

struct es_registry {
    es_registry_http *http;
    json_t *added; /* the paths of the references that the present schema has */
};

es_registry *es_registry_new(const es_context *context, es_error *error) {
    es_registry *registry = es_allocate(1, sizeof *registry, error);
    if (registry) {
        registry->http = es_registry_http_new(context, error);
    }
    if (registry && !registry->http) {
        free(registry);
        return NULL;
    }
    return registry;
}

void es_registry_free(es_registry *registry) {
    if (registry) {
        es_registry_http_free(registry->http);
        free(registry);
    }
}

static void put_subject_path(es_buffer *path, const char *subject) {
    es_put_format(path, "subjects/");
    for (; subject && *subject; subject++) {
        const bool unreserved = (isascii(*subject) && isalnum(*subject)) || strchr("-._", *subject);
        es_put_format(path, unreserved ? "%c" : "%%%02X", (unsigned char)*subject);
    }
    es_put_format(path, "/versions");
}

/* Only the registry's own "not found" is about the schema. Any other is about the address, and must
 * not cost a record. */
static bool fail_response(const es_registry *registry, const char *path,
                          const es_registry_response *response, es_error *error) {
    const json_int_t code = json_integer_value(json_object_get(response->body, "error_code"));
    const char *message = json_string_value(json_object_get(response->body, "message"));
    if (code >= NOT_FOUND_FIRST && code <= NOT_FOUND_LAST) {
        return es_fail(error, ES_ERROR_INPUT, "the schema registry has no %s", path);
    }
    return es_fail(error, ES_ERROR_SYSTEM,
                   "the schema registry at %s answers HTTP %ld to %s: %.300s",
                   es_registry_http_address(registry->http), response->status, path,
                   message ? message : "this is not what a registry would say; check the address");
}

static bool add_schema(es_registry *registry, const char *path, int depth, es_avro_schema *schema,
                       bool *is_json, es_error *error);

static bool add_references(es_registry *registry, const json_t *references, int depth,
                           es_avro_schema *schema, es_error *error) {
    bool done = true;
    for (size_t i = 0; done && i < json_array_size(references); i++) {
        const json_t *reference = json_array_get(references, i);
        es_buffer path = {0};
        put_subject_path(&path, json_string_value(json_object_get(reference, "subject")));
        es_put_format(&path, "/%lld?deleted=true",
                      json_integer_value(json_object_get(reference, "version")));
        bool is_json = false;
        if (depth == MAX_REFERENCE_DEPTH || json_object_size(registry->added) == MAX_REFERENCES) {
            done = es_fail(error, ES_ERROR_LIMIT,
                           "the schema refers to more than %d others, or more than %d deep",
                           MAX_REFERENCES, MAX_REFERENCE_DEPTH);
        } else if (!json_object_get(registry->added, es_buffer_text(&path))) {
            done = (!json_object_set_new(registry->added, es_buffer_text(&path), json_null()) ||
                    es_fail_memory(error)) &&
                   es_buffer_check(&path, error) &&
                   add_schema(registry, es_buffer_text(&path), depth + 1, schema, &is_json, error);
        }
        es_buffer_release(&path);
    }
    return done;
}

static bool add_schema(es_registry *registry, const char *path, int depth, es_avro_schema *schema,
                       bool *is_json, es_error *error) {
    es_registry_response response;
    if (!es_registry_http_request(registry->http, path, NULL, &response, error)) {
        return false;
    }
    const json_t *text = json_object_get(response.body, "schema");
    const char *type = json_string_value(json_object_get(response.body, "schemaType"));
    bool done = (response.status == 200 && json_is_string(text)) ||
                fail_response(registry, path, &response, error);
    *is_json = type && strcmp(type, "JSON") == 0;
    if (done && type && !*is_json && strcmp(type, "AVRO") != 0) {
        done = es_fail(error, ES_ERROR_INPUT,
                       "the schema %s is %.20s, and only Avro and JSON are read", path, type);
    }
    done =
        done &&
        (*is_json ||
         (add_references(registry, json_object_get(response.body, "references"), depth, schema,
                         error) &&
          (es_avro_schema_add(schema, json_string_value(text), json_string_length(text), error) ||
           es_fail_at(error, "%s", path))));
    json_decref(response.body);
    return done;
}

bool es_registry_fetch(es_registry *registry, const char *name, es_avro_schema *schema,
                       bool *is_json, es_error *error) {
    es_buffer path = {0};
    es_put_format(&path, "schemas/%s", name);
    registry->added = json_object();
    const bool done = es_buffer_check(&path, error) &&
                      add_schema(registry, es_buffer_text(&path), 0, schema, is_json, error);
    json_decref(registry->added);
    es_buffer_release(&path);
    return done;
}

static bool register_schema(es_registry *registry, const char *schema, const char *subject,
                            es_avro_frame *frame, es_error *error) {
    es_buffer path = {0};
    put_subject_path(&path, subject);
    json_t *request = json_pack("{ss}", "schema", schema);
    char *body = es_json_dump(request, error);
    es_registry_response response = {0};
    bool done =
        body && es_buffer_check(&path, error) &&
        es_registry_http_request(registry->http, es_buffer_text(&path), body, &response, error);
    const json_t *id = json_object_get(response.body, "id");
    done = done && ((response.status == 200 && json_is_integer(id)) ||
                    fail_response(registry, es_buffer_text(&path), &response, error));
    *frame = es_confluent_frame((uint32_t)json_integer_value(id));
    json_decref(response.body);
    json_decref(request);
    free(body);
    es_buffer_release(&path);
    return done;
}

bool es_frame_for_schema(const es_context *context, const char *schema, const char *subject,
                         es_avro_frame *frame, es_error *error) {
    if (!context->config.registry.addresses.count) {
        return es_single_object_frame(schema, frame, error);
    }
    es_registry *registry = es_registry_new(context, error);
    const bool done = registry && register_schema(registry, schema, subject, frame, error);
    es_registry_free(registry);
    return done;
}

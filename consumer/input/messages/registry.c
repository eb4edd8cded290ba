/* Fetches schemas and their references from the registry, and registers the built-in ones. */
#include "input/messages/registry.h"

#include "input/messages/registry_http.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    PATH_BYTES = ES_MAX_TOPIC_BYTES + 128,
    MAX_REFERENCES = 256,
    MAX_REFERENCE_DEPTH = 32,
    NOT_FOUND_FIRST = 40401,
    NOT_FOUND_LAST = 40499
};

struct es_registry {
    es_registry_http *http;
    json_t *added; /* the paths of the references that the present schema has */
    char context[ES_MAX_TOPIC_BYTES +
                 4]; /* of the schema whose references are being added, as ":.name:"; or empty */
};

es_registry *es_registry_new(const es_context *context, const es_registry_settings *settings,
                             es_error *error) {
    es_registry *registry = es_allocate(1, sizeof *registry, error);
    if (registry) {
        registry->http = es_registry_http_new(context, settings, error);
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

static void put_escaped(es_buffer *path, const char *subject) {
    for (; subject && *subject; subject++) {
        const bool unreserved = (isascii(*subject) && isalnum(*subject)) || strchr("-._", *subject);
        es_put_format(path, unreserved ? "%c" : "%%%02X", (unsigned char)*subject);
    }
}

static bool names_context(const char *subject) {
    return subject && subject[0] == ':' && subject[1] == '.' && strchr(subject + 1, ':');
}

/* A subject that names no context is in that of the schema which refers to it. */
static void put_subject_path(es_buffer *path, const char *context, const char *subject) {
    es_put_format(path, "subjects/");
    put_escaped(path, names_context(subject) ? "" : context);
    put_escaped(path, subject);
    es_put_format(path, "/versions");
}

static void enter_context(es_registry *registry, const char *subject) {
    if (names_context(subject)) {
        snprintf(registry->context, sizeof registry->context, "%.*s",
                 (int)(strchr(subject + 1, ':') - subject) + 1, subject);
    }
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

/* Returns the schema's format, or NULL. Release the response's body also after a failure. */
static const es_format *get_schema(es_registry *registry, const char *path,
                                   es_registry_response *response, es_error *error) {
    if (!es_registry_http_request(registry->http, path, NULL, response, error)) {
        return NULL;
    }
    if (response->status != 200 || !json_is_string(json_object_get(response->body, "schema"))) {
        fail_response(registry, path, response, error);
        return NULL;
    }
    const char *type = json_string_value(json_object_get(response->body, "schemaType"));
    const es_format *format = es_format_of_registry_type(type);
    if (!format) {
        es_buffer known = {0};
        es_put_registry_formats(&known);
        es_fail(error, ES_ERROR_INPUT, "the schema %s is %.20s, and only %s are read", path, type,
                es_buffer_text(&known));
        es_buffer_release(&known);
    }
    return format;
}

static bool add_reference(es_registry *registry, const json_t *reference, int depth,
                          es_deserializer *deserializer, es_error *error);

/* Adds the references of the schema that the registry gave for `path`, and then the schema. */
static bool add_schema(es_registry *registry, const char *path, const char *name,
                       const json_t *body, int depth, es_deserializer *deserializer,
                       es_error *error) {
    const json_t *references = json_object_get(body, "references");
    for (size_t i = 0; i < json_array_size(references); i++) {
        if (!add_reference(registry, json_array_get(references, i), depth, deserializer, error)) {
            return false;
        }
    }
    const json_t *schema = json_object_get(body, "schema");
    const es_bytes text = {(const uint8_t *)json_string_value(schema), json_string_length(schema)};
    return deserializer->format->add_schema(deserializer, name, text, error) ||
           es_fail_at(error, "%s", path);
}

/* A reference to a schema of another format is ignored. */
static bool add_reference(es_registry *registry, const json_t *reference, int depth,
                          es_deserializer *deserializer, es_error *error) {
    if (depth == MAX_REFERENCE_DEPTH || json_object_size(registry->added) == MAX_REFERENCES) {
        return es_fail(error, ES_ERROR_LIMIT,
                       "the schema refers to more than %d others, or more than %d deep",
                       MAX_REFERENCES, MAX_REFERENCE_DEPTH);
    }
    es_buffer buffer = {0};
    const char *subject = json_string_value(json_object_get(reference, "subject"));
    char outer[sizeof registry->context];
    memcpy(outer, registry->context, sizeof outer);
    put_subject_path(&buffer, outer, subject);
    enter_context(registry, subject);
    es_put_format(&buffer, "/%lld?deleted=true",
                  json_integer_value(json_object_get(reference, "version")));
    const char *path = es_buffer_text(&buffer);
    bool done = es_buffer_check(&buffer, error);
    if (done && !json_object_get(registry->added, path)) {
        const char *name = json_string_value(json_object_get(reference, "name"));
        es_registry_response response = {0};
        done = !json_object_set_new(registry->added, path, json_null()) || es_fail_memory(error);
        const es_format *format = done ? get_schema(registry, path, &response, error) : NULL;
        done = format && (format != deserializer->format ||
                          add_schema(registry, path, name ? name : "", response.body, depth + 1,
                                     deserializer, error));
        json_decref(response.body);
    }
    memcpy(registry->context, outer, sizeof outer);
    es_buffer_release(&buffer);
    return done;
}

/* An older registry does not say in which context it found a schema, but lists its subjects. One
 * that does neither has no contexts. */
static bool find_context(es_registry *registry, const char *name, const char *query,
                         const json_t *body, es_error *error) {
    registry->context[0] = '\0';
    const char *subject = json_string_value(json_object_get(body, "subject"));
    if (subject || !*query || !json_array_size(json_object_get(body, "references"))) {
        enter_context(registry, subject);
        return true;
    }
    char path[PATH_BYTES];
    snprintf(path, sizeof path, "schemas/%s/versions%s", name, query);
    es_registry_response response = {0};
    const bool done = es_registry_http_request(registry->http, path, NULL, &response, error);
    enter_context(registry, json_string_value(es_json_at(response.body, "0.subject")));
    json_decref(response.body);
    return done;
}

es_deserializer *es_registry_fetch(es_registry *registry, const char *name, const char *subject,
                                   es_mapping *mapping, es_error *error) {
    /* A topic's name has nothing that a URL would need escaped. */
    char query[ES_MAX_TOPIC_BYTES + 32] = "";
    char path[PATH_BYTES];
    if (subject) {
        snprintf(query, sizeof query, "?subject=%s", subject);
    }
    snprintf(path, sizeof path, "schemas/%s%s", name, query);
    es_registry_response response = {0};
    const es_format *format = get_schema(registry, path, &response, error);
    format = format && find_context(registry, name, query, response.body, error) ? format : NULL;
    es_deserializer *deserializer = format ? es_deserializer_new(format, mapping, error) : NULL;
    registry->added = json_object();
    if (deserializer && format->add_schema &&
        !(add_schema(registry, path, NULL, response.body, 0, deserializer, error) &&
          format->compile(deserializer, error))) {
        es_deserializer_free(deserializer);
        deserializer = NULL;
    }
    json_decref(registry->added);
    json_decref(response.body);
    return deserializer;
}

static bool register_schema(es_registry *registry, const char *schema, const char *subject,
                            es_avro_frame *frame, es_error *error) {
    es_buffer path = {0};
    put_subject_path(&path, "", subject);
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

bool es_frame_for_schema(const es_context *context, const es_registry_settings *settings,
                         const char *schema, const char *subject, es_avro_frame *frame,
                         es_error *error) {
    if (!settings->addresses.count) {
        return es_single_object_frame(schema, frame, error);
    }
    es_registry *registry = es_registry_new(context, settings, error);
    const bool done = registry && register_schema(registry, schema, subject, frame, error);
    es_registry_free(registry);
    return done;
}

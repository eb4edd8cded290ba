#include "decode/schemas.h"

#include "base/bytes.h"

#include <jansson.h>
#include <stdio.h>

enum { MAX_NAME_BYTES = 512 };

static bool is_listed(const char *word, const char *const *words) {
    for (; word && *words; words++) {
        if (strcmp(word, *words) == 0) {
            return true;
        }
    }
    return false;
}

static const char *text_of(const json_t *object, const char *key, const char *otherwise) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : otherwise;
}

static void put_type_name(es_buffer *out, const char *name, const char *space) {
    static const char *const primitives[] = {"null",   "boolean", "int",    "long", "float",
                                             "double", "bytes",   "string", NULL};
    const bool bare = is_listed(name, primitives) || strchr(name, '.') || !*space;
    es_put_format(out, "\"%s%s%s\"", bare ? "" : space, bare ? "" : ".", name);
}

static void put_canonical(es_buffer *out, const json_t *schema, const char *space);

static void put_named(es_buffer *out, const json_t *schema, const char *type, const char *space) {
    const char *name = text_of(schema, "name", "");
    const char *dot = strrchr(name, '.');
    char inner[MAX_NAME_BYTES];
    snprintf(inner, sizeof inner, "%.*s", dot ? (int)(dot - name) : MAX_NAME_BYTES - 1,
             dot ? name : text_of(schema, "namespace", space));
    es_put_format(out, "{\"name\":");
    put_type_name(out, name, inner);
    es_put_format(out, ",\"type\":\"%s\"", type);
    if (strcmp(type, "fixed") == 0) {
        es_put_format(out, ",\"size\":%lld}", json_integer_value(json_object_get(schema, "size")));
        return;
    }
    const char *key = strcmp(type, "enum") == 0 ? "symbols" : "fields";
    const json_t *members = json_object_get(schema, key);
    es_put_format(out, ",\"%s\":[", key);
    for (size_t i = 0; i < json_array_size(members); i++) {
        const json_t *member = json_array_get(members, i);
        es_put_format(out, "%s", i ? "," : "");
        if (json_is_string(member)) {
            es_put_format(out, "\"%s\"", json_string_value(member));
        } else {
            es_put_format(out, "{\"name\":\"%s\",\"type\":", text_of(member, "name", ""));
            put_canonical(out, json_object_get(member, "type"), inner);
            es_put_format(out, "}");
        }
    }
    es_put_format(out, "]}");
}

/* The recursion is bounded by the depth that jansson accepts. */
static void put_canonical(es_buffer *out, const json_t *schema, const char *space) {
    static const char *const named[] = {"record", "error", "enum", "fixed", NULL};
    static const char *const containers[] = {"array", "map", NULL};
    const char *type = text_of(schema, "type", NULL);
    if (json_is_string(schema)) {
        put_type_name(out, json_string_value(schema), space);
    } else if (json_is_array(schema)) {
        es_put_format(out, "[");
        for (size_t i = 0; i < json_array_size(schema); i++) {
            es_put_format(out, "%s", i ? "," : "");
            put_canonical(out, json_array_get(schema, i), space);
        }
        es_put_format(out, "]");
    } else if (is_listed(type, named)) {
        put_named(out, schema, type, space);
    } else if (is_listed(type, containers)) {
        const char *key = strcmp(type, "map") == 0 ? "values" : "items";
        es_put_format(out, "{\"type\":\"%s\",\"%s\":", type, key);
        put_canonical(out, json_object_get(schema, key), space);
        es_put_format(out, "}");
    } else if (json_is_object(schema)) {
        put_canonical(out, json_object_get(schema, "type"), space);
    }
}

static uint64_t crc64_avro(const uint8_t *bytes, size_t size) {
    const uint64_t polynomial = UINT64_C(0xc15d213aa4d7a795);
    uint64_t crc = polynomial;
    for (size_t i = 0; i < size; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++) {
            crc = (crc >> 1) ^ (crc & 1 ? polynomial : 0);
        }
    }
    return crc;
}

bool es_avro_fingerprint(const char *schema, uint64_t *fingerprint, es_error *error) {
    json_error_t cause;
    json_t *json = json_loads(schema, JSON_DECODE_ANY | JSON_ALLOW_NUL, &cause);
    if (!json) {
        return es_fail(error, ES_ERROR_INPUT, "the schema is not JSON: %s", cause.text);
    }
    es_buffer canonical = {0};
    put_canonical(&canonical, json, "");
    *fingerprint = crc64_avro(canonical.data, canonical.size);
    const bool done = es_buffer_check(&canonical, error);
    es_buffer_release(&canonical);
    json_decref(json);
    return done;
}

bool es_avro_header_of(const char *schema, es_avro_header *header, es_error *error) {
    uint64_t fingerprint = 0;
    if (!es_avro_fingerprint(schema, &fingerprint, error)) {
        return false;
    }
    *header = (es_avro_header){{0xc3, 0x01}};
    es_store_u64(header->bytes + 2, fingerprint);
    return true;
}

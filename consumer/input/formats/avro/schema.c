/* Parses Avro schemas from JSON, and computes their fingerprints. */
#include "input/formats/avro/schema.h"

#include "input/event.h"

#include <stdlib.h>

enum { MAX_TYPES = 100000 };

typedef struct schema_parser {
    es_avro_schema *schema;
    es_error *error;
    int depth;
} schema_parser;

const char *es_avro_kind_name(es_avro_kind kind) {
    static const char *const names[] = {"null",   "boolean", "int",    "long",   "float",
                                        "double", "bytes",   "string", "record", "enum",
                                        "fixed",  "array",   "map",    "union"};
    return names[kind];
}

static const char *text_of(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

/* ES_AVRO_UNION where the word names no kind. */
static es_avro_kind kind_named(const char *word) {
    es_avro_kind kind = ES_AVRO_NULL;
    while (kind < ES_AVRO_UNION && strcmp(word, es_avro_kind_name(kind)) != 0) {
        kind++;
    }
    return strcmp(word, "error") == 0 ? ES_AVRO_RECORD : kind;
}

static es_avro_type *new_type(const schema_parser *state, es_avro_kind kind, size_t members) {
    if (es_list_count(&state->schema->types) == MAX_TYPES) {
        es_fail(state->error, ES_ERROR_LIMIT, "the schema has more than the limit of %d types",
                MAX_TYPES);
        return NULL;
    }
    es_avro_type **place = (es_avro_type **)es_list_add(&state->schema->types, state->error);
    es_avro_type *type = place ? es_allocate(1, sizeof *type, state->error) : NULL;
    if (type) {
        *place = type;
        *type = (es_avro_type){kind,
                               .members = es_allocate(members, sizeof *type->members, state->error),
                               .member_count = members};
    }
    return type && type->members ? type : NULL;
}

/* `outer` is the full name of the enclosing named type. Release the result with free(). */
static char *full_name(const char *name, const json_t *namespace, const char *outer) {
    const char *dot = strrchr(outer, '.');
    const char *prefix = json_is_string(namespace) ? json_string_value(namespace) : outer;
    size_t length = json_is_string(namespace) ? strlen(prefix) : (size_t)(dot ? dot - outer : 0);
    length = strchr(name, '.') ? 0 : length;
    es_buffer full = {0};
    es_put_format(&full, "%.*s%s%s", (int)length, prefix, length ? "." : "", name);
    return (char *)full.data;
}

static const es_avro_type *find_named(const schema_parser *state, const char *name,
                                      const char *outer) {
    char *full = full_name(name, NULL, outer);
    const json_t *position = json_object_get(state->schema->names, full ? full : name);
    position = position ? position : json_object_get(state->schema->names, name);
    free(full);
    if (!position) {
        es_fail(state->error, ES_ERROR_INPUT,
                "the schema uses the type '%.100s', which it does not define", name);
        return NULL;
    }
    return state->schema->types.items[json_integer_value(position)];
}

/* Debezium and Kafka Connect name some of theirs in `connect.name` alone. */
static void read_logical_type(es_avro_type *type, const json_t *json) {
    static const struct {
        const char *name;
        es_avro_kind kind;
        es_avro_logical_type logical_type;
        int64_t scale;
    } known[] = {
        {"uuid", ES_AVRO_FIXED, ES_AVRO_UUID},
        {"decimal", ES_AVRO_BYTES, ES_AVRO_DECIMAL},
        {"decimal", ES_AVRO_FIXED, ES_AVRO_DECIMAL},
        {"date", ES_AVRO_INT, ES_AVRO_DATE},
        {"io.debezium.time.Date", ES_AVRO_INT, ES_AVRO_DATE},
        {"timestamp-millis", ES_AVRO_LONG, ES_AVRO_TIMESTAMP, 1},
        {"timestamp-micros", ES_AVRO_LONG, ES_AVRO_TIMESTAMP, 1000},
        {"timestamp-nanos", ES_AVRO_LONG, ES_AVRO_TIMESTAMP, 1000000},
        {"io.debezium.time.Timestamp", ES_AVRO_LONG, ES_AVRO_TIMESTAMP, 1},
        {"io.debezium.time.MicroTimestamp", ES_AVRO_LONG, ES_AVRO_TIMESTAMP, 1000},
        {"io.debezium.time.NanoTimestamp", ES_AVRO_LONG, ES_AVRO_TIMESTAMP, 1000000},
    };
    const char *name =
        text_of(json, json_object_get(json, "logicalType") ? "logicalType" : "connect.name");
    name += strncmp(name, "local-", 6) == 0 ? 6 : 0;
    for (size_t i = 0; i < ES_COUNT_OF(known); i++) {
        if (known[i].kind == type->kind && strcmp(known[i].name, name) == 0 &&
            (known[i].logical_type != ES_AVRO_UUID || type->size == 16)) {
            type->logical_type = known[i].logical_type;
            type->scale = type->logical_type == ES_AVRO_DECIMAL
                              ? json_integer_value(json_object_get(json, "scale"))
                              : known[i].scale;
        }
    }
}

static const es_avro_type *read_type(schema_parser state, const json_t *json, const char *outer);

static bool read_members(const schema_parser *state, es_avro_type *type, const json_t *list,
                         const char *outer) {
    for (size_t i = 0; i < type->member_count; i++) {
        const json_t *json = json_array_get(list, i);
        const bool field = type->kind == ES_AVRO_RECORD;
        es_avro_member *member = &type->members[i];
        member->name = json_string_value(field ? json_object_get(json, "name") : json);
        member->optional = json_is_null(json_object_get(json, "default"));
        if (!member->name && type->kind != ES_AVRO_UNION) {
            return es_fail(state->error, ES_ERROR_INPUT, "a member of %.100s has no name", outer);
        }
        if (type->kind != ES_AVRO_ENUM) {
            member->type = read_type(*state, field ? json_object_get(json, "type") : json, outer);
            if (!member->type) {
                return false;
            }
        }
    }
    return true;
}

/* It is known by its name before its fields are read, so that they can refer to it. */
static es_avro_type *read_named(const schema_parser *state, es_avro_kind kind, const json_t *json,
                                const char *outer) {
    const json_t *list = json_object_get(json, kind == ES_AVRO_ENUM ? "symbols" : "fields");
    const json_t *size = json_object_get(json, "size");
    if (!*text_of(json, "name") ||
        (kind == ES_AVRO_FIXED ? !json_is_integer(size) || json_integer_value(size) < 0
                               : !json_is_array(list))) {
        es_fail(state->error, ES_ERROR_INPUT, "a %s lacks its name or its contents",
                es_avro_kind_name(kind));
        return NULL;
    }
    const json_int_t position = (json_int_t)es_list_count(&state->schema->types);
    es_avro_type *type = new_type(state, kind, kind == ES_AVRO_FIXED ? 0 : json_array_size(list));
    if (!type) {
        return NULL;
    }
    type->size = (size_t)json_integer_value(size);
    type->name = full_name(text_of(json, "name"), json_object_get(json, "namespace"), outer);
    if (!type->name || json_object_set_new_nocheck(state->schema->names, type->name,
                                                   json_integer(position)) != 0) {
        es_fail_memory(state->error);
        return NULL;
    }
    return read_members(state, type, list, type->name) ? type : NULL;
}

static const es_avro_type *read_type(schema_parser state, const json_t *json, const char *outer) {
    if (++state.depth > 2 * ES_MAX_NESTING) {
        es_fail(state.error, ES_ERROR_LIMIT, "the schema nests deeper than the limit of %d",
                ES_MAX_NESTING);
        return NULL;
    }
    if (json_is_array(json)) {
        es_avro_type *type = new_type(&state, ES_AVRO_UNION, json_array_size(json));
        return type && read_members(&state, type, json, outer) ? type : NULL;
    }
    const json_t *inner = json_is_object(json) ? json_object_get(json, "type") : json;
    if (json_is_object(inner) || json_is_array(inner)) {
        return read_type(state, inner, outer);
    }
    const char *word = json_is_string(inner) ? json_string_value(inner) : "";
    const es_avro_kind kind = kind_named(word);
    if (kind == ES_AVRO_UNION || (kind > ES_AVRO_STRING && inner == json)) {
        return find_named(&state, word, outer);
    }
    const bool container = kind == ES_AVRO_ARRAY || kind == ES_AVRO_MAP;
    es_avro_type *type = kind <= ES_AVRO_STRING || container
                             ? new_type(&state, kind, container)
                             : read_named(&state, kind, json, outer);
    if (type && container) {
        type->members[0].type = read_type(
            state, json_object_get(json, kind == ES_AVRO_MAP ? "values" : "items"), outer);
        return type->members[0].type ? type : NULL;
    }
    if (type) {
        read_logical_type(type, json);
    }
    return type;
}

bool es_avro_schema_add(es_avro_schema *schema, const char *text, size_t length, es_error *error) {
    const size_t bom_bytes = length >= 3 && memcmp(text, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    json_error_t cause;
    json_t *json =
        json_loadb(text + bom_bytes, length - bom_bytes, JSON_DECODE_ANY | JSON_ALLOW_NUL, &cause);
    if (!json) {
        return es_fail(error, ES_ERROR_INPUT, "the schema is not JSON: %s, on line %d", cause.text,
                       cause.line);
    }
    schema->names = schema->names ? schema->names : json_object();
    schema->sources = schema->sources ? schema->sources : json_array();
    if (json_array_append_new(schema->sources, json) != 0 || !schema->names) {
        return es_fail_memory(error);
    }
    schema->root = read_type((schema_parser){schema, error, 0}, json, "");
    return schema->root != NULL;
}

void es_avro_schema_release(es_avro_schema *schema) {
    for (size_t i = 0; i < es_list_count(&schema->types); i++) {
        es_avro_type *type = schema->types.items[i];
        if (type) {
            free(type->name);
            free(type->members);
        }
        free(type);
    }
    es_list_release(&schema->types);
    json_decref(schema->sources);
    json_decref(schema->names);
    *schema = (es_avro_schema){0};
}

/* The fingerprint. avro-c has neither the canonical form nor its checksum. */

typedef struct canonical_writer {
    es_buffer text;
    json_t *defined; /* the names that have been spelled out */
    int depth;
} canonical_writer;

/* Types that refer to earlier texts can chain deeper than any one of those nests. */
enum { MAX_DEPTH = 1000 };

static void put_type(canonical_writer *out, const es_avro_type *type);

static void put_members(canonical_writer *out, const es_avro_type *type) {
    es_put_format(&out->text, "[");
    for (size_t i = 0; i < type->member_count; i++) {
        const es_avro_member *member = &type->members[i];
        es_put_format(&out->text, "%s", i ? "," : "");
        if (type->kind == ES_AVRO_ENUM) {
            es_put_format(&out->text, "\"%s\"", member->name);
        } else if (type->kind == ES_AVRO_RECORD) {
            es_put_format(&out->text, "{\"name\":\"%s\",\"type\":", member->name);
            put_type(out, member->type);
            es_put_format(&out->text, "}");
        } else {
            put_type(out, member->type);
        }
    }
    es_put_format(&out->text, "]");
}

static void put_type(canonical_writer *out, const es_avro_type *type) {
    const char *kind = es_avro_kind_name(type->kind);
    if (type->kind <= ES_AVRO_STRING || (type->name && json_object_get(out->defined, type->name)) ||
        out->depth == MAX_DEPTH) {
        es_put_format(&out->text, "\"%s\"", type->name ? type->name : kind);
        return;
    }
    out->depth++;
    if (type->kind == ES_AVRO_UNION) {
        put_members(out, type);
    } else if (!type->name) {
        es_put_format(&out->text, "{\"type\":\"%s\",\"%s\":", kind,
                      type->kind == ES_AVRO_MAP ? "values" : "items");
        put_type(out, type->members[0].type);
    } else {
        out->text.failed |= json_object_set_new_nocheck(out->defined, type->name, json_null()) != 0;
        es_put_format(&out->text, "{\"name\":\"%s\",\"type\":\"%s\",", type->name, kind);
        if (type->kind == ES_AVRO_FIXED) {
            es_put_format(&out->text, "\"size\":%zu", type->size);
        } else if (!out->text.failed) {
            es_put_format(&out->text, "\"%s\":", type->kind == ES_AVRO_ENUM ? "symbols" : "fields");
            put_members(out, type);
        }
    }
    es_put_format(&out->text, "%s", type->kind == ES_AVRO_UNION ? "" : "}");
    out->depth--;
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

bool es_avro_fingerprint(const es_avro_schema *schema, uint64_t *fingerprint, es_error *error) {
    canonical_writer out = {.defined = json_object()};
    put_type(&out, schema->root);
    *fingerprint = crc64_avro(out.text.data, out.text.size);
    const bool done = es_buffer_check(&out.text, error);
    es_buffer_release(&out.text);
    json_decref(out.defined);
    return done;
}

/* avro-c has neither the canonical form nor its checksum. */
#include "input/formats/avro/schema.h"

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

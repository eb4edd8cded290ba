/* Avro's primitive values and the skipping of any value, within limits on depth and work. */
#include "input/formats/avro/binary.h"

#include "input/event.h"

bool es_avro_input_check(const es_avro_input *in, size_t size, es_error *error) {
    if (in->past_limit) {
        return es_fail(
            error, ES_ERROR_LIMIT,
            "the Avro data nests deeper than the limit of %d, or has too many empty values",
            ES_MAX_NESTING);
    }
    return !in->bytes.failed ||
           es_fail(error, ES_ERROR_INPUT, "the Avro data is malformed or cut short at byte %zu",
                   size - in->bytes.left);
}

const uint8_t *es_avro_bytes(es_avro_input *in, const es_avro_type *type, size_t *size) {
    *size = type && type->kind == ES_AVRO_FIXED ? type->size : (size_t)es_avro_long(in);
    const uint8_t *bytes = es_get_bytes(&in->bytes, *size);
    *size = bytes ? *size : 0;
    return bytes;
}

double es_avro_real(es_avro_input *in, es_avro_kind kind) {
    if (kind == ES_AVRO_DOUBLE) {
        const union {
            uint64_t bits;
            double real;
        } wide = {es_get_u64(&in->bytes)};
        return wide.real;
    }
    const uint8_t *bytes = es_get_bytes(&in->bytes, 4);
    union {
        uint32_t bits;
        float real;
    } narrow = {0};
    for (size_t i = 0; bytes && i < 4; i++) {
        narrow.bits |= (uint32_t)bytes[i] << (8 * i);
    }
    return narrow.real;
}

bool es_avro_boolean(es_avro_input *in) {
    const uint8_t *byte = es_get_bytes(&in->bytes, 1);
    in->bytes.failed |= byte && *byte > 1;
    return byte && *byte;
}

bool es_avro_next_item(es_avro_input *in, uint64_t *left) {
    if (*left == 0) {
        const int64_t count = es_avro_long(in);
        if (count < 0) {
            es_avro_long(in); /* the block's size in bytes */
        }
        *left = count < 0 ? 0 - (uint64_t)count : (uint64_t)count;
    }
    const bool more = !in->bytes.failed && *left != 0;
    *left -= more;
    return more;
}

/* A nullable record is two levels here, a union and the record. */
bool es_avro_enter(es_avro_input *in) {
    if (in->depth >= 2 * ES_MAX_NESTING || --in->steps_left < 0) {
        in->past_limit = in->bytes.failed = true;
    }
    in->depth += !in->bytes.failed;
    return !in->bytes.failed;
}

static void skip_items(es_avro_input *in, const es_avro_type *type) {
    size_t size = 0;
    for (uint64_t left = 0; es_avro_next_item(in, &left);) {
        if (type->kind == ES_AVRO_MAP) {
            es_avro_bytes(in, NULL, &size);
        }
        es_avro_skip(in, type->members[0].type);
    }
}

void es_avro_skip(es_avro_input *in, const es_avro_type *type) {
    if (!es_avro_enter(in)) {
        return;
    }
    size_t number = 0;
    switch (type->kind) {
    case ES_AVRO_NULL:
        break;
    case ES_AVRO_BOOLEAN:
        es_avro_boolean(in);
        break;
    case ES_AVRO_INT:
    case ES_AVRO_LONG:
        es_avro_long(in);
        break;
    case ES_AVRO_FLOAT:
    case ES_AVRO_DOUBLE:
        es_avro_real(in, type->kind);
        break;
    case ES_AVRO_BYTES:
    case ES_AVRO_STRING:
    case ES_AVRO_FIXED:
        es_avro_bytes(in, type, &number);
        break;
    case ES_AVRO_RECORD:
        for (size_t i = 0; i < type->member_count && !in->bytes.failed; i++) {
            es_avro_skip(in, type->members[i].type);
        }
        break;
    case ES_AVRO_ARRAY:
    case ES_AVRO_MAP:
        skip_items(in, type);
        break;
    case ES_AVRO_ENUM:
    case ES_AVRO_UNION:
        if (es_avro_index(in, type->member_count, &number) && type->kind == ES_AVRO_UNION) {
            es_avro_skip(in, type->members[number].type);
        }
        break;
    }
    es_avro_leave(in);
}

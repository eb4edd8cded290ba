/* Growing buffers, bounds-checked readers, varints and byte-transposed columns. */
#include "base/bytes.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void es_buffer_release(es_buffer *buffer) {
    free(buffer->data);
    *buffer = (es_buffer){0};
}

bool es_buffer_check(const es_buffer *buffer, es_error *error) {
    return !buffer->failed || es_fail_memory(error);
}

uint8_t *es_put_space(es_buffer *buffer, size_t size) {
    if (buffer->failed || size > (SIZE_MAX / 4) - buffer->size) {
        buffer->failed = true;
        return NULL;
    }
    const size_t needed = buffer->size + size;
    if (!buffer->data || needed > buffer->capacity) {
        const size_t capacity = needed + (needed / 2) + 64;
        uint8_t *data = realloc(buffer->data, capacity);
        if (!data) {
            buffer->failed = true;
            return NULL;
        }
        buffer->data = data;
        buffer->capacity = capacity;
    }
    buffer->size = needed;
    return buffer->data + needed - size;
}

void es_put_bytes(es_buffer *buffer, const void *bytes, size_t size) {
    uint8_t *space = es_put_space(buffer, size);
    if (space && size) {
        memcpy(space, bytes, size);
    }
}

void es_put_u64(es_buffer *buffer, uint64_t value) {
    uint8_t *space = es_put_space(buffer, sizeof value);
    if (space) {
        es_store_u64(space, value);
    }
}

void es_put_varint(es_buffer *buffer, uint64_t value) {
    uint8_t *space = es_put_space(buffer, es_varint_bytes(value));
    if (space) {
        es_store_varint(space, value);
    }
}

void es_put_format(es_buffer *buffer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const size_t length = (size_t)vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *space = (char *)es_put_space(buffer, length + 1);
    if (space) {
        va_start(arguments, format);
        vsnprintf(space, length + 1, format, arguments);
        va_end(arguments);
        buffer->size--;
    }
}

const char *es_buffer_text(const es_buffer *buffer) {
    return buffer->size && !buffer->failed ? (const char *)buffer->data : "";
}

const uint8_t *es_get_bytes(es_reader *reader, uint64_t size) {
    if (reader->failed || size > reader->left || !reader->at) {
        reader->failed = true;
        return NULL;
    }
    const uint8_t *bytes = reader->at;
    reader->at += size;
    reader->left -= size;
    return bytes;
}

uint64_t es_get_u64(es_reader *reader) {
    uint64_t value = 0;
    const uint8_t *bytes = es_get_bytes(reader, sizeof value);
    if (bytes) {
        memcpy(&value, bytes, sizeof value);
    }
    return es_little_endian(value);
}

uint64_t es_get_varint(es_reader *reader) {
    uint64_t value = 0;
    for (unsigned shift = 0; reader->left && !reader->failed; shift += 7) {
        const uint8_t byte = *reader->at++;
        reader->left--;
        if (shift == 63 && byte > 1) {
            break;
        }
        value |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80) {
            return value;
        }
    }
    reader->failed = true;
    return 0;
}

es_column es_put_column(es_buffer *buffer, size_t count, uint64_t bits) {
    const size_t width = bits ? (size_t)(71 - __builtin_clzll(bits)) / 8 : 0;
    es_put_varint(buffer, width);
    uint8_t *planes = es_put_space(buffer, count * width);
    return (es_column){planes, count, planes ? width : 0};
}

es_column_view es_get_column(es_reader *reader, size_t count) {
    const uint64_t width = es_get_varint(reader);
    reader->failed |= width > 8 || count > SIZE_MAX / 8;
    const uint8_t *planes = es_get_bytes(reader, count * width);
    return (es_column_view){planes, count, planes ? width : 0};
}

/* Two planes at a time, which most columns do not exceed. */
void es_column_read(es_column_view column, size_t start, size_t count, uint64_t *restrict values) {
    memset(values, 0, count * sizeof *values);
    for (size_t plane = 0; plane < column.width; plane += 2) {
        const uint8_t *low = column.planes + (plane * column.count) + start;
        const bool alone = plane + 1 == column.width;
        const uint8_t *high = alone ? low : low + column.count;
        const uint16_t wanted = alone ? UINT8_MAX : UINT16_MAX;
        for (size_t i = 0; i < count; i++) {
            values[i] |= (uint64_t)((uint16_t)(low[i] | (high[i] << 8)) & wanted) << (8 * plane);
        }
    }
}

#include "runtime/json_line.h"

#include "base/text.h"

#include <stdlib.h>

/* JSON escapes what is below a space, but not the other characters that steer a terminal. */
bool es_put_json_line(es_buffer *out, const json_t *json, es_error *error) {
    char *text = es_json_dump(json, error);
    if (!text) {
        return false;
    }
    const uint8_t *bytes = (const uint8_t *)text;
    for (size_t at = 0, length = strlen(text); at < length;) {
        uint32_t character = 0;
        const size_t size = es_utf8_next(bytes + at, length - at, &character);
        if (es_is_terminal_control(character)) {
            es_put_format(out, "\\u%04x", character);
        } else {
            es_put_bytes(out, bytes + at, size);
        }
        at += size ? size : 1;
    }
    es_put_format(out, "\n");
    free(text);
    return es_buffer_check(out, error);
}

/* Users' ids and messages may hold any bytes. These make them safe to show. */
#pragma once

#include "base/bytes.h"

typedef enum es_escapes {
    ES_FOR_JSON,     /* escapes NUL and whatever is not UTF-8 */
    ES_FOR_TERMINAL, /* and also control characters, and marks that reorder or break a line */
} es_escapes;

/* Appends the text, with each byte that must be escaped as \xNN, and leaves a NUL after it. */
void es_put_escaped(es_buffer *buffer, const void *text, size_t length, es_escapes escapes);

bool es_is_terminal_control(uint32_t character);

/* The length of the UTF-8 character at `text`, or 0 where it is malformed. */
size_t es_utf8_next(const uint8_t *text, size_t length, uint32_t *character);

bool es_is_utf8(const uint8_t *text, size_t length);
void es_put_utf8(es_buffer *buffer, uint32_t character);

/* Whether the text is a 64-bit integer as printf writes it: no plus, no leading zero, no "-0". */
bool es_parse_integer(const char *text, size_t length, int64_t *integer);

/* UTF-8, escaping, and the parsing of integer ids. */
#include "base/text.h"

size_t es_utf8_next(const uint8_t *text, size_t length, uint32_t *character) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    if (text[0] < 0x80) {
        *character = text[0];
        return 1;
    }
    const size_t size = (size_t)__builtin_clz(~((uint32_t)text[0] << 24));
    if (size < 2 || size > 4 || size > length) {
        return 0;
    }
    uint32_t value = text[0] & (0x7fU >> size);
    for (size_t i = 1; i < size; i++) {
        if ((text[i] & 0xc0) != 0x80) {
            return 0;
        }
        value = (value << 6) | (text[i] & 0x3fU);
    }
    *character = value;
    const bool surrogate = value >= 0xd800 && value <= 0xdfff;
    return value >= least[size] && value <= 0x10ffff && !surrogate ? size : 0;
}

bool es_is_utf8(const uint8_t *text, size_t length) {
    uint32_t character = 0;
    for (size_t at = 0, size = 0; at < length; at += size) {
        size = es_utf8_next(text + at, length - at, &character);
        if (!size) {
            return false;
        }
    }
    return true;
}

void es_put_utf8(es_buffer *buffer, uint32_t character) {
    const size_t following =
        (size_t)(character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
    uint8_t bytes[4];
    for (size_t i = following; i > 0; i--, character >>= 6) {
        bytes[i] = (uint8_t)(0x80 | (character & 0x3f));
    }
    bytes[0] = (uint8_t)(character | (following ? 0xff80U >> following : 0));
    es_put_bytes(buffer, bytes, following + 1);
}

bool es_is_terminal_control(uint32_t character) {
    return character < 0x20 || (character >= 0x7f && character < 0xa0) ||
           (character >= 0x2028 && character <= 0x202e) ||
           (character >= 0x2066 && character <= 0x2069);
}

void es_put_escaped(es_buffer *buffer, const void *text, size_t length, es_escapes escapes) {
    const uint8_t *bytes = text;
    for (size_t at = 0; at < length;) {
        uint32_t character = 0;
        const size_t size = es_utf8_next(bytes + at, length - at, &character);
        if (!size || !character ||
            (escapes == ES_FOR_TERMINAL && es_is_terminal_control(character))) {
            es_put_format(buffer, "\\x%02x", bytes[at++]);
        } else {
            es_put_bytes(buffer, bytes + at, size);
            at += size;
        }
    }
    es_put_format(buffer, "%s", "");
}

bool es_parse_integer(const char *text, size_t length, int64_t *integer) {
    const size_t sign = length && text[0] == '-';
    const size_t digits = length - sign;
    if (digits == 0 || digits > 19 || (text[sign] == '0' && length > 1)) {
        return false;
    }
    uint64_t magnitude = 0;
    for (size_t i = sign; i < length; i++) {
        const unsigned digit = (unsigned)(text[i] - '0');
        if (digit > 9) {
            return false;
        }
        magnitude = (magnitude * 10) + digit;
    }
    *integer = (int64_t)(sign ? 0 - magnitude : magnitude);
    return magnitude <= (uint64_t)INT64_MAX + sign;
}

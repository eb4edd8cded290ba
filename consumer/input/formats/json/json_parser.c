/* A JSON parser that keeps only the wanted fields.
 *
 * jansson refuses an integer above 2^63 or rounds it to a double, and either loses an id. It would
 * also build a tree of every record. This keeps a number as it was written, and allocates nothing.
 */
#include "input/formats/json/json_parser.h"

#include "base/text.h"

#include <jansson.h>

#define UNWANTED UINT32_MAX

typedef struct parser {
    const uint8_t *at;
    const uint8_t *end;
    es_field_tree *tree;
    es_error *error;
    es_json_spans *spans; /* or NULL */
} parser;

static bool fail_syntax(const parser *in, const char *expected) {
    const es_value rest =
        es_text_value(in->at, (size_t)(in->end - in->at) < 12 ? (size_t)(in->end - in->at) : 12);
    if (!rest.length) {
        return es_fail(in->error, ES_ERROR_INPUT, "the JSON is cut short where %s is expected",
                       expected);
    }
    return es_fail(in->error, ES_ERROR_INPUT, "malformed JSON: expected %s at '%.*s'", expected,
                   (int)rest.length, rest.text);
}

static void skip_whitespace(parser *in) {
    while (in->at < in->end && es_json_is_whitespace(*in->at)) {
        in->at++;
    }
}

static bool take(parser *in, char character) {
    const bool found = in->at < in->end && *in->at == (uint8_t)character;
    in->at += found;
    return found;
}

static bool take_token(parser *in, char character) {
    skip_whitespace(in);
    return take(in, character);
}

static bool take_hex(parser *in, uint32_t *unit) {
    *unit = 0;
    for (int i = 0; i < 4; i++, in->at++) {
        const int digit = in->at < in->end ? *in->at | 0x20 : 0;
        if (!(in->at < in->end && *in->at >= '0' && *in->at <= '9') &&
            (digit < 'a' || digit > 'f')) {
            return false;
        }
        *unit = (16 * *unit) + (uint32_t)(digit <= '9' ? digit - '0' : digit - 'a' + 10);
    }
    return true;
}

/* After the backslash. A lone surrogate is kept as its own three bytes, so that ids stay distinct.
 */
static bool take_escape(parser *in, uint32_t *character) {
    static const char codes[] = "\"\\/bfnrt";
    const char *code = in->at < in->end && *in->at ? strchr(codes, *in->at) : NULL;
    if (code) {
        *character = (uint8_t)"\"\\/\b\f\n\r\t"[code - codes];
        in->at++;
        return true;
    }
    if (!take(in, 'u') || !take_hex(in, character)) {
        return fail_syntax(in, "an escape");
    }
    parser ahead = *in;
    uint32_t low = 0;
    if (*character >> 10 == 0x36 && take(&ahead, '\\') && take(&ahead, 'u') &&
        take_hex(&ahead, &low) && low >> 10 == 0x37) {
        *character = 0x10000 + ((*character & 0x3ff) << 10) + (low & 0x3ff);
        *in = ahead;
    }
    return true;
}

/* After the opening quote. Only a wanted text with escapes is copied, and never grows by that. */
static bool read_text(parser *in, bool wanted, es_value *value) {
    es_buffer *scratch = &in->tree->scratch;
    const size_t copy_at = scratch->size;
    bool copying = false;
    while (true) {
        const uint8_t *start = in->at;
        while (in->at < in->end && *in->at != '"' && *in->at != '\\' && *in->at >= ' ') {
            in->at++;
        }
        *value = es_text_value(start, (size_t)(in->at - start));
        const bool escaped = take(in, '\\');
        uint32_t character = 0;
        if (escaped ? !take_escape(in, &character)
                    : !take(in, '"') && !fail_syntax(in, "a closing quote")) {
            return false;
        }
        copying |= escaped && wanted;
        if (copying) {
            es_put_bytes(scratch, value->text, value->length);
        }
        if (copying && escaped) {
            es_put_utf8(scratch, character);
        }
        if (!escaped) {
            *value =
                copying ? es_text_value(scratch->data + copy_at, scratch->size - copy_at) : *value;
            return true;
        }
    }
}

static bool take_digits(parser *in) {
    const uint8_t *start = in->at;
    while (in->at < in->end && *in->at >= '0' && *in->at <= '9') {
        in->at++;
    }
    return in->at > start;
}

static bool take_word(parser *in, const char *word) {
    const size_t length = strlen(word);
    const bool found = (size_t)(in->end - in->at) >= length && memcmp(in->at, word, length) == 0;
    in->at += found ? length : 0;
    return found;
}

/* Python writes NaN and Infinity, which are no harm in a field that is not wanted. */
static bool read_scalar(parser *in, es_value *value) {
    const uint8_t *start = in->at;
    take(in, '-');
    if (take(in, '0') || take_digits(in)) {
        bool valid = !take(in, '.') || take_digits(in);
        if (take(in, 'e') || take(in, 'E')) {
            valid &= (take(in, '+') || take(in, '-') || valid) && take_digits(in);
        }
        *value = (es_value){ES_VALUE_NUMBER_TEXT, .text = (const char *)start,
                            .length = (size_t)(in->at - start)};
        return valid || fail_syntax(in, "a digit");
    }
    *value = (es_value){ES_VALUE_NULL};
    if (take_word(in, "Infinity")) {
        return true;
    }
    in->at = start;
    const bool truth = take_word(in, "true");
    if (truth || take_word(in, "false")) {
        *value = (es_value){ES_VALUE_BOOLEAN, .integer = truth};
        return true;
    }
    return take_word(in, "null") || take_word(in, "NaN") || fail_syntax(in, "a value");
}

static bool read_value(parser *in, uint32_t node, int depth, es_value *value);

static void record_span(const parser *in, const uint8_t *start, uint32_t node, int depth) {
    es_json_spans *spans = in->spans;
    if (spans && !(node && *start == '{') && spans->count++ < ES_JSON_MAX_SPANS) {
        spans->spans[spans->count - 1] = (es_json_span){start, in->at, node, depth};
    }
}

static bool read_members(parser *in, uint32_t node, int depth) {
    if (take_token(in, '}')) {
        return true;
    }
    do {
        es_value name;
        if (!(take_token(in, '"') || fail_syntax(in, "a name in quotes")) ||
            !read_text(in, node != UNWANTED, &name) ||
            !(take_token(in, ':') || fail_syntax(in, "a colon"))) {
            return false;
        }
        const uint32_t child = node == UNWANTED
                                   ? ES_NO_NODE
                                   : es_field_tree_child(in->tree, node, name.text, name.length);
        skip_whitespace(in);
        const uint8_t *start = in->at;
        es_value value;
        if (!read_value(in, child ? child : UNWANTED, depth, &value)) {
            return false;
        }
        if (node != UNWANTED) {
            record_span(in, start, child, depth);
        }
    } while (take_token(in, ','));
    return take(in, '}') || fail_syntax(in, "a comma or a closing brace");
}

static bool read_items(parser *in, int depth) {
    if (take_token(in, ']')) {
        return true;
    }
    do {
        es_value item;
        if (!read_value(in, UNWANTED, depth, &item)) {
            return false;
        }
    } while (take_token(in, ','));
    return take(in, ']') || fail_syntax(in, "a comma or a closing bracket");
}

static bool read_value(parser *in, uint32_t node, int depth, es_value *value) {
    if (depth > ES_MAX_NESTING) {
        return es_fail(in->error, ES_ERROR_LIMIT, "the JSON nests deeper than the limit of %d",
                       ES_MAX_NESTING);
    }
    *value = (es_value){ES_VALUE_COMPOUND};
    bool done = false;
    if (take_token(in, '"')) {
        done = read_text(in, node != UNWANTED, value);
    } else if (take(in, '{')) {
        done = read_members(in, node, depth + 1);
    } else if (take(in, '[')) {
        done = read_items(in, depth + 1);
    } else {
        done = read_scalar(in, value);
    }
    return done && (node == UNWANTED || es_field_tree_set(in->tree, node, *value, in->error));
}

bool es_json_parse_record(es_reader *in, es_field_tree *tree, es_json_spans *spans,
                          es_error *error) {
    parser state = {in->at, in->at + in->left, tree, error, spans};
    es_value value;
    if (spans) {
        spans->start = in->at;
        spans->count = 0;
    }
    const bool done = read_value(&state, ES_ROOT, 0, &value);
    if (spans) {
        spans->end = state.at;
    }
    skip_whitespace(&state);
    *in = (es_reader){state.at, (size_t)(state.end - state.at), false};
    return done;
}

bool es_json_skip_value(es_reader *in, int depth, es_value *value) {
    es_field_tree none = {0};
    parser state = {in->at, in->at + in->left, &none};
    const bool done = read_value(&state, UNWANTED, depth, value);
    *in = (es_reader){state.at, (size_t)(state.end - state.at), false};
    return done;
}

static void list_members(json_t *object, es_field_hint *fields) {
    const char *name = NULL;
    json_t *member = NULL;
    json_object_foreach(object, name, member) {
        const size_t outer = es_field_hint_enter(fields, name);
        if (json_is_object(member)) {
            list_members(member, fields);
        } else {
            es_field_hint_add(fields);
        }
        es_field_hint_leave(fields, outer);
    }
}

void es_json_list_fields(const uint8_t *bytes, size_t size, es_field_hint *fields) {
    const size_t flags = JSON_DISABLE_EOF_CHECK | JSON_DECODE_INT_AS_REAL | JSON_ALLOW_NUL;
    json_t *json = json_loadb((const char *)bytes, size, flags, NULL);
    json_t *record = json_is_array(json) ? json_array_get(json, 0) : json;
    json_t *payload = json_object_get(record, "schema") ? json_object_get(record, "payload") : NULL;
    list_members(payload ? payload : record, fields);
    json_decref(json);
}

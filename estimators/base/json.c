/* Helpers over jansson that build a tree, follow a path in it and print it. */
#include "base/json.h"

#include "base/text.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { PRINTED_DIGITS = 15 };

json_t *es_json_with(json_t *object, const char *name, json_t *value) {
    if (json_object_set_new(object, name, value) != 0) {
        json_decref(object);
        return NULL;
    }
    return object;
}

json_t *es_json_append(json_t *list, json_t *value) {
    if (json_array_append_new(list, value) != 0) {
        json_decref(list);
        return NULL;
    }
    return list;
}

json_t *es_json_number(double number) {
    if (!isfinite(number)) {
        return json_null();
    }
    const bool whole = fabs(number) < 0x1p63 && number == trunc(number);
    return whole ? json_integer((json_int_t)number) : json_real(number);
}

json_t *es_json_text(const void *text, size_t length) {
    es_buffer escaped = {0};
    es_put_escaped(&escaped, text, length, ES_FOR_JSON);
    json_t *json = escaped.failed ? NULL : json_string(es_buffer_text(&escaped));
    es_buffer_release(&escaped);
    return json;
}

json_t *es_json_format(const char *format, ...) {
    char text[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    return es_json_text(text, strlen(text));
}

json_t *es_json_at(const json_t *root, const char *path) {
    while (true) {
        const size_t length = strcspn(path, ".");
        int64_t index = 0;
        json_t *child = json_is_array(root) && es_parse_integer(path, length, &index)
                            ? json_array_get(root, (size_t)index)
                            : json_object_getn(root, path, length);
        if (!child || !path[length]) {
            return child;
        }
        root = child;
        path += length + 1;
    }
}

bool es_json_figure(const json_t *json, es_figure *figure) {
    if (json_is_number(json) || json_is_boolean(json)) {
        const double value = json_is_true(json) ? 1 : json_number_value(json);
        *figure = (es_figure){value, value, value, true};
        return true;
    }
    *figure = (es_figure){
        json_number_value(json_object_get(json, "value")),
        json_number_value(json_object_get(json, "low")),
        json_number_value(json_object_get(json, "high")),
        json_is_true(json_object_get(json, "exact")),
    };
    return json_is_number(json_object_get(json, "value"));
}

/* By way of text, which gives the double that prints shortest. */
double es_round_to_digits(double number, int digits) {
    char text[40];
    snprintf(text, sizeof text, "%.*e", digits - 1, number);
    return strtod(text, NULL);
}

void es_json_round_as_printed(json_t *tree) {
    const char *name = NULL;
    size_t index = 0;
    json_t *child = NULL;
    if (json_is_real(tree)) {
        json_real_set(tree, es_round_to_digits(json_real_value(tree), PRINTED_DIGITS));
    }
    json_object_foreach(tree, name, child) {
        es_json_round_as_printed(child);
    }
    json_array_foreach(tree, index, child) {
        es_json_round_as_printed(child);
    }
}

char *es_json_dump(const json_t *json, es_error *error) {
    char *text = json ? json_dumps(json, JSON_COMPACT | JSON_REAL_PRECISION(PRINTED_DIGITS)) : NULL;
    if (!text) {
        es_fail_memory(error);
    }
    return text;
}

/* The public functions that read a tree of answers. */
#include "base/answers.h"

#include <stdlib.h>

void es_answers_free(es_answers *answers) {
    if (answers) {
        json_decref(answers->root);
        free(answers);
    }
}

bool es_answers_figure(const es_answers *answers, const char *path, es_figure *figure) {
    return es_json_figure(es_json_at(answers->root, path), figure);
}

const char *es_answers_text(const es_answers *answers, const char *path) {
    return json_string_value(es_json_at(answers->root, path));
}

size_t es_answers_length(const es_answers *answers, const char *path) {
    return json_array_size(es_json_at(answers->root, path));
}

char *es_answers_json(const es_answers *answers, es_error *error) {
    return es_json_dump(answers->root, error);
}

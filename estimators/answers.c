/* Runs the chosen estimators, and gives access to the tree of their answers. */
#include "base/json.h"
#include "catalog.h"
#include "sketch.h"

#include <stdlib.h>

struct es_answers {
    json_t *root;
};

static json_t *run_estimators(es_inquiry *inquiry, uint64_t chosen) {
    json_t *estimates = json_object();
    for (size_t number = 0; estimates && es_estimator_at(number); number++) {
        const es_estimator *estimator = es_estimator_at(number);
        if (chosen & ES_BIT(number)) {
            estimates = es_json_with(estimates, estimator->name, estimator->estimate(inquiry));
        }
    }
    return estimates;
}

es_answers *es_estimate(const es_sketch *sketch, const es_options *options, es_error *error) {
    if (!es_sketch_check(sketch, error)) {
        return NULL;
    }
    const es_options defaults = es_default_options();
    es_inquiry inquiry;
    json_t *root = NULL;
    if (es_inquiry_open(&inquiry, sketch->parts, sketch->settings.sketch_bytes,
                        options ? options : &defaults)) {
        json_t *estimates = run_estimators(&inquiry, sketch->settings.estimators);
        root = json_pack("{sO so}", "notes", inquiry.notes, "estimates", estimates);
    }
    es_inquiry_close(&inquiry);
    es_answers *answers = root ? malloc(sizeof *answers) : NULL;
    if (!answers) {
        json_decref(root);
        es_fail_memory(error);
        return NULL;
    }
    answers->root = root;
    return answers;
}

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

/* Runs the chosen estimators, and gives access to the tree of their answers. */
#include "estimate/estimators.h"

#include "base/answers.h"
#include "sketch/sketch.h"

#include <inttypes.h>
#include <stdlib.h>

#define FUNCTION_OF(name, ...) es_estimate_##name,
static json_t *(*const functions[])(es_inquiry *inquiry) = {ES_ESTIMATORS(FUNCTION_OF)};

static json_t *run_estimators(es_inquiry *inquiry, uint64_t chosen) {
    json_t *estimates = json_object();
    for (size_t number = 0; estimates && number < ES_COUNT_OF(functions); number++) {
        const es_estimator *estimator = es_estimator_at(number);
        if (chosen & ES_BIT(number)) {
            estimates = es_json_with(estimates, estimator->name, functions[number](inquiry));
        }
    }
    return estimates;
}

static es_answers *answer(const es_sketch *sketch, const es_recount *recount,
                          const es_options *options, es_error *error) {
    if (!es_sketch_check(sketch, error)) {
        return NULL;
    }
    const es_options defaults = es_default_options();
    es_inquiry inquiry;
    json_t *root = NULL;
    if (es_inquiry_open(&inquiry, sketch->parts, sketch->settings.sketch_bytes,
                        options ? options : &defaults) &&
        (!recount || es_inquiry_add_recount(&inquiry, recount))) {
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

es_answers *es_estimate(const es_sketch *sketch, const es_options *options, es_error *error) {
    return answer(sketch, NULL, options, error);
}

es_answers *es_recount_estimate(const es_recount *recount, const es_options *options,
                                es_error *error) {
    const es_totals *first = recount->sketch->parts[ES_PART_TOTALS];
    const es_totals *second = &recount->totals;
    if (recount->spoiled || first->fingerprint != second->fingerprint ||
        first->edges != second->edges || first->self_loops != second->self_loops) {
        es_fail(error, ES_ERROR_MISMATCH,
                "the input changed between the passes: the first had %" PRId64
                " edges with the fingerprint %016" PRIx64 ", and the second %" PRId64
                " with %016" PRIx64,
                first->edges, first->fingerprint, second->edges, second->fingerprint);
        return NULL;
    }
    return answer(recount->sketch, recount, options, error);
}

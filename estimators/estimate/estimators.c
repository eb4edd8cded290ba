/* Runs the estimators that a sketch was made for, and gathers their answers in one tree. */
#include "estimate/estimators.h"

#include "base/answers.h"
#include "sketch/sketch.h"

#include <inttypes.h>
#include <stdlib.h>

#define FUNCTION_OF(name, ...) es_estimate_##name,
static json_t *(*const functions[])(es_estimator_context *context) = {ES_ESTIMATORS(FUNCTION_OF)};

static json_t *run_estimators(es_estimator_context *context, uint64_t chosen) {
    json_t *estimates = json_object();
    for (size_t number = 0; estimates && number < ES_COUNT_OF(functions); number++) {
        const es_estimator *estimator = es_estimator_at(number);
        if (chosen & ES_BIT(number)) {
            estimates = es_json_with(estimates, estimator->name, functions[number](context));
        }
    }
    return estimates;
}

static es_answers *answer(const es_sketch *sketch, const es_recount *recount,
                          const es_options *options, es_error *error) {
    const es_options defaults = es_default_options();
    es_estimator_context context;
    json_t *root = NULL;
    if (es_estimator_context_init(&context, sketch->parts, sketch->settings.sketch_bytes,
                                  options ? options : &defaults) &&
        (!recount || es_use_second_pass(&context, recount))) {
        json_t *estimates = run_estimators(&context, sketch->settings.estimators);
        root = json_pack("{sO so so}", "notes", context.notes, "estimates", estimates,
                         "multiplicities", es_multiplicities_json(&context.view));
    }
    es_estimator_context_release(&context);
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
    es_sketch *copy = NULL;
    const es_sketch *full = es_sketch_with_parts(sketch, ES_FOR_ESTIMATE, &copy, error);
    es_answers *answers = full ? answer(full, NULL, options, error) : NULL;
    es_sketch_free(copy);
    return answers;
}

es_answers *es_recount_estimate(const es_recount *recount, const es_options *options,
                                es_error *error) {
    const es_totals *first = recount->sketch->parts[ES_PART_TOTALS];
    const es_totals *second = &recount->totals;
    if (recount->failed || first->fingerprint != second->fingerprint ||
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

/* The public functions that check and set es_options. */
#include "estimate/estimator_context.h"

#include <stdlib.h>

es_options *es_options_new(es_error *error) {
    es_options *options = es_allocate(1, sizeof *options, error);
    if (options) {
        *options = es_default_options();
    }
    return options;
}

void es_options_free(es_options *options) {
    free(options);
}

bool es_options_set_hubs(es_options *options, size_t count, es_error *error) {
    if (count > ES_MAX_HUBS) {
        return es_fail(error, ES_ERROR_ARGUMENT, "at most %d hubs can be listed, not %zu",
                       ES_MAX_HUBS, count);
    }
    options->hubs = count;
    return true;
}

static bool set_numbers(es_numbers *numbers, const double *values, size_t count, double most,
                        const char *what, es_error *error) {
    if (count > ES_MAX_LIST) {
        return es_fail(error, ES_ERROR_ARGUMENT, "at most %d numbers can be listed", ES_MAX_LIST);
    }
    es_numbers sampled_estimates = {.count = count};
    for (size_t i = 0; i < count; i++) {
        if (!(values[i] > 0 && values[i] <= most)) {
            return es_fail(error, ES_ERROR_ARGUMENT, "%s is above 0 and at most %g, not %g", what,
                           most, values[i]);
        }
        sampled_estimates.values[i] = values[i];
    }
    *numbers = sampled_estimates;
    return true;
}

bool es_options_set_moments(es_options *options, const double *powers, size_t count,
                            es_error *error) {
    return set_numbers(&options->powers, powers, count, ES_MAX_POWER, "a power", error);
}

bool es_options_set_l2_promise(es_options *options, const double *norms, size_t count,
                               es_error *error) {
    return set_numbers(&options->promised_norms, norms, count, 1e30, "a norm", error);
}

bool es_options_set_canonical(es_options *options, double epsilon, es_error *error) {
    if (epsilon != 0 && !(epsilon >= 1e-4 && epsilon <= 1)) {
        return es_fail(error, ES_ERROR_ARGUMENT, "epsilon is from 0.0001 to 1, not %g", epsilon);
    }
    options->epsilon = epsilon;
    return true;
}

#include "estimate/inquiry.h"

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

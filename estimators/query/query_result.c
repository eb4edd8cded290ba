/* Finishing a result, and the public functions that read it. */
#include "query/query_result.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void es_query_finish(const es_query_run *run, es_query_result *result, const char *unproved) {
    memcpy(result->queries, run->queries, sizeof result->queries);
    const uint64_t used = run->queries[ES_QUERY_ALL];
    if (isinf(result->epsilon)) {
        snprintf(result->note, sizeof result->note,
                 "the budget ran out after %" PRIu64 " queries: %s", used, unproved);
    } else if (run->query->epsilon > 0 && !es_query_epsilon_reached(run, result)) {
        snprintf(result->note, sizeof result->note,
                 "the budget ran out after %" PRIu64 " queries, which prove an epsilon of %.3g, "
                 "not %g",
                 used, result->epsilon, run->query->epsilon);
    }
}

void es_query_result_free(es_query_result *result) {
    if (result) {
        free(result->band.points);
        free(result);
    }
}

uint64_t es_query_result_queries(const es_query_result *result, es_query_kind kind) {
    return (size_t)kind < ES_COUNT_OF(result->queries) ? result->queries[kind] : 0;
}

double es_query_result_epsilon(const es_query_result *result) {
    return result->epsilon;
}

const char *es_query_result_note(const es_query_result *result) {
    return result->note[0] ? result->note : NULL;
}

bool es_query_result_point(const es_query_result *result, size_t index, int64_t *degree,
                           es_figure *vertices) {
    if (index >= result->band.count || result->band.points[index].vertices.high == 0) {
        return false;
    }
    *degree = result->band.points[index].degree;
    *vertices = result->band.points[index].vertices;
    return true;
}

bool es_query_result_vertices(const es_query_result *result, int64_t degree, es_figure *vertices) {
    if (!result->band.count || degree < 1) {
        return false;
    }
    *vertices = es_band_at(&result->band, degree);
    return true;
}

static bool has_moment(const es_query_result *result, size_t index) {
    return index < ES_MAX_LIST && result->moments[index].resolved;
}

bool es_query_result_moment(const es_query_result *result, size_t index, es_figure *sum) {
    if (!has_moment(result, index)) {
        return false;
    }
    *sum = result->moments[index].sum;
    return true;
}

bool es_query_result_density(const es_query_result *result, size_t index, double *density) {
    if (!has_moment(result, index)) {
        return false;
    }
    *density = result->moments[index].density;
    return true;
}

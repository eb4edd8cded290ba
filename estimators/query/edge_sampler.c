/* Counts how often each vertex occurs among random edges, and narrows the band with that. */
#include "query/edge_sampler.h"

#include "base/sort.h"
#include "statistics/chernoff.h"

#include <inttypes.h>
#include <stdlib.h>

static bool check_against(const es_edge_sampler *sampler, const es_degree_sampler *degree_sampler,
                          const es_oracle *oracle, es_error *error) {
    if (sampler->occurrences.count > oracle->vertices) {
        return es_fail(error, ES_ERROR_INPUT,
                       "random_edge gave more than the %" PRIu64 " vertices stated",
                       oracle->vertices);
    }
    double ends = 0;
    es_entry entry;
    for (size_t slot = 0; es_table_next(&degree_sampler->vertices, &slot, &entry);) {
        const int64_t *occurrences = es_table_find(&sampler->occurrences, entry.key);
        ends += occurrences ? (double)occurrences[0] : 0;
    }
    const double share = (double)degree_sampler->degree_sum / (2 * (double)oracle->edges);
    return es_chernoff_is_plausible(ends / 2, (double)sampler->draws, share) ||
           es_fail(error, ES_ERROR_INPUT,
                   "random_edge gave %.0f ends at vertices of known degree, where about %.0f were "
                   "due: it is not uniform, or the number of edges or a degree is wrong",
                   ends, 2 * share * (double)sampler->draws);
}

bool es_edge_sampler_draw(es_edge_sampler *sampler, es_query_run *run, uint64_t draws,
                          const es_degree_sampler *degree_sampler, es_error *error) {
    for (uint64_t draw = 0; draw < draws; draw++) {
        int64_t keys[2];
        if (!es_query_draw_edge(run, keys, error)) {
            return false;
        }
        for (size_t end = 0; end < 2; end++) {
            int64_t *occurrences = es_table_find_or_add(&sampler->occurrences, &keys[end], error);
            if (!occurrences) {
                return false;
            }
            occurrences[0]++;
        }
    }
    sampler->draws += draws;
    return check_against(sampler, degree_sampler, run->oracle, error);
}

static double seen_at_least(const es_sorted_list *occurrences, double times) {
    return (double)es_count_at_least(occurrences, (int64_t)ceil(times));
}

/* `expected` is how often a vertex of just this point's degree would be seen. */
static void narrow(es_figure *figure, const es_sorted_list *occurrences, double expected,
                   double log_inverse_delta) {
    const es_bounds range = es_chernoff_count_bounds(expected, log_inverse_delta);
    /* Below this, a vertex of the degree may not have been seen at all. */
    if (range.low > 0) {
        /* The degree sampler errs in the count, and this one in the degree: take the smaller
         * error. */
        const double count_error = (figure->high - figure->low) / (2 * fmax(1, figure->value));
        if (1 - (range.low / expected) < count_error) {
            figure->value = seen_at_least(occurrences, expected);
        }
        figure->high = fmin(figure->high, seen_at_least(occurrences, range.low));
    }
    figure->low = fmax(figure->low, seen_at_least(occurrences, range.high));
}

bool es_edge_sampler_bound(const es_edge_sampler *sampler, const es_oracle *oracle,
                           double log_inverse_delta, es_confidence_band *band, es_error *error) {
    es_sorted_list occurrences = {es_allocate(sampler->occurrences.count, sizeof(int64_t), error),
                                  0};
    es_entry entry;
    for (size_t slot = 0;
         occurrences.values && es_table_next(&sampler->occurrences, &slot, &entry);) {
        occurrences.values[occurrences.count++] = entry.count[0];
    }
    const bool sorted = occurrences.values && es_sort(&occurrences, error);
    const double rate = (double)sampler->draws / (double)oracle->edges;
    for (size_t i = 0; sorted && i < band->count; i++) {
        es_band_point *point = &band->points[i];
        if (!point->vertices.exact) {
            narrow(&point->vertices, &occurrences, rate * (double)point->degree, log_inverse_delta);
        }
    }
    free(occurrences.values);
    return sorted;
}

#include "query/edge_sampler.h"

#include "base/sort.h"
#include "statistics/chernoff.h"

#include <inttypes.h>
#include <stdlib.h>

static bool check_against(const es_query_tally *tally, const es_query_census *census,
                          const es_oracle *oracle, es_error *error) {
    if (tally->sightings.count > oracle->vertices) {
        return es_fail(error, ES_ERROR_INPUT,
                       "random_edge gave more than the %" PRIu64 " vertices stated",
                       oracle->vertices);
    }
    double ends = 0;
    es_entry entry;
    for (size_t slot = 0; es_table_next(&census->vertices, &slot, &entry);) {
        const int64_t *sightings = es_table_find(&tally->sightings, entry.key);
        ends += sightings ? (double)sightings[0] : 0;
    }
    const double share = (double)census->degree_sum / (2 * (double)oracle->edges);
    return es_query_is_plausible(ends / 2, (double)tally->draws, share) ||
           es_fail(error, ES_ERROR_INPUT,
                   "random_edge gave %.0f ends at vertices of known degree, where about %.0f were "
                   "due: it is not uniform, or the number of edges or a degree is wrong",
                   ends, 2 * share * (double)tally->draws);
}

bool es_query_tally_draw(es_query_tally *tally, es_query_run *run, uint64_t draws,
                         const es_query_census *census, es_error *error) {
    for (uint64_t draw = 0; draw < draws; draw++) {
        int64_t keys[2];
        if (!es_query_draw_edge(run, keys, error)) {
            return false;
        }
        for (size_t end = 0; end < 2; end++) {
            int64_t *sightings = es_table_claim(&tally->sightings, &keys[end], error);
            if (!sightings) {
                return false;
            }
            sightings[0]++;
        }
    }
    tally->draws += draws;
    return check_against(tally, census, run->oracle, error);
}

static double seen_at_least(const es_sorted *sightings, double times) {
    return (double)es_count_at_least(sightings, (int64_t)ceil(times));
}

/* `expected` is how often a vertex of just this point's degree would be seen. */
static void narrow(es_figure *figure, const es_sorted *sightings, double expected,
                   double surprise) {
    const es_query_range range = es_query_count_range(expected, surprise);
    /* Below this, a vertex of the degree may not have been seen at all. */
    if (range.low > 0) {
        /* The census errs in the count, and the tally in the degree: take the smaller error. */
        const double count_error = (figure->high - figure->low) / (2 * fmax(1, figure->value));
        if (1 - (range.low / expected) < count_error) {
            figure->value = seen_at_least(sightings, expected);
        }
        figure->high = fmin(figure->high, seen_at_least(sightings, range.low));
    }
    figure->low = fmax(figure->low, seen_at_least(sightings, range.high));
}

bool es_query_tally_bound(const es_query_tally *tally, const es_oracle *oracle, double surprise,
                          es_query_band *band, es_error *error) {
    es_sorted sightings = {es_allocate(tally->sightings.count, sizeof(int64_t), error), 0};
    es_entry entry;
    for (size_t slot = 0; sightings.values && es_table_next(&tally->sightings, &slot, &entry);) {
        sightings.values[sightings.count++] = entry.count[0];
    }
    const bool sorted = sightings.values && es_sort(&sightings, error);
    const double rate = (double)tally->draws / (double)oracle->edges;
    for (size_t i = 0; sorted && i < band->count; i++) {
        es_query_point *point = &band->points[i];
        if (!point->vertices.exact) {
            narrow(&point->vertices, &sightings, rate * (double)point->degree, surprise);
        }
    }
    free(sightings.values);
    return sorted;
}

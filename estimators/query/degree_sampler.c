#include "query/degree_sampler.h"

#include "statistics/chernoff.h"

#include <inttypes.h>
#include <stdlib.h>

enum { DEGREE, ROUND };

bool es_query_census_init(es_query_census *census, es_query_band *band, bool by_degree,
                          es_error *error) {
    *census =
        (es_query_census){by_degree, band, es_allocate(band->count, sizeof(es_query_bin), error)};
    es_table_init(&census->vertices, 1);
    return census->bins;
}

void es_query_census_release(es_query_census *census) {
    free(census->bins);
    es_table_release(&census->vertices);
}

static es_query_bin *bin_of(const es_query_census *census, int64_t degree) {
    return &census->bins[es_query_band_floor(census->band, degree)];
}

static bool check_new_vertex(const es_query_census *census, const es_oracle *oracle, int64_t degree,
                             es_error *error) {
    if (census->by_degree && degree == 0) {
        return es_fail(error, ES_ERROR_INPUT, "degree gave 0 for an end of an edge");
    }
    if (census->degree_sum + (uint64_t)degree > 2 * oracle->edges) {
        return es_fail(error, ES_ERROR_INPUT,
                       "the degrees add up to more than twice the %" PRIu64 " edges stated",
                       oracle->edges);
    }
    if (!census->by_degree && census->vertices.count == oracle->vertices) {
        return es_fail(error, ES_ERROR_INPUT,
                       "random_vertex gave more than the %" PRIu64 " vertices stated",
                       oracle->vertices);
    }
    return true;
}

static const int64_t *meet(es_query_census *census, es_query_run *run, es_query_vertex vertex,
                           es_error *error) {
    int64_t *known = es_table_find(&census->vertices, &vertex.key);
    if (known) {
        return known;
    }
    int64_t degree;
    if (!es_query_ask_degree(run, vertex.id, &degree, error) ||
        !check_new_vertex(census, run->oracle, degree, error)) {
        return NULL;
    }
    known = es_table_claim(&census->vertices, &vertex.key, error);
    if (known) {
        known[DEGREE] = degree;
        known[ROUND] = run->round;
        census->degree_sum += (uint64_t)degree;
        if (degree > 0) {
            bin_of(census, degree)->met++;
        }
    }
    return known;
}

/* The chance that a draw gives a vertex that has been met. */
static double share_met(const es_query_census *census, const es_oracle *oracle) {
    return census->by_degree ? (double)census->degree_sum / (2 * (double)oracle->edges)
                             : (double)census->vertices.count / (double)oracle->vertices;
}

bool es_query_census_draw(es_query_census *census, es_query_run *run, es_error *error) {
    for (size_t i = 0; i < census->band->count; i++) {
        census->bins[i] = (es_query_bin){census->bins[i].met, census->bins[i].met, 0};
    }
    const double share = share_met(census, run->oracle);
    double repeats = 0;
    for (uint64_t step = 0; step < run->steps; step++) {
        es_query_vertex vertex;
        const bool drawn = census->by_degree ? es_query_draw_end(run, &vertex, error)
                                             : es_query_draw_vertex(run, &vertex, error);
        const int64_t *known = drawn ? meet(census, run, vertex, error) : NULL;
        if (!known) {
            return false;
        }
        if (known[ROUND] < run->round) {
            repeats++;
        } else if (known[DEGREE] > 0) {
            bin_of(census, known[DEGREE])->fresh +=
                census->by_degree ? 1 / (double)known[DEGREE] : 1;
        }
    }
    return es_query_is_plausible(repeats, (double)run->steps, share) ||
           es_fail(error, ES_ERROR_INPUT,
                   "%s came back to known vertices in %.0f of %" PRIu64 " draws, where about %.0f "
                   "were due: it is not uniform, or a stated count or a degree is wrong",
                   census->by_degree ? "random_edge" : "random_vertex", repeats, run->steps,
                   share * (double)run->steps);
}

/* The most vertices of at least this degree that can be left unmet, whatever the luck. */
static double room_for(const es_query_census *census, const es_oracle *oracle, int64_t degree) {
    if ((uint64_t)degree > oracle->edges) {
        return 0;
    }
    const uint64_t by_ends = ((2 * oracle->edges) - census->degree_sum) / (uint64_t)degree;
    return census->by_degree
               ? (double)by_ends
               : fmin((double)by_ends, (double)(oracle->vertices - census->vertices.count));
}

void es_query_census_bound(const es_query_census *census, const es_query_run *run,
                           double surprise) {
    const es_oracle *oracle = run->oracle;
    const double draws = (double)run->steps;
    es_query_bin above = {0};
    for (size_t i = census->band->count; i-- > 0;) {
        es_query_point *point = &census->band->points[i];
        above.met += census->bins[i].met;
        above.met_before += census->bins[i].met_before;
        above.fresh += census->bins[i].fresh;
        /* By degree, a draw counts as this degree over its own, which is at most 1. */
        const double unit = census->by_degree ? (double)point->degree : 1;
        const double whole =
            census->by_degree ? 2 * (double)oracle->edges / unit : (double)oracle->vertices;
        const es_query_range share = es_query_mean_range(above.fresh * unit, draws, surprise);
        const double room = room_for(census, oracle, point->degree);
        point->vertices = (es_figure){above.met, above.met, above.met, room == 0};
        if (room > 0) {
            point->vertices.value = above.met_before + (whole * above.fresh * unit / draws);
            point->vertices.low =
                es_query_clamp(above.met_before + (whole * share.low), above.met, above.met + room);
            point->vertices.high = es_query_clamp(above.met_before + (whole * share.high),
                                                  above.met, above.met + room);
        }
    }
}

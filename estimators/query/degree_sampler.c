/* Draws vertices, queries each one's degree once, and checks that the answers fit the stated
 * counts. */
#include "query/degree_sampler.h"

#include "statistics/chernoff.h"

#include <inttypes.h>
#include <stdlib.h>

enum { DEGREE, ROUND };

bool es_degree_sampler_init(es_degree_sampler *sampler, es_confidence_band *band, bool by_degree,
                            es_error *error) {
    *sampler = (es_degree_sampler){by_degree, band,
                                   es_allocate(band->count, sizeof(es_degree_bin), error)};
    es_table_init(&sampler->vertices, 1);
    return sampler->bins;
}

void es_degree_sampler_release(es_degree_sampler *sampler) {
    free(sampler->bins);
    es_table_release(&sampler->vertices);
}

static es_degree_bin *bin_of(const es_degree_sampler *sampler, int64_t degree) {
    return &sampler->bins[es_band_floor(sampler->band, degree)];
}

static bool check_new_vertex(const es_degree_sampler *sampler, const es_oracle *oracle,
                             int64_t degree, es_error *error) {
    if (sampler->by_degree && degree == 0) {
        return es_fail(error, ES_ERROR_INPUT, "degree gave 0 for an end of an edge");
    }
    if (sampler->degree_sum + (uint64_t)degree > 2 * oracle->edges) {
        return es_fail(error, ES_ERROR_INPUT,
                       "the degrees add up to more than twice the %" PRIu64 " edges stated",
                       oracle->edges);
    }
    if (!sampler->by_degree && sampler->vertices.count == oracle->vertices) {
        return es_fail(error, ES_ERROR_INPUT,
                       "random_vertex gave more than the %" PRIu64 " vertices stated",
                       oracle->vertices);
    }
    return true;
}

static const int64_t *find_or_query(es_degree_sampler *sampler, es_query_run *run,
                                    es_query_vertex vertex, es_error *error) {
    int64_t *known = es_table_find(&sampler->vertices, &vertex.key);
    if (known) {
        return known;
    }
    int64_t degree;
    if (!es_query_ask_degree(run, vertex.id, &degree, error) ||
        !check_new_vertex(sampler, run->oracle, degree, error)) {
        return NULL;
    }
    known = es_table_find_or_add(&sampler->vertices, &vertex.key, error);
    if (known) {
        known[DEGREE] = degree;
        known[ROUND] = run->round;
        sampler->degree_sum += (uint64_t)degree;
        if (degree > 0) {
            bin_of(sampler, degree)->known++;
        }
    }
    return known;
}

/* The chance that a draw gives a known vertex. */
static double known_share(const es_degree_sampler *sampler, const es_oracle *oracle) {
    return sampler->by_degree ? (double)sampler->degree_sum / (2 * (double)oracle->edges)
                              : (double)sampler->vertices.count / (double)oracle->vertices;
}

bool es_degree_sampler_draw(es_degree_sampler *sampler, es_query_run *run, es_error *error) {
    for (size_t i = 0; i < sampler->band->count; i++) {
        sampler->bins[i] = (es_degree_bin){sampler->bins[i].known, sampler->bins[i].known, 0};
    }
    const double share = known_share(sampler, run->oracle);
    double repeats = 0;
    for (uint64_t step = 0; step < run->steps; step++) {
        es_query_vertex vertex;
        const bool drawn = sampler->by_degree ? es_query_draw_end(run, &vertex, error)
                                              : es_query_draw_vertex(run, &vertex, error);
        const int64_t *known = drawn ? find_or_query(sampler, run, vertex, error) : NULL;
        if (!known) {
            return false;
        }
        if (known[ROUND] < run->round) {
            repeats++;
        } else if (known[DEGREE] > 0) {
            bin_of(sampler, known[DEGREE])->new_draws +=
                sampler->by_degree ? 1 / (double)known[DEGREE] : 1;
        }
    }
    return es_chernoff_is_plausible(repeats, (double)run->steps, share) ||
           es_fail(error, ES_ERROR_INPUT,
                   "%s came back to known vertices in %.0f of %" PRIu64 " draws, where about %.0f "
                   "were due: it is not uniform, or a stated count or a degree is wrong",
                   sampler->by_degree ? "random_edge" : "random_vertex", repeats, run->steps,
                   share * (double)run->steps);
}

/* The most vertices of at least this degree that can still be unknown, whatever the draws. */
static double max_unknown(const es_degree_sampler *sampler, const es_oracle *oracle,
                          int64_t degree) {
    if ((uint64_t)degree > oracle->edges) {
        return 0;
    }
    const uint64_t by_ends = ((2 * oracle->edges) - sampler->degree_sum) / (uint64_t)degree;
    return sampler->by_degree
               ? (double)by_ends
               : fmin((double)by_ends, (double)(oracle->vertices - sampler->vertices.count));
}

void es_degree_sampler_bound(const es_degree_sampler *sampler, const es_query_run *run,
                             double log_inverse_delta) {
    const es_oracle *oracle = run->oracle;
    const double draws = (double)run->steps;
    es_degree_bin above = {0};
    for (size_t i = sampler->band->count; i-- > 0;) {
        es_band_point *point = &sampler->band->points[i];
        above.known += sampler->bins[i].known;
        above.known_before += sampler->bins[i].known_before;
        above.new_draws += sampler->bins[i].new_draws;
        /* By degree, a draw counts as this degree over its own, which is at most 1. */
        const double unit = sampler->by_degree ? (double)point->degree : 1;
        const double whole =
            sampler->by_degree ? 2 * (double)oracle->edges / unit : (double)oracle->vertices;
        const es_bounds share =
            es_chernoff_mean_bounds(above.new_draws * unit, draws, log_inverse_delta);
        const double room = max_unknown(sampler, oracle, point->degree);
        point->vertices = (es_figure){above.known, above.known, above.known, room == 0};
        if (room > 0) {
            point->vertices.value = above.known_before + (whole * above.new_draws * unit / draws);
            point->vertices.low =
                es_clamp(above.known_before + (whole * share.low), above.known, above.known + room);
            point->vertices.high = es_clamp(above.known_before + (whole * share.high), above.known,
                                            above.known + room);
        }
    }
}

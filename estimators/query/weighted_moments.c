/* Sums of weight^t from proportional draws, after Bhattacharya and Pradhan, "Improved
 * Sublinear-time Moment Estimation using Weighted Sampling", section 3: the sum is the total weight
 * times the mean of weight^(t-1) over the draws.
 *
 * Two changes spare the caller from knowing the number of items or the moment density. The total
 * comes from recapture: the items of earlier rounds have a known weight, and the share of this
 * round's draws that return to them is that weight over the total. And those items are added up
 * exactly, so that the mean speaks only for the others. */
#include "base/hash_table.h"
#include "query/query_result.h"
#include "statistics/chernoff.h"

#include <inttypes.h>
#include <string.h>

enum { WEIGHT_BITS, ROUND };

typedef struct power_sums {
    double power;
    double known;        /* weight^t over the distinct items */
    double known_before; /* the same, before this round */
    double new_draws;    /* weight^(t-1) over this round's draws of the other items */
    double new_most;     /* the largest of those terms */
    double most;         /* and of any round's */
} power_sums;

typedef struct sample {
    es_table items; /* to the weight, and the round in which each was first drawn */
    double weight;
    double weight_before;
    double repeats; /* this round's draws of items known before it */
    power_sums sums[ES_MAX_LIST];
    size_t count;
} sample;

static bool check_power(const es_oracle *oracle, double power, es_error *error) {
    if (!(power <= ES_MAX_POWER)) {
        return es_fail(error, ES_ERROR_ARGUMENT, "a power is at most %d, not %g", ES_MAX_POWER,
                       power);
    }
    if (power <= 0.5) {
        return es_fail(error, ES_ERROR_ARGUMENT,
                       "a power of %g cannot be estimated from proportional draws alone: at 1/2 or "
                       "less, items too light to be drawn can hold much of the sum, and ruling "
                       "that out takes as many draws as there are items",
                       power);
    }
    if (power < 1 && !oracle->most_items && oracle->least_weight == 0) {
        return es_fail(error, ES_ERROR_ARGUMENT,
                       "a power of %g needs the most items or the least weight: below 1, enough "
                       "items too light to be drawn can make the sum as large as they like",
                       power);
    }
    return true;
}

static bool check_request(const es_oracle *oracle, const double *powers, size_t count,
                          es_error *error) {
    if (!oracle->random_item) {
        return es_fail(error, ES_ERROR_ARGUMENT, "moments need the callback random_item");
    }
    if (!powers || count == 0 || count > ES_MAX_LIST) {
        return es_fail(error, ES_ERROR_ARGUMENT, "moments need 1 to %d powers", ES_MAX_LIST);
    }
    for (size_t i = 0; i < count; i++) {
        if (!check_power(oracle, powers[i], error)) {
            return false;
        }
    }
    return true;
}

static bool add_new_draw(sample *drawn, double weight, bool is_new, es_error *error) {
    drawn->weight += is_new ? weight : 0;
    for (size_t i = 0; i < drawn->count; i++) {
        power_sums *sums = &drawn->sums[i];
        const double term = pow(weight, sums->power - 1);
        sums->known += is_new ? term * weight : 0;
        sums->new_draws += term;
        sums->new_most = fmax(sums->new_most, term);
        sums->most = fmax(sums->most, term);
        if (!isfinite(sums->known + sums->new_draws + drawn->weight)) {
            return es_fail(error, ES_ERROR_LIMIT,
                           "a sum to the power %g has outgrown a double: scale the weights down",
                           sums->power);
        }
    }
    return true;
}

static bool check_promises(const sample *drawn, const es_oracle *oracle, double weight,
                           es_error *error) {
    if (weight < oracle->least_weight) {
        return es_fail(error, ES_ERROR_INPUT,
                       "random_item gave a weight of %g, below the least weight of %g", weight,
                       oracle->least_weight);
    }
    if (oracle->most_items && drawn->items.count > oracle->most_items) {
        return es_fail(error, ES_ERROR_INPUT,
                       "random_item gave more than the %" PRIu64 " items promised",
                       oracle->most_items);
    }
    return true;
}

static bool draw_one(sample *drawn, es_query_run *run, es_error *error) {
    int64_t key;
    double weight;
    int64_t *known = es_query_draw_item(run, &key, &weight, error)
                         ? es_table_find_or_add(&drawn->items, &key, error)
                         : NULL;
    if (!known) {
        return false;
    }
    if (!known[ROUND]) {
        memcpy(&known[WEIGHT_BITS], &weight, sizeof weight);
        known[ROUND] = run->round;
        return check_promises(drawn, run->oracle, weight, error) &&
               add_new_draw(drawn, weight, true, error);
    }
    double earlier;
    memcpy(&earlier, &known[WEIGHT_BITS], sizeof earlier);
    if (weight != earlier) {
        return es_fail(error, ES_ERROR_INPUT,
                       "random_item gave one item the weights %.17g and %.17g", earlier, weight);
    }
    if (known[ROUND] == run->round) {
        return add_new_draw(drawn, weight, false, error);
    }
    drawn->repeats++;
    return true;
}

static bool draw_round(sample *drawn, es_query_run *run, es_error *error) {
    drawn->weight_before = drawn->weight;
    drawn->repeats = 0;
    for (size_t i = 0; i < drawn->count; i++) {
        power_sums *sums = &drawn->sums[i];
        *sums = (power_sums){sums->power, sums->known, sums->known, .most = sums->most};
    }
    for (uint64_t step = 0; step < run->steps; step++) {
        if (!draw_one(drawn, run, error)) {
            return false;
        }
    }
    for (size_t i = 0; i < drawn->count; i++) {
        if (!isnormal(drawn->sums[i].known)) {
            return es_fail(error, ES_ERROR_LIMIT,
                           "a sum to the power %g is too small for a double: scale the weights up",
                           drawn->sums[i].power);
        }
    }
    return true;
}

/* No sum is below the part of it that is known. */
static es_figure at_least(double known, double value, double low, double high) {
    return (es_figure){es_clamp(value, fmax(known, low), high), fmax(known, low), fmax(known, high),
                       false};
}

/* The most that items of this weight in all can add: as one item above a power of 1, and below it
 * as all the items that the promises allow. */
static double most_from(double weight, double power, const es_oracle *oracle) {
    if (power > 1) {
        return pow(weight, power);
    }
    const double items = fmin(oracle->most_items ? (double)oracle->most_items : INFINITY,
                              oracle->least_weight > 0 ? weight / oracle->least_weight : INFINITY);
    return pow(items, 1 - power) * pow(weight, power);
}

/* The terms have no bound known in advance. But given the largest one drawn, the others are
 * independent and bounded by it, and the items from there up hold little weight, or one of them
 * would have been drawn. The interval allows for the worst that this weight can be. */
static es_figure moment_of(const power_sums *sums, es_figure total, const es_query_run *run,
                           double log_inverse_delta) {
    const double draws = (double)run->steps;
    const double most = sums->new_most;
    const es_bounds share = es_chernoff_mean_bounds(most > 0 ? (sums->new_draws / most) - 1 : 0,
                                                    draws - 1, log_inverse_delta);
    const double missed = total.high * fmin(1, log_inverse_delta / draws);
    const double hidden = (missed * most) + most_from(missed, sums->power, run->oracle);
    return at_least(sums->known, sums->known_before + (total.value * (sums->new_draws / draws)),
                    sums->known_before + (total.low * most * share.low),
                    sums->known_before + (total.high * most * share.high) + hidden);
}

static void evaluate_round(const sample *drawn, const es_query_run *run, es_query_result *result) {
    const double draws = (double)run->steps;
    /* Two bounds on the total, and for each power two on the mean and one on what it misses. */
    const double log_inverse_delta =
        es_query_log_inverse_delta(run, 2 + (3 * (double)drawn->count));
    const es_bounds share = es_chernoff_mean_bounds(drawn->repeats, draws, log_inverse_delta);
    const double known = drawn->weight_before;
    const es_figure total = at_least(drawn->weight, known * (draws / drawn->repeats),
                                     known / share.high, known / share.low);
    result->epsilon = 0;
    for (size_t i = 0; i < drawn->count; i++) {
        const power_sums *sums = &drawn->sums[i];
        const bool is_total = sums->power == 1 || isinf(total.high);
        const es_figure sum = is_total ? total : moment_of(sums, total, run, log_inverse_delta);
        const bool resolved = isfinite(sum.high);
        result->moments[i] =
            (es_query_moment){resolved, sum, sums->most * (total.value / sum.value)};
        const double error = fmax((sum.value / sum.low) - 1, 1 - (sum.value / sum.high));
        result->epsilon = fmax(result->epsilon, resolved ? error : INFINITY);
    }
}

es_query_result *es_query_moments(const es_query *query, const es_oracle *oracle,
                                  const double *powers, size_t count, es_error *error) {
    es_query_run run;
    if (!es_query_begin(&run, query, oracle, error) ||
        !check_request(oracle, powers, count, error)) {
        return NULL;
    }
    sample drawn = {.count = count};
    es_table_init(&drawn.items, 1);
    for (size_t i = 0; i < count; i++) {
        drawn.sums[i].power = powers[i];
    }
    es_query_result *result = es_allocate(1, sizeof *result, error);
    bool ok = result;
    while (ok && es_query_next_round(&run, 1)) {
        ok = draw_round(&drawn, &run, error);
        if (ok && run.round > 1) {
            evaluate_round(&drawn, &run, result);
            if (es_query_epsilon_reached(&run, result)) {
                break;
            }
        }
    }
    es_table_release(&drawn.items);
    if (!ok) {
        es_query_result_free(result);
        return NULL;
    }
    es_query_finish(&run, result,
                    drawn.repeats > 0
                        ? "too few draws repeated an item to bound every sum within a double"
                        : "too few draws repeated an item to bound the total weight");
    return result;
}

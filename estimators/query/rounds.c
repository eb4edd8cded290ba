/* Plans the rounds within the budget, and calls the oracle's callbacks. */
#include "query/rounds.h"

#include "base/hash.h"
#include "base/text.h"
#include "statistics/calibration.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

static const char *const callback_names[ES_QUERY_KINDS] = {
    [ES_QUERY_DEGREE] = "degree",
    [ES_QUERY_RANDOM_VERTEX] = "random_vertex",
    [ES_QUERY_RANDOM_EDGE] = "random_edge",
    [ES_QUERY_RANDOM_ITEM] = "random_item",
};

/* What a callback finds in an id that it is to fill, so that leaving it is noticed. */
static const es_id unset_id = {"", 0, 0};

bool es_query_begin(es_query_run *run, const es_query *query, const es_oracle *oracle,
                    es_error *error) {
    if (!query || !oracle) {
        return es_fail(error, ES_ERROR_ARGUMENT, "an estimator needs a query and an oracle");
    }
    if (query->epsilon == 0 && !query->budget) {
        return es_fail(error, ES_ERROR_ARGUMENT, "a query needs an epsilon, a budget or both");
    }
    *run = (es_query_run){query, oracle, .stream = es_derive_seed(query->seed, "queries")};
    return true;
}

bool es_query_next_round(es_query_run *run, uint64_t cost) {
    if (run->is_last) {
        return false;
    }
    const uint64_t budget = run->query->budget ? run->query->budget : ES_QUERY_DEFAULT_BUDGET;
    const uint64_t affordable = (budget - run->queries[ES_QUERY_ALL]) / cost;
    const bool may_stop = run->query->epsilon > 0;
    if (++run->round == 1) {
        run->steps = may_stop && affordable / 2 > ES_FIRST_ROUND_STEPS ? ES_FIRST_ROUND_STEPS
                                                                       : affordable / 2;
    } else {
        /* A short last round would be evaluated on fewer draws than the one before it. */
        run->is_last = !may_stop || affordable < 3 * run->all_steps;
        run->steps = run->is_last ? affordable : run->all_steps;
    }
    run->all_steps += run->steps;
    return true;
}

double es_query_log_inverse_delta(const es_query_run *run, double bounds) {
    /* Round r takes 1 / (r (r - 1)) of delta, and the last one all that is left. */
    const double shares = (double)(run->round - 1) * (run->is_last ? 1 : (double)run->round);
    return log(bounds * shares) - log(run->query->delta);
}

static uint64_t random_word(es_query_run *run) {
    return es_vertex_hash((int64_t)run->words++, run->stream);
}

static es_error *cleared_cause(es_query_run *run) {
    run->cause.status = ES_OK;
    run->cause.message[0] = '\0';
    return &run->cause;
}

static bool count_call(es_query_run *run, es_query_kind kind, bool succeeded, es_error *error) {
    run->queries[ES_QUERY_ALL]++;
    run->queries[kind]++;
    const es_error *cause = &run->cause;
    return succeeded || es_fail(error, cause->status == ES_OK ? ES_ERROR_SYSTEM : cause->status,
                                "%s failed: %.*s", callback_names[kind], (int)sizeof cause->message,
                                cause->message[0] ? cause->message : "it gave no reason");
}

/* The same key as a batch gives, so that 42 and "42" are one id here too. */
static bool key_of(es_id id, es_query_kind kind, int64_t *key, es_error *error) {
    if (id.text && (id.length == 0 || id.length > ES_MAX_ID_BYTES)) {
        return es_fail(error, id.length ? ES_ERROR_LIMIT : ES_ERROR_INPUT,
                       "%s gave an id of %zu bytes, and an id has 1 to %d", callback_names[kind],
                       id.length, ES_MAX_ID_BYTES);
    }
    *key = id.integer;
    if (id.text && !es_parse_integer(id.text, id.length, key)) {
        *key = es_text_key(id.text, id.length);
    } else if (es_key_is_text(*key)) {
        char spelled[24];
        *key = es_text_key(spelled, (size_t)snprintf(spelled, sizeof spelled, "%" PRId64, *key));
    }
    return true;
}

/* The degree callback may reuse the memory in which the draw left the text. */
static es_id copy_of(es_query_run *run, es_id id) {
    if (id.text) {
        id.text = memmove(run->text, id.text, id.length);
    }
    return id;
}

bool es_query_draw_vertex(es_query_run *run, es_query_vertex *vertex, es_error *error) {
    es_id id = unset_id;
    const bool drawn =
        run->oracle->random_vertex(run->oracle->context, random_word(run), &id, cleared_cause(run));
    if (!count_call(run, ES_QUERY_RANDOM_VERTEX, drawn, error) ||
        !key_of(id, ES_QUERY_RANDOM_VERTEX, &vertex->key, error)) {
        return false;
    }
    vertex->id = copy_of(run, id);
    return true;
}

static bool draw_ends(es_query_run *run, es_id ends[2], int64_t keys[2], es_error *error) {
    ends[0] = ends[1] = unset_id;
    const bool drawn = run->oracle->random_edge(run->oracle->context, random_word(run), &ends[0],
                                                &ends[1], cleared_cause(run));
    return count_call(run, ES_QUERY_RANDOM_EDGE, drawn, error) &&
           key_of(ends[0], ES_QUERY_RANDOM_EDGE, &keys[0], error) &&
           key_of(ends[1], ES_QUERY_RANDOM_EDGE, &keys[1], error) &&
           (keys[0] != keys[1] ||
            es_fail(error, ES_ERROR_INPUT,
                    "random_edge gave a self-loop: leave those out of the draws, the number of "
                    "edges and the degrees"));
}

bool es_query_draw_edge(es_query_run *run, int64_t keys[2], es_error *error) {
    es_id ends[2];
    return draw_ends(run, ends, keys, error);
}

bool es_query_draw_end(es_query_run *run, es_query_vertex *vertex, es_error *error) {
    es_id ends[2];
    int64_t keys[2];
    if (!draw_ends(run, ends, keys, error)) {
        return false;
    }
    const uint64_t side = random_word(run) >> 63;
    *vertex = (es_query_vertex){copy_of(run, ends[side]), keys[side]};
    return true;
}

bool es_query_draw_item(es_query_run *run, int64_t *key, double *weight, es_error *error) {
    es_id id = unset_id;
    *weight = NAN;
    const bool drawn = run->oracle->random_item(run->oracle->context, random_word(run), &id, weight,
                                                cleared_cause(run));
    return count_call(run, ES_QUERY_RANDOM_ITEM, drawn, error) &&
           key_of(id, ES_QUERY_RANDOM_ITEM, key, error) &&
           ((*weight > 0 && isfinite(*weight)) ||
            es_fail(error, ES_ERROR_INPUT,
                    "random_item gave a weight of %g, and a weight is finite and above 0",
                    *weight));
}

bool es_query_ask_degree(es_query_run *run, es_id vertex, int64_t *degree, es_error *error) {
    *degree = -1;
    const bool given =
        run->oracle->degree(run->oracle->context, vertex, degree, cleared_cause(run));
    return count_call(run, ES_QUERY_DEGREE, given, error) &&
           ((*degree >= 0 && (uint64_t)*degree <= run->oracle->edges) ||
            es_fail(error, ES_ERROR_INPUT,
                    "degree gave %" PRId64 " in a graph of %" PRIu64 " edges", *degree,
                    run->oracle->edges));
}

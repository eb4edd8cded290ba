/* A user's program that calls every function of release 1, and prints what it learns.
 *
 * A later release may improve an estimator. So exact figures are printed, and of an estimate only
 * whether its interval holds the true value. */
#include <edgesketch.h>
#include <edgesketch_query.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The graph is a wheel: vertex 0 is joined to each vertex of the cycle 1, 2, ..., RIM. */
enum { RIM = 200, VERTICES = RIM + 1, EDGES = 2 * RIM, RIM_DEGREE = 3 };

#define REQUIRE(condition) require(condition, #condition)
/* Prints whether a call succeeded, and the status that it left. */
#define SHOW_STATUS(call) show_status(#call, call)

static es_error error;

static void require(bool holds, const char *condition) {
    if (!holds) {
        fprintf(stderr, "%s: %s\n", condition, error.message);
        abort();
    }
}

static void show_status(const char *call, bool succeeded) {
    printf("%s: %d, status %d, message %d\n", call, succeeded, error.status, error.message[0] != 0);
    error = (es_error){ES_OK, ""};
}

static void wheel_edge(uint64_t number, int64_t *src, int64_t *dst) {
    *dst = (int64_t)(number % RIM) + 1;
    *src = number < RIM ? 0 : *dst % RIM + 1;
}

/* ---- Sketches ---- */

static es_settings *exact_settings(uint64_t seed) {
    es_settings *settings = es_settings_new(&error);
    REQUIRE(settings);
    es_settings_set_seed(settings, seed);
    REQUIRE(es_settings_set_sketch_size(settings, 16 * ES_MIN_SKETCH_BYTES, &error));
    REQUIRE(es_settings_set_estimators(settings, "all", &error));
    REQUIRE(es_settings_set_sample_level(settings, 0, &error));
    REQUIRE(es_settings_set_vertex_range(settings, 0, RIM + 5, &error));
    REQUIRE(es_settings_set_projection_size(settings, ES_MIN_PROJECTION, &error));
    return settings;
}

/* The wheel, a self-loop, an edge between text ids, and one that is deleted again. */
static es_batch *make_batch(void) {
    int64_t src[EDGES];
    int64_t dst[EDGES];
    for (size_t i = 0; i < EDGES; i++) {
        wheel_edge(i, &src[i], &dst[i]);
    }
    es_batch *batch = es_batch_new(&error);
    REQUIRE(batch && es_batch_add_integers(batch, src, dst, NULL, EDGES, &error));
    REQUIRE(es_batch_add(batch, es_id_integer(7), es_id_text("7", 1), 1, &error));
    REQUIRE(es_batch_add(batch, es_id_text("ann", 3), es_id_text("bob", 3), 2, &error));
    REQUIRE(es_batch_add(batch, es_id_text("ann", 3), es_id_integer(1), 50, &error));
    REQUIRE(es_batch_add(batch, es_id_text("ann", 3), es_id_integer(1), -50, &error));
    const size_t size = es_batch_size(batch);
    REQUIRE(es_batch_add(batch, es_id_integer(8), es_id_integer(80), 1, &error));
    es_batch_truncate(batch, size);
    printf("batch: %zu events\n", es_batch_size(batch));
    return batch;
}

static void show_answers(es_answers *answers) {
    static const char *const paths[] = {
        "estimates.summary.edges",
        "estimates.summary.self_loops",
        "estimates.summary.vertices",
        "estimates.summary.distinct_pairs",
        "estimates.degree.max",
        "estimates.degree.h_index",
        "estimates.degree.in.max",
        "estimates.degree.hubs.0.degree",
        "estimates.degree.ccdh.2.vertices",
        "estimates.distinct_degree.max",
        "estimates.moments.sums.1.sum",
        "estimates.moments.l2_norm",
        "estimates.moments.l2_norm.promised",
        "estimates.triangles.count",
        "estimates.triangles.count.canonical",
        "estimates.isolated.count",
        "estimates.dicut.total_bias",
        "estimates.completeness.complete",
    };
    REQUIRE(answers);
    es_figure figure;
    for (size_t i = 0; i < sizeof paths / sizeof *paths; i++) {
        require(es_answers_figure(answers, paths[i], &figure) && figure.exact, paths[i]);
        printf("%s: %.9g from %.9g to %.9g\n", paths[i], figure.value, figure.low, figure.high);
    }
    REQUIRE(!es_answers_figure(answers, "estimates.no_such_figure", &figure));
    const char *hub = es_answers_text(answers, "estimates.degree.hubs.0.vertex");
    char *json = es_answers_json(answers, &error);
    REQUIRE(hub && json && strstr(json, "\"estimates\""));
    printf("%zu hubs, led by %s\n", es_answers_length(answers, "estimates.degree.hubs"), hub);
    free(json);
    es_answers_free(answers);
}

static void estimate_in_one_and_two_passes(const es_sketch *sketch, const es_batch *batch) {
    es_options *options = es_options_new(&error);
    REQUIRE(options && es_options_set_hubs(options, 3, &error));
    REQUIRE(es_options_set_moments(options, (const double[]){1, 2}, 2, &error));
    REQUIRE(es_options_set_canonical(options, 0.1, &error));
    REQUIRE(es_options_set_l2_promise(options, (const double[]){RIM, 100 * RIM}, 2, &error));
    show_answers(es_estimate(sketch, options, &error));

    es_recount *recount = es_recount_new(sketch, &error);
    REQUIRE(recount);
    SHOW_STATUS(es_recount_estimate(recount, options, &error));
    REQUIRE(es_recount_update(recount, batch, &error));
    show_answers(es_recount_estimate(recount, options, &error));
    es_recount_free(recount);
    es_options_free(options);
}

typedef struct encoding {
    uint8_t *bytes;
    size_t size;
} encoding;

static const uint8_t *same_encoding(void *context, size_t index, size_t *size, es_error *failure) {
    (void)index;
    (void)failure;
    const encoding *encoded = context;
    *size = encoded->size;
    return encoded->bytes;
}

static void show_fingerprint(const char *name, const es_sketch *sketch) {
    REQUIRE(sketch);
    printf("%s: fingerprint %016" PRIx64 "\n", name, es_sketch_fingerprint(sketch));
}

static void encode_and_merge(const es_sketch *sketch, const es_batch *batch) {
    encoding encoded = {0};
    encoded.bytes = es_sketch_encode(sketch, &encoded.size, &error);
    REQUIRE(encoded.bytes && memcmp(encoded.bytes, ES_SKETCH_MAGIC, strlen(ES_SKETCH_MAGIC)) == 0);
    SHOW_STATUS(es_sketch_decode(encoded.bytes, encoded.size - 1, &error));
    es_sketch *copy = es_sketch_decode(encoded.bytes, encoded.size, &error);
    show_fingerprint("decoded", copy);
    REQUIRE(es_sketch_merge(copy, sketch, &error));
    show_fingerprint("merged", copy);
    for (size_t share = 0; share < 2; share++) {
        REQUIRE(es_sketch_update_share(copy, batch, share, 2, &error));
    }
    show_fingerprint("updated in shares", copy);
    es_sketch *sum = es_sketch_sum(3, same_encoding, &encoded, &error);
    show_fingerprint("summed", sum);
    REQUIRE(es_sketch_fingerprint(sum) == es_sketch_fingerprint(copy));
    es_sketch_free(sum);
    es_sketch_free(copy);
    free(encoded.bytes);
}

static void use_sketches(void) {
    es_settings *settings = exact_settings(1);
    es_settings *other_seed = exact_settings(2);
    es_batch *batch = make_batch();
    es_sketch *sketch = es_sketch_new(settings, &error);
    es_sketch *defaults = es_sketch_new(NULL, &error);
    REQUIRE(sketch && defaults && es_sketch_update(sketch, batch, &error));
    REQUIRE(es_sketch_memory(sketch) > 0);
    show_fingerprint("updated", sketch);
    estimate_in_one_and_two_passes(sketch, batch);
    encode_and_merge(sketch, batch);

    SHOW_STATUS(es_settings_match(settings, es_sketch_settings(sketch), &error));
    SHOW_STATUS(es_settings_match(settings, other_seed, &error));
    SHOW_STATUS(es_sketch_merge(defaults, sketch, &error));
    SHOW_STATUS(es_settings_set_estimators(settings, "no_such_estimator", &error));
    SHOW_STATUS(es_batch_add(batch, es_id_text("", 0), es_id_integer(1), 1, &error));
    SHOW_STATUS(es_batch_add(batch, es_id_integer(1), es_id_integer(2), INT64_MAX, &error));
    es_sketch_free(defaults);
    es_sketch_free(sketch);
    es_batch_free(batch);
    es_settings_free(other_seed);
    es_settings_free(settings);
}

/* ---- The query model. The oracle's context counts the calls of each kind. ---- */

typedef struct store {
    uint64_t calls[ES_QUERY_RANDOM_ITEM + 1];
    bool unavailable;
} store;

static bool count_call(store *counts, es_query_kind kind, es_error *failure) {
    counts->calls[ES_QUERY_ALL]++;
    counts->calls[kind]++;
    if (counts->unavailable) {
        *failure = (es_error){ES_ERROR_UNAVAILABLE, "the store is down"};
    }
    return !counts->unavailable;
}

static int64_t wheel_degree(int64_t vertex) {
    return vertex ? RIM_DEGREE : RIM;
}

static bool degree_of(void *context, es_id vertex, int64_t *degree, es_error *failure) {
    *degree = wheel_degree(vertex.integer);
    return count_call(context, ES_QUERY_DEGREE, failure);
}

static bool draw_vertex(void *context, uint64_t random, es_id *vertex, es_error *failure) {
    *vertex = es_id_integer((int64_t)(random % VERTICES));
    return count_call(context, ES_QUERY_RANDOM_VERTEX, failure);
}

static bool draw_edge(void *context, uint64_t random, es_id *src, es_id *dst, es_error *failure) {
    *src = *dst = es_id_integer(0);
    wheel_edge(random % EDGES, &src->integer, &dst->integer);
    return count_call(context, ES_QUERY_RANDOM_EDGE, failure);
}

/* A random end of a random edge is a vertex drawn in proportion to its degree. */
static bool draw_item(void *context, uint64_t random, es_id *item, double *weight,
                      es_error *failure) {
    int64_t ends[2];
    wheel_edge(random / 2 % EDGES, &ends[0], &ends[1]);
    *item = es_id_integer(ends[random % 2]);
    *weight = (double)wheel_degree(item->integer);
    return count_call(context, ES_QUERY_RANDOM_ITEM, failure);
}

static void show_interval(const char *name, es_figure figure, double truth) {
    printf("%s: holds %g: %d\n", name, truth, figure.low <= truth && truth <= figure.high);
}

static void show_effort(const es_query_result *result, store *counts) {
    REQUIRE(result);
    for (int kind = ES_QUERY_ALL; kind <= ES_QUERY_RANDOM_ITEM; kind++) {
        REQUIRE(es_query_result_queries(result, (es_query_kind)kind) == counts->calls[kind]);
        printf("queries of kind %d: %d\n", kind, counts->calls[kind] > 0);
    }
    printf("epsilon met: %d, note: %d\n", es_query_result_epsilon(result) <= 0.25,
           es_query_result_note(result) != NULL);
    *counts = (store){0};
}

static void query_curve(const es_query *query, const es_oracle *oracle, es_query_method method,
                        store *counts) {
    es_query_result *result = es_query_degree_curve(query, oracle, method, &error);
    show_effort(result, counts);
    int64_t degree = 0;
    es_figure figure;
    REQUIRE(es_query_result_point(result, 1, &degree, &figure) && degree <= RIM_DEGREE);
    show_interval("second point", figure, VERTICES);
    REQUIRE(es_query_result_vertices(result, RIM / 2, &figure));
    show_interval("hubs", figure, 1);
    REQUIRE(!es_query_result_moment(result, 0, &figure));
    es_query_result_free(result);
}

static void query_moments(const es_query *query, const es_oracle *oracle, store *counts) {
    es_query_result *result = es_query_moments(query, oracle, (const double[]){1, 2}, 2, &error);
    show_effort(result, counts);
    es_figure figure;
    double density = 0;
    REQUIRE(es_query_result_moment(result, 0, &figure));
    show_interval("sum of degrees", figure, 2 * EDGES);
    REQUIRE(es_query_result_moment(result, 1, &figure));
    show_interval("sum of squares", figure, RIM * RIM + RIM * RIM_DEGREE * RIM_DEGREE);
    REQUIRE(es_query_result_density(result, 1, &density));
    printf("density: %.0f\n", density);
    es_query_result_free(result);
}

static void use_queries(void) {
    store counts = {0};
    es_oracle *oracle = es_oracle_new(&counts, &error);
    es_query *query = es_query_new(&error);
    REQUIRE(oracle && query);
    es_query_set_seed(query, 3);
    REQUIRE(es_query_set_epsilon(query, 0.25, &error) && es_query_set_delta(query, 0.001, &error));
    REQUIRE(es_query_set_budget(query, ES_QUERY_DEFAULT_BUDGET, &error));
    SHOW_STATUS(es_query_degree_curve(query, oracle, ES_QUERY_ADAPTIVE, &error));

    es_oracle_set_degree(oracle, degree_of);
    es_oracle_set_random_item(oracle, draw_item);
    REQUIRE(es_oracle_set_random_vertex(oracle, draw_vertex, VERTICES, &error));
    REQUIRE(es_oracle_set_random_edge(oracle, draw_edge, EDGES, &error));
    REQUIRE(es_oracle_set_most_items(oracle, VERTICES, &error));
    REQUIRE(es_oracle_set_least_weight(oracle, RIM_DEGREE, &error));
    query_curve(query, oracle, ES_QUERY_ADAPTIVE, &counts);
    query_curve(query, oracle, ES_QUERY_NON_ADAPTIVE, &counts);
    query_moments(query, oracle, &counts);

    SHOW_STATUS(es_query_moments(query, oracle, (const double[]){0.25}, 1, &error));
    counts.unavailable = true;
    SHOW_STATUS(es_query_degree_curve(query, oracle, ES_QUERY_ADAPTIVE, &error));
    es_query_free(query);
    es_oracle_free(oracle);
}

int main(void) {
    REQUIRE(es_version()[0]);
    use_sketches();
    use_queries();
    return 0;
}

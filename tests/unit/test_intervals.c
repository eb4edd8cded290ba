/* The quick form of `./dev bench intervals`: an interval is a promise, and is not to be padded. */
#include "graphs.h"

#include <math.h>
#include <stdlib.h>

enum { SEEDS = 60 };

static const char *const scalars[] = {
    "summary.vertices",   "summary.distinct_pairs", "degree.h_index",       "degree.max",
    "moments.sums.0.sum", "moments.sums.1.sum",     "moments.sums.2.sum",   "moments.sums.3.sum",
    "moments.l2_norm",    "moments.mean",           "moments.variance",     "triangles.count",
    "dicut.total_bias",   "dicut.snapshot",         "completeness.density",
};

typedef struct record {
    int covered;
    double errors[SEEDS];
    double half_widths[SEEDS];
} record;

static int compare_doubles(const void *left, const void *right) {
    const double difference = *(const double *)left - *(const double *)right;
    return (difference > 0) - (difference < 0);
}

static double median(double values[SEEDS]) {
    qsort(values, SEEDS, sizeof *values, compare_doubles);
    return values[SEEDS / 2];
}

/* Heavy-tailed, with small communities, and with a quarter of its edges deleted again. */
static graph clustered_graph(void) {
    graph g = skewed_graph(5, 6000, 24000);
    uint64_t state = 5;
    for (size_t i = 0; i < 24000; i++) {
        const int64_t vertex = random_below(&state, 3000);
        add_arc(&g, vertex, vertex - (vertex % 20) + random_below(&state, 20), 1);
    }
    for (size_t i = 0; i < 48000; i += 4) {
        add_arc(&g, g.arcs.items[i].src, g.arcs.items[i].dst, -1);
    }
    return g;
}

/* The limits leave room for chance: at a true 95%, 60 seeds cover 50 times or less once in 1,400.
 */
Test(intervals, hold_the_truth_and_are_no_wider_than_they_must_be) {
    graph g = clustered_graph();
    es_answers *exact = answers_of(&g, (recipe){.pinned = true});
    record *records = es_allocate(ES_COUNT_OF(scalars), sizeof *records, NULL);
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        es_answers *answers = answers_of(&g, (recipe){seed, 96});
        for (size_t i = 0; i < ES_COUNT_OF(scalars); i++) {
            const es_figure truth = figure_at(exact, "%s", scalars[i]);
            const es_figure figure = figure_at(answers, "%s", scalars[i]);
            cr_assert(truth.exact, "%s", scalars[i]);
            records[i].covered += holds(figure, truth.value);
            records[i].errors[seed] = fabs(figure.value - truth.value);
            records[i].half_widths[seed] = (figure.high - figure.low) / 2;
        }
        es_answers_free(answers);
    }
    for (size_t i = 0; i < ES_COUNT_OF(scalars); i++) {
        const double ratio = median(records[i].half_widths) / median(records[i].errors);
        cr_expect_gt(records[i].covered, 50, "%s: %d", scalars[i], records[i].covered);
        /* The largest degree is read without error in most seeds, and no interval that holds in the
         * others can be a multiple of that. It is held to a share of the truth. */
        if (strcmp(scalars[i], "degree.max") == 0) {
            cr_expect_leq(median(records[i].half_widths),
                          0.05 * figure_at(exact, "degree.max").value);
        } else {
            cr_expect_leq(ratio, 5, "%s: %f", scalars[i], ratio);
        }
    }
    free(records);
    es_answers_free(exact);
    release(&g);
}

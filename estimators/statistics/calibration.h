/* Every constant that tunes an estimate or an interval, with its origin:
 *
 *   Derived    follows from a distribution or a formula.
 *   Cited      comes from the paper named.
 *   Chosen     has a reason, but no derivation, and no experiment on it alone is on record.
 *
 * The chosen ones are checked only together: `./dev bench intervals` measures how often the
 * intervals hold the truth, and `./dev bench accuracy` the errors. Run both after changing one.
 *
 * None of these affects a sketch's bytes. Those that do, such as the parts' weights, are in sketch/
 * and belong to the format. */
#pragma once

/* ---- All intervals ---- */

/* Derived: the 97.5% quantile of the normal distribution. */
#define ES_Z95 1.959964
/* Derived: the same quantile of Student's t with six degrees of freedom. Six is chosen: a variance
 * that is estimated from a heavy-tailed sample is mostly too low, as if from few observations. */
#define ES_T95 2.447
/* Chosen: the standard deviations in a bound or a verdict that should almost never be wrong. A
 * normal error exceeds it with a probability of 3e-5. */
#define ES_Z_CERTAIN 4.0

/* ---- Summary ---- */

/* Chosen: from this many edges to a pair, a note says that degrees count repeats. */
#define ES_MANY_REPEATS 1.2

/* ---- Heavy hitters ---- */

/* Chosen: a vertex is a false positive at a degree if its estimate reaches that degree, and its
 * true degree is at most this share of it. */
#define ES_FALSE_POSITIVE_SHARE 0.6
/* Chosen: the threshold is the lowest degree at which the expected false positives are at most the
 * first number plus the second times the vertices above it. */
#define ES_FALSE_POSITIVES_ALLOWED 0.005
#define ES_FALSE_POSITIVE_RATE 0.01
/* Chosen: the search for the threshold starts at this multiple of the largest noise. */
#define ES_THRESHOLD_START_FACTOR 3
/* Chosen: a bucket is taken for one vertex if it is 4 times as far above the median as the fullest
 * 1 in 1000 buckets are. */
enum { ES_OUTLIER_FACTOR = 4, ES_OUTLIER_RANK = 1000 };
/* Chosen: a dominant vertex has 4 times the threshold, and there is at most 1 to 100 buckets. */
enum { ES_DOMINANT_FACTOR = 4, ES_BUCKETS_PER_DOMINANT = 100 };

/* ---- The degree distribution ---- */

enum {
    /* Chosen: the sampled candidates that it takes to judge the counters' estimates. */
    ES_MIN_VALIDATIONS = 10,
    /* Chosen: the head of the curve ends where fewer than 40 sampled vertices are left, unless 3
     * are left that are not candidates. */
    ES_SAMPLED_AT_SPLIT = 40,
    ES_NON_CANDIDATES_AT_SPLIT = 3,
    /* Chosen: a gap between head and tail is interpolated from where 8 sampled vertices are left,
     * if at least 5 vertices lie between the threshold and twice the threshold. */
    ES_SAMPLED_AT_GAP = 8,
    ES_DENSE_TAIL = 5,
    /* Chosen: from this many heavy hitters on, their count is corrected for noise as a whole. */
    ES_SMOOTH_COUNT = 20,
};
/* Chosen: that correction ignores noise which is rarer than the first number, and takes off at most
 * the second as a share of the count. */
#define ES_NEGLIGIBLE_NOISE 1e-4
#define ES_MAX_NOISE_CORRECTION 0.25

/* ---- Moments ---- */

/* Chosen: the effect of noise is measured only below the 30 largest validations. */
enum { ES_MIN_MOMENT_VALIDATIONS = 30 };
/* Chosen: the exponent with which the density of degrees is taken to fall at the threshold, where
 * noise lifts more vertices over it than it drops below. */
#define ES_TAIL_SLOPE 3.0

/* ---- Distinct degrees ---- */

/* Chosen: a layer is used where a vertex expects this many sampled pairs. About 2% then have none,
 * and are not seen. */
#define ES_MIN_LAYER_PAIRS 4.0
/* Chosen: on a falling curve, an error in the count weighs less than the same one in the degree. */
#define ES_COUNT_ERROR_WEIGHT 0.6
/* Chosen: a point's interval moves the degree by this many of its standard deviations. */
#define ES_DEGREE_STRETCH 1.5
/* Chosen: the degrees of freedom that are pooled to estimate how unequally pairs repeat. */
#define ES_POOLED_PAIRS 1000.0
/* Chosen: a degree that is more standard deviations than this from what the sampled pairs predict
 * comes from pairs unlike them, and does not correct the count. */
#define ES_MAX_RESIDUAL_DEVIATIONS 3.5

/* ---- Max-DICUT ---- */

/* Cited: the rounding function of Hwang, Singer and Velusamy rises from 0 to 1 between minus and
 * plus this bias. */
#define ES_SNAPSHOT_RAMP (149.0 / 309)
/* Cited: the approximation ratio of Feige and Jozeph (2015), which that function exceeds. */
#define ES_SNAPSHOT_RATIO 0.483
/* Chosen: other ramps to try. Any ramp gives a valid lower bound. */
#define ES_OTHER_RAMPS 0, 0.1, 0.25, 1
/* Chosen: a heavy vertex expects 12 sampled pairs and must have 6. A Poisson count with a mean of
 * 12 is below 6 in 2% of cases. */
#define ES_HEAVY_EXPECTED_PAIRS 12.0
enum { ES_HEAVY_MIN_PAIRS = 6 };

/* ---- Spectrum ---- */

/* Chosen: two equal eigenvalues appear less than this many standard errors apart in most seeds. */
#define ES_CLUSTER_GAP 2.5
/* Chosen: undoing the noise at most doubles an eigenvalue. */
#define ES_MIN_INFLATION 0.5

/* ---- Answers that do not depend on the seed ---- */

/* Chosen: the truth is almost never this many half-widths of the interval from the estimate. */
#define ES_CERTAIN_HALF_WIDTHS 2.5
/* Chosen: a promised norm may itself be rounded, by this share. */
#define ES_PROMISE_SLACK 0.05
/* Chosen: the margin on an advised sketch size, since sample levels move in steps. */
#define ES_ADVICE_MARGIN 1.3

/* ---- The second pass ---- */

/* Chosen: about one vertex is certain to be counted for this many bytes of the sketch's size. */
enum { ES_BYTES_PER_CERTAIN_VERTEX = 32 };

/* ---- The query model ---- */

/* Chosen: the draws in the first round. The guarantee holds for any number. */
enum { ES_FIRST_ROUND_STEPS = 256 };
/* Chosen: a store is called inconsistent only on draws whose probability is below exp(-30). */
enum { ES_IMPLAUSIBLE_LOG_INVERSE_DELTA = 30 };

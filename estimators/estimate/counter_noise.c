/* The quantiles and moments of the noise, from the loads of the buckets. The noise reaches a
 * value only if all rows do, so its tail is that of one bucket to the power of the rows. */
#include "estimate/counter_noise.h"

#include "sketch/degree_counters.h"

#include <math.h>

static void find_moments(es_counter_noise *noise) {
    const es_histogram *loads = &noise->loads;
    double first = 0;
    double second = 0;
    for (size_t i = 0; i < loads->count;) {
        const int64_t load = es_histogram_kth_largest(loads, loads->count - i);
        const double chance =
            es_noise_tail_probability(noise, load) - es_noise_tail_probability(noise, load + 1);
        const double excess = (double)(load - noise->median);
        first += chance * excess;
        second += chance * excess * excess;
        i = loads->count - es_histogram_at_least(loads, load + 1);
    }
    noise->mean = (double)noise->median + first;
    noise->variance = fmax(0, second - (first * first));
}

/* The noise is strongly skewed, so equal tails would make the range needlessly wide. */
static void find_range(es_counter_noise *noise) {
    for (int step = 5; step < 10; step++) {
        const double above = 0.005 * step;
        const int64_t low = es_noise_upper_quantile(noise, 0.95 + above);
        const int64_t high = es_noise_upper_quantile(noise, above);
        if (step == 5 || high - low < noise->high - noise->low) {
            noise->low = low;
            noise->high = high;
            noise->above_high = above;
        }
    }
}

bool es_noise_init(es_counter_noise *noise, const int64_t *loads, size_t count) {
    if (!es_histogram_init(&noise->loads, loads, count, NULL)) {
        return false;
    }
    noise->median = es_noise_upper_quantile(noise, 0.5);
    find_range(noise);
    find_moments(noise);
    return true;
}

void es_noise_release(es_counter_noise *noise) {
    es_histogram_release(&noise->loads);
}

double es_noise_tail_probability(const es_counter_noise *noise, int64_t least) {
    const double share =
        (double)es_histogram_at_least(&noise->loads, least) / (double)noise->loads.count;
    double chance = 1;
    for (size_t row = 0; row < ES_COUNTER_ROWS; row++) {
        chance *= share;
    }
    return chance;
}

int64_t es_noise_upper_quantile(const es_counter_noise *noise, double chance) {
    const size_t count = noise->loads.count;
    const size_t above = (size_t)(pow(chance, 1.0 / ES_COUNTER_ROWS) * (double)count);
    return es_histogram_kth_largest(&noise->loads, above < count ? above + 1 : count);
}

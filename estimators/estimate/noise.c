#include "estimate/noise.h"

#include "sketch/degree_counters.h"

#include <math.h>
#include <stdlib.h>

bool es_noise_init(es_noise *noise, const int64_t *loads, size_t count) {
    noise->loads = (es_sorted){es_allocate(count, sizeof *loads, NULL), count};
    if (!noise->loads.values) {
        return false;
    }
    memcpy(noise->loads.values, loads, count * sizeof *loads);
    if (!es_sort(&noise->loads, NULL)) {
        return false;
    }
    noise->median = es_noise_exceeded(noise, 0.5);
    return true;
}

void es_noise_release(es_noise *noise) {
    free(noise->loads.values);
}

double es_noise_chance(const es_noise *noise, int64_t least) {
    const double share =
        (double)es_count_at_least(&noise->loads, least) / (double)noise->loads.count;
    double chance = 1;
    for (size_t row = 0; row < ES_COUNTER_ROWS; row++) {
        chance *= share;
    }
    return chance;
}

int64_t es_noise_exceeded(const es_noise *noise, double chance) {
    const size_t count = noise->loads.count;
    const size_t above = (size_t)(pow(chance, 1.0 / ES_COUNTER_ROWS) * (double)count);
    return es_largest(&noise->loads, above < count ? above + 1 : count);
}
